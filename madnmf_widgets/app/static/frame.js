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

// JupyterLab reports a lost kernel itself, and there a long cell would pass for one.
function initialize({ model }) {
  if (document.body.dataset.voila) watchConnection(model);
}

export default { initialize, render };
