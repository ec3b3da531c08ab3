// ipywidgets leaves sliders, number boxes and toggles without names or states for a screen reader.

function put(element, attribute, value) {
  if (element.getAttribute(attribute) !== String(value)) element.setAttribute(attribute, value);
}

function describe(root) {
  const each = (selector, act) => root.querySelectorAll(selector).forEach(act);
  const label = (element) => element.querySelector(".widget-label")?.textContent ?? "";
  each(".widget-slider .noUi-handle", (handle) => put(handle, "aria-label", label(handle.closest(".widget-slider"))));
  each(".mad-number", (control) => {
    const [handle, field] = [".noUi-handle", "input"].map((part) => control.querySelector(part));
    if (!handle || !field) return;
    put(field, "aria-label", `${label(control)}, exact value`);
    put(handle, "aria-valuetext", field.value); // a logarithmic slider would give its exponent
  });
  each(".widget-toggle-button", (button) => {
    put(button, button.matches(".mad-opener") ? "aria-expanded" : "aria-pressed", button.classList.contains("mod-active"));
  });
  each(".mad-table", (table) => {
    Object.entries({ tabindex: 0, role: "group", "aria-label": "Table" }).forEach((pair) => put(table, ...pair));
  });
}

export function keepAccessible(root) {
  let timer;
  // Seldom, so that it takes nothing from a drag.
  const watcher = new MutationObserver(() => {
    timer ??= setTimeout(() => {
      timer = undefined;
      describe(root);
    }, 150);
  });
  watcher.observe(root, { subtree: true, childList: true, attributeFilter: ["class"] });
  describe(root);
  return () => watcher.disconnect();
}
