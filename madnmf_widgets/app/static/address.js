export default () => {
  let owned = false;
  let opening = false;

  const isOurs = (model, [key]) => model.get("keys_used").includes(key.toLowerCase());
  const pairs = () => [...new URLSearchParams(location.search)];

  // The server's own parameters, such as a token, stay in the address and out of a copied link.
  function address(model, others = []) {
    const search = new URLSearchParams([...new URLSearchParams(model.get("query")), ...others]);
    return Object.assign(new URL(location.href), { search }).href;
  }

  function initialize({ model }) {
    if (!document.body.dataset.voila || globalThis.madnmfAddress) return;
    owned = globalThis.madnmfAddress = true;
    let timer;
    // Not at each step of a drag: browsers limit how often an address may change.
    function follow() {
      timer ??= setTimeout(() => {
        timer = undefined;
        const others = pairs().filter((pair) => !isOurs(model, pair));
        if (!opening) history.replaceState(history.state, "", address(model, others));
      }, 300);
    }
    model.on("change:query", follow);
    model.on("msg:custom", () => {
      opening = false;
      document.body.classList.remove("mad-opening");
      follow();
    });
    const ours = pairs().filter((pair) => isOurs(model, pair));
    if ((opening = ours.length > 0)) {
      document.body.classList.add("mad-opening"); // or the default figures would flash past
      model.send({ query: String(new URLSearchParams(ours)) });
    }
  }

  function render({ model, el }) {
    if (!owned) return;
    const label = "Copy link";
    const title = "Copy an address that opens on these settings. It holds no data.";
    const button = add(el, "button", { className: "jupyter-button", textContent: label, title });
    button.onclick = async () => {
      if (!(await copied(address(model)))) return showText(el, address(model), "Select this link and copy it.");
      button.textContent = "Copied";
      setTimeout(() => (button.textContent = label), 2000);
    };
  }
  return { initialize, render };
};
