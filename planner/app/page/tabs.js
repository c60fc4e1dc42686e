"use strict";
// The tabs, whose sections and charts the server makes.

const TAB_NAMES = {
  inputs: "Plan",
  results: "Results",
  ledger: "Ledger",
  capital: "Capital and targets",
  frontier: "Frontier",
  reinsurance: "Reinsurance",
  years: "Years",
  stresses: "Stresses",
  versions: "Versions",
};
let tab = "inputs";
/** What each tab showed for the edits as they are, so that going back to it takes no time. */
const shownTabs = new Map();

function showTabs() {
  const keys = ["inputs", ...model.tabs, "versions"];
  const tabs = keys.map((key, k) => {
    const onkeydown = (event) => {
      const to = { ArrowLeft: k - 1, ArrowRight: (k + 1) % keys.length, Home: 0, End: -1 }[event.key];
      if (to !== undefined) tabs.at(to).focus();
    };
    return button(TAB_NAMES[key], () => chooseTab(key), { id: `tab-${key}`, role: "tab", "aria-controls": "panel", onkeydown });
  });
  byId("tabs").replaceChildren(...tabs);
  chooseTab(keys.includes(tab) ? tab : "inputs");
}

function chooseTab(key) {
  tab = key;
  for (const each of byId("tabs").children) each.ariaSelected = each.id === `tab-${key}`;
  byId("panel").setAttribute("aria-labelledby", `tab-${key}`);
  byId("inputs").hidden = key !== "inputs";
  byId("versions").hidden = key !== "versions";
  if (key === "versions") askVersions({ action: "versions" });
  showTab();
}

/** Clears what the tab showed, and asks for it again once there is a plan. */
function showTab() {
  cancel("tab");
  showWork("");
  byId("result").replaceChildren();
  delete byId("result").dataset.drawn;
  if (!model.tabs.includes(tab)) return;
  const keep = (shown) => showResult(structuredClone(shownTabs.set(tab, shown).get(tab)));
  if (shownTabs.has(tab)) keep(shownTabs.get(tab));
  else if (hasFigures()) askWork({ action: "tab", name: tab, edits }, { tab: keep });
  else showRemarks([{ message: phase === "solving" ? "This follows once the plan is made." : "There is no current plan to show." }]);
}

function showWork(message) {
  byId("working").hidden = !message;
  byId("progress").textContent = message;
}

function showRemarks(remarks) {
  showWork("");
  byId("result").replaceChildren(...remarks.map(({ message }) => make("p", { className: "remark" }, message)));
}

/** Long work under the tabs, with its progress. */
function askWork(body, handlers = {}) {
  showWork("Working…");
  byId("result").replaceChildren();
  delete byId("result").dataset.drawn;
  ask("tab", body, { progress: showWork, tab: showResult, faults: showRemarks, done: () => showWork(""), ...handlers });
}

function cancelWork() {
  cancel("tab");
  showRemarks([{ message: "Cancelled." }]);
}

async function showResult({ html, figures, points }) {
  const result = byId("result");
  result.innerHTML = html; // the server has escaped it, and the page's policy runs no script in it
  const frontier = byId("chart-frontier");
  await drawCharts(figures);
  if (points && frontier?.isConnected) offerPoints(frontier, points);
  result.dataset.drawn = tab;
}

function offerPoints(frontier, points) {
  const load = (k) => {
    chooseTab("inputs");
    byId("tab-inputs").focus();
    const locks = edits.as_typed ? {} : edits.locks; // a point has no part of a plan as typed
    replaceEdits({ changes: { ...edits.changes, ...points[k].changes }, locks, as_typed: false });
  };
  const buttons = points.map(({ label, is_beyond }, k) => {
    const title = `Load point ${k + 1}: ${label}${is_beyond ? ", beyond the limit" : ""}`;
    return button(`${k + 1}`, () => load(k), { title, "aria-label": title, className: is_beyond ? "beyond" : "" });
  });
  const legend = make("legend", {}, "Choose a point, here or on the chart, to load its plan. It sets the limit to that point's.");
  frontier.after(make("fieldset", { id: "points" }, legend, ...buttons));
  onFrontierClick(frontier, load);
}
