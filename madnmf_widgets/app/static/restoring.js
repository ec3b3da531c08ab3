// A page gets its widgets by restoring a snapshot of the kernel's: when it opens, and after a break.
// What the kernel sends meanwhile can be lost, so nothing is asked of it until that is over.

// anywidget gives a model 2 s to start, and then refuses its messages for good, although the model
// does start. A busy browser can take longer, so a refused message goes to ipywidgets' own handler.
function forgiveSlowStarts(widgets) {
  const slow = widgets.filter((widget) => widget.get("_anywidget_id"));
  const shared = slow.length && Object.getPrototypeOf(slow[0]);
  if (!shared || shared.madnmfForgives) return;
  const [strict, plain] = [shared, Object.getPrototypeOf(shared)].map((kind) => kind._handle_comm_msg);
  shared.madnmfForgives = true;
  shared._handle_comm_msg = function (message) {
    return strict.call(this, message).catch(() => plain.call(this, message));
  };
  for (const widget of slow) widget.comm?.on_msg((message) => widget._handle_comm_msg(message));
}

// Calls `action` with all the page's widgets, after each restoring. Colab's manager tells of none.
export function whenRestored({ widget_manager: manager }, action) {
  async function act() {
    const widgets = await Promise.all(Object.values(manager._models));
    forgiveSlowStarts(widgets);
    action(widgets);
  }
  manager.restored?.connect(act);
  if (manager.restoredStatus) act();
}
