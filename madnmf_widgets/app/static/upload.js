// A button that sends files to the kernel, piece by piece.

import { add } from "../../figures/elements.js";

const PIECE = 1e6; // bytes: small enough that the page's pulse gets through on a slow line

/** @param {View} view */
function render({ model, el }) {
  const [textContent, title] = [model.get("label"), model.get("hint")];
  const button = add(el, "button", { className: "jupyter-button mad-upload", textContent, title });
  const input = add(el, "input", { type: "file", multiple: true, hidden: true });

  /** @type {((received: boolean) => void) | undefined} */
  let acknowledge;
  model.on("msg:custom", () => acknowledge?.(true));
  const interrupt = () => acknowledge?.(false);
  document.addEventListener("madnmf-reconnected", interrupt);

  /** @param {File[]} files */
  async function upload(files) {
    if (!files.length || button.disabled) return;
    const whole = new Blob(files);
    const limit = model.get("most_bytes");
    if (whole.size > limit) {
      const size = Math.ceil(whole.size / 1e6);
      model.send({ error: `The upload is ${size} MB, over the limit of ${limit / 1e6} MB. Split it.` });
      return;
    }
    let end = 0;
    const spans = files.map(({ name, size }) => {
      end += size;
      return [name, end - size, end];
    });
    button.disabled = true;
    try {
      for (let offset = 0, last = false; !last; offset += PIECE) {
        last = offset + PIECE >= whole.size;
        if (offset) button.textContent = `Uploading… ${Math.round((100 * offset) / whole.size)}%`;
        const piece = await whole.slice(offset, offset + PIECE).arrayBuffer();
        for (let received = false; !received; ) {
          const answer = new Promise((resolve) => {
            acknowledge = resolve;
          });
          model.send({ offset, files: last ? spans : null }, undefined, [piece]);
          received = await answer;
        }
      }
    } catch {
      model.send({ error: "The browser could not read that. Choose files, not a folder." });
    } finally {
      button.disabled = false;
      button.textContent = textContent;
    }
  }

  button.onclick = () => input.click();
  input.onchange = async () => {
    await upload([...(input.files ?? [])]);
    input.value = ""; // so that choosing the same file again counts as a change
  };
  button.ondragover = (event) => event.preventDefault();
  button.ondrop = (event) => {
    event.preventDefault();
    upload([...(event.dataTransfer?.files ?? [])]);
  };
  return () => document.removeEventListener("madnmf-reconnected", interrupt);
}

export default { render };
