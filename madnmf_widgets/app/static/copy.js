// Text under a heading, with a button that copies it.

import { add } from "../../figures/elements.js";
import { copied } from "./clipboard.js";

/** @param {View} view */
function render({ model, el }) {
  const bar = add(el, "div");
  add(bar, "h2", { textContent: model.get("title") });
  const outcome = add(bar, "span", { className: "mad-hint", role: "status" });
  const copy = add(bar, "button", { className: "jupyter-button", textContent: "Copy" });
  const body = add(el, "div");
  copy.onclick = async () => {
    const done = await copied(model.get("paragraphs").join("\n\n"));
    if (!done) getSelection()?.selectAllChildren(body);
    outcome.textContent = done || document.execCommand("copy") ? "Copied." : "Selected. Press Ctrl-C or ⌘-C.";
  };
  function update() {
    const paragraphs = model.get("paragraphs");
    body.replaceChildren();
    for (const textContent of paragraphs) add(body, "p", { textContent });
    copy.disabled = !paragraphs.length;
    outcome.textContent = model.get("note");
  }
  model.on("change:paragraphs", update);
  model.on("change:note", update);
  update();
}

export default { render };
