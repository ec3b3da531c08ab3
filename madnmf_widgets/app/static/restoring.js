// A page gets its widgets by restoring a snapshot of the kernel's: when it opens, and after a break.
// What the kernel sends meanwhile can be lost, so nothing is asked of it until that is over.

let isForgiving = false;

/**
 * anywidget refuses a model's messages for good if it took over 2 s to start, although it does start.
 * Our own pages lift that deadline, in start.js. In a notebook the messages go to ipywidgets' handler.
 * @param {WidgetModel[]} widgets
 */
function forgiveSlowStarts(widgets) {
  const slow = widgets.filter((widget) => widget.get("_anywidget_id"));
  if (isForgiving || !slow.length) return;
  isForgiving = true;
  /** @type {WidgetModel} */
  const shared = Object.getPrototypeOf(slow[0]);
  const [strict, plain] = [shared, Object.getPrototypeOf(shared)].map((kind) => kind._handle_comm_msg);
  shared._handle_comm_msg = function (message) {
    return strict.call(this, message).catch(() => plain.call(this, message));
  };
  for (const widget of slow) widget.comm?.on_msg((message) => widget._handle_comm_msg(message));
}

/**
 * Calls `action` with all the page's widgets, after each restoring. Colab's manager tells of none.
 * @param {Model} model @param {(widgets: WidgetModel[]) => unknown} action
 */
export function whenRestored({ widget_manager: manager }, action) {
  async function act() {
    const widgets = await Promise.all(Object.values(manager._models));
    forgiveSlowStarts(widgets);
    action(widgets);
  }
  manager.restored?.connect(act);
  if (manager.restoredStatus) act();
}
