// A grid of figures.

import { download } from "../../figures/elements.js";
import { makePlot } from "./plot.js";
import { claimAsking, installPlotly, Plotly } from "./plotly.js";
import { makePointer } from "./pointing.js";

const LARGEST_MESSAGE = 10e6; // bytes: servers drop one of over 10 MiB without a word

/**
 * The kernel makes a PDF of a figure's SVG.
 * @param {Model} model
 * @returns {import("../../figures/printing.js").SavePdf}
 */
function pdfsFrom(model) {
  return async (name, svg) => {
    const packed = await new Response(
      new Blob([svg]).stream().pipeThrough(new CompressionStream("deflate")),
    ).arrayBuffer();
    if (packed.byteLength > LARGEST_MESSAGE) throw new Error("It is too large for a PDF. Save it as SVG or PNG.");
    const asked = Math.random(); // so that only the view that asked gets the file
    model.send({ pdf: asked }, undefined, [packed]);
    await new Promise((resolve, reject) => {
      model.on("msg:custom", ({ pdf, error }, buffers) => {
        if (pdf !== asked) return;
        if (error) reject(new Error(error));
        else resolve(download(name, new Blob(buffers, { type: "application/pdf" })));
      });
    });
  };
}

/** @param {View} view */
function render({ model, el }) {
  /** @type {Map<string, ReturnType<typeof makePlot>>} */
  const plots = new Map();
  const pointer = makePointer(el, (pointed) => model.send({ pointed }));
  let asking = 0;

  function update() {
    /** @type {Record<string, string>} */
    const figures = model.get("figures");
    pointer.refresh();
    for (const [name, plot] of plots) {
      if (!(name in figures) && plots.delete(name)) plot.remove();
    }
    Object.entries(figures).forEach(([name, json], position) => {
      let plot = plots.get(name);
      if (!plot) {
        plot = makePlot(name, (picked) => picked && model.send({ picked }), pointer.point, pdfsFrom(model));
        plots.set(name, plot);
        el.insertBefore(plot.cell, el.children[position] ?? null);
      }
      plot.show(json);
    });
  }

  function findPlotly() {
    if (Plotly) return update();
    if (claimAsking()) model.send({ want: "plotly" });
    asking = setTimeout(findPlotly, 50);
  }

  function recolour() {
    for (const plot of plots.values()) plot.recolour();
  }

  model.on("msg:custom", ({ plotly, curve }, buffers) => {
    if (plotly) installPlotly(buffers[0]);
    if (curve) pointer.show(JSON.parse(curve));
  });
  model.on("change:figures", update);
  update();
  findPlotly();
  // JupyterLab's new theme loads a moment after it is announced.
  const theming = new MutationObserver(() => setTimeout(recolour, 600));
  theming.observe(document.body, { attributeFilter: ["data-jp-theme-name"] });
  return () => {
    theming.disconnect();
    clearTimeout(asking);
    for (const plot of plots.values()) plot.remove();
  };
}

export default { render };
