// Turning a solid. It is drawn flat, which needs no WebGL, moves in place, and saves as SVG.

import { add } from "../../figures/elements.js";
import { ARROWS, numbers } from "./geometry.js";

const RADIANS_PER_PIXEL = 0.012;

/** @param {HTMLElement} cell @param {() => void} redraw */
export function makeTurner(cell, redraw) {
  const front = () => [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  let rows = front(); // the rotation, which outlasts every refit
  /** @type {number[] | undefined} Where the pointer was, during a drag. */
  let last;
  /** @type {HTMLElement | undefined} */
  let grip;

  /** @param {number} right @param {number} down */
  function turn(right, down) {
    /** @param {number} i @param {number} angle */
    const mix = (i, angle) => {
      const [a, b, cos, sin] = [rows[i], rows[2], Math.cos(angle), Math.sin(angle)];
      [rows[i], rows[2]] = [a.map((v, j) => cos * v + sin * b[j]), b.map((v, j) => cos * v - sin * a[j])];
    };
    mix(0, right * RADIANS_PER_PIXEL);
    mix(1, -down * RADIANS_PER_PIXEL);
    redraw();
  }

  /** @param {PointerEvent} event */
  function follow({ clientX, clientY }) {
    if (last) turn(clientX - last[0], clientY - last[1]);
    last = [clientX, clientY];
  }
  cell.addEventListener("pointerdown", (event) => {
    if (!grip || event.button || /** @type {Element} */ (event.target).closest(".mad-save, .legend")) return;
    last = [event.clientX, event.clientY];
    const dragging = new AbortController();
    const until = { signal: dragging.signal };
    const release = () => {
      last = undefined;
      dragging.abort();
      redraw();
    };
    addEventListener("pointermove", follow, until);
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release, until);
  });

  function makeGrip() {
    const button = add(cell, "button", { className: "mad-grip", textContent: "Drag to turn" });
    button.title = "Or use the arrow keys here. Press this to turn it back.";
    button.onclick = () => {
      rows = front();
      redraw();
    };
    button.onkeydown = (event) => {
      if (!ARROWS[event.key]) return;
      event.preventDefault();
      const [right, down] = ARROWS[event.key];
      turn(12 * right, 12 * down);
    };
    return button;
  }

  /** @param {Figure} figure */
  function apply(figure) {
    const turns = Boolean(figure.layout.meta?.turns);
    if (!turns) grip?.remove();
    grip = turns ? (grip ?? makeGrip()) : undefined;
    for (const trace of turns ? figure.data : []) {
      const [x, y, z] = [trace.x, trace.y, trace.z].map(numbers);
      [trace.x, trace.y] = rows.map(([a, b, c]) => Array.from(x, (_, i) => a * x[i] + b * y[i] + c * z[i]));
      delete trace.z;
    }
    return figure;
  }
  return { apply, isTurning: () => Boolean(last) };
}
