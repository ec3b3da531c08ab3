// Draws a figure in the page's own text colour. The dashboard and the report share it.

import { fitted, scaled } from "./fitting.js";
import { printPdf, saveFigure } from "./printing.js";
import { offerSaving } from "./saving.js";

// One object for all calls: a new one would make Plotly redraw from scratch.
const CONFIG = {
  displaylogo: false,
  showSendToCloud: false,
  showTips: false,
  doubleClick: "reset", // to the figure's own axes, which stand still under a slider
  typesetMath: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]],
};

/** @param {PlotlyLibrary} Plotly @param {HTMLElement} element @param {Figure} figure */
export function drawFigure(Plotly, element, figure, savePdf = printPdf) {
  const [width, height] = [element.clientWidth, element.clientHeight];
  // Type is a little smaller in a small cell, and grows to be read across a room.
  const spare = Math.min(width / 760, height / Math.max(figure.layout.meta.heights[1], 480));
  const factor = width < 420 ? 0.92 : Math.min(Math.max(spare, 1), 1.8);
  const { data, layout } = fitted(figure, width, height, factor);
  layout.font.color = getComputedStyle(element).color;
  layout.modebar = { bgcolor: "rgba(0,0,0,0)", color: "#999", activecolor: "#0072B2", orientation: "v" };
  if (matchMedia("(hover: none)").matches) layout.dragmode = false; // a finger scrolls the page
  // Points may have been moved in place since, so the traces to save are taken from the element.
  const drawn = /** @type {Plot} */ (element);
  offerSaving(element, {
    current: () => ({ data: scaled(drawn.data, 1 / factor), layout: zoomedLike(drawn.layout, figure.layout) }),
    title: figure.layout.title?.text ?? "figure",
    save: (choice) => saveFigure(Plotly, choice, savePdf),
  });
  return Plotly.react(element, data, layout, CONFIG);
}

/** @param {Layout} shown @param {Layout} layout */
function zoomedLike(shown, layout) {
  const zoomed = Object.keys(layout).filter((key) => /^[xy]axis/.test(key) && shown[key]?.autorange === false);
  const axes = zoomed.map((key) => [key, { ...layout[key], range: shown[key].range, autorange: false }]);
  return { ...layout, ...Object.fromEntries(axes) };
}
