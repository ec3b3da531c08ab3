// Run in a Voilà page: every way in which what it shows differs from what its kernel holds.
// It asks the kernel for itself, and shares no code with the dashboard's own check.
async () => {
  const manager = Reflect.get(window, "jupyterapp").widgetManager;
  const comm = await manager._create_comm(
    "jupyter.widget.control",
    String(Math.random()).slice(2),
    {},
    { version: "1.0.0" },
  );
  const { states } = await new Promise((resolve) => {
    comm.on_msg((/** @type {Json} */ { content }) => resolve(content.data));
    comm.send({ method: "request_states" }, {});
  });
  comm.close();

  /** @type {string[]} */
  const found = [];
  /** @param {string} what @param {unknown} shown @param {unknown} held */
  function compare(what, shown, held) {
    const [a, b] = [shown, held].map((value) => JSON.stringify(value ?? null));
    if (a === b) return;
    const from = Math.max(a.split("").findIndex((letter, i) => letter !== b[i]) - 30, 0);
    found.push(`${what} shows ${a.slice(from, from + 80)}, not ${b.slice(from, from + 80)}`);
  }
  /** @param {string} html */
  const textOf = (html) => new DOMParser().parseFromString(html, "text/html").body.textContent.trim();
  /** @param {string} reference */
  const held = (reference) => states[reference.replace("IPY_MODEL_", "")].state;

  /** @param {string} name @param {Json} el @param {Json} state */
  function compareView(name, el, state) {
    const kind = state._model_name;
    if (state.layout) compare(`${name}'s display`, el.style.display, held(state.layout).display ?? "");
    // An anywidget's script adds classes of its own.
    const classes = [...el.classList].filter((one) =>
      kind !== "AnyModel" ? one.startsWith("mad-") : state._dom_classes.includes(one),
    );
    compare(`${name}'s classes`, classes.sort(), [...state._dom_classes].sort());
    if (kind === "BoxModel") compare(`${name}'s count of children`, el.children.length, state.children.length);
    if (kind === "HTMLModel")
      compare(name, el.querySelector(".widget-html-content").textContent.trim(), textOf(state.value));
    if (kind === "ButtonModel") compare(name, el.textContent, state.description);
    if (kind === "DropdownModel") compare(name, el.querySelector("select").selectedIndex, state.index ?? -1);
    if (kind === "TextModel") compare(name, el.querySelector("input").value, state.value);
    const tab = el.querySelector('[aria-selected="true"], .mad-current :checked');
    if (state.current) compare(name, tab?.textContent, state.current);
    if (!state.figures || !el.offsetParent) return;
    compare(name, [...el.children].map((cell) => cell.dataset.name).sort(), Object.keys(state.figures).sort());
    for (const cell of el.children) {
      if (!cell.offsetParent || !state.figures[cell.dataset.name]) continue;
      const { data, layout } = JSON.parse(state.figures[cell.dataset.name]);
      // A solid is turned in the browser, so only its names can be compared.
      /** @param {Trace[] | undefined} traces */
      const marks = (traces) => traces?.map((trace) => [trace.name, !layout.meta.turns && trace.y?.bdata]);
      compare(`the figure ${cell.dataset.name}`, marks(cell.firstChild.data), marks(data));
    }
  }

  for (const [id, { state }] of Object.entries(states)) {
    const name = `${state._model_name} ${state.description ?? ""} ${state._dom_classes ?? ""}`.trim();
    if (!manager.has_model(id)) {
      found.push(`${name} is missing`);
      continue;
    }
    const model = await manager.get_model(id);
    for (const key of Object.keys(state)) compare(`${name}'s ${key}`, model.get(key), state[key]);
    for (const { el } of await Promise.all(Object.values(model.views ?? {}))) {
      if (el?.isConnected && el.matches(".mad-app, .mad-app *")) compareView(name, el, state);
    }
  }
  return found;
};
