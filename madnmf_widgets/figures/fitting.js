// Fits a figure's type, notes, panels and legend to a width and a height.

export const LINE_HEIGHT = 1.3; // Plotly's
const TITLE_HEIGHT = 26;
const LENGTHS = new Set(["size", "xshift", "yshift", "standoff", "ticklen", "thickness"]);
const BOXES = new Set(["margin", "pad", "line"]);

/**
 * A copy with type, marks and margins enlarged alike. Long arrays are shared, not copied.
 * @param {Json} part
 * @param {number} factor
 * @returns {Json}
 */
export function scaled(part, factor, parent = "") {
  if (Array.isArray(part)) return part[0]?.constructor === Object ? part.map((item) => scaled(item, factor)) : part;
  if (part?.constructor !== Object || part.bdata) return part;
  /** @param {[string, Json]} entry */
  const resized = ([key, value]) => {
    const length = typeof value === "number" && (LENGTHS.has(key) || BOXES.has(parent));
    return [key, length ? value * factor : scaled(value, factor, key)];
  };
  return Object.fromEntries(Object.entries(part).map(resized));
}

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));

/** @param {string} words @param {number} size @param {string} family */
function widthOf(words, size, family) {
  ruler.font = `${size}px ${family}`;
  return ruler.measureText(words.replace(/&[^;]+;/g, "&")).width;
}

/**
 * Lines no wider than `room`, if the pieces allow. Each piece keeps the space or dash that ends it.
 * @param {string[]} pieces @param {number} room @param {number} size @param {string} family
 */
function wrapped(pieces, room, size, family) {
  /** @type {string[]} */
  const lines = [];
  for (const piece of pieces) {
    const longer = lines.at(-1) + piece;
    if (lines.length && widthOf(longer.trim(), size, family) <= room) lines[lines.length - 1] = longer;
    else lines.push(piece);
  }
  return lines.map((words) => words.trim());
}

/**
 * The notes under the axes come broken for one column. Break them for this width.
 * @param {Layout} layout @param {number} width
 */
function wrapNotes({ annotations, font, margin }, width) {
  const notes = annotations?.find(({ name }) => name === "notes");
  if (!notes) return;
  const given = notes.text.split("<br>");
  const lines = wrapped(given.join(" ").split(/(?<= )/), width - 20, notes.font.size, font.family);
  notes.text = lines.join("<br>");
  margin.b += LINE_HEIGHT * notes.font.size * (lines.length - given.length);
}

/**
 * The room that Plotly gives a legend, in rows no wider than `width`.
 * @param {string[]} names
 * @param {{ size: number, indentation: number }} style
 * @param {string} family
 * @param {number} width
 */
function legendSize(names, { size, indentation }, family, width) {
  const widths = names.map((name) => widthOf(name, size, family) + 45 + indentation);
  const [widest, all] = [Math.max(...widths), widths.reduce((sum, each) => sum + each)];
  const rows = all + 12 < width ? 1 : Math.ceil(names.length / Math.max(Math.floor(width / widest), 1));
  const pitch = Math.max(LINE_HEIGHT * size, 16) + 3;
  return { size, indentation, pitch, widest, all, tall: 10 + pitch * rows };
}

/**
 * The legend goes below the plot or beside it, whichever leaves the plot more room.
 * @param {Figure} figure @param {number} width @param {number} height
 */
function placeLegend({ data, layout }, width, height) {
  const names = data.filter((trace) => trace.name && trace.showlegend !== false).map(({ name }) => name);
  const { legend, margin } = layout;
  if (!names.length || layout.showlegend === false || legend?.yref !== "container") return;
  // Left to widen the margins itself, Plotly draws twice, and misplaces the legend after a resize.
  margin.autoexpand = false;
  const barred = !layout.ternary && data.some((trace) => trace.marker?.showscale || trace.colorbar);
  if (barred) margin.r = Math.max(margin.r, 7 * layout.font.size);
  const free = width - margin.r;
  // Closer entries are worth a row. In a small cell so is smaller type, but not in print, which has no title.
  const given = legend.font.size;
  const styles = [
    { size: given, indentation: 0 },
    { size: given, indentation: -7 },
  ];
  if (layout.title && height < 420) styles.push({ size: 0.89 * given, indentation: -7 });
  const { size, indentation, pitch, widest, all, tall } = styles
    .map((style) => legendSize(names, style, layout.font.family, free))
    .reduce((best, each) => (each.tall < best.tall ? each : best));
  const [across, up] = [free - margin.l, height - margin.t - margin.b];
  /** @param {number} w @param {number} h */
  const room = (w, h) => (layout.grid ? bestGrid(layout, w, h).side : w * h);
  const headed = layout.annotations?.some(({ name }) => name === "heading");
  Object.assign(legend, { xref: "paper", yref: "paper", xanchor: "left", yanchor: "top", indentation, font: { size } });
  const fitsBeside = !barred && names.length * pitch + 10 < up && across > (headed ? 6 : 3) * widest;
  if (fitsBeside && room(across - widest, up) > room(across, up - tall)) {
    Object.assign(legend, { orientation: "v", x: 1 + (margin.r - 6) / (across - widest), y: 1 });
    margin.r += widest;
  } else {
    // Only a legend that starts left of the axes may be wider than they are.
    const x = -(all < across ? 1 : margin.l - 6) / across;
    Object.assign(legend, { x, y: -(margin.b - 2) / Math.max(up - tall, 64) });
    margin.b += tall;
  }
}

/**
 * Maps and triangles keep their shape, so their panels take the rows and columns that make them largest.
 * @param {Layout} layout @param {number} width @param {number} height
 */
function bestGrid({ meta: { panels, shape } }, width, height) {
  const grids = Array.from({ length: panels }, (_, i) => ({ columns: i + 1, rows: Math.ceil(panels / (i + 1)) }));
  const sized = grids.map((grid) => ({ grid, side: Math.min(width / grid.columns, (shape * height) / grid.rows) }));
  return sized.reduce((best, each) => (each.side > best.side ? each : best));
}

/** @param {Layout} layout @param {number} width @param {number} height */
function arrangePanels(layout, width, height) {
  if (!layout.grid) return;
  const { l, r, t, b } = layout.margin;
  const { columns } = Object.assign(layout.grid, bestGrid(layout, width - l - r, height - t - b).grid);
  if (layout.ternary2) layout.ternary2.domain = { row: Math.floor(1 / columns), column: 1 % columns };
}

/**
 * The names over narrow panels are broken into lines, or else stood on end.
 * @param {Layout} layout @param {number} width
 */
function fitHeadings({ annotations = [], font, grid, margin }, width) {
  const headings = annotations.filter(({ name }) => name === "heading");
  if (!headings.length) return;
  const room = (width - margin.l - margin.r) / (grid?.columns ?? headings.length) - 6;
  /** @param {string[][]} texts @param {number} size */
  const widest = (texts, size) => Math.max(...texts.flat().map((words) => widthOf(words, size, font.family)));
  const [whole, given] = [headings.map(({ text }) => [text]), headings[0].font.size];
  if (widest(whole, given) <= room) return;
  const size = (given * 10) / 11;
  // Not at the space in "(31 µm)".
  const broken = whole.map(([words]) => wrapped(words.split(/(?<=[ _-])(?![^(]*\))/), room, size, font.family));
  const depth = Math.max(...broken.map((lines) => lines.length));
  const upright = widest(broken, size) > room + 6;
  headings.forEach((heading, i) => {
    Object.assign(heading, { font: { size } }, upright ? { textangle: -90 } : { text: broken[i].join("<br>") });
  });
  if (headings[0].y === 1) margin.t += upright ? widest(whole, size) - size : LINE_HEIGHT * size * (depth - 1);
}

/** A title shrinks, and at last is cut, to end before the Save button. @param {Layout} layout @param {number} width */
function fitTitle({ title, font }, width) {
  if (!title) return;
  const excess = () => (1.14 * widthOf(title.text, title.font.size, font.family)) / (width - 62); // bold is wider
  title.font.size = Math.max(title.font.size / Math.max(excess(), 1), 11);
  while (excess() > 1.01 && title.text.length > 8) title.text = title.text.replace(/(&[^;]+;|[^…])…*$/u, "…");
}

/** A figure from `plot` comes fitted to a notebook's width. @param {Layout} layout */
function unfit(layout) {
  layout.margin = layout.meta.margin;
  layout.legend.yref = "container";
  for (const note of layout.annotations ?? []) if (note.name === "heading") note.text = note.text.replace("<br>", "");
}

/**
 * @param {Figure} figure
 * @param {number} width
 * @param {number} height
 * @param {number} factor
 * @returns {Figure}
 */
export function fitted(figure, width, height, factor) {
  /** @type {Figure} */
  const { data, layout } = scaled({ data: figure.data, layout: figure.layout }, factor);
  if (layout.meta.margin) unfit(layout);
  if (!layout.title) layout.margin.t = Math.max(layout.margin.t - TITLE_HEIGHT, 0);
  wrapNotes(layout, width);
  // The legend is placed by fractions of the plot, so it comes after all else that takes room.
  arrangePanels(layout, width, height);
  fitHeadings(layout, width);
  placeLegend({ data, layout }, width, height);
  arrangePanels(layout, width, height);
  fitTitle(layout, width);
  return { data, layout: { ...layout, width, height } };
}
