// The quick way to redraw. Plotly.react takes 20 to 90 ms a plot, too slow for a drag, so when only
// coordinates and labels have changed, the lines and points that it drew are moved in place.

import { numbers, pathThrough } from "./geometry.js";

const MOVING = ["x", "y", "customdata"];

// All that needs Plotly itself if it changes. Of a name, only its length can move the legend.
export function skeleton({ data, layout }) {
  const blank = Object.fromEntries(MOVING.map((key) => [key, undefined]));
  const traces = data.map((trace) => ({ ...trace, ...blank, name: trace.name?.length }));
  return JSON.stringify([{ ...layout, meta: undefined }, traces]);
}

// Returns false if anything is not as expected, and Plotly must draw the figure itself.
export function moveTraces(element, figure) {
  const byTrace = (selector) =>
    new Map([...element.querySelectorAll(selector)].map((node) => [node.__data__?.[0]?.trace?.index, node]));
  const [groups, entries] = [byTrace(".cartesianlayer g.trace.scatter"), byTrace(".legend g.traces")];
  const moved = figure.data.every((trace, index) => {
    if (trace.type !== "scatter" || (trace.fill ?? "toself") !== "toself" || trace.stackgroup || trace.error_y) return false;
    const drawn = element.data[index];
    if (trace.name === drawn.name && ["x", "y"].every((key) => trace[key].bdata && trace[key].bdata === drawn[key].bdata)) return true;
    const [xs, ys] = [numbers(trace.x), numbers(trace.y)];
    if (!groups.has(index)) return !xs.length;
    const axis = (letter) => element._fullLayout?.[`${letter}axis${trace[`${letter}axis`]?.slice(1) ?? ""}`];
    const [across, up] = [axis("x"), axis("y")];
    if (![across, up].every((found) => found?.c2p && !found.autorange)) return false;
    const places = Array.from(xs, (x, i) => [across.c2p(x), up.c2p(ys[i])]);
    if (trace.name !== drawn.name && !rename(entries.get(index), trace.name)) return false;
    Object.assign(drawn, { x: trace.x, y: trace.y, name: trace.name });
    return { lines: moveLine, markers: movePoints, text: moveText }[trace.mode]?.(groups.get(index), places);
  });
  if (moved) element.emit("plotly_afterplot");
  return moved;
}

function rename(entry, name) {
  if (entry) entry.querySelector("text.legendtext").textContent = name;
  return !name.includes("&"); // Plotly must undo the escapes
}

function moveLine(group, places) {
  const steps = pathThrough(places);
  const paths = group.querySelectorAll("path.js-line");
  paths.forEach((path, i) => path.setAttribute("d", i ? "" : steps));
  group.querySelector("path.js-fill")?.setAttribute("d", steps);
  return paths.length > 0 || !places.length;
}

function movePoints(group, places) {
  const points = group.querySelectorAll("path.point");
  if (points.length !== places.length) return false;
  points.forEach((point, i) => {
    const transform = `translate(${places[i]})`;
    if (point.getAttribute("transform") !== transform) point.setAttribute("transform", transform);
  });
  return true;
}

function moveText(group, places) {
  const texts = group.querySelectorAll("g.textpoint text");
  if (texts.length !== places.length) return false;
  texts.forEach((text, i) => ["x", "y"].forEach((name, j) => text.setAttribute(name, places[i][j])));
  return true;
}
