// Points of a figure that the user moves, by pointer or by arrow keys. They are buttons over the plot.

import { ARROWS } from "./geometry.js";

const PATIENCE = 300; // ms to wait for the kernel's answer before sending a newer place

export function makeHandles(cell, canvas, onMove) {
  const buttons = [];
  let unsent, awaiting;
  const axes = () => [canvas._fullLayout.xaxis, canvas._fullLayout.yaxis];

  function put(button, pixels) {
    button.pixels = pixels;
    const [left, top] = axes().map((axis, i) => `${axis._offset + pixels[i]}px`);
    Object.assign(button.style, { left, top });
  }

  // One place at a time, so that a slow kernel builds up no backlog.
  function send() {
    clearTimeout(awaiting);
    awaiting = unsent && setTimeout(send, PATIENCE);
    if (unsent) onMove(unsent);
    unsent = undefined;
  }

  function move(index, wanted) {
    const pixels = axes().map((axis, i) => Math.min(Math.max(wanted[i], 0), axis._length));
    put(buttons[index], pixels);
    const [x, y] = axes().map((axis, i) => axis.p2c(pixels[i]));
    unsent = { index, x, y };
    if (!awaiting) send();
  }

  function makeButton(index) {
    const button = Object.assign(document.createElement("button"), { className: "mad-handle", textContent: index + 1 });
    button.onpointerdown = ({ pointerId }) => button.setPointerCapture(pointerId);
    button.onpointermove = ({ pointerId, clientX, clientY }) => {
      if (!button.hasPointerCapture(pointerId)) return;
      const [{ left, top }, [across, up]] = [canvas.getBoundingClientRect(), axes()];
      move(index, [clientX - left - across._offset, clientY - top - up._offset]);
    };
    button.onkeydown = (event) => {
      if (!ARROWS[event.key]) return;
      event.preventDefault();
      move(index, button.pixels.map((pixel, i) => pixel + 5 * ARROWS[event.key][i]));
    };
    return cell.appendChild(button);
  }

  return function place(figure) {
    figure.layout.meta?.handles?.forEach(({ x, y, name, colour, flagged }, index) => {
      const button = (buttons[index] ??= makeButton(index));
      button.setAttribute("aria-label", `Corner ${name}${flagged ? ", negative" : ""}. Move it with the arrow keys.`);
      button.style.setProperty("--mad-ring", colour);
      button.classList.toggle("mad-flagged", flagged);
      if (unsent?.index !== index) put(button, axes().map((axis, i) => axis.c2p([x, y][i])));
    });
    if (awaiting) send();
  };
}
