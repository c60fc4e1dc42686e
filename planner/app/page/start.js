"use strict";
// Opening a model, and the controls that are always there.

const CHECKS_EVERY_MS = 2000;

function openModel(body = {}) {
  refuse([]);
  ask("model", { action: "model", ...body }, { examples: showExamples, model: showModel, faults: refuse });
}

function showExamples(names) {
  byId("examples").hidden = !names.length;
  if (!byId("example").length) byId("example").append(...names.map((name) => new Option(name)));
}

function showModel(opened) {
  model = opened;
  byId("welcome").hidden = Boolean(model);
  byId("desk").hidden = byId("tools").hidden = !model;
  byId("changed").hidden = true;
  if (!model) return;
  document.title = `${model.name}: Planner`;
  byId("name").textContent = model.name;
  byId("about").textContent = model.file + (model.units ? `. Money is in ${model.units}.` : "");
  byId("example").value = model.example;
  byId("years").hidden = model.years.length < 2;
  byId("year").replaceChildren(...model.years.map((_, k) => new Option(k + 1)));
  for (const id of ["summary", "no-plan", "breaks", "costs"]) byId(id).replaceChildren();
  [plan, faults, phase] = [null, [], "solving"];
  shownTabs.clear();
  restoreEdits();
  showGrids();
  showTabs();
  adopt(edits);
}

function checkFile() {
  if (!model || document.hidden) return;
  const changed = (has) => (byId("changed").hidden = !has);
  const stop = (found) => {
    clearInterval(checking);
    refuse(found);
  };
  ask("file", { action: "changed" }, { changed, faults: stop });
}

/** While a cell is being typed in, and in other fields, undo is the browser's own. */
function onShortcut(event) {
  const isOwn = event.target.matches("input:not([type])") && (!cells.has(event.target) || isTyping());
  const run = { z: event.shiftKey ? redo : undo, y: redo }[event.key?.toLowerCase()];
  if (!model || !run || isOwn || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  run();
}

const clicks = {
  undo,
  redo,
  reset: () => replaceEdits(NO_EDITS),
  cancel: cancelPlan,
  again: replan,
  stop: cancelWork,
  open: () => byId("example").value && openModel({ name: byId("example").value }),
  "read-again": () => openModel({ read_again: true }),
};
for (const [id, run] of Object.entries(clicks)) byId(id).addEventListener("click", () => run());
for (const id of ["optimise", "as-typed"]) byId(id).onchange = () => edit((next) => (next.as_typed = id === "as-typed"));
byId("year").onchange = showGrids;
byId("save").onsubmit = saveVersion;
byId("compare").onsubmit = compareVersions;
addEventListener("pagehide", () => cells.has(document.activeElement) && commit(document.activeElement));
addEventListener("keydown", onShortcut);
const checking = setInterval(checkFile, CHECKS_EVERY_MS);
openModel();
