// A bar of tabs, with a menu for those that are folded away. The kernel says which is current.

function render({ model, el }) {
  const list = add(el, "div", { role: "tablist", ariaLabel: "Views" });
  const menu = add(el, "select", { ariaLabel: "More views" });
  const open = (tab) => model.send({ tab });
  const tabs = new Map(); // kept from one update to the next, so that focus stays where it is

  function update() {
    const [titles, folded, current] = ["titles", "folded", "current"].map((name) => model.get(name));
    const shown = titles.filter((title) => title === current || !folded.includes(title));
    for (const [title, tab] of tabs) if (!shown.includes(title) && tabs.delete(title)) tab.remove();
    shown.forEach((title, position) => {
      if (!tabs.has(title)) {
        tabs.set(title, add(list, "button", { role: "tab", textContent: title, onclick: () => open(title) }));
        list.insertBefore(tabs.get(title), list.children[position]);
      }
      Object.assign(tabs.get(title), { ariaSelected: title === current, tabIndex: title === current ? 0 : -1 });
    });
    const others = folded.filter((title) => title !== current);
    menu.replaceChildren(new Option("More views", ""), ...others.map((title) => new Option(title)));
    menu.hidden = !others.length;
  }

  menu.onchange = () => menu.value && open(menu.value);
  list.onkeydown = ({ key, target }) => {
    if (key === "ArrowRight") (target.nextSibling ?? list.firstChild).focus();
    if (key === "ArrowLeft") (target.previousSibling ?? list.lastChild).focus();
  };
  model.on("change", update);
  update();
}

export default { render };
