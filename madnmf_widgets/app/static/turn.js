// Turning a solid. It is drawn flat, which needs no WebGL, moves in place, and saves as SVG.

import { ARROWS, numbers } from "./geometry.js";

const RADIANS_PER_PIXEL = 0.012;

export function makeTurner(cell, redraw) {
  const front = () => [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
  let rows = front(); // the rotation, which outlasts every refit
  let last, grip;

  function turn(right, down) {
    const mix = (i, angle) => {
      const [a, b, cos, sin] = [rows[i], rows[2], Math.cos(angle), Math.sin(angle)];
      [rows[i], rows[2]] = [a.map((v, j) => cos * v + sin * b[j]), b.map((v, j) => cos * v - sin * a[j])];
    };
    mix(0, right * RADIANS_PER_PIXEL);
    mix(1, -down * RADIANS_PER_PIXEL);
    redraw();
  }

  function follow({ clientX, clientY }) {
    turn(clientX - last[0], clientY - last[1]);
    last = [clientX, clientY];
  }
  cell.addEventListener("pointerdown", (event) => {
    if (!grip || event.button || event.target.closest(".mad-save, .legend")) return;
    last = [event.clientX, event.clientY];
    const dragging = new AbortController();
    const until = { signal: dragging.signal };
    const release = () => {
      last = undefined;
      dragging.abort();
      redraw();
    };
    addEventListener("pointermove", follow, until);
    ["pointerup", "pointercancel"].forEach((type) => addEventListener(type, release, until));
  });

  function makeGrip() {
    const button = Object.assign(document.createElement("button"), { className: "mad-grip", textContent: "Drag to turn" });
    button.title = "Or use the arrow keys here. Press this to turn it back.";
    button.onclick = () => {
      rows = front();
      redraw();
    };
    button.onkeydown = (event) => {
      if (!ARROWS[event.key]) return;
      event.preventDefault();
      turn(...ARROWS[event.key].map((step) => 12 * step));
    };
    return cell.appendChild(button);
  }

  function apply(figure) {
    const turns = Boolean(figure.layout.meta?.turns);
    if (turns !== Boolean(grip)) grip = turns ? makeGrip() : grip.remove();
    for (const trace of turns ? figure.data : []) {
      const [x, y, z] = [trace.x, trace.y, trace.z].map(numbers);
      [trace.x, trace.y] = rows.map(([a, b, c]) => Array.from(x, (_, i) => a * x[i] + b * y[i] + c * z[i]));
      delete trace.z;
    }
    return figure;
  }
  return { apply, isTurning: () => Boolean(last) };
}
