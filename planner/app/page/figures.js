"use strict";
// The figures that are always in view, and whether they are current.

let plan = null;
let faults = [];
/** One of solving, pricing, current, refused and cancelled. The figures hold from pricing on. */
let phase = "solving";
let progress = "";

const hasFigures = () => phase === "pricing" || phase === "current";

function setPhase(next, message = "") {
  [phase, progress] = [next, message];
  showState();
}

function replan() {
  faults = [];
  shownTabs.clear();
  setPhase("solving");
  showTab();
  ask("plan", { action: "plan", edits }, {
    progress: (message) => setPhase(phase, message),
    plan: (figures) => {
      const isFirst = !hasFigures(); // the optimum's figures may follow
      plan = figures;
      showPlan();
      setPhase("pricing");
      if (isFirst) showTab();
    },
    cost: (sentence) => byId("costs").append(...items([sentence])),
    done: () => setPhase("current"),
    faults: (found) => {
      faults = found;
      showFaults();
      setPhase(phase === "pricing" ? "current" : "refused");
      if (!hasFigures()) showTab();
    },
  });
}

function cancelPlan() {
  cancel("plan");
  if (hasFigures()) setPhase("current", "Cancelled before the optimum and each lock's cost were known.");
  else setPhase("cancelled");
  if (!hasFigures()) showTab();
}

function showState() {
  const typing = isTyping();
  const isWorking = phase === "solving" || phase === "pricing";
  const said = {
    solving: progress || "Planning…",
    pricing: `${plan?.verdict} ${progress}`,
    current: `${plan?.verdict} ${progress}`.trim(),
    refused: "Out of date, until the fault below is mended.",
    cancelled: "Cancelled, so these figures are out of date.",
  }[phase];
  document.body.classList.toggle("stale", typing || !hasFigures());
  document.body.classList.toggle("solving", typing || phase === "solving");
  document.body.dataset.phase = typing ? "typing" : phase;
  setText(byId("status"), typing ? "Press Enter to plan with what you typed." : said);
  byId("status").className = !typing && (phase === "refused" || (hasFigures() && !plan.is_within_limits)) ? "bad" : "";
  byId("cancel").hidden = !isWorking || (phase === "pricing" && !progress);
  byId("again").hidden = phase !== "cancelled" && !(phase === "current" && progress);
}

function showPlan() {
  const heads = plan.headings.map((text) => make("th", { scope: "col", className: "figure" }, text));
  const first = make("th", { scope: "col", className: "words" }, model.years.length > 1 ? "Year 1" : "Figure");
  const rows = plan.rows.map(([name, ...shown]) =>
    make("tr", {}, make("th", { scope: "row", title: plan.meanings[name] ?? "" }, name), ...shown.map((text) => make("td", {}, text))),
  );
  byId("summary").replaceChildren(make("thead", {}, make("tr", {}, first, ...heads)), make("tbody", {}, ...rows));
  const cures = (plan.no_plan?.cures ?? []).map(({ label, part, address, text }) =>
    button(label, () => hasFigures() && edit((next) => put(next, { part, address, text: "" }, text))),
  );
  byId("no-plan").replaceChildren(...(plan.no_plan ? [make("p", { className: "bad" }, plan.no_plan.message), ...cures] : []));
  byId("breaks").replaceChildren(...items(plan.breaks));
  byId("costs").replaceChildren();
  const count = plan.warnings.length;
  byId("warnings").hidden = !count;
  byId("warnings").firstChild.textContent = `${count} warning${count === 1 ? "" : "s"}`;
  byId("warnings").lastChild.replaceChildren(...items(plan.warnings));
  byId("command").textContent = plan.command;
  showSizes();
  showFaults();
}
