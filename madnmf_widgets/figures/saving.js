// The Save menu of a figure.

import { add } from "./elements.js";
import { COLUMNS, captionOf, withoutCaption } from "./printing.js";

/**
 * @typedef {object} Offer
 * @property {string} title
 * @property {() => Figure} current The figure as it stands.
 * @property {(choice: import("./printing.js").Choice) => Promise<void>} save
 */

const MENU_STYLE = `
.mad-save { position: absolute; top: 4px; right: 4px; z-index: 1002; font: 12px system-ui, sans-serif; text-align: right; }
.mad-save summary { display: inline-block; padding: 4px 6px; line-height: 16px; border-radius: 4px; cursor: pointer; }
.mad-save div { display: grid; border: 1px solid #8888; border-radius: 4px; background: var(--jp-layout-color1, #fff); }
.mad-save button { padding: 6px 10px; border: 0; background: none; color: inherit; font: inherit; text-align: left; cursor: pointer; }
.mad-save label { padding: 6px 10px; border-top: 1px solid #8888; text-align: left; cursor: pointer; }
.mad-save :is(.mad-caption, .mad-unsaved) { max-width: 190px; padding: 0 10px 6px; text-align: left; user-select: all; }
.mad-save :is(summary, button):hover { background: #8883; }
.js-plotly-plot:has(.mad-save) .plotly .modebar { top: 30px; }
@media print { .mad-save { display: none; } }`;

/** @type {WeakMap<Element, ReturnType<typeof makeMenu>>} */
const menus = new WeakMap();

/** @param {string} html */
const plainText = (html) => new DOMParser().parseFromString(html.replaceAll("<br>", " "), "text/html").body.textContent;

/** Gives the element a menu, once. @param {HTMLElement} element @param {Offer} offer */
export function offerSaving(element, offer) {
  const renew = menus.get(element) ?? makeMenu(element, offer);
  menus.set(element, renew);
  renew(offer);
}

/** @param {HTMLElement} element @param {Offer} offer */
function makeMenu(element, offer) {
  if (!document.getElementById("mad-save-style"))
    add(document.head, "style", { id: "mad-save-style", textContent: MENU_STYLE });
  if (getComputedStyle(element).position === "static") element.style.position = "relative";
  const menu = add(element, "details", { className: "mad-save" });
  const opener = add(menu, "summary", { textContent: "Save" });
  const choices = add(menu, "div");
  for (const format of ["pdf", "svg", "png"]) {
    COLUMNS.forEach(({ name, mm }, column) => {
      const textContent = `${format.toUpperCase()}, ${name} (${mm} mm)`;
      add(choices, "button", { type: "button", textContent, onclick: () => save(format, column) });
    });
  }
  // A caption that is not drawn in is shown here, to be copied into the paper's own.
  const label = add(choices, "label");
  const captioned = add(label, "input", { type: "checkbox", checked: true });
  label.append(" Draw the caption in");
  const words = add(choices, "span", { className: "mad-caption" });
  const failure = add(choices, "span", { className: "mad-unsaved", role: "status", hidden: true });

  function close() {
    menu.open = false;
    opener.focus();
  }

  /** @param {string} format @param {number} column */
  async function save(format, column) {
    close();
    failure.hidden = true;
    const stem =
      plainText(offer.title)
        .toLowerCase()
        .match(/[\p{L}\p{N}]+/gu)
        ?.join("-")
        .slice(0, 60) ?? "figure";
    const figure = captioned.checked ? offer.current() : withoutCaption(offer.current());
    await offer.save({ figure, stem, format, column }).catch(({ message }) => {
      Object.assign(failure, { hidden: false, textContent: `The figure was not saved. ${message}` });
      menu.open = true;
    });
  }

  menu.ontoggle = captioned.onchange = () => {
    const caption = captionOf(offer.current());
    label.hidden = !caption;
    words.hidden = !caption || captioned.checked;
    words.textContent = plainText(caption?.text ?? "");
  };
  menu.addEventListener("keydown", ({ key }) => key === "Escape" && close());
  // Safari gives a clicked button no focus, so a pointer inside also keeps the menu open.
  menu.addEventListener("focusout", ({ relatedTarget }) => {
    if (!menu.contains(/** @type {Node | null} */ (relatedTarget)) && !menu.matches(":hover")) menu.open = false;
  });

  return (/** @type {Offer} */ newer) => {
    offer = newer;
    opener.ariaLabel = `Save figure: ${plainText(offer.title)}`;
    if (!menu.isConnected) element.append(menu);
  };
}
