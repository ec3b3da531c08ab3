// Keeps the address and the dashboard in step. Only a Voilà page has an address of its own to use.

function initialize({ model }) {
  if (!document.body.dataset.voila || globalThis.madnmfLink) return;
  const isOurs = ([key]) => model.get("keys_used").includes(key.toLowerCase());
  const pairs = () => [...new URLSearchParams(location.search)];
  const asked = () => String(new URLSearchParams(pairs().filter(isOurs)));
  const wanted = () => [...new URLSearchParams(model.get("query"))];
  const address = (all) => Object.assign(new URL(location.href), { search: new URLSearchParams(all) }).href;
  // The server's own parameters, such as a token, stay in the address and out of a copied link.
  globalThis.madnmfLink = () => address(wanted());

  let awaited; // the request that the kernel has yet to answer
  let timer;

  function ask(request) {
    awaited = request;
    model.send(request);
  }

  // A lesson gets an entry in the browser's history, so that Back leads to the dashboard.
  function write() {
    timer = undefined;
    if (awaited) return;
    const all = [...wanted(), ...pairs().filter((pair) => !isOurs(pair))];
    const inLesson = all.some(([key]) => key === "lesson");
    if (inLesson === Boolean(history.state?.lesson)) return history.replaceState(history.state, "", address(all));
    if (!inLesson) {
      awaited = { travel: "" }; // or a second call, before this one lands, would leave the page
      return history.back();
    }
    history.replaceState(null, "", address(all.filter(([key]) => !["lesson", "core"].includes(key))));
    history.pushState({ lesson: true }, "", address(all));
  }

  // Not at each step of a drag: browsers limit how often an address may change.
  function follow() {
    if (wanted().some(([key]) => key === "lesson") && !history.state?.lesson) write();
    else timer ??= setTimeout(write, 300);
  }

  model.on("change:query", follow);
  model.on("msg:custom", () => {
    awaited = undefined;
    document.body.classList.remove("mad-opening");
    follow();
  });
  addEventListener("popstate", () => ask({ travel: asked() }));
  if (asked()) {
    awaited = { open: asked() };
    document.body.classList.add("mad-opening"); // or the default figures would flash past
  }
  whenRestored(model, () => awaited && ask(awaited));
}

export default { initialize };
