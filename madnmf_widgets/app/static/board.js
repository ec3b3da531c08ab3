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

function render({ model, el }) {
  const plots = new Map();
  const pointer = makePointer(el, (pointed) => model.send({ pointed }));
  let asking;

  function update() {
    const figures = model.get("figures");
    pointer.refresh();
    for (const [name, plot] of plots) {
      if (!(name in figures) && plots.delete(name)) plot.remove();
    }
    Object.entries(figures).forEach(([name, json], position) => {
      if (!plots.has(name)) {
        plots.set(name, makePlot(name, (picked) => picked && model.send({ picked }), pointer.point));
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

  model.on("msg:custom", ({ plotly, curve }, buffers) => {
    if (plotly) install(buffers[0]);
    if (curve) pointer.show(JSON.parse(curve));
  });
  model.on("change:figures", update);
  update();
  findPlotly();
  // JupyterLab's new theme loads a moment after it is announced.
  const theming = new MutationObserver(() => setTimeout(() => plots.forEach((plot) => plot.recolour()), 600));
  theming.observe(document.body, { attributeFilter: ["data-jp-theme-name"] });
  return () => {
    theming.disconnect();
    clearTimeout(asking);
    plots.forEach((plot) => plot.remove());
  };
}

export default { render };
