// One plotly.js for the whole page. Any plot may fetch it from its own kernel.
const shared = (globalThis.madnmfPlotly ??= { asked: -Infinity });
shared.ready ??= new Promise((resolve) => (shared.resolve = resolve));

async function install(packed) {
  if (shared.installed) return;
  shared.installed = true;
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  // As a module it compiles off the main thread. With `define` hidden, it ignores RequireJS.
  const before = "let define; const module = { exports: {} }, exports = module.exports;\n";
  const parts = [before, await new Response(stream).blob(), "\nexport default module.exports;"];
  const url = URL.createObjectURL(new Blob(parts, { type: "text/javascript" }));
  shared.resolve((await import(url)).default);
  URL.revokeObjectURL(url);
}

// What a click means, from the trace's `meta`: a specimen, a K, or a pair of λ and α.
function meaning({ data: { meta }, pointNumber }) {
  const [row, column] = [pointNumber].flat();
  if (meta?.specimens) return { specimen: meta.specimens[row] };
  if (meta?.ks) return { k: meta.ks[row] };
  if (meta?.lams) return { lam: meta.lams[column], alpha: meta.alphas[row] };
}

function render({ model, el }) {
  const canvas = el.appendChild(document.createElement("div"));
  canvas.className = "mad-canvas";
  canvas.setAttribute("role", "figure");
  let Plotly, frame, drawn, listening, asking;

  async function draw() {
    frame = undefined;
    const json = model.get("figure");
    const wanted = [json, canvas.clientWidth, canvas.clientHeight, getComputedStyle(canvas).color];
    if (!Plotly || !json || !canvas.clientWidth || wanted.every((part, i) => part === drawn?.[i])) return;
    drawn = wanted;
    const figure = JSON.parse(json);
    canvas.setAttribute("aria-label", figure.layout.title.text);
    await drawFigure(Plotly, canvas, figure);
    if (!listening) {
      listening = canvas.on("plotly_click", ({ points }) => {
        const picked = points.map(meaning).find(Boolean);
        if (picked) model.send({ picked });
      });
    }
  }
  // However many figures arrive within a frame, only the last is drawn.
  const schedule = () => (frame ??= requestAnimationFrame(draw));

  function ask() {
    if (shared.installed) return;
    if (document.body.dataset.voila && globalThis.Plotly) {
      shared.installed = true;
      return shared.resolve(globalThis.Plotly); // preloaded by our own page
    }
    // Ask again in time, in case the first kernel that was asked has died.
    if (performance.now() - shared.asked > 20000) {
      shared.asked = performance.now();
      model.send({ want: "plotly" });
    }
    asking = setTimeout(ask, 1000);
  }
  model.on("msg:custom", (message, buffers) => message.plotly && install(buffers[0]));
  model.on("change:figure", schedule);
  ask();
  shared.ready.then((library) => {
    Plotly = library;
    schedule();
  });

  const resizing = new ResizeObserver(schedule);
  resizing.observe(canvas);
  // JupyterLab's new theme loads a moment after it is announced.
  const theming = new MutationObserver(() => setTimeout(schedule, 600));
  theming.observe(document.body, { attributeFilter: ["data-jp-theme-name"] });
  return () => {
    resizing.disconnect();
    theming.disconnect();
    clearTimeout(asking);
    cancelAnimationFrame(frame);
    Plotly?.purge(canvas);
  };
}

export default { render };
