import { keepAccessible } from "./access.js";
import { reportState, watchConnection } from "./connection.js";
import { whenRestored } from "./restoring.js";

function render({ model, el }) {
  let stop, waiting;
  // A view is rendered before it is put on the page.
  (function attach() {
    const root = el.closest(".mad-app");
    if (root) stop = keepAccessible(root);
    else waiting = setTimeout(attach, 50);
  })();
  return () => {
    clearTimeout(waiting);
    stop?.();
  };
}

function initialize({ model }) {
  whenRestored(model, (widgets) => reportState(model, widgets));
  // JupyterLab reports a lost kernel itself, and there a long cell would pass for one.
  if (document.body.dataset.voila) watchConnection(model);
}

export default { initialize, render };
