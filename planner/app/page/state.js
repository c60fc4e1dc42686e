"use strict";
// What the user has typed, with undo. It outlasts a reload of the page.

const NO_EDITS = { changes: {}, locks: {}, as_typed: false };
let model = null;
let edits = NO_EDITS;
let undone = [];
let past = [];

function restoreEdits() {
  ({ edits, past, undone } = JSON.parse(sessionStorage.getItem(model.file)) ?? { edits: NO_EDITS, past: [], undone: [] });
}

/** Makes one step that can be undone. `change` alters a copy of the edits. */
function edit(change) {
  const next = structuredClone(edits);
  change(next);
  if (JSON.stringify(next) === JSON.stringify(edits)) return showEdits();
  past = [...past.slice(-200), edits];
  undone = [];
  return adopt(next);
}

function adopt(next) {
  edits = next;
  sessionStorage.setItem(model.file, JSON.stringify({ edits, past, undone }));
  refuse([]);
  replan();
  showEdits();
}

function step(from, to) {
  if (!from.length) return;
  to.push(edits);
  adopt(from.pop());
}

const undo = () => step(past, undone);
const redo = () => step(undone, past);
const replaceEdits = (other) => edit((next) => Object.assign(next, structuredClone(other)));

/** Puts a text in a cell of these edits. What the model states anyway is no edit. */
function put(next, { part, address, text: stated }, text) {
  if (text.trim() === stated) delete next[part][address];
  else next[part][address] = text.trim();
}

function showEdits() {
  byId("undo").disabled = !past.length;
  byId("redo").disabled = !undone.length;
  byId(edits.as_typed ? "as-typed" : "optimise").checked = true;
  const listed = ["changes", "locks"].flatMap((part) =>
    Object.entries(edits[part]).map(([address, text]) => {
      const remove = button("Remove", () => edit((next) => delete next[part][address]), { "aria-label": `Remove ${address}` });
      return make("li", {}, remove, ` ${address} ${part === "locks" ? "is locked at" : text ? "is" : "is removed"} ${text}`);
    }),
  );
  byId("edits").replaceChildren(...listed);
  byId("edited").hidden = !listed.length;
  byId("reset").disabled = !listed.length && !edits.as_typed;
  showCells();
  showState();
}
