// The keys for Undo and Redo, and the start of each drag, which is one step however long it lasts.

const DRAGGED = ".widget-slider, .mad-handle";

/**
 * In a notebook the keys count only while the focus is in this dashboard. Returns how to stop.
 * @param {HTMLElement} el any part of the dashboard
 * @param {(action: "undo" | "redo" | "grip") => void} send
 */
export function listenForUndo(el, send) {
  /** @type {EventTarget | null} */
  let typedIn = null; // a box with text that is not yet entered, which has an undo of its own
  /** @param {Event} event */
  const isInside = ({ target }) => el.closest(".mad-app")?.contains(/** @type {Node} */ (target));
  /** @param {Event} event */
  function grip(event) {
    if (isInside(event) && /** @type {Element} */ (event.target).closest(DRAGGED)) send("grip");
  }

  /** @param {KeyboardEvent} event */
  function press(event) {
    const key = event.key?.toLowerCase();
    if (!((event.ctrlKey || event.metaKey) && !event.altKey && (key === "z" || key === "y"))) {
      if (!event.repeat) grip(event);
      return;
    }
    if (event.target === typedIn || !(document.body.dataset.voila || isInside(event))) return;
    event.preventDefault();
    event.stopPropagation();
    send(key === "y" || event.shiftKey ? "redo" : "undo");
  }

  const listening = new AbortController();
  const options = { capture: true, signal: listening.signal };
  addEventListener("keydown", press, options);
  addEventListener("pointerdown", grip, options);
  for (const type of ["input", "change", "focusout"]) {
    addEventListener(
      type,
      ({ target }) => {
        typedIn = type === "input" && target instanceof HTMLInputElement ? target : null;
      },
      options,
    );
  }
  return () => listening.abort();
}
