// One plotly.js for the whole page. `madnmf` serves it; elsewhere a board fetches it from its kernel.

const PATIENCE = 20_000; // ms, after which it is asked for again, in case that kernel has died

/** @type {PlotlyLibrary | undefined} */
export let Plotly;
let [isComing, askedAt] = [false, -Infinity];

/** @param {() => Promise<PlotlyLibrary>} load */
async function take(load) {
  if (Plotly || isComing) return;
  isComing = true;
  try {
    Plotly = await load();
  } finally {
    isComing = false;
  }
}

/** @param {BlobPart} packed */
export function installPlotly(packed) {
  return take(async () => {
    const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
    // As a module it compiles off the main thread. With `define` hidden, it ignores RequireJS.
    const before = "let define; const module = { exports: {} }, exports = module.exports;\n";
    const parts = [before, await new Response(stream).blob(), "\nexport default module.exports;"];
    const url = URL.createObjectURL(new Blob(parts, { type: "text/javascript" }));
    return (await import(url).finally(() => URL.revokeObjectURL(url))).default;
  });
}

/** Whether a board should ask its kernel now. It then counts as having asked. */
export function claimAsking() {
  if (isComing || performance.now() - askedAt < PATIENCE) return false;
  askedAt = performance.now();
  return true;
}

const served = document.querySelector("script[data-plotly]")?.getAttribute("data-plotly");
if (served) {
  const { href } = new URL(served, location.href); // a module at a data: URL cannot resolve a path
  take(() => import(href).then(() => Reflect.get(window, "Plotly"))).catch(() => {}); // the boards then ask
}
