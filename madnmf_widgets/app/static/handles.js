// Points of a figure that the user moves, by pointer or by arrow keys. They are buttons over the plot.

import { add } from "../../figures/elements.js";
import { ARROWS } from "./geometry.js";

const PATIENCE = 300; // ms to wait for the kernel's answer before sending a newer place

/** @typedef {{ index: number, x: number, y: number }} Move */

/** @param {HTMLElement} cell @param {Plot} canvas @param {(move: Move) => void} onMove */
export function makeHandles(cell, canvas, onMove) {
  /** @type {{ button: HTMLElement, pixels: number[] }[]} */
  const handles = [];
  /** @type {Move | undefined} */
  let unsent;
  let awaiting = 0;
  const axes = () => [canvas._fullLayout.xaxis, canvas._fullLayout.yaxis];

  /** @param {number} index @param {number[]} pixels */
  function put(index, pixels) {
    handles[index].pixels = pixels;
    const [left, top] = axes().map((axis, i) => `${axis._offset + pixels[i]}px`);
    Object.assign(handles[index].button.style, { left, top });
  }

  // One place at a time, so that a slow kernel builds up no backlog.
  function send() {
    clearTimeout(awaiting);
    awaiting = unsent ? setTimeout(send, PATIENCE) : 0;
    if (unsent) onMove(unsent);
    unsent = undefined;
  }

  /** @param {number} index @param {number[]} wanted */
  function move(index, wanted) {
    const pixels = axes().map((axis, i) => Math.min(Math.max(wanted[i], 0), axis._length));
    put(index, pixels);
    const [x, y] = axes().map((axis, i) => axis.p2c(pixels[i]));
    unsent = { index, x, y };
    if (!awaiting) send();
  }

  /** @param {number} index */
  function makeButton(index) {
    const button = add(cell, "button", { className: "mad-handle", textContent: String(index + 1) });
    button.onpointerdown = ({ pointerId }) => button.setPointerCapture(pointerId);
    button.onpointermove = ({ pointerId, clientX, clientY }) => {
      if (!button.hasPointerCapture(pointerId)) return;
      const [{ left, top }, [across, up]] = [canvas.getBoundingClientRect(), axes()];
      move(index, [clientX - left - across._offset, clientY - top - up._offset]);
    };
    button.onkeydown = (event) => {
      if (!ARROWS[event.key]) return;
      event.preventDefault();
      move(
        index,
        handles[index].pixels.map((pixel, i) => pixel + 5 * ARROWS[event.key][i]),
      );
    };
    return button;
  }

  /** @param {Figure} figure */
  function place(figure) {
    /** @type {{ x: number, y: number, name: string, colour: string, flagged: boolean }[]} */
    const wanted = figure.layout.meta?.handles ?? [];
    wanted.forEach(({ x, y, name, colour, flagged }, index) => {
      handles[index] ??= { button: makeButton(index), pixels: [] };
      const { button } = handles[index];
      button.setAttribute("aria-label", `Corner ${name}${flagged ? ", negative" : ""}. Move it with the arrow keys.`);
      button.style.setProperty("--mad-ring", colour);
      button.classList.toggle("mad-flagged", flagged);
      if (unsent?.index !== index)
        put(
          index,
          axes().map((axis, i) => axis.c2p([x, y][i])),
        );
    });
    if (awaiting) send();
  }
  return place;
}
