// The curve of the specimen under the pointer, or last tapped. It is drawn over the end members
// where those are in view, and otherwise on a small card in the figure that was pointed at.

import { numbers, pathThrough } from "./geometry.js";

const CARD = { width: 170, height: 76, headroom: 18 };

/** @param {Node} parent @param {string} tag @param {Record<string, string | number>} attributes */
function svg(parent, tag, attributes) {
  const node = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  return node;
}

/** @param {Plot} canvas */
function isInView(canvas) {
  const { left, top, width, height } = canvas.getBoundingClientRect();
  return width > 0 && canvas.contains(document.elementFromPoint(left + width / 2, top + height / 2));
}

/**
 * Where the curve goes: a box within a figure, and each point's place in the box.
 * @param {Plot} canvas @param {number[]} xs @param {number[]} ys
 */
function overEndMembers(canvas, xs, ys) {
  const { xaxis, yaxis } = canvas._fullLayout;
  const box = { left: xaxis._offset, top: yaxis._offset, width: xaxis._length, height: yaxis._length };
  return { canvas, box, places: xs.map((x, i) => [xaxis.c2p(x), yaxis.c2p(ys[i])]), isCard: false };
}

/** @param {Plot} canvas @param {number[]} ys */
function onCard(canvas, ys) {
  const { width, height, headroom } = CARD;
  const tallest = Math.max(...ys.filter(Number.isFinite));
  const places = ys.map((y, i) => [(width * i) / (ys.length - 1), height - ((height - headroom) * y) / tallest]);
  return { canvas, box: { left: canvas.clientWidth - width - 8, top: 32, width, height }, places, isCard: true };
}

/**
 * `ask` sends for a specimen's curve, which is then given to `show`.
 * @param {Element} board @param {(specimen: number) => void} ask
 */
export function makePointer(board, ask) {
  /** @type {{ specimen: number, canvas: Plot } | undefined} */
  let pointed;
  /** @type {SVGElement | undefined} */
  let drawing;

  /** @param {number} [specimen] @param {Plot} [canvas] */
  function point(specimen, canvas) {
    drawing?.remove();
    pointed = specimen !== undefined && canvas ? { specimen, canvas } : undefined;
    if (pointed) ask(pointed.specimen);
  }

  /** @param {{ specimen: number, name: string, x: Json, y: Json }} curve */
  function show({ specimen, name, x, y }) {
    if (specimen !== pointed?.specimen) return;
    const [xs, ys] = [x, y].map((values) => [...numbers(values)]);
    const plots = /** @type {Plot[]} */ ([...board.querySelectorAll(".js-plotly-plot")]);
    const host = plots.find((plot) => plot.layout?.meta?.hosts_curve && isInView(plot));
    const { canvas, box, places, isCard } = host ? overEndMembers(host, xs, ys) : onCard(pointed.canvas, ys);
    drawing?.remove();
    drawing = svg(canvas.parentNode ?? board, "svg", { class: `mad-pointed${isCard ? " mad-card" : ""}` });
    for (const [side, pixels] of Object.entries(box)) drawing.style.setProperty(side, `${pixels}px`);
    svg(drawing, "path", { d: pathThrough(places) });
    svg(drawing, "text", { x: box.width - 6, y: isCard ? 13 : 28 }).textContent = `Specimen ${name}`;
  }
  // The data may have changed under a tapped specimen.
  const refresh = () => pointed && point(pointed.specimen, pointed.canvas);
  return { point, show, refresh };
}
