// A bar of tabs, with a menu for those that are folded away. The kernel says which is current.

import { add } from "../../figures/elements.js";

/** @param {View} view */
function render({ model, el }) {
  const list = add(el, "div", { role: "tablist", ariaLabel: "Views" });
  const menu = add(el, "select", { ariaLabel: "More views" });
  /** @param {string} tab */
  const open = (tab) => model.send({ tab });
  /** @type {Map<string, HTMLElement>} */
  const tabs = new Map(); // kept from one update to the next, so that focus stays where it is

  function update() {
    /** @type {string[][]} */
    const [titles, folded] = ["titles", "folded"].map((name) => model.get(name));
    const current = model.get("current");
    const shown = titles.filter((title) => !folded.includes(title));
    const focusable = shown.includes(current) ? current : shown[0];
    for (const [title, tab] of tabs) if (!shown.includes(title) && tabs.delete(title)) tab.remove();
    shown.forEach((title, position) => {
      const tab =
        tabs.get(title) ?? add(list, "button", { role: "tab", textContent: title, onclick: () => open(title) });
      if (!tabs.has(title)) tabs.set(title, list.insertBefore(tab, list.children[position]));
      Object.assign(tab, { ariaSelected: String(title === current), tabIndex: title === focusable ? 0 : -1 });
    });
    // The open view stays in the menu, so that the arrow keys go on from it to the next.
    if (menu.dataset.titles !== String(folded)) {
      menu.dataset.titles = String(folded);
      menu.replaceChildren(new Option("More views", ""), ...folded.map((title) => new Option(title)));
    }
    menu.value = folded.includes(current) ? current : "";
    menu.classList.toggle("mad-current", folded.includes(current));
    menu.hidden = !folded.length;
  }

  menu.onchange = () => (menu.value ? open(menu.value) : update());
  list.onkeydown = ({ key }) => {
    const all = /** @type {HTMLElement[]} */ ([...list.children]);
    const step = { ArrowRight: 1, ArrowLeft: -1 }[key];
    if (step) all.at((all.findIndex((tab) => tab.matches(":focus")) + step) % all.length)?.focus();
  };
  model.on("change", update);
  update();
}

export default { render };
