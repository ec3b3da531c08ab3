// A table of only the cells in view stays put, while the space behind it scrolls.

const CELL = [22, 88]; // height and width in px, as in sheet.css
const HEADING = [22, 60];
const LONGEST = 4e6; // px: browsers cut an element short at a few times this
const AHEAD = [30, 10]; // rows and columns fetched beyond the view
const AXES = [0, 1];
const KEY = { sizes: "Sizes", amounts: "Amounts", names: "Names", metadata: "Metadata", fault: "Fault" };
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

function add(parent, tag, attributes = {}, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  element.textContent = text;
  return element;
}

class Grid {
  shape = [0, 0];
  first = [0, 0]; // the cell at the top left of the view
  anchor = [0, 0];
  cursor = [0, 0];
  ranges = [];
  fetched = { corner: [0, 0], cells: [] };

  constructor(model, el) {
    this.model = model;
    this.id = `mad-cursor-${Math.random().toString(36).slice(2)}`;
    this.scroller = add(el, "div", {
      class: "mad-scroller",
      role: "grid",
      tabindex: 0,
      "aria-label": "Sheet. Shift and the arrow keys select the table, and Enter reads it",
      "aria-multiselectable": true,
      "data-lm-suppress-shortcuts": true,
    });
    this.space = add(this.scroller, "div");
    this.body = add(this.space, "div", { class: "mad-in-view", role: "rowgroup" });
    const key = add(el, "div", { class: "mad-key" });
    Object.entries(KEY).forEach(([role, label]) => add(key, "span", { "data-role": role }, label));
    this.status = add(key, "span", { role: "status" });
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

  open() {
    const { shape, start, selection } = this.model.get("outline");
    if (!shape) return;
    Object.assign(this, { shape, ranges: selection, asked: null });
    this.scroller.setAttribute("aria-rowcount", shape[0] + 1);
    this.scroller.setAttribute("aria-colcount", shape[1] + 1);
    this.status.textContent = "";
    this.anchor = this.cursor = start;
    const { first, fit } = this;
    const inView = (k) => first[k] <= start[k] && start[k] < first[k] + fit[k] - 2;
    this.scrollTo(AXES.map((k) => (inView(k) ? first[k] : start[k] - 3)));
  }

  receive(fetched) {
    this.fetched = fetched;
    this.draw();
  }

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
    const at = (k) => Math.min(Math.round(now[k] / this.pitch[k]), this.hidden[k]);
    this.first = AXES.map((k) => (now[k] === this.placed?.[k] ? this.first[k] : at(k)));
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
    const head = add(body, "div", { role: "row", "aria-rowindex": 1 });
    add(head, "div", { role: "columnheader", "aria-colindex": 1 }, "Row");
    columns.forEach((j) => add(head, "div", { role: "columnheader", "aria-colindex": j + 2 }, columnName(j)));
    for (let i = first[0]; i <= last[0]; i++) {
      const row = add(body, "div", { role: "row", "aria-rowindex": i + 2 });
      add(row, "div", { role: "rowheader", "aria-colindex": 1 }, i + 1);
      columns.forEach((j) => this.drawCell(row, i, j, fetched.cells[i - fetched.corner[0]]?.[j - fetched.corner[1]]));
    }
    this.fetch(first, last);
  }

  drawCell(row, i, j, [text, role] = ["", ""]) {
    const name = `${columnName(j)}${i + 1}`;
    const label = `${name}: ${text || "blank"}${role && `, ${role}`}`;
    const selected = this.ranges.some((range) => holds(range, i, j));
    const aria = { "aria-colindex": j + 2, "aria-label": label, "aria-selected": selected };
    const cell = add(row, "div", { role: "gridcell", title: label, "data-name": name, "data-role": role, ...aria }, text);
    if (i === this.cursor[0] && j === this.cursor[1]) {
      cell.id = `${this.id}-${name}`;
      this.scroller.setAttribute("aria-activedescendant", cell.id);
    }
  }

  fetch(first, last) {
    if (!this.shape[0] || (this.asked && holds(this.asked, ...first) && holds(this.asked, ...last))) return;
    this.asked = [...AXES.map((k) => Math.max(0, first[k] - AHEAD[k])), ...AXES.map((k) => last[k] + AHEAD[k])];
    this.model.send({ window: this.asked });
  }

  // `how` is "move", "extend" (the last range) or "add" (another).
  go(cell, how) {
    this.cursor = AXES.map((k) => Math.max(0, Math.min(cell[k], this.shape[k] - 1)));
    if (how !== "extend") this.anchor = this.cursor;
    const kept = { move: [], extend: this.ranges.slice(0, -1), add: this.ranges }[how];
    this.ranges = [...kept, spanning(this.anchor, this.cursor)];
    this.status.textContent = this.isTable ? `Selected ${this.name}` : "";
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

  choose() {
    if (this.isTable) this.model.send({ cells: this.name });
  }

  cellAt({ clientX, clientY }) {
    const { top, left } = this.body.getBoundingClientRect();
    return [clientY - top, clientX - left].map((at, k) => this.first[k] + Math.floor((at - HEADING[k]) / CELL[k]));
  }

  press(event) {
    if (event.button || !event.target.closest("[role=gridcell]")) return;
    event.preventDefault();
    this.scroller.focus({ preventScroll: true });
    this.go(this.cellAt(event), event.shiftKey ? "extend" : event.ctrlKey || event.metaKey ? "add" : "move");
    let latest;
    const follow = () => latest && this.go(this.cellAt(latest), "extend");
    const beyond = setInterval(() => latest && !this.scroller.contains(latest.target) && follow(), 60);
    const drag = new AbortController();
    const listen = (type, handle) => document.addEventListener(type, handle, { signal: drag.signal });
    listen("mousemove", (move) => {
      latest = move;
      follow();
    });
    listen("mouseup", () => {
      drag.abort();
      clearInterval(beyond);
      this.choose();
    });
  }

  type(event) {
    const far = event.ctrlKey || event.metaKey;
    const page = this.fit[0];
    const ends = { Home: [far ? -Infinity : 0, -Infinity], End: [far ? Infinity : 0, Infinity] };
    const arrow = STEPS[event.key]?.map((step) => (far && step ? step * Infinity : step));
    const step = arrow ?? { PageUp: [-page, 0], PageDown: [page, 0], ...ends }[event.key];
    if (step) this.go(AXES.map((k) => this.cursor[k] + step[k]), event.shiftKey ? "extend" : "move");
    else if (event.key === "Enter") this.choose();
    else if (event.key === "Escape") this.open();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
}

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
