// What every dashboard and lesson's panel needs in the browser.

import { keepAccessible } from "./access.js";
import { reportState, watchConnection } from "./connection.js";
import { guardReadouts } from "./readouts.js";
import { whenRestored } from "./restoring.js";

/** @param {View} view */
function render({ el }) {
  const life = new AbortController();
  // A view is rendered before it is put on the page.
  (function attach() {
    if (life.signal.aborted) return;
    const root = el.closest(".mad-app");
    if (root instanceof HTMLElement) {
      keepAccessible(root, life.signal);
      guardReadouts(root, life.signal);
    } else setTimeout(attach, 50);
  })();
  return () => life.abort();
}

/** @param {Widget} widget */
function initialize({ model }) {
  whenRestored(model, (widgets) => reportState(model, widgets));
  // JupyterLab reports a lost kernel itself, and there a long cell would pass for one.
  if (document.body.dataset.voila) watchConnection(model);
}

export default { initialize, render };
