// The Download menu.

import { add, download } from "../../figures/elements.js";
import { copied, showText } from "./clipboard.js";
import { link } from "./link.js";

/** @param {Element} el @param {string} code */
async function copyCode(el, code) {
  const about = (await copied(code))
    ? "Copied. These lines reproduce the present view."
    : "Select these lines and copy them.";
  showText(el, code, about);
}

/** @param {Element} el */
async function copyLink(el) {
  // The server's own parameters, such as a token, stay out of it.
  const address = Object.assign(new URL(location.href), { search: link.query }).href;
  const about = (await copied(address))
    ? "Copied. This link opens on the present settings."
    : "Select this link and copy it.";
  showText(el, address, `${about} ${link.leftOut}`.trim());
}

/** @param {View} view */
function render({ model, el }) {
  el.classList.add("mad-downloads");
  const opener = add(el, "button", { className: "jupyter-button", textContent: "Download", ariaExpanded: "false" });
  const menu = add(el, "div");
  opener.onclick = () => {
    opener.ariaExpanded = String(opener.ariaExpanded === "false");
  };
  function close() {
    if (menu.contains(document.activeElement)) opener.focus();
    opener.ariaExpanded = "false";
  }
  el.addEventListener("keydown", ({ key }) => key === "Escape" && close());

  /** @param {string} label @param {string} hint @param {() => void} action */
  function entry(label, hint, action) {
    const button = add(menu, "button", { ariaLabel: label, title: hint, onclick: close });
    button.addEventListener("click", action);
    add(button, "b", { textContent: label });
    add(button, "span", { className: "mad-hint", textContent: hint });
    return button;
  }

  let awaited = ""; // so that only the view that asked gets the file
  /** @param {boolean} locked */
  function lock(locked) {
    for (const button of requests) button.disabled = locked;
    opener.classList.toggle("mad-busy", locked);
  }
  /** @type {string[][]} */
  const offered = model.get("buttons");
  const requests = offered.map(([want, label, hint]) =>
    entry(label, hint, () => {
      awaited = String(Math.random());
      lock(true);
      model.send({ want, ticket: awaited });
    }),
  );
  if (document.body.dataset.voila)
    entry("Copy link", "An address that opens on these settings. It holds no data.", () => copyLink(el));
  model.on("msg:custom", ({ ticket, name, text }, buffers) => {
    if (ticket && ticket !== awaited) return;
    lock(false);
    if (name) download(name, new Blob(buffers));
    else if (text) copyCode(el, text);
  });
  const listening = new AbortController();
  const until = { signal: listening.signal };
  document.addEventListener("madnmf-reconnected", () => lock(false), until);
  for (const type of ["pointerdown", "focusin"]) {
    document.addEventListener(type, (event) => event.composedPath().includes(el) || close(), until);
  }
  return () => listening.abort();
}

export default { render };
