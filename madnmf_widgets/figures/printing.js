// Saves a figure at the width of a journal's column.

import { add, download } from "./elements.js";
import { fitted, LINE_HEIGHT } from "./fitting.js";
import { pdfOf } from "./pdf.js";

const COLUMNS = [
  { name: "one column", mm: 90 },
  { name: "two columns", mm: 190 },
];
// At 102 to the inch, the figures' type of 10 to 12 pixels prints at 7 to 8.5 pt.
const PIXELS_PER_MM = 102 / 25.4;
const DOTS_PER_MM = 600 / 25.4;

// Black on white whatever the page's theme, and with no title: a journal sets that in the caption.
function forPrint({ data, layout: { title, ...layout } }, column) {
  const font = { ...layout.font, family: "Arial, Helvetica, sans-serif", color: "#000" };
  const width = Math.round(COLUMNS[column].mm * PIXELS_PER_MM);
  const height = layout.meta.heights[column];
  return fitted({ data, layout: { ...layout, font, paper_bgcolor: "white" } }, width, height, 1);
}

const captionOf = ({ layout }) => layout.annotations?.find(({ name }) => name === "notes");

// The figure without the notes under its axes, whose room goes to the plot.
function withoutCaption(figure) {
  const [caption, { annotations, margin }] = [captionOf(figure), figure.layout];
  if (!caption) return figure;
  const b = margin.b - LINE_HEIGHT * caption.font.size * caption.text.split("<br>").length;
  return { ...figure, layout: { ...figure.layout, annotations: annotations.filter((note) => note !== caption), margin: { ...margin, b } } };
}

const plainText = (html) => new DOMParser().parseFromString(html.replaceAll("<br>", " "), "text/html").body.textContent;

async function imageOf(Plotly, figure, format, column) {
  const printed = forPrint(figure, column);
  const [{ width, height }, { mm }] = [printed.layout, COLUMNS[column]];
  const scale = format === "png" ? (mm * DOTS_PER_MM) / width : 1;
  const image = await Plotly.toImage(printed, { format: format === "png" ? "png" : "svg", width, height, scale, imageDataOnly: true });
  if (format === "png") return new Blob(withResolution(image), { type: "image/png" });
  if (format === "pdf") return pdfOf(image, width, height, mm);
  const size = `width="${mm}mm" height="${((mm * height) / width).toFixed(1)}mm"`;
  return new Blob([image.replace(/width="[\d.]+" height="[\d.]+"/, size)], { type: "image/svg+xml" });
}

// A PNG's pHYs chunk gives its dots per metre, so that it is placed at its true size.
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

const MENU_STYLE = `
.mad-save { position: absolute; top: 4px; right: 4px; z-index: 1002; font: 12px system-ui, sans-serif; text-align: right; }
.mad-save summary { display: inline-block; padding: 4px 6px; line-height: 16px; border-radius: 4px; cursor: pointer; }
.mad-save div { display: grid; border: 1px solid #8888; border-radius: 4px; background: var(--jp-layout-color1, #fff); }
.mad-save button { padding: 6px 10px; border: 0; background: none; color: inherit; font: inherit; text-align: left; cursor: pointer; }
.mad-save label { padding: 6px 10px; border-top: 1px solid #8888; text-align: left; cursor: pointer; }
.mad-save .mad-caption { max-width: 190px; padding: 0 10px 6px; text-align: left; user-select: all; }
.mad-save :is(summary, button):hover { background: #8883; }
.js-plotly-plot:has(.mad-save) .plotly .modebar { top: 30px; }
@media print { .mad-save { display: none; } }`;

const menus = new WeakMap();

// Gives the element a Save menu, once. `current` returns the figure as it stands.
export function offerSaving(Plotly, element, title, current) {
  const name = plainText(title);
  if (!menus.has(element)) menus.set(element, { menu: makeMenu(Plotly, element) });
  const { menu } = Object.assign(menus.get(element), { name, current });
  menu.firstChild.ariaLabel = `Save figure: ${name}`;
  if (!menu.isConnected) element.append(menu);
}

function makeMenu(Plotly, element) {
  if (!document.getElementById("mad-save-style")) add(document.head, "style", { id: "mad-save-style", textContent: MENU_STYLE });
  const menu = add(element, "details", { className: "mad-save" });
  const opener = add(menu, "summary", { textContent: "Save" });
  const choices = add(menu, "div");
  function close() {
    menu.open = false;
    opener.focus();
  }
  async function save(format, column) {
    close();
    const { name, current } = menus.get(element);
    const image = await imageOf(Plotly, captioned.checked ? current() : withoutCaption(current()), format, column);
    const stem = name.toLowerCase().match(/[\p{L}\p{N}]+/gu)?.join("-").slice(0, 60) ?? "figure";
    download(`${stem}-${COLUMNS[column].mm}mm.${format}`, image);
  }
  for (const format of ["pdf", "svg", "png"]) {
    COLUMNS.forEach(({ name, mm }, column) => {
      const textContent = `${format.toUpperCase()}, ${name} (${mm} mm)`;
      add(choices, "button", { type: "button", textContent, onclick: () => save(format, column) });
    });
  }
  // A caption that is not drawn in is shown here, to be copied into the paper's own.
  const label = add(choices, "label");
  const captioned = add(label, "input", { type: "checkbox", checked: true });
  label.append(" Draw the caption in");
  const words = add(choices, "span", { className: "mad-caption" });
  menu.ontoggle = captioned.onchange = () => {
    const caption = captionOf(menus.get(element).current());
    label.hidden = !caption;
    words.hidden = !caption || captioned.checked;
    words.textContent = plainText(caption?.text ?? "");
  };
  menu.addEventListener("keydown", ({ key }) => key === "Escape" && close());
  // Safari gives a clicked button no focus, so a pointer inside also keeps the menu open.
  menu.addEventListener("focusout", ({ relatedTarget }) => {
    if (!menu.contains(relatedTarget) && !menu.matches(":hover")) menu.open = false;
  });
  if (getComputedStyle(element).position === "static") element.style.position = "relative";
  return menu;
}
