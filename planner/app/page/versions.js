"use strict";
// Saving, loading, comparing and downloading versions.

let versions = [];

/** All that can be compared or downloaded. The first two are not saved. */
const everyVersion = () => [
  { name: "The model's file", note: "", edits: NO_EDITS },
  { name: "This page", note: "", edits },
  ...versions,
];

function askVersions(body, done) {
  refuse([]);
  ask(body.action, body, { versions: showVersions, faults: refuse, done });
}

function showVersions(saved) {
  versions = saved;
  const rows = everyVersion().map(({ name, note, saved: when }, k) => {
    const action = (text, run) => button(text, () => run(everyVersion()[k]), { "aria-label": `${text}: ${name}` });
    const actions = [
      action("Download model", (version) => download(version, "model")),
      action("Download pack", (version) => download(version, "pack")),
      ...(when ? [action("Load", loadVersion), action("Delete", deleteVersion)] : []),
    ];
    const said = [note, when ?? "Not a saved version"].map((text) => make("td", {}, text));
    return make("tr", {}, make("th", { scope: "row" }, name), ...said, make("td", {}, ...actions));
  });
  const heads = ["Version", "Note", "Saved", "Actions"].map((text) => make("th", { scope: "col" }, text));
  byId("saved").replaceChildren(make("thead", {}, make("tr", {}, ...heads)), make("tbody", {}, ...rows));
  for (const [id, usual] of [["before", 0], ["after", 1]]) {
    const chosen = byId(id).value;
    byId(id).replaceChildren(...everyVersion().map(({ name }) => new Option(name)));
    byId(id).value = chosen;
    if (byId(id).selectedIndex < 0) byId(id).selectedIndex = usual;
  }
}

function saveVersion(event) {
  event.preventDefault();
  const body = { action: "save", name: byId("version-name").value.trim(), note: byId("version-note").value, edits };
  if (body.name) askVersions(body, () => byId("save").reset());
}

function loadVersion(version) {
  chooseTab("inputs");
  byId("tab-inputs").focus();
  replaceEdits(version.edits);
}

function deleteVersion({ name }) {
  if (confirm(`Delete the version ${name}? This cannot be undone.`)) askVersions({ action: "delete", name });
}

function compareVersions(event) {
  event.preventDefault();
  const [before, after] = ["before", "after"].map((id) => everyVersion()[byId(id).selectedIndex]);
  askWork({ action: "compare", before: before.edits, before_name: before.name, edits: after.edits, name: after.name });
}

function download(version, kind) {
  askWork({ action: "download", name: kind, edits: version.edits }, {
    download: ({ suffix, content }) => {
      const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
      const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
      const name = version.saved ? `${model.name} - ${version.name}` : model.name;
      make("a", { href, download: name + suffix }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    },
  });
}
