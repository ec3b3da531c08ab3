function download(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

async function copyCode(el, code) {
  const about = (await copied(code)) ? "Copied. These lines reproduce the present view." : "Select these lines and copy them.";
  showText(el, code, about);
}

function render({ model, el }) {
  el.classList.add("mad-downloads");
  // On a narrow screen the buttons fold away behind this one.
  const folder = add(el, "button", { className: "jupyter-button mad-folder", textContent: "Download" });
  const unfold = (open) => folder.setAttribute("aria-expanded", open);
  folder.onclick = () => unfold(folder.getAttribute("aria-expanded") === "false");
  unfold(false);
  const row = add(el, "div");
  add(row, "span", { className: "mad-label", textContent: "Download" });

  let awaited; // so that only the view that asked gets the file
  const lock = (locked) => buttons.forEach((button) => (button.disabled = locked));
  const buttons = model.get("buttons").map(([want, textContent, title]) => {
    const onclick = () => {
      awaited = String(Math.random());
      lock(true);
      model.send({ want, ticket: awaited });
    };
    return add(row, "button", { className: "jupyter-button", textContent, title, onclick });
  });
  model.on("msg:custom", ({ ticket, name, text }, buffers) => {
    if (ticket && ticket !== awaited) return;
    lock(false);
    unfold(false);
    if (name) download(name, buffers[0]);
    else if (text) copyCode(el, text);
  });
  const unlock = () => lock(false);
  document.addEventListener("madnmf-reconnected", unlock);
  return () => document.removeEventListener("madnmf-reconnected", unlock);
}

export default { render };
