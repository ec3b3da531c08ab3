function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// A page without HTTPS has no clipboard.
async function copied(text) {
  return navigator.clipboard?.writeText(text).then(() => true, () => false);
}

function showText(el, text, about) {
  const dialog = add(el, "dialog", { className: "mad-code", onclose: () => dialog.remove() });
  dialog.setAttribute("aria-label", about);
  add(dialog, "p", { textContent: about });
  add(dialog, "pre", { textContent: text });
  add(dialog, "button", { className: "jupyter-button", textContent: "Close", onclick: () => dialog.close() });
  dialog.showModal();
}
