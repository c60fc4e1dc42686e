"use strict";
const PRINTED_WIDTH = 860;
const figures = JSON.parse(document.getElementById("figures").textContent);
const choices = [...document.querySelectorAll("#points input")];
const frontier = document.getElementById("chart-frontier");

/** Shows the plan of the point that is checked, which the browser may have restored after Back. */
function showPoint() {
  const index = choices.findIndex((input) => input.checked);
  document.querySelectorAll(".plan-at").forEach((panel, k) => (panel.hidden = k !== index));
  const curve = frontier.data.find((trace) => trace.meta === "points");
  const ring = frontier.data.length - 1;
  return Plotly.restyle(frontier, { x: [[curve.x[index]]], y: [[curve.y[index]]] }, ring);
}

async function draw() {
  if (choices.length) {
    const marker = { symbol: "circle-open", size: 24, color: "#1B2A3A", line: { width: 2 } };
    const ring = { mode: "markers", marker, cliponaxis: false, hoverinfo: "skip" };
    figures.frontier.data.push({ ...ring, name: "The point chosen" });
  }
  await drawCharts(figures);
  if (choices.length) {
    for (const input of choices) input.addEventListener("change", showPoint);
    addEventListener("pageshow", () => setTimeout(showPoint));
    onFrontierClick(frontier, (index) => {
      choices[index].checked = true;
      showPoint();
    });
    await showPoint();
  }
  addEventListener("beforeprint", () => fitCharts(PRINTED_WIDTH));
  addEventListener("afterprint", () => setTimeout(() => fitCharts()));
  document.body.classList.add("drawn");
}

draw();
