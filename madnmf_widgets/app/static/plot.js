// One figure of a board.

import { drawFigure } from "../../figures/drawing.js";
import { add, make } from "../../figures/elements.js";
import { makeHandles } from "./handles.js";
import { moveTraces, skeleton } from "./move.js";
import { Plotly } from "./plotly.js";
import { makeTurner } from "./turn.js";

/**
 * What a click means, from the trace's `meta`: a specimen, a K, or a pair of λ and α.
 * @param {{ data: Trace, pointNumber: number | number[] }[]} points
 */
function meaning(points) {
  for (const { data, pointNumber } of points) {
    const [{ meta }, [row, column]] = [data, [pointNumber].flat()];
    if (meta?.specimens) return { specimen: meta.specimens[row] };
    if (meta?.ks) return { k: meta.ks[row] };
    if (meta?.lams) return { lam: meta.lams[column], alpha: meta.alphas[row] };
  }
}

/**
 * `show` draws the figure at the next frame, however often it is called.
 * @param {string} name
 * @param {(picked?: object) => void} onPick
 * @param {(specimen?: number, canvas?: Plot) => void} onPoint
 * @param {import("../../figures/printing.js").SavePdf} savePdf
 */
export function makePlot(name, onPick, onPoint, savePdf) {
  const cell = make("div", { className: "mad-plot" });
  cell.dataset.name = name;
  /** @type {HTMLElement} */
  const element = add(cell, "div", { className: "mad-canvas", role: "figure" });
  const canvas = /** @type {Plot} */ (element); // once Plotly has drawn in it
  let [json, shown] = ["", ""]; // the figure that is wanted, and the one that is drawn
  let [setting, ink] = ["", ""];
  let [moved, listening, pointedAt] = [false, false, false];
  let size = { width: 0, height: 0 };
  let frame = 0;
  const turner = makeTurner(cell, () => {
    shown = "";
    show();
  });
  const placeHandles = makeHandles(cell, canvas, onPick);

  async function draw() {
    frame = 0;
    if (!Plotly || !size.width) return;
    const figure = turner.apply(JSON.parse(json));
    const wanted = [skeleton(figure), size.width, size.height, ink].join();
    // Hover labels and the toolbar need Plotly's own state, so it catches up under the pointer.
    const inUse = pointedAt && !turner.isTurning();
    if (wanted === setting) {
      if (json === shown && !(moved && inUse)) return;
      if (!inUse && moveTraces(canvas, figure)) {
        [shown, moved] = [json, true];
        return placeHandles(figure);
      }
      setting = ""; // it may be half moved, and only Plotly can put that right
    }
    // Resized or hidden within this frame, as by a change of theme. The observer will call again.
    if (canvas.clientWidth !== size.width || canvas.clientHeight !== size.height) return;
    [shown, setting, moved] = [json, wanted, false];
    canvas.setAttribute("aria-label", figure.layout.title?.text ?? name);
    await drawFigure(Plotly, canvas, figure, savePdf);
    placeHandles(figure);
    if (listening) return;
    listening = true;
    canvas.on("plotly_click", (event) => onPick(meaning(event.points)));
    for (const type of ["plotly_hover", "plotly_click"])
      canvas.on(type, (event) => onPoint(meaning(event.points)?.specimen, canvas));
    // A finger cannot hover, so what it tapped stays.
    canvas.on("plotly_unhover", () => matchMedia("(hover: none)").matches || onPoint());
  }

  function show(newer = json) {
    json = newer;
    frame ||= requestAnimationFrame(draw);
  }
  // Size and colour are kept, because reading them between two plots would force a layout.
  function recolour() {
    ink = getComputedStyle(canvas).color;
    show();
  }
  function measure() {
    size = { width: canvas.clientWidth, height: canvas.clientHeight };
    recolour();
  }
  canvas.onpointerenter = canvas.onpointerleave = ({ type }) => {
    pointedAt = type === "pointerenter";
    show();
  };
  const resizing = new ResizeObserver(measure);
  resizing.observe(canvas);

  function remove() {
    resizing.disconnect();
    cancelAnimationFrame(frame);
    Plotly?.purge(canvas);
    cell.remove();
  }
  return { cell, show, recolour, remove };
}
