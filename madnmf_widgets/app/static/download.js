function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function download(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// The text is shown as well, since a page without HTTPS has no clipboard.
async function copy(el, text) {
  const dialog = add(el, "dialog", { className: "mad-code", onclose: () => dialog.remove() });
  const status = add(dialog, "p", { textContent: "Select these lines and copy them." });
  add(dialog, "pre", { textContent: text });
  add(dialog, "button", { className: "jupyter-button", textContent: "Close", onclick: () => dialog.close() });
  dialog.showModal();
  await navigator.clipboard?.writeText(text).then(
    () => (status.textContent = "Copied. These lines reproduce the present view."),
    () => {},
  );
}

function render({ model, el }) {
  el.classList.add("mad-downloads");
  let awaited; // so that only the view that asked gets the file
  const lock = (locked) => buttons.forEach((button) => (button.disabled = locked));
  const buttons = model.get("buttons").map(([want, textContent, title]) => {
    const onclick = () => {
      awaited = String(Math.random());
      lock(true);
      model.send({ want, ticket: awaited });
    };
    return add(el, "button", { className: "jupyter-button", textContent, title, onclick });
  });
  model.on("msg:custom", ({ ticket, name, text }, buffers) => {
    if (ticket && ticket !== awaited) return;
    lock(false);
    if (name) download(name, buffers[0]);
    else if (text) copy(el, text);
  });
}

export default { render };
