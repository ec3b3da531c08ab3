// Saves a figure at the width of a journal's column.

import { add, download } from "./elements.js";
import { fitted, LINE_HEIGHT, scaled } from "./fitting.js";

/** @typedef {{ figure: Figure, stem: string, format: string, column: number }} Choice */
/** @typedef {(name: string, svg: string) => Promise<void>} SavePdf */

export const COLUMNS = [
  { name: "one column", mm: 90 },
  { name: "two columns", mm: 190 },
];
// At 102 to the inch, the figures' type of 10 to 12 pixels prints at 7 to 8.5 pt.
const PIXELS_PER_MM = 102 / 25.4;
const DOTS_PER_MM = 600 / 25.4;
const HEAT_MAP_FINENESS = 4; // about 400 dpi, where journals ask for 300
const PICTURE = /href="data:image\/png[^"]*"/g;

/**
 * Black on white whatever the page's theme, and with no title: a journal sets that in the caption.
 * @param {Figure} figure @param {number} column
 */
function forPrint({ data, layout: { title, ...layout } }, column) {
  const font = { ...layout.font, family: "Arial, Helvetica, sans-serif", color: "#000" };
  const width = Math.round(COLUMNS[column].mm * PIXELS_PER_MM);
  const height = layout.meta.heights[column];
  return fitted({ data, layout: { ...layout, font, paper_bgcolor: "white" } }, width, height, 1);
}

/** @param {Figure} figure */
export const captionOf = ({ layout }) => layout.annotations?.find(({ name }) => name === "notes");

/** The figure without the notes under its axes, whose room goes to the plot. @param {Figure} figure */
export function withoutCaption(figure) {
  const [caption, { annotations, margin }] = [captionOf(figure), figure.layout];
  if (!caption) return figure;
  const b = margin.b - LINE_HEIGHT * caption.font.size * caption.text.split("<br>").length;
  return {
    ...figure,
    layout: {
      ...figure.layout,
      annotations: annotations?.filter((note) => note !== caption),
      margin: { ...margin, b },
    },
  };
}

/**
 * Plotly paints a heat map with a dot for each pixel, so those are taken from a larger drawing.
 * @param {PlotlyLibrary} Plotly @param {Figure} figure
 */
async function svgOf(Plotly, figure) {
  /** @param {number} factor */
  function draw(factor) {
    const [width, height] = [factor * figure.layout.width, factor * figure.layout.height];
    return Plotly.toImage(scaled(figure, factor), { format: "svg", width, height, imageDataOnly: true });
  }
  const svg = await draw(1);
  if (!figure.data.some(({ type }) => type === "heatmap")) return svg;
  const finer = (await draw(HEAT_MAP_FINENESS)).match(PICTURE);
  return svg.replace(PICTURE, (picture) => finer?.shift() ?? picture);
}

/** @param {PlotlyLibrary} Plotly @param {Choice} choice @param {SavePdf} savePdf */
export async function saveFigure(Plotly, { figure, stem, format, column }, savePdf) {
  const printed = forPrint(figure, column);
  const [{ width, height }, { mm }] = [printed.layout, COLUMNS[column]];
  const name = `${stem}-${mm}mm.${format}`;
  if (format === "png") {
    const scale = (mm * DOTS_PER_MM) / width;
    const png = await Plotly.toImage(printed, { format, width, height, scale, imageDataOnly: true });
    return download(name, new Blob(withResolution(png), { type: "image/png" }));
  }
  const size = `width="${mm}mm" height="${((mm * height) / width).toFixed(2)}mm"`;
  const svg = (await svgOf(Plotly, printed)).replace(/width="[\d.]+" height="[\d.]+"/, size);
  return format === "pdf" ? savePdf(name, svg) : download(name, new Blob([svg], { type: "image/svg+xml" }));
}

/**
 * A report has no kernel to make a PDF, so there the browser prints one, on a page of the figure's size.
 * @type {SavePdf}
 */
export async function printPdf(name, svg) {
  const [, width, height] = svg.match(/width="(.+?)" height="(.+?)"/) ?? [];
  const style = `@page { size: ${width} ${height}; margin: 0 } body { margin: 0 } svg { position: fixed }`;
  const srcdoc = `<!doctype html><title>${name.replace(/.pdf$/, "")}</title><style>${style}</style>${svg}`;
  document.querySelector(".mad-printed")?.remove();
  const frame = add(document.body, "iframe", { className: "mad-printed", srcdoc, inert: true });
  frame.style.cssText = "position: fixed; width: 0; height: 0; border: 0";
  frame.onload = () => frame.contentWindow?.print();
}

/** A PNG's pHYs chunk gives its dots per metre, so that it is placed at its true size. @param {string} base64 */
function withResolution(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const chunk = Uint8Array.of(0, 0, 0, 9, ...new TextEncoder().encode("pHYs"), ...Array(8), 1, ...Array(4));
  const fields = new DataView(chunk.buffer);
  for (const offset of [8, 12]) fields.setUint32(offset, Math.round(1000 * DOTS_PER_MM));
  let crc = -1;
  for (const byte of chunk.subarray(4, 17)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  fields.setInt32(17, ~crc);
  const headerEnd = 33;
  return [bytes.subarray(0, headerEnd), chunk, bytes.subarray(headerEnd)];
}
