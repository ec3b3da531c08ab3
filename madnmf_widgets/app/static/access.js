// ipywidgets leaves sliders, number boxes and toggles without names or states for a screen reader.

/** @param {Element} element @param {Record<string, string | number | boolean>} attributes */
function put(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== String(value)) element.setAttribute(name, String(value));
  }
}

/** @param {Element | null} control */
const labelOf = (control) => control?.querySelector(".widget-label")?.textContent ?? "";

/** @param {Element} root */
function describe(root) {
  for (const handle of root.querySelectorAll(".widget-slider .noUi-handle")) {
    put(handle, { "aria-label": labelOf(handle.closest(".widget-slider")) });
  }
  for (const readout of root.querySelectorAll(".widget-readout[contenteditable=true]")) {
    put(readout, { role: "textbox", "aria-label": `${labelOf(readout.closest(".widget-slider"))}, exact value` });
  }
  for (const control of root.querySelectorAll(".mad-number")) {
    const [handle, field] = [control.querySelector(".noUi-handle"), control.querySelector("input")];
    if (!handle || !field) continue;
    put(field, { "aria-label": `${labelOf(control)}, exact value` });
    put(handle, { "aria-valuetext": field.value }); // a logarithmic slider would give its exponent
  }
  for (const field of root.querySelectorAll(".mad-number-box input, .widget-readout")) {
    put(field, { inputmode: "decimal" });
  }
  for (const button of root.querySelectorAll(".widget-toggle-button")) {
    put(button, { [button.matches(".mad-opener") ? "aria-expanded" : "aria-pressed"]: button.matches(".mod-active") });
  }
  for (const table of root.querySelectorAll(".mad-table")) {
    put(table, { tabindex: 0, role: "group", "aria-label": "Table" });
  }
}

/** @param {Element} root @param {AbortSignal} signal */
export function keepAccessible(root, signal) {
  let isDue = false;
  // Seldom, so that it takes nothing from a drag.
  const watcher = new MutationObserver(() => {
    if (isDue) return;
    isDue = true;
    setTimeout(() => {
      isDue = false;
      describe(root);
    }, 150);
  });
  watcher.observe(root, { subtree: true, childList: true, attributeFilter: ["class"] });
  signal.addEventListener("abort", () => watcher.disconnect());
  describe(root);
}
