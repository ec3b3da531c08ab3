const PIECE = 1e6; // bytes: small enough that the page's pulse gets through on a slow line

function render({ model, el }) {
  const button = el.appendChild(document.createElement("button"));
  button.className = "jupyter-button mad-upload";
  button.textContent = model.get("label");
  button.title = model.get("hint");
  const input = el.appendChild(document.createElement("input"));
  Object.assign(input, { type: "file", multiple: true, hidden: true });

  let acknowledge;
  model.on("msg:custom", () => acknowledge?.(true));
  const interrupt = () => acknowledge?.(false);
  document.addEventListener("madnmf-reconnected", interrupt);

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
    const spans = files.map((file) => [file.name, end, (end += file.size)]);
    button.disabled = true;
    try {
      for (let offset = 0, last = false; !last; offset += PIECE) {
        last = offset + PIECE >= whole.size;
        if (offset) button.textContent = `Uploading… ${Math.round((100 * offset) / whole.size)}%`;
        const piece = await whole.slice(offset, offset + PIECE).arrayBuffer();
        for (let received = false; !received; ) {
          const answer = new Promise((resolve) => (acknowledge = resolve));
          model.send({ offset, files: last ? spans : null }, undefined, [piece]);
          received = await answer;
        }
      }
    } catch {
      model.send({ error: "The browser could not read that. Choose files, not a folder." });
    } finally {
      button.disabled = false;
      button.textContent = model.get("label");
    }
  }

  button.onclick = () => input.click();
  // Emptied, so that choosing the same file again counts as a change.
  input.onchange = () => upload([...input.files]).then(() => (input.value = ""));
  button.ondragover = (event) => event.preventDefault();
  button.ondrop = (event) => {
    event.preventDefault();
    upload([...event.dataTransfer.files]);
  };
  return () => document.removeEventListener("madnmf-reconnected", interrupt);
}

export default { render };
