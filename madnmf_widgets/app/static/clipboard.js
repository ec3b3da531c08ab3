// Handing text to the user.

import { add } from "../../figures/elements.js";

/** A page without HTTPS has no clipboard. @param {string} text */
export async function copied(text) {
  return navigator.clipboard?.writeText(text).then(
    () => true,
    () => false,
  );
}

/** @param {Element} el @param {string} text @param {string} about */
export function showText(el, text, about) {
  const dialog = add(el, "dialog", { className: "mad-code", ariaLabel: about, onclose: () => dialog.remove() });
  add(dialog, "p", { textContent: about });
  add(dialog, "pre", { textContent: text });
  add(dialog, "button", { className: "jupyter-button", textContent: "Close", onclick: () => dialog.close() });
  dialog.showModal();
}
