// The quick way to redraw. Plotly.react takes 20 to 90 ms a plot, too slow for a drag, so when only
// coordinates and labels have changed, the lines and points that it drew are moved in place.

import { numbers, pathThrough } from "./geometry.js";

const MOVING = ["x", "y", "customdata"];
/** @type {Record<string, typeof moveLine>} */
const MOVERS = { lines: moveLine, markers: movePoints, text: moveText };

/**
 * All that needs Plotly itself if it changes. Of a name, only its length can move the legend.
 * @param {Figure} figure
 */
export function skeleton({ data, layout }) {
  const blank = Object.fromEntries(MOVING.map((key) => [key, undefined]));
  const traces = data.map((trace) => ({ ...trace, ...blank, name: trace.name?.length }));
  return JSON.stringify([{ ...layout, meta: undefined }, traces]);
}

/**
 * Returns false if anything is not as expected, and Plotly must draw the figure itself.
 * @param {Plot} element @param {Figure} figure
 */
export function moveTraces(element, figure) {
  /** @param {string} selector */
  const byTrace = (selector) =>
    new Map(
      [...element.querySelectorAll(selector)].map((node) => [Reflect.get(node, "__data__")?.[0]?.trace?.index, node]),
    );
  const [groups, entries] = [byTrace(".cartesianlayer g.trace.scatter"), byTrace(".legend g.traces")];
  const moved = figure.data.every((trace, index) => {
    if (trace.type !== "scatter" || (trace.fill ?? "toself") !== "toself" || trace.stackgroup || trace.error_y)
      return false;
    const drawn = element.data[index];
    if (
      trace.name === drawn.name &&
      ["x", "y"].every((key) => trace[key].bdata && trace[key].bdata === drawn[key].bdata)
    )
      return true;
    const [xs, ys] = [numbers(trace.x), numbers(trace.y)];
    const group = groups.get(index);
    if (!group) return !xs.length;
    const [across, up] = ["xaxis", "yaxis"].map((axis) => element._fullLayout?.[axis + (trace[axis]?.slice(1) ?? "")]);
    if (![across, up].every((found) => typeof found?.c2p === "function" && !found.autorange)) return false;
    const places = Array.from(xs, (x, i) => [across.c2p(x), up.c2p(ys[i])]);
    if (trace.name !== drawn.name && !rename(entries.get(index), trace.name)) return false;
    Object.assign(drawn, { x: trace.x, y: trace.y, name: trace.name });
    return MOVERS[trace.mode]?.(group, places);
  });
  if (moved) element.emit("plotly_afterplot");
  return moved;
}

/** @param {Element | undefined} entry @param {string} name */
function rename(entry, name) {
  entry?.querySelector("text.legendtext")?.replaceChildren(name);
  return !name.includes("&"); // Plotly must undo the escapes
}

/** @param {Element} group @param {number[][]} places */
function moveLine(group, places) {
  const steps = pathThrough(places);
  const paths = group.querySelectorAll("path.js-line");
  for (const [i, path] of paths.entries()) path.setAttribute("d", i ? "" : steps);
  group.querySelector("path.js-fill")?.setAttribute("d", steps);
  return paths.length > 0 || !places.length;
}

/** @param {Element} group @param {number[][]} places */
function movePoints(group, places) {
  const points = group.querySelectorAll("path.point");
  if (points.length !== places.length) return false;
  points.forEach((point, i) => {
    const transform = `translate(${places[i]})`;
    if (point.getAttribute("transform") !== transform) point.setAttribute("transform", transform);
  });
  return true;
}

/** @param {Element} group @param {number[][]} places */
function moveText(group, places) {
  const texts = group.querySelectorAll("g.textpoint text");
  if (texts.length !== places.length) return false;
  texts.forEach((text, i) => {
    text.setAttribute("x", String(places[i][0]));
    text.setAttribute("y", String(places[i][1]));
  });
  return true;
}
