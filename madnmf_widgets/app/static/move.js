// The quick way to redraw. Plotly.react takes 20 to 90 ms a plot, too slow for a drag, so when only
// coordinates have changed, the lines and points that it drew are moved in place.

const MOVING = ["x", "y", "customdata"];

function skeleton(figure) {
  const blank = Object.fromEntries(MOVING.map((key) => [key, undefined]));
  return JSON.stringify([figure.layout, figure.data.map((trace) => ({ ...trace, ...blank }))]);
}

function numbers(values) {
  if (!values.bdata) return values;
  const { buffer } = Uint8Array.from(atob(values.bdata), (letter) => letter.charCodeAt(0));
  return values.dtype === "f4" ? new Float32Array(buffer) : new Int32Array(buffer);
}

// Returns false if anything is not as expected, and Plotly must draw the figure itself.
function moveTraces(element, figure) {
  const groups = [...element.querySelectorAll(".cartesianlayer g.trace.scatter")];
  const moved = figure.data.every((trace, index) => {
    if (trace.type !== "scatter" || trace.fill || trace.stackgroup || trace.error_y) return false;
    const group = groups.find((candidate) => candidate.__data__?.[0]?.trace.index === index);
    const [xs, ys] = [numbers(trace.x), numbers(trace.y)];
    if (!group) return !xs.length;
    const axis = (letter) => element._fullLayout?.[`${letter}axis${trace[`${letter}axis`]?.slice(1) ?? ""}`];
    const [across, up] = [axis("x"), axis("y")];
    if (![across, up].every((found) => found?.c2p && !found.autorange)) return false;
    const places = Array.from(xs, (x, i) => [across.c2p(x), up.c2p(ys[i])]);
    Object.assign(element.data[index], { x: trace.x, y: trace.y });
    if (trace.mode === "lines") return moveLine(group, places);
    return trace.mode === "markers" && movePoints(group, places);
  });
  if (moved) element.emit("plotly_afterplot");
  return moved;
}

function moveLine(group, places) {
  const real = (place) => place?.every(Number.isFinite);
  const steps = places.map((place, i) => (real(place) ? (real(places[i - 1]) ? "L" : "M") + place : ""));
  const paths = group.querySelectorAll("path.js-line");
  paths.forEach((path, i) => path.setAttribute("d", i ? "" : steps.join("")));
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
