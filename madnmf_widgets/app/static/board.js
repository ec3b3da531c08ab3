// One plotly.js for the whole page. Any board may fetch it from its own kernel.
const shared = (globalThis.madnmfPlotly ??= { asked: -Infinity });

async function install(packed) {
  if (shared.installing) return;
  shared.installing = true;
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  // As a module it compiles off the main thread. With `define` hidden, it ignores RequireJS.
  const before = "let define; const module = { exports: {} }, exports = module.exports;\n";
  const parts = [before, await new Response(stream).blob(), "\nexport default module.exports;"];
  const url = URL.createObjectURL(new Blob(parts, { type: "text/javascript" }));
  shared.Plotly = (await import(url)).default;
  URL.revokeObjectURL(url);
}

// What a click means, from the trace's `meta`: a specimen, a K, or a pair of λ and α.
function meaning({ data: { meta }, pointNumber }) {
  const [row, column] = [pointNumber].flat();
  if (meta?.specimens) return { specimen: meta.specimens[row] };
  if (meta?.ks) return { k: meta.ks[row] };
  if (meta?.lams) return { lam: meta.lams[column], alpha: meta.alphas[row] };
}

// One figure on the page. `show` draws it at the next frame, however often it is called.
function makePlot(name, onPick) {
  const cell = Object.assign(document.createElement("div"), { className: "mad-plot" });
  cell.dataset.name = name;
  const canvas = cell.appendChild(document.createElement("div"));
  Object.assign(canvas, { className: "mad-canvas", role: "figure" });
  let json, frame, shown, setting, moved, listening, inUse, size, ink;

  async function draw() {
    frame = undefined;
    if (!shared.Plotly || !size?.width) return;
    const figure = JSON.parse(json);
    const wanted = [skeleton(figure), size.width, size.height, ink].join();
    // Hover labels and the toolbar need Plotly's own state, so it catches up under the pointer.
    if (wanted === setting) {
      if (json === shown && !(moved && inUse)) return;
      shown = json;
      moved = !inUse && moveTraces(canvas, figure);
      if (moved) return;
    }
    [shown, setting, moved] = [json, wanted, false];
    canvas.ariaLabel = figure.layout.title.text;
    await drawFigure(shared.Plotly, canvas, figure);
    if (listening) return;
    listening = true;
    canvas.on("plotly_click", ({ points }) => onPick(points.map(meaning).find(Boolean)));
  }

  function show(newer = json) {
    json = newer;
    frame ??= requestAnimationFrame(draw);
  }
  // Size and colour are kept, because reading them between two plots would force a layout.
  function measure() {
    size = { width: canvas.clientWidth, height: canvas.clientHeight };
    ink = getComputedStyle(canvas).color;
    show();
  }
  canvas.onpointerenter = canvas.onpointerleave = ({ type }) => {
    inUse = type === "pointerenter";
    show();
  };
  const resizing = new ResizeObserver(measure);
  resizing.observe(canvas);

  function remove() {
    resizing.disconnect();
    cancelAnimationFrame(frame);
    shared.Plotly?.purge(canvas);
    cell.remove();
  }
  return { cell, show, measure, remove };
}

function render({ model, el }) {
  const plots = new Map();
  let asking;

  function update() {
    const figures = model.get("figures");
    for (const [name, plot] of plots) {
      if (!(name in figures) && plots.delete(name)) plot.remove();
    }
    Object.entries(figures).forEach(([name, json], position) => {
      if (!plots.has(name)) {
        plots.set(name, makePlot(name, (picked) => picked && model.send({ picked })));
        el.insertBefore(plots.get(name).cell, el.children[position] ?? null);
      }
      plots.get(name).show(json);
    });
  }

  function findPlotly() {
    if (document.body.dataset.voila) shared.Plotly ??= globalThis.Plotly; // our page preloads it
    if (shared.Plotly) return update();
    // Ask again in time, in case the first kernel that was asked has died.
    if (!shared.installing && performance.now() - shared.asked > 20000) {
      shared.asked = performance.now();
      model.send({ want: "plotly" });
    }
    asking = setTimeout(findPlotly, 50);
  }

  model.on("msg:custom", (message, buffers) => message.plotly && install(buffers[0]));
  model.on("change:figures", update);
  update();
  findPlotly();
  // JupyterLab's new theme loads a moment after it is announced.
  const theming = new MutationObserver(() => setTimeout(() => plots.forEach((plot) => plot.measure()), 600));
  theming.observe(document.body, { attributeFilter: ["data-jp-theme-name"] });
  return () => {
    theming.disconnect();
    clearTimeout(asking);
    plots.forEach((plot) => plot.remove());
  };
}

export default { render };
