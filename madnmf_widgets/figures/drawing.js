// Draws a figure in the page's own text colour. The dashboard and the report share it.

import { fitted, scaled } from "./fitting.js";
import { offerSaving } from "./printing.js";

let config;

export function drawFigure(Plotly, element, figure) {
  // One object for all calls: a new one would make Plotly redraw from scratch.
  config ??= {
    displaylogo: false,
    showSendToCloud: false,
    showTips: false,
    doubleClick: "reset", // to the figure's own axes, which stand still under a slider
    typesetMath: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]],
  };
  const [width, height] = [element.clientWidth, element.clientHeight];
  // Type is a little smaller in a small cell, and grows to be read across a room.
  const spare = Math.min(width / 760, height / Math.max(figure.layout.meta.heights[1], 480));
  const factor = width < 420 ? 0.92 : Math.min(Math.max(spare, 1), 1.8);
  const { data, layout } = fitted(figure, width, height, factor);
  layout.font.color = getComputedStyle(element).color;
  layout.modebar = { bgcolor: "rgba(0,0,0,0)", color: "#999", activecolor: "#0072B2", orientation: "v" };
  if (matchMedia("(hover: none)").matches) layout.dragmode = false; // a finger scrolls the page
  // Points may have been moved in place since, so the traces to save are taken from the element.
  offerSaving(Plotly, element, figure.layout.title?.text ?? "figure", () => ({
    data: scaled(element.data, 1 / factor),
    layout: zoomedLike(element.layout, figure.layout),
  }));
  return Plotly.react(element, data, layout, config);
}

function zoomedLike(shown, layout) {
  const zoomed = Object.keys(layout).filter((key) => /^[xy]axis/.test(key) && shown[key]?.autorange === false);
  const axes = zoomed.map((key) => [key, { ...layout[key], range: shown[key].range, autorange: false }]);
  return { ...layout, ...Object.fromEntries(axes) };
}
