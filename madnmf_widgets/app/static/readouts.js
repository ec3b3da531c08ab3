// A slider's readout can be typed in, but ipywidgets reads it only as far as it can: 2,5 as 2.

const NUMBER = /^[-+]?(\d+[.,]?\d*|[.,]\d+)$/;
const MAY_BE_THOUSANDS = /^[1-9]\d{0,2},\d{3}$/;

/**
 * Just before ipywidgets reads it, a comma becomes a point. What is unclear becomes a blank, for
 * which ipywidgets puts the slider's value back.
 * @param {FocusEvent | KeyboardEvent} event
 */
function tidy(event) {
  const readout = event.target;
  if (!(readout instanceof HTMLElement && readout.matches(".widget-readout"))) return;
  if ("key" in event && event.key !== "Enter") return;
  const typed = readout.textContent.trim();
  readout.textContent = NUMBER.test(typed) && !MAY_BE_THOUSANDS.test(typed) ? typed.replace(",", ".") : "";
}

/** @param {HTMLElement} root @param {AbortSignal} signal */
export function guardReadouts(root, signal) {
  root.addEventListener("keydown", tidy, { capture: true, signal });
  root.addEventListener("blur", tidy, { capture: true, signal });
}
