// Says so when the server or the kernel stops answering, and mends the page after a break.

import { add, make } from "../../figures/elements.js";
import { holdsAll } from "./keeping.js";

const BEAT = 1500; // ms between pulses
const SILENCE = 5000; // ms without an answer, after which the page says so
const HALF_OPEN = 15000; // ms after which a socket that still claims to be open is replaced

let isWatching = false;

/** @param {boolean} lost */
function announceLoss(lost) {
  const notice = document.querySelector(".mad-lost");
  if (lost === Boolean(notice)) return;
  for (const app of document.querySelectorAll(".mad-app")) app.toggleAttribute("inert", lost);
  if (notice) return notice.remove();
  const outlook = holdsAll()
    ? "Your work is kept in this tab, and a reload brings it all back."
    : "A reload may not bring back all your work.";
  const textContent =
    "The connection to the server is lost, or its kernel has stopped, so these figures are out of date. " +
    `The page keeps trying. ${outlook} `;
  const alert = make("div", { className: "mad-lost", role: "alert", textContent });
  add(alert, "button", { textContent: "Reload", onclick: () => location.reload() });
  (document.querySelector("main") ?? document.body).prepend(alert);
}

/**
 * On reconnecting, ipywidgets takes the kernel's values for all. But a control whose last change
 * was lost would drop that change, and would wait for its answer for ever before it sent another.
 * @param {WidgetManager} manager
 */
async function resendUnanswered(manager) {
  for (const widget of await Promise.all(Object.values(manager._models))) {
    const names = [...(widget._expectedEchoMsgIds?.keys() ?? []), ...Object.keys(widget._msg_buffer ?? {})];
    Object.assign(widget, { _pending_msgs: 0, _msg_buffer: null });
    widget._expectedEchoMsgIds?.clear();
    if (names.length) widget.save(Object.fromEntries(names.map((name) => [name, widget.get(name)])), { patch: true });
  }
}

/** Adler-32 of the text's UTF-8, as Python's zlib gives it. @param {string} text */
function checksum(text) {
  let [low, high] = [1, 0];
  for (const byte of new TextEncoder().encode(text)) {
    low = (low + byte) % 65521;
    high = (high + low) % 65521;
  }
  return high * 65536 + low;
}

/**
 * The page tells the kernel what it shows, and the kernel sends again whatever differs.
 * @param {Model} model @param {WidgetModel[]} widgets
 */
export function reportState(model, widgets) {
  /** @param {string} key @param {unknown} value */
  const abridge = (key, value) => {
    if (key === "_esm" || key === "_css") return undefined;
    return typeof value === "string" && value.length > model.get("longest_text") ? checksum(value) : value;
  };
  /** Layouts are mostly nulls, which go without saying. @param {WidgetModel} widget */
  const filled = (widget) => Object.entries(widget.attributes).filter(([, value]) => value !== null);
  const ours = widgets.filter((widget) => /^(@jupyter-widgets\/(base|controls)|anywidget)$/.test(widget.module));
  const shown = ours.map((widget) => [widget.model_id, Object.fromEntries(filled(widget))]);
  model.send({ shown: JSON.stringify(Object.fromEntries(shown), abridge) });
}

/** @param {Model} model */
export function watchConnection(model) {
  if (isWatching) return; // one serves the page
  isWatching = true;
  const { kernel } = model.widget_manager;
  // Silence is counted in beats, since a hidden or sleeping page hears nothing through no fault of the server.
  let unanswered = 0;
  kernel?.connectionStatusChanged.connect((_, status) => {
    if (status !== "connected") return;
    resendUnanswered(model.widget_manager);
    document.dispatchEvent(new Event("madnmf-reconnected"));
  });
  model.on("msg:custom", () => {
    unanswered = 0;
    announceLoss(false);
  });
  setInterval(() => {
    const silence = BEAT * unanswered++;
    if (silence >= SILENCE) announceLoss(true);
    if (kernel?.isDisposed || kernel?.status === "dead") return;
    // Left alone, the connection backs off for up to a minute, and then gives up.
    const open = kernel?.connectionStatus === "connected";
    if (open ? silence && silence % HALF_OPEN === 0 : unanswered % 2 === 0) kernel?.reconnect().catch(() => {});
    else if (open) {
      try {
        model.send({ pulse: true });
      } catch {
        // A restarted kernel knows this widget no more, and the silence will say so.
      }
    }
  }, BEAT);
}
