// Turns the SVG that Plotly draws into a one-page PDF, with lines as lines and text as text.
// It knows only what our figures use: paths, rectangles, text, clips, images and colour bars.

const POINTS_PER_MM = 72 / 25.4;
const PDF_FONTS = { plain: "Helvetica", bold: "Helvetica-Bold", greek: "Symbol" }; // every reader has them
const LATIN = new TextDecoder("windows-1252").decode(Uint8Array.from({ length: 256 }, (_, code) => code));
const [GREEK, IN_SYMBOL] = ["αβγδεζηθικλμνξοπρστυφχψωΔΣΦΩ−≤≥", "abgdezhqiklmnxoprstufcywDSFW-\xa3\xb3"];
const DOTS_PER_PIXEL = 12; // for a letter that those fonts lack, which goes in as a picture

const pdfNumbers = (...numbers) => numbers.map((number) => +number.toFixed(4)).join(" ");

// A path's commands in PDF's terms, which has no relative steps and no arcs.
function pdfPath(description) {
  const steps = [];
  let [x, y, startX, startY] = [0, 0, 0, 0];
  for (const [, letter, rest] of description.matchAll(/([MLHVCAZ])([^MLHVCAZ]*)/gi)) {
    const numbers = (rest.match(/[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?/gi) ?? []).map(Number);
    let command = letter.toUpperCase();
    const count = { M: 2, L: 2, H: 1, V: 1, C: 6, A: 7, Z: 0 }[command];
    if (command === "Z") [steps[steps.length], x, y] = ["h", startX, startY];
    while (count && numbers.length >= count) {
      const given = numbers.splice(0, count);
      const [dx, dy] = letter === letter.toUpperCase() ? [0, 0] : [x, y];
      const from = [x, y];
      if (command === "H") x = given[0] + dx;
      else if (command === "V") y = given[0] + dy;
      else [x, y] = [given.at(-2) + dx, given.at(-1) + dy];
      if (command === "C") steps.push(`${pdfNumbers(...given.map((value, i) => value + (i % 2 ? dy : dx)))} c`);
      else if (command === "A") steps.push(...pdfArc(from, [x, y], given[0], given[3], given[4]));
      else steps.push(`${pdfNumbers(x, y)} ${command === "M" ? "m" : "l"}`);
      if (command === "M") [startX, startY, command] = [x, y, "L"];
    }
  }
  return steps.join(" ");
}

// An arc of a circle as four Bézier curves.
function pdfArc([x0, y0], [x1, y1], given, isLarge, isClockwise) {
  const chord = Math.hypot(x1 - x0, y1 - y0);
  if (!chord) return [];
  const radius = Math.max(given, chord / 2);
  const offset = ((isLarge === isClockwise ? -1 : 1) * Math.sqrt(radius ** 2 - (chord / 2) ** 2)) / chord;
  const [cx, cy] = [(x0 + x1) / 2 - offset * (y1 - y0), (y0 + y1) / 2 + offset * (x1 - x0)];
  const small = 2 * Math.asin(chord / 2 / radius);
  const step = ((isClockwise ? 1 : -1) * (isLarge ? 2 * Math.PI - small : small)) / 4;
  const handle = (4 / 3) * Math.tan(step / 4);
  const at = (angle, along) => [
    cx + radius * (Math.cos(angle) - along * Math.sin(angle)),
    cy + radius * (Math.sin(angle) + along * Math.cos(angle)),
  ];
  return [0, 1, 2, 3].map((i) => {
    const angle = Math.atan2(y0 - cy, x0 - cx) + i * step;
    return `${pdfNumbers(...at(angle, handle), ...at(angle + step, -handle), ...at(angle + step, 0))} c`;
  });
}

function pdfOutline(element) {
  if (element.tagName === "path") return pdfPath(element.getAttribute("d") ?? "");
  const { x, y, width, height } = element.getBBox();
  return `${pdfNumbers(x, y, width, height)} re`;
}

// One page: its drawing commands, and the opacities and pictures that they name.
class PdfPage {
  commands = [];
  opacities = new Set();
  pictures = [];

  constructor(svg) {
    this.svg = svg;
  }

  // What a url(#…) in a style or an attribute points at.
  target(link) {
    const id = link?.match(/#([^"')]+)/)?.[1];
    return id && this.svg.getElementById(id);
  }

  async draw(element, opacity) {
    const style = getComputedStyle(element);
    if (element.tagName === "defs" || style.display === "none" || !element.transform) return;
    opacity *= style.opacity;
    this.commands.push("q");
    for (const { matrix: m } of element.transform.baseVal) this.commands.push(`${pdfNumbers(m.a, m.b, m.c, m.d, m.e, m.f)} cm`);
    const clip = this.target(element.getAttribute("clip-path"))?.firstElementChild;
    if (clip) this.commands.push(`${pdfOutline(clip)} W n`);
    if (element.tagName === "text") this.text(element, opacity);
    else if (element.tagName === "image") await this.image(element);
    else if (["path", "rect"].includes(element.tagName)) this.shape(element, style, opacity);
    else if (element.tagName === "g") for (const child of element.children) await this.draw(child, opacity);
    this.commands.push("Q");
  }

  // Sets a colour for filling ("rg") or stroking ("RG"), and says whether it shows.
  ink(colour, opacity, operator) {
    if (!colour.startsWith("rgb")) return false;
    const [red, green, blue, alpha = 1] = colour.match(/[\d.]+/g).map(Number);
    const percent = Math.round(100 * alpha * opacity);
    this.opacities.add(percent);
    this.commands.push(`/O${percent} gs ${pdfNumbers(red / 255, green / 255, blue / 255)} ${operator}`);
    return percent > 0;
  }

  shape(element, style, opacity) {
    const outline = pdfOutline(element);
    if (!outline) return;
    const gradient = this.target(style.fill);
    if (gradient) this.colourBar(gradient, element.getBBox());
    else if (this.ink(style.fill, opacity * style.fillOpacity, "rg")) this.commands.push(outline, style.fillRule === "evenodd" ? "f*" : "f");
    const width = parseFloat(style.strokeWidth);
    if (!width || !this.ink(style.stroke, opacity * style.strokeOpacity, "RG")) return;
    const dashes = (style.strokeDasharray.match(/[\d.]+/g) ?? []).map(Number);
    this.commands.push(`${pdfNumbers(width)} w ${pdfNumbers(+style.strokeMiterlimit)} M [${pdfNumbers(...dashes)}] 0 d`, outline, "S");
  }

  // Runs of letters in one font, each placed where the browser set it.
  text(element, opacity) {
    const nodes = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
    for (let index = 0; nodes.nextNode(); ) {
      const style = getComputedStyle(nodes.currentNode.parentElement);
      const runs = [];
      for (const letter of nodes.currentNode.data) {
        const font = LATIN.includes(letter) ? (style.fontWeight >= 600 ? "bold" : "plain") : GREEK.includes(letter) ? "greek" : null;
        if (runs.at(-1)?.font === font) runs.at(-1).letters += letter;
        else runs.push({ font, letters: letter, index });
        index += letter.length;
      }
      if (!this.ink(style.fill, opacity * style.fillOpacity, "rg")) continue;
      for (const run of runs.filter((run) => run.index < element.getNumberOfChars())) {
        this.letters(run, element.getStartPositionOfChar(run.index), style);
      }
    }
  }

  letters({ font, letters }, { x, y }, style) {
    const size = parseFloat(style.fontSize);
    if (font) {
      const code = (letter) => (font === "greek" ? IN_SYMBOL.charCodeAt(GREEK.indexOf(letter)) : LATIN.indexOf(letter));
      const hex = [...letters].map((letter) => code(letter).toString(16).padStart(2, "0")).join("");
      this.commands.push(`BT /${font} ${pdfNumbers(size)} Tf 1 0 0 -1 ${pdfNumbers(x, y)} Tm <${hex}> Tj ET`);
      return;
    }
    const box = { x, y: y - size, width: 1.3 * size * letters.length, height: 1.4 * size };
    const pen = this.picture(box, DOTS_PER_PIXEL * box.width, DOTS_PER_PIXEL * box.height);
    Object.assign(pen, { font: `${style.fontWeight} ${DOTS_PER_PIXEL * size}px ${style.fontFamily}`, fillStyle: style.fill });
    pen.fillText(letters, 0, DOTS_PER_PIXEL * size);
  }

  async image(element) {
    const image = Object.assign(new Image(), { src: element.href.baseVal });
    await image.decode();
    this.picture(element.getBBox(), image.width, image.height).drawImage(image, 0, 0);
  }

  colourBar(gradient, box) {
    const pen = this.picture(box, 4, 256);
    const shades = pen.createLinearGradient(0, 256, 0, 0); // ours are all upright
    for (const stop of gradient.children) shades.addColorStop(stop.offset.baseVal, getComputedStyle(stop).stopColor);
    pen.fillStyle = shades;
    pen.fillRect(0, 0, 4, 256);
  }

  // Places a picture of so many dots in a box, and returns a pen to paint it with.
  picture({ x, y, width, height }, across, down) {
    const canvas = Object.assign(document.createElement("canvas"), { width: Math.ceil(across), height: Math.ceil(down) });
    this.opacities.add(100);
    this.commands.push(`q /O100 gs ${pdfNumbers(width, 0, 0, -height, x, y + height)} cm /P${this.pictures.length} Do Q`);
    this.pictures.push(canvas);
    return canvas.getContext("2d");
  }
}

async function pdfStream(entries, content) {
  const packed = await new Response(new Blob([content]).stream().pipeThrough(new CompressionStream("deflate"))).blob();
  return new Blob([`<< ${entries} /Filter /FlateDecode /Length ${packed.size} >>\nstream\n`, packed, "\nendstream"]);
}

// The file: numbered objects, and a table of where each starts.
async function pdfFile(page, width, height) {
  const objects = ["<< /Type /Catalog /Pages 2 0 R >>", "<< /Type /Pages /Kids [3 0 R] /Count 1 >>", "the page, once its parts have numbers"];
  const add = (object) => `${objects.push(object)} 0 R`;
  const pictures = [];
  for (const canvas of page.pictures) {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const image = `/Subtype /Image /Width ${canvas.width} /Height ${canvas.height} /BitsPerComponent 8`;
    const mask = add(await pdfStream(`${image} /ColorSpace /DeviceGray`, data.filter((_, i) => i % 4 === 3)));
    const colours = await pdfStream(`${image} /ColorSpace /DeviceRGB /SMask ${mask}`, data.filter((_, i) => i % 4 < 3));
    pictures.push(`/P${pictures.length} ${add(colours)}`);
  }
  const fonts = Object.entries(PDF_FONTS).map(([key, name]) => {
    const encoding = key === "greek" ? "" : "/Encoding /WinAnsiEncoding";
    return `/${key} ${add(`<< /Type /Font /Subtype /Type1 /BaseFont /${name} ${encoding} >>`)}`;
  });
  const opacities = [...page.opacities].map((percent) => `/O${percent} << /ca ${percent / 100} /CA ${percent / 100} >>`);
  const resources = `/Font << ${fonts.join(" ")} >> /ExtGState << ${opacities.join(" ")} >> /XObject << ${pictures.join(" ")} >>`;
  const contents = add(await pdfStream("", page.commands.join("\n")));
  objects[2] = `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 ${pdfNumbers(width, height)}] /Resources << ${resources} >> /Contents ${contents} >>`;

  const parts = [new Blob(["%PDF-1.4\n"]), ...objects.map((object, i) => new Blob([`${i + 1} 0 obj\n`, object, "\nendobj\n"]))];
  let offset = 0;
  const starts = parts.map(({ size }) => (offset += size)).slice(0, -1);
  const table = starts.map((start) => `${String(start).padStart(10, "0")} 00000 n \n`).join("");
  const end = `xref\n0 ${parts.length}\n0000000000 65535 f \n${table}trailer\n<< /Size ${parts.length} /Root 1 0 R >>\nstartxref\n${offset}\n%%EOF\n`;
  return new Blob([...parts, end], { type: "application/pdf" });
}

// `source` is SVG of `width` by `height` pixels, which is to print `mm` wide.
export async function pdfOf(source, width, height, mm) {
  // Only in a document has it styles and places for its letters. A shadow keeps the page's own out.
  const holder = document.body.appendChild(document.createElement("div"));
  holder.style.cssText = "all: initial; position: fixed; top: 0; visibility: hidden; text-rendering: geometricPrecision";
  const svg = new DOMParser().parseFromString(source, "image/svg+xml").documentElement;
  holder.attachShadow({ mode: "open" }).append(svg);
  const [page, scale] = [new PdfPage(svg), (mm * POINTS_PER_MM) / width];
  page.commands.push(`${pdfNumbers(scale, 0, 0, -scale, 0, scale * height)} cm`);
  try {
    for (const child of svg.children) await page.draw(child, 1);
  } finally {
    holder.remove();
  }
  return pdfFile(page, scale * width, scale * height);
}
