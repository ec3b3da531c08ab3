// A grid of figures.

import { makePlot } from "./plot.js";
import { claimAsking, installPlotly, Plotly } from "./plotly.js";
import { makePointer } from "./pointing.js";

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
    if (Plotly) return update();
    if (claimAsking()) model.send({ want: "plotly" });
    asking = setTimeout(findPlotly, 50);
  }

  model.on("msg:custom", ({ plotly, curve }, buffers) => {
    if (plotly) installPlotly(buffers[0]);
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
