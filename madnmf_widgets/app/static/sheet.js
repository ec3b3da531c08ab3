// A table of only the cells in view stays put, while the space behind it scrolls.

import { add } from "../../figures/elements.js";
import { ARROWS } from "./geometry.js";
import { columnName, holds, rangeName, spanning } from "./ranges.js";

const CELL = [22, 88]; // height and width in px, as in sheet.css
const HEADING = [22, 60];
const LONGEST = 4e6; // px: browsers cut an element short at a few times this
const AHEAD = [30, 10]; // rows and columns fetched beyond the view
const AXES = [0, 1];
const KEY = {
  sizes: "Sizes",
  amounts: "Amounts",
  names: "Names",
  metadata: "Metadata",
  ignored: "Ignored",
  doubt: "In doubt",
  fault: "Fault",
};
const MARKS = { amounts: "Amounts", sizes: "Sizes", pan: "Pan", name: "Names", metadata: "Metadata", ignore: "Ignore" };

/** @typedef {{ corner: number[], cells: string[][][] }} Fetched Each cell's text and role. */

/**
 * A cell or a part of the grid, which a screen reader knows by its attributes.
 * @param {Element} parent @param {Record<string, string | number | boolean>} attributes
 */
function part(parent, attributes = {}, textContent = "") {
  const element = add(parent, "div", { textContent });
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  return element;
}

class Grid {
  shape = [0, 0];
  first = [0, 0]; // the cell at the top left of the view
  anchor = [0, 0];
  cursor = [0, 0];
  /** @type {number[][]} */
  ranges = [];
  /** @type {number | null} 0 while whole rows are selected, and 1 for whole columns. */
  whole = null;
  /** @type {Map<string, string>} */
  marks = new Map();
  /** @type {string | null} The marks that were last sent, until they come back. */
  unanswered = null;
  /** @type {number[] | null} The range that was last asked for. */
  asked = null;
  /** @type {Fetched} */
  fetched = { corner: [0, 0], cells: [] };
  placed = [0, 0]; // where the scroller was last put, in px

  /** @param {Model} model @param {Element} el */
  constructor(model, el) {
    this.model = model;
    this.id = `mad-cursor-${Math.random().toString(36).slice(2)}`;
    const bar = part(el, { class: "mad-marking", role: "group", "aria-label": "Say what the selected cells hold" });
    /** @param {string} textContent @param {string} title @param {() => void} onclick */
    const button = (textContent, title, onclick) =>
      add(bar, "button", { className: "jupyter-button", textContent, title, onclick });
    this.status = add(bar, "span", { role: "status" });
    this.tableButton = button("The table", "Read these cells, headings included, and no others.", () => this.choose());
    this.buttons = Object.entries(MARKS).map(([says, label]) =>
      button(label, `Mark the selection as ${says}.`, () => this.mark(() => says)),
    );
    this.field = add(bar, "input", { type: "text", ariaLabel: "Size or value" });
    this.field.dataset.lmSuppressShortcuts = "true";
    this.field.addEventListener("keydown", (event) => event.key === "Enter" && this.takeTyped());
    this.scroller = part(el, {
      class: "mad-scroller",
      role: "grid",
      tabindex: 0,
      "aria-label": "Sheet. Shift and the arrow keys select the table, and Enter reads it",
      "aria-multiselectable": true,
      "data-lm-suppress-shortcuts": true,
    });
    this.space = part(this.scroller);
    this.body = part(this.space, { class: "mad-in-view", role: "rowgroup" });
    const key = part(el, { class: "mad-key" });
    for (const [role, textContent] of Object.entries(KEY)) add(key, "span", { textContent }).dataset.role = role;
    this.chips = add(key, "span", { className: "mad-chips" });
  }

  // Each thing that can be done needs its own kind of selection.
  offerTools() {
    const [isCell, isLines] = [this.isCell, this.whole !== null];
    this.status.textContent = this.ranges.length
      ? `${this.ranges.map((range) => this.keyOf(range)).join(", ")} is:`
      : "Select cells to mark:";
    this.tableButton.disabled = !this.isTable;
    /** @type {Record<string, boolean>} */
    const fits = {
      amounts: !isCell,
      sizes: !isCell,
      pan: isCell || isLines,
      name: isLines,
      metadata: isLines,
      ignore: true,
    };
    for (const [k, says] of Object.keys(MARKS).entries())
      this.buttons[k].disabled = !(this.ranges.length && fits[says]);
    this.field.disabled = !(isCell || isLines);
    const several = isLines && this.lines.length > 1;
    this.field.placeholder = isCell ? "Its right value ↵" : several ? "Sizes: 250; 125; pan ↵" : "Its size, as 63 um ↵";
  }

  /** As `marks` names a selection: "F", "3:5", "C24" or "B2:J13". @param {number[]} range */
  keyOf([top, left, bottom, right]) {
    /** @param {number} row @param {number} column */
    const corner = (row, column) => (this.whole === 0 ? "" : columnName(column)) + (this.whole === 1 ? "" : row + 1);
    const [first, last] = [corner(top, left), corner(bottom, right)];
    if (first === last) return first;
    return this.whole === null && left < right ? rangeName([top, left, bottom, right], this.shape) : `${first}:${last}`;
  }

  // The selected whole rows or columns, one by one.
  get lines() {
    const k = this.whole ?? 0;
    /** @param {number[]} range */
    const along = (range) => Array.from({ length: range[k + 2] - range[k] + 1 }, (_, i) => range[k] + i);
    return this.ranges.flatMap(along).map((at) => [at, at, at, at]);
  }

  /** @param {(k: number) => string} says */
  mark(says, ranges = this.ranges) {
    ranges.forEach((range, k) => {
      this.marks.delete(this.keyOf(range)); // the latest comes last, and so overrules
      this.marks.set(this.keyOf(range), says(k));
    });
    this.sendMarks();
  }

  sendMarks() {
    this.unanswered = JSON.stringify([...this.marks]);
    this.model.send({ marks: [...this.marks] });
  }

  // One value or size, after which the next line is selected; or a size for each selected line.
  takeTyped() {
    const text = this.field.value.trim();
    if (!text) return;
    const lines = this.whole === null ? this.ranges : this.lines;
    const sizes =
      lines.length === 1
        ? [text]
        : [/\s*[;\t]\s*/, /,\s+/, /\s+/, /,/]
            .map((mark) => text.split(mark))
            .find((parts) => parts.length === lines.length);
    if (!sizes) {
      this.status.textContent = `Give ${lines.length} sizes, with ; between them:`;
      return;
    }
    this.mark((k) => sizes[k], lines);
    this.field.value = "";
    if (this.whole !== null && lines.length === 1)
      this.go(
        this.cursor.map((at, k) => at + Number(k === this.whole)),
        "move",
        this.whole,
      );
  }

  drawChips() {
    this.chips.replaceChildren();
    /** @param {string} textContent @param {string} title @param {string[]} keys */
    const chip = (textContent, title, keys) => {
      add(this.chips, "button", { title, ariaLabel: title, textContent }).onclick = () => {
        for (const key of keys) this.marks.delete(key);
        this.sendMarks();
      };
    };
    for (const [key, says] of this.marks) chip(`${key}: ${says} ×`, `Remove the mark ${key}: ${says}`, [key]);
    if (this.marks.size > 1) chip("Remove all", "Remove all marks", [...this.marks.keys()]);
  }

  // How many whole rows and columns are in view.
  get fit() {
    const room = [this.scroller.clientHeight, this.scroller.clientWidth];
    return AXES.map((k) => Math.max(1, Math.floor((room[k] - HEADING[k]) / CELL[k])));
  }

  get hidden() {
    return AXES.map((k) => Math.max(0, this.shape[k] - this.fit[k]));
  }

  // Pixels of scrolling for each row and column.
  get pitch() {
    return AXES.map((k) => Math.min(CELL[k], LONGEST / this.hidden[k]));
  }

  open(afresh = false) {
    const { shape, start, selection, marks, stay } = this.model.get("outline");
    if (!shape) return;
    const stays = stay && !afresh && this.shape[0];
    // The answer to an earlier mark must not undo those that were made since.
    if (!stays || this.unanswered === JSON.stringify(marks)) this.unanswered = null;
    Object.assign(this, { shape, marks: this.unanswered ? this.marks : new Map(marks), asked: null });
    this.drawChips();
    if (stays) return this.draw();
    Object.assign(this, { ranges: selection, whole: null });
    this.scroller.setAttribute("aria-rowcount", shape[0] + 1);
    this.scroller.setAttribute("aria-colcount", shape[1] + 1);
    this.offerTools();
    this.anchor = this.cursor = start;
    const { first, fit } = this;
    /** @param {number} k */
    const inView = (k) => first[k] <= start[k] && start[k] < first[k] + fit[k] - 2;
    this.scrollTo(AXES.map((k) => (inView(k) ? first[k] : start[k] - 3)));
  }

  /** @param {Fetched} fetched */
  receive(fetched) {
    this.fetched = fetched;
    this.draw();
  }

  /** @param {number[]} first */
  scrollTo(first) {
    const { scroller, space, hidden, pitch } = this;
    this.first = AXES.map((k) => Math.max(0, Math.min(first[k], hidden[k])));
    space.style.height = `${scroller.clientHeight + hidden[0] * pitch[0]}px`;
    space.style.width = `${scroller.clientWidth + hidden[1] * pitch[1]}px`;
    scroller.scrollTo(this.first[1] * pitch[1], this.first[0] * pitch[0]);
    this.placed = [scroller.scrollTop, scroller.scrollLeft];
    this.draw();
  }

  scrolled() {
    const now = [this.scroller.scrollTop, this.scroller.scrollLeft];
    /** @param {number} k */
    const at = (k) => Math.min(Math.round(now[k] / this.pitch[k]), this.hidden[k]);
    this.first = AXES.map((k) => (now[k] === this.placed[k] ? this.first[k] : at(k)));
    this.placed = now;
    this.draw();
  }

  draw() {
    const { first, fit, body, scroller, fetched } = this;
    const last = AXES.map((k) => Math.min(first[k] + fit[k], this.shape[k] - 1));
    const columns = Array.from({ length: last[1] - first[1] + 1 }, (_, j) => first[1] + j);
    Object.assign(body.style, { height: `${scroller.clientHeight}px`, width: `${scroller.clientWidth}px` });
    body.replaceChildren();
    scroller.removeAttribute("aria-activedescendant");
    const head = part(body, { role: "row", "aria-rowindex": 1 });
    part(head, { role: "columnheader", "aria-colindex": 1 }, "Row");
    /** @param {Element} parent @param {string} name @param {object} attributes */
    const heading = (parent, name, attributes) => {
      const says = this.marks.get(name);
      part(
        parent,
        { ...attributes, "data-line": name, "data-marked": Boolean(says), title: says ?? "" },
        says ? `${name}: ${says}` : name,
      );
    };
    for (const j of columns) heading(head, columnName(j), { role: "columnheader", "aria-colindex": j + 2 });
    for (let i = first[0]; i <= last[0]; i++) {
      const row = part(body, { role: "row", "aria-rowindex": i + 2 });
      heading(row, `${i + 1}`, { role: "rowheader", "aria-colindex": 1 });
      for (const j of columns) this.drawCell(row, i, j, fetched.cells[i - fetched.corner[0]]?.[j - fetched.corner[1]]);
    }
    this.fetch(first, last);
  }

  /** @param {Element} row @param {number} i @param {number} j @param {string[]} [cell] */
  drawCell(row, i, j, [text, role] = ["", ""]) {
    const name = `${columnName(j)}${i + 1}`;
    const label = `${name}: ${text || "blank"}${role && `, ${role}`}`;
    const selected = this.ranges.some((range) => holds(range, [i, j]));
    const aria = { "aria-colindex": j + 2, "aria-label": label, "aria-selected": selected };
    const cell = part(row, { role: "gridcell", title: label, "data-name": name, "data-role": role, ...aria }, text);
    if (i === this.cursor[0] && j === this.cursor[1]) {
      cell.id = `${this.id}-${name}`;
      this.scroller.setAttribute("aria-activedescendant", cell.id);
    }
  }

  /** @param {number[]} first @param {number[]} last */
  fetch(first, last) {
    if (!this.shape[0] || (this.asked && holds(this.asked, first) && holds(this.asked, last))) return;
    this.asked = [...AXES.map((k) => Math.max(0, first[k] - AHEAD[k])), ...AXES.map((k) => last[k] + AHEAD[k])];
    this.model.send({ window: this.asked });
  }

  /**
   * To extend changes the last range, and to add starts another. `whole` takes rows or columns.
   * @param {number[]} cell @param {"move" | "extend" | "add"} how
   */
  go(cell, how, whole = how === "extend" ? this.whole : null) {
    if (whole !== this.whole && how === "add") how = "move";
    this.whole = whole;
    this.cursor = AXES.map((k) => Math.max(0, Math.min(cell[k], this.shape[k] - 1)));
    if (how !== "extend") this.anchor = this.cursor;
    const kept = { move: [], extend: this.ranges.slice(0, -1), add: this.ranges }[how];
    const range = spanning(this.anchor, this.cursor);
    if (whole !== null) [range[1 - whole], range[3 - whole]] = [0, this.shape[1 - whole] - 1];
    this.ranges = [...kept, range];
    this.offerTools();
    const { first, fit, cursor } = this;
    this.scrollTo(AXES.map((k) => Math.min(cursor[k], Math.max(first[k], cursor[k] - fit[k] + 1))));
  }

  get name() {
    return this.ranges.map((range) => rangeName(range, this.shape)).join(",");
  }

  // One row or one column is not yet a table, though another range may make it one.
  get isTable() {
    return this.ranges.length > 1 || this.ranges.some(([top, left, bottom, right]) => top < bottom && left < right);
  }

  get isCell() {
    const [top, left, bottom, right] = this.ranges[0] ?? [];
    return this.ranges.length === 1 && this.whole === null && top === bottom && left === right;
  }

  choose() {
    if (this.isTable) this.model.send({ cells: this.name });
  }

  /** @param {MouseEvent} event */
  cellAt({ clientX, clientY }) {
    const { top, left } = this.body.getBoundingClientRect();
    return [clientY - top, clientX - left].map((at, k) => this.first[k] + Math.floor((at - HEADING[k]) / CELL[k]));
  }

  /** @param {MouseEvent} event */
  press(event) {
    const target = /** @type {Element} */ (event.target).closest("[role=gridcell], [data-line]");
    if (event.button || !target) return;
    const whole = target.matches("[data-line]") ? Number(target.role === "columnheader") : null;
    // A heading lies outside the cells, and must not scroll them.
    /** @param {MouseEvent} at */
    const cellAt = (at) => this.cellAt(at).map((place, k) => (whole === 1 - k ? this.first[k] : place));
    event.preventDefault();
    this.scroller.focus({ preventScroll: true });
    this.go(cellAt(event), event.shiftKey ? "extend" : event.ctrlKey || event.metaKey ? "add" : "move", whole);
    /** @type {MouseEvent | undefined} */
    let latest;
    const follow = () => latest && this.go(cellAt(latest), "extend");
    const beyond = setInterval(
      () => latest && !this.scroller.contains(/** @type {Node} */ (latest.target)) && follow(),
      60,
    );
    const drag = new AbortController();
    /** @param {"mousemove" | "mouseup"} type @param {(event: MouseEvent) => void} handle */
    const listen = (type, handle) => document.addEventListener(type, handle, { signal: drag.signal });
    listen("mousemove", (move) => {
      latest = move;
      follow();
    });
    listen("mouseup", () => {
      drag.abort();
      clearInterval(beyond);
    });
  }

  /** @param {KeyboardEvent} event */
  type(event) {
    const far = event.ctrlKey || event.metaKey;
    const page = this.fit[0];
    /** @type {Record<string, number[]>} */
    const jumps = {
      PageUp: [-page, 0],
      PageDown: [page, 0],
      Home: [far ? -Infinity : 0, -Infinity],
      End: [far ? Infinity : 0, Infinity],
    };
    const arrow = ARROWS[event.key]?.toReversed().map((step) => (far && step ? step * Infinity : step));
    const step = arrow ?? jumps[event.key];
    if (step)
      this.go(
        AXES.map((k) => this.cursor[k] + step[k]),
        event.shiftKey ? "extend" : "move",
      );
    else if (event.key === "Enter") this.choose();
    else if (event.key === "Escape") this.open(true);
    else if (event.key === " " && (far || event.shiftKey)) this.go(this.cursor, "extend", far ? 1 : 0);
    else if (/^[\w<>.-]$/.test(event.key) && !far && !this.field.disabled)
      return this.field.focus(); // which then gets the key
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
}

/** @param {View} view */
function render({ model, el }) {
  const grid = new Grid(model, el);
  model.on("change:outline", () => grid.open());
  model.on("msg:custom", (fetched) => grid.receive(fetched));
  grid.scroller.onscroll = () => grid.scrolled();
  grid.scroller.onmousedown = (event) => grid.press(event);
  grid.scroller.onkeydown = (event) => grid.type(event);
  const resized = new ResizeObserver(() => grid.scrollTo(grid.first));
  resized.observe(grid.scroller);
  const reopen = () => grid.open(); // a window that was asked for may have been lost
  document.addEventListener("madnmf-reconnected", reopen);
  grid.open();
  return () => {
    resized.disconnect();
    document.removeEventListener("madnmf-reconnected", reopen);
  };
}

export default { render };
