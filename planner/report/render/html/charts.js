"use strict";
// Drawing Plotly figures at the width that the page has.

const NARROW = 560;
const drawnCharts = new Map();

function wrapWords(text, width) {
  const lines = [""];
  for (const word of text.split(" ")) {
    if (lines.at(-1) && lines.at(-1).length + word.length >= width) lines.push(word);
    else lines.push(`${lines.pop()} ${word}`.trim());
  }
  return lines;
}

/** A label cut in the middle, with its entities kept whole. */
function shorten(text, most) {
  const letters = text.match(/&#?\w+;|./gsu) ?? [];
  if (letters.length <= most || text.includes("<")) return text;
  return `${letters.slice(0, most - 7).join("")}…${letters.slice(-6).join("")}`;
}

function fittedLayout({ layout: original, data }, width) {
  const layout = { ...structuredClone(original), width, dragmode: false, updatemenus: [] };
  const wrap = (title, letters) => {
    const lines = wrapWords(title?.text ?? "", letters);
    if (title) title.text = lines.join("<br>");
    return lines.length - 1;
  };
  const above = 19 * wrap(layout.title, width / 8.2);
  if (above) layout.title.pad = { t: 22 };
  layout.margin.t += above;
  layout.height += above + 15 * wrap(layout.xaxis.title, width / (width < NARROW ? 10 : 7.5));
  if (width < NARROW) {
    const named = data.filter((trace) => trace.name && trace.showlegend !== false).length;
    layout.height += named > 2 ? 16 * named : 0;
    layout.yaxis.ticktext &&= layout.yaxis.ticktext.map((text) => shorten(text, 18));
    if (layout.xaxis.ticktext?.some((text) => text.length > 8)) layout.xaxis.tickangle = -90;
    else if (!layout.xaxis.tickvals) layout.xaxis.nticks = 4;
  }
  return layout;
}

function fitChart(element, width = element.clientWidth) {
  const chart = drawnCharts.get(element);
  if (!width || width === chart.width) return undefined;
  chart.width = width;
  for (const mark of chart.figure.data.filter(({ textposition }) => textposition === "bottom left")) {
    if (width < NARROW) mark.textposition = "top right"; // or its name is cut off
  }
  const config = { displayModeBar: false, showTips: false };
  return Plotly.react(element, chart.figure.data, fittedLayout(chart.figure, width), config);
}

/** A menu of Plotly's cannot be reached by keyboard, so a select stands in for it. */
function addChooser(element, figure, { buttons, active }) {
  const plain = (text) => new DOMParser().parseFromString(text, "text/html").body.textContent;
  const select = document.createElement("select");
  const label = Object.assign(document.createElement("label"), { className: "chooser" });
  select.autocomplete = "off";
  select.append(...buttons.map(({ label }, k) => new Option(plain(label), k, k === active, k === active)));
  label.append("Activity: ", select);
  label.dataset.chosen = select.selectedOptions[0].text;
  element.before(label);
  select.addEventListener("change", () => {
    const [trace, layout] = buttons[select.value].args;
    label.dataset.chosen = select.selectedOptions[0].text;
    figure.layout.yaxis.range = layout["yaxis.range"];
    Plotly.update(element, structuredClone(trace), structuredClone(layout));
  });
}

async function drawCharts(figures) {
  for (const element of drawnCharts.keys()) {
    if (!element.isConnected && drawnCharts.delete(element)) Plotly.purge(element);
  }
  for (const [name, figure] of Object.entries(figures)) {
    const element = document.getElementById(`chart-${name}`);
    if (!element || drawnCharts.has(element)) continue;
    drawnCharts.set(element, { figure });
    for (const menu of figure.layout.updatemenus ?? []) addChooser(element, figure, menu);
    await fitChart(element);
  }
}

function fitCharts(width) {
  for (const element of drawnCharts.keys()) fitChart(element, width);
}

/** Calls `choose` with the index of the frontier's point that is clicked. */
function onFrontierClick(frontier, choose) {
  frontier.on("plotly_click", ({ points: [hit] }) => {
    // Another curve or a mark may lie on top of the point that was meant.
    const curve = frontier.data.find((trace) => trace.meta === "points");
    const { xaxis, yaxis } = hit;
    const away = curve.x
      .map((x, k) => Math.hypot(xaxis.d2p(x) - xaxis.d2p(hit.x), yaxis.d2p(curve.y[k]) - yaxis.d2p(hit.y)))
      .map((distance) => (Number.isNaN(distance) ? Infinity : distance));
    if (hit.data === curve) choose(hit.pointIndex);
    else if (Math.min(...away) < 15) choose(away.indexOf(Math.min(...away)));
  });
}

let resizing;
addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(() => matchMedia("print").matches || fitCharts(), 100);
});
