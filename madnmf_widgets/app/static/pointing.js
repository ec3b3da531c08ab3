// The curve of the specimen under the pointer, or last tapped. It is drawn over the end members
// where those are in view, and otherwise on a small card in the figure that was pointed at.

import { numbers, pathThrough } from "./geometry.js";

const CARD = { width: 170, height: 76, headroom: 18 };

function svg(parent, tag, attributes = {}) {
  const node = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const pair of Object.entries(attributes)) node.setAttribute(...pair);
  return node;
}

function isInView(canvas) {
  const { left, top, width, height } = canvas.getBoundingClientRect();
  return width > 0 && canvas.contains(document.elementFromPoint(left + width / 2, top + height / 2));
}

// Where the curve goes: a box within a figure, and each point's place in the box.
function overEndMembers(canvas, xs, ys) {
  const { xaxis, yaxis } = canvas._fullLayout;
  const box = { left: xaxis._offset, top: yaxis._offset, width: xaxis._length, height: yaxis._length };
  return { canvas, box, places: Array.from(xs, (x, i) => [xaxis.c2p(x), yaxis.c2p(ys[i])]) };
}

function onCard(canvas, ys) {
  const { width, height, headroom } = CARD;
  const tallest = Math.max(...ys.filter(Number.isFinite));
  const places = Array.from(ys, (y, i) => [(width * i) / (ys.length - 1), height - ((height - headroom) * y) / tallest]);
  return { canvas, box: { left: canvas.clientWidth - width - 8, top: 32, width, height }, places, isCard: true };
}

// `ask` sends for a specimen's curve, which is then given to `show`.
export function makePointer(board, ask) {
  let pointed, drawing;

  function point(specimen, canvas) {
    drawing?.remove();
    pointed = specimen === undefined ? undefined : { specimen, canvas };
    if (pointed) ask(specimen);
  }

  function show({ specimen, name, x, y }) {
    if (specimen !== pointed?.specimen) return;
    const [xs, ys] = [numbers(x), numbers(y)];
    const hosts = [...board.querySelectorAll(".js-plotly-plot")].filter((plot) => plot.layout?.meta?.hosts_curve);
    const host = hosts.find(isInView);
    const { canvas, box, places, isCard } = host ? overEndMembers(host, xs, ys) : onCard(pointed.canvas, ys);
    drawing?.remove();
    drawing = svg(canvas.parentNode, "svg", { class: `mad-pointed${isCard ? " mad-card" : ""}` });
    for (const [side, pixels] of Object.entries(box)) drawing.style[side] = `${pixels}px`;
    svg(drawing, "path", { d: pathThrough(places) });
    svg(drawing, "text", { x: box.width - 6, y: isCard ? 13 : 28 }).textContent = `Specimen ${name}`;
  }
  // The data may have changed under a tapped specimen.
  const refresh = () => pointed && point(pointed.specimen, pointed.canvas);
  return { point, show, refresh };
}
