// Coordinates, directions and paths, for what is drawn or moved without Plotly.

/** @type {Record<string, number[]>} A step to the right and down. */
export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/**
 * A trace's coordinates, of which long ones come as binary.
 * @param {number[] | { bdata: string, dtype: "f4" | "i4" }} values
 * @returns {number[] | Float32Array | Int32Array}
 */
export function numbers(values) {
  if (!("bdata" in values)) return values;
  const letters = atob(values.bdata);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < letters.length; i++) bytes[i] = letters.charCodeAt(i);
  return values.dtype === "f4" ? new Float32Array(bytes.buffer) : new Int32Array(bytes.buffer);
}

/** An SVG path, with a gap at each place that is not finite. @param {number[][]} places */
export function pathThrough(places) {
  const isReal = places.map((place) => place.every(Number.isFinite));
  const rounded = places.map((place) => place.map((pixel) => Math.round(100 * pixel) / 100));
  return rounded.map((place, i) => (isReal[i] ? (isReal[i - 1] ? "L" : "M") + place : "")).join("");
}
