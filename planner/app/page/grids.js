"use strict";
// The grids: typing, moving and pasting.

const BOOKS = ["Today", "Your plan", "Optimum"];
/** Each input on show, with its cell, its grid's inputs by row and column, and its place there. */
const cells = new Map();
let figureCells = [];

const typedText = ({ part, address, text }) => edits[part][address] ?? text;
const isTyping = () => [...cells].some(([input, { cell }]) => input.value.trim() !== typedText(cell));

function showGrids() {
  cells.clear();
  figureCells = [];
  byId("later").hidden = model.years.length < 2;
  byId("grids").replaceChildren(...model.years[byId("year").selectedIndex].map(gridTable));
  showCells();
  showSizes();
  showFaults();
}

function gridTable(grid) {
  const books = grid.has_figures ? BOOKS : [];
  const inputs = [];
  const heads = [...books, ...grid.heads].map((text) => make("th", { scope: "col", className: "figure" }, text));
  const rows = grid.rows.map((row, y) => {
    const shown = books.map((_, k) => make("td", { className: k === 1 ? "live own" : "live" }));
    figureCells.push([row.address, shown]);
    inputs.push(row.cells.map((cell, x) => cell && cellInput({ cell, grid, inputs, x, y })));
    const typed = inputs[y].map((input) => make("td", {}, ...(input ? [lockBox(input, row.name), input] : [])));
    return make("tr", {}, make("th", { scope: "row" }, row.name), ...shown, ...typed);
  });
  const head = make("tr", {}, make("th", { scope: "col", className: "words" }, grid.first), ...heads);
  const table = make("table", { "aria-label": grid.title }, make("thead", {}, head), make("tbody", {}, ...rows));
  return make("div", {}, make("h2", {}, grid.title), make("div", { className: "scrolls" }, table));
}

function cellInput(place) {
  const { cell, grid, x, y } = place;
  const label = `${grid.rows[y].name}: ${grid.heads[x]}`;
  const input = make("input", { title: cell.meaning, autocomplete: "off", spellcheck: false, maxLength: 1000, "aria-label": label });
  input.dataset.address = cell.address;
  input.oninput = showState;
  input.onchange = () => commit(input);
  input.onkeydown = (event) => onKey(event, input);
  input.onpaste = (event) => onPaste(event, input);
  cells.set(input, place);
  return input;
}

/** The box that locks a decision where the user's plan has it now. */
function lockBox(input, name) {
  const place = cells.get(input);
  const { cell } = place;
  if (cell.part !== "locks") return "";
  place.box = make("input", { type: "checkbox", autocomplete: "off", title: "Lock", "aria-label": `Lock ${name}: ${place.grid.title}` });
  place.box.onchange = () =>
    edit((next) => put(next, cell, place.box.checked ? (plan?.sizes[cell.address]?.exact ?? "") : ""));
  return place.box;
}

function commit(input) {
  edit((next) => put(next, cells.get(input).cell, input.value));
}

function showCells() {
  for (const [input, { cell, box }] of cells) {
    if (input.value !== typedText(cell)) input.value = typedText(cell);
    input.classList.toggle("edited", cell.address in edits[cell.part]);
    if (box) box.checked = cell.address in edits.locks;
  }
}

function showSizes() {
  for (const [address, shown] of figureCells) {
    shown.forEach((td, k) => setText(td, plan?.sizes[address]?.shown[k] ?? ""));
  }
  for (const [input, { cell, box }] of cells) {
    const text = (box ? earlierLock(cell.address) : plan?.in_force[cell.address]) ?? "";
    if (box) {
      box.disabled = !box.checked && !plan?.sizes[cell.address]?.exact;
      box.title = box.disabled ? "Its slices have different shares. Type one for all of them." : "Lock";
    }
    if (input.placeholder !== text) input.placeholder = text;
  }
}

/** The lock of an earlier year that still holds a decision. */
function earlierLock(address) {
  const [, decision, year] = address.match(/^(.*) in year (\d+)$/s) ?? [];
  for (let k = year - 1; k > 1; k -= 1) {
    if (`${decision} in year ${k}` in edits.locks) return edits.locks[`${decision} in year ${k}`];
  }
  return edits.locks[decision];
}

function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Marks each cell that a fault names, with the message under its row. */
function showFaults() {
  for (const row of byId("grids").querySelectorAll(".fault")) row.remove();
  byId("faults").replaceChildren(...items(faults.map(({ message }) => message)));
  [...cells].forEach(([input, { cell }], k) => {
    const own = faults.filter(({ addresses }) => addresses?.includes(cell.address));
    input.ariaInvalid = own.length ? "true" : null;
    input.removeAttribute("aria-describedby");
    if (!own.length) return;
    const row = input.closest("tr");
    const said = make("div", { id: `fault-${k}` }, own.map(({ message }) => message).join(" "));
    row.after(make("tr", { className: "fault" }, make("td", { colSpan: row.cells.length }, said)));
    input.setAttribute("aria-describedby", said.id);
  });
}

function onKey(event, input) {
  const { cell, inputs, x, y } = cells.get(input);
  const { selectionStart: start, selectionEnd: end, value } = input;
  const isWhole = start === 0 && end === value.length;
  if (event.key === "Escape") {
    input.value = typedText(cell);
    showState();
  }
  const move = {
    Enter: [0, event.shiftKey ? -1 : 1],
    ArrowDown: [0, 1],
    ArrowUp: [0, -1],
    ArrowLeft: !event.shiftKey && (isWhole || end === 0) && [-1, 0],
    ArrowRight: !event.shiftKey && (isWhole || start === value.length) && [1, 0],
  }[event.key];
  if (!move || event.isComposing) return;
  event.preventDefault();
  commit(input);
  let next = null;
  for (let k = 1; next === null; k += 1) next = inputs[y + k * move[1]]?.[x + k * move[0]];
  (next ?? input).focus();
  (next ?? input).select();
}

/** A cell as Excel shows it here: without thousands separators, and with 0 for an accountant's dash. */
function fromExcel(shown) {
  const { value: separator } = new Intl.NumberFormat().formatToParts(1e6).find(({ type }) => type === "group");
  const [first, ...groups] = shown.trim().split(separator);
  const isGrouped = /^\D*[1-9]\d{0,2}$/.test(first) && groups.every((group) => /^\d{3}(\D|$)/.test(group));
  return /^\s*[$€£]?\s*[-–]\s*$/.test(shown) ? "0" : isGrouped ? first + groups.join("") : shown;
}

/** A block fills right and down. Names in its first column, or headings in its first row, place it. */
function onPaste(event, input) {
  const text = event.clipboardData.getData("text/plain").replace(/\r?\n$/, "");
  if (!/[\t\n]/.test(text) && fromExcel(text) === text) return;
  event.preventDefault();
  const { grid, inputs, x, y } = cells.get(input);
  const find = (names, name) =>
    names.findIndex((each) => [name.trim().toLowerCase(), `your ${name.trim().toLowerCase()}`].includes(each.toLowerCase()));
  const names = grid.rows.map(({ name }) => name);
  const block = text.split(/\r?\n/).map((line) => line.split("\t"));
  const heads = block[0].some((head) => find(grid.heads, head) >= 0) ? block.shift() : null;
  const isNamed = block.some(([name]) => find(names, name) >= 0);
  const placed = [];
  for (const [down, texts] of block.entries()) {
    const row = isNamed ? find(names, texts[0]) : y + down;
    if (row < 0 && /^total/i.test(texts[0].trim())) continue;
    for (const [across, value] of [...texts.entries()].slice(isNamed ? 1 : 0)) {
      const column = heads ? find(grid.heads, heads[across] ?? "") : x + across - isNamed;
      const target = inputs[row]?.[column];
      if (!value.trim()) continue; // a blank leaves the cell as it is, or it would remove a limit
      if (target) placed.push([cells.get(target).cell, fromExcel(value)]);
      else {
        const unknown = row < 0 ? `${texts[0]} is no row` : column < 0 ? `${heads[across]} is no column` : `${value} falls outside the cells`;
        refuse([{ message: `Nothing was pasted: ${unknown} of ${grid.title}. Copy a block that fits, from the cell where it begins.` }]);
        return;
      }
    }
  }
  edit((next) => placed.forEach(([cell, value]) => put(next, cell, value)));
}
