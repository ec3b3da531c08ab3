// Starts the widgets of a page, under `madnmf` and under plain Voilà.
//
// Voilà would draw each widget at once. But ipywidgets looks for a widget's model for only 2 s, and
// can give up just as it arrives. So the widgets are held back until all the models are restored.
(() => {
  const OUTPUT = "application/vnd.voila.cell-output+json";
  const WIDGET = "application/vnd.jupyter.widget-view+json";
  const OUR_MODULES = /^(anywidget|@jupyter-widgets\/)/;
  const OUR_SCRIPTS = /voila\.js|voila-dashboards|jupyter-widgets|anywidget/;
  const RELOADS = 2; // after a failure, before the visitor is left to decide
  const SLOW = 60000; // ms
  const ANYWIDGETS_DEADLINE = 2000; // ms

  // anywidget gives a model 2 s by the clock to load its script, then logs an error and refuses its
  // messages for good. That clock runs while the page restores all its other widgets and compiles
  // plotly.js, which takes a busy machine longer. It has no setting, so its timer is withheld.
  const timeout = AbortSignal.timeout.bind(AbortSignal);
  AbortSignal.timeout = (ms) => (ms === ANYWIDGETS_DEADLINE ? new AbortController().signal : timeout(ms));

  /** @type {HTMLElement | undefined} */
  let alert;
  /** @param {string} words */
  function say(words) {
    alert?.remove();
    alert = Object.assign(document.createElement("div"), { role: "alert", textContent: `${words} ` });
    alert.style.cssText =
      "position: fixed; inset: 0 0 auto; z-index: 10000; padding: 12px 16px; background: #8e1b1b; color: #fff; font: 15px/1.4 system-ui, sans-serif";
    alert.append(
      Object.assign(document.createElement("button"), { textContent: "Reload", onclick: () => location.reload() }),
    );
    document.body.append(alert);
  }

  /**
   * The count of reloads lasts through them. A browser that keeps no storage gets none.
   * @param {(count: number) => number} change
   */
  function countFailures(change) {
    try {
      sessionStorage.madnmfFailures = change(Number(sessionStorage.madnmfFailures ?? 0));
      return Number(sessionStorage.madnmfFailures);
    } catch {
      return Infinity;
    }
  }

  /** @param {Error} error */
  function fail(error) {
    const again = countFailures((count) => count + 1) <= RELOADS;
    say(
      `The page could not start (${error.message}). ${again ? "It is trying again." : "Check the connection, and reload."}`,
    );
    if (again) setTimeout(() => location.reload(), 1500);
  }

  // Voilà puts itself in this variable once it has started, which it cannot without its scripts.
  /** @type {Promise<{ widgetManager?: WidgetManager }>} */
  const voila = new Promise((resolve, reject) => {
    /** @param {Awaited<typeof voila>} value */
    function set(value) {
      Object.defineProperty(window, "jupyterapp", { value, writable: true });
      resolve(value);
    }
    Object.defineProperty(window, "jupyterapp", { configurable: true, set });
    /** @param {Event} event */
    function onError({ target }) {
      const isOurs = target instanceof HTMLScriptElement && OUR_SCRIPTS.test(target.src);
      if (isOurs) reject(new Error("one of its files did not arrive"));
    }
    addEventListener("error", onError, { capture: true });
  });

  /**
   * ipywidgets swallows a failure to restore, so the end of its attempt is watched for as well.
   * @param {WidgetManager} manager
   */
  function restored(manager) {
    return new Promise((resolve, reject) => {
      manager.restored?.connect(resolve);
      (function watch() {
        if (manager.restoredStatus) resolve(undefined);
        else if (manager._kernelRestoreInProgress) setTimeout(watch, 500);
        else reject(new Error("its kernel did not answer"));
      })();
    });
  }

  /** @param {HTMLScriptElement[]} held */
  async function start(held) {
    const manager = (await voila).widgetManager;
    if (!manager) throw new Error("its kernel has gone");
    await restored(manager);
    const models = await Promise.all(Object.values(manager._models));
    const broken = models.some(
      (model) => model.get("_model_name") === "ErrorWidgetModel" && OUR_MODULES.test(model.module ?? "anywidget"),
    );
    const outputs = held.map((script) => ({ script, output: JSON.parse(script.text) }));
    const absent = outputs.some(({ output }) => !manager.has_model(output.data[WIDGET].model_id));
    if (broken || absent) throw new Error("some of its parts did not arrive");
    for (const { script, output } of outputs) {
      const renderer = manager.rendermime.createRenderer(WIDGET);
      renderer.addClass("jp-OutputArea-output");
      renderer.constructor.attach(renderer, script.parentElement);
      await renderer.renderModel(output);
    }
    countFailures(() => 0);
    alert?.remove();
    dispatchEvent(new Event("madnmf-started"));
  }

  addEventListener("DOMContentLoaded", () => {
    const held = [...document.scripts].filter(({ type, text }) => type === OUTPUT && text.includes(WIDGET));
    if (!held.length) return;
    for (const script of held) script.type = "application/json";
    const slow = setTimeout(say, SLOW, "The page is slow to start. It is still trying.");
    start(held)
      .catch(fail)
      .finally(() => clearTimeout(slow));
  });
})();
