// Keeps the address and the tab's storage in step with the dashboard. Only a Voilà page has them to itself.

import { keep, keepFile, kept, lacking } from "./keeping.js";
import { link } from "./link.js";
import { whenRestored } from "./restoring.js";
import { listenForUndo } from "./undoing.js";

/** @typedef {[string, string]} Pair */

let isTaken = false; // by the page's first dashboard

/** @param {Widget} widget */
function initialize({ model }) {
  if (!document.body.dataset.voila || isTaken) return;
  isTaken = true;
  /** @param {Pair} pair */
  const isOurs = ([key]) => model.get("keys_used").includes(key.toLowerCase().split(".")[0]);
  const pairs = () => [...new URLSearchParams(location.search)];
  const asked = () => String(new URLSearchParams(pairs().filter(isOurs)));
  const wanted = () => [...new URLSearchParams(model.get("query"))];
  /** @param {Pair[]} all */
  const address = (all) => Object.assign(new URL(location.href), { search: String(new URLSearchParams(all)) }).href;

  /** @type {object | undefined} */
  let awaited; // the request that the kernel has yet to answer
  let isOpen = false; // until then the kernel's document is not this tab's, and must not replace it
  let isLeaving = false; // whether this page has itself asked the browser to step back from a lesson
  let wasAtRisk = false; // whether there was work that neither the address nor the storage held
  let timer = 0;
  /** @type {Set<string>} */
  const unkept = new Set();

  /** @param {object} request */
  function ask(request) {
    awaited = request;
    model.send(request);
  }

  // A lesson gets an entry in the browser's history, so that Back leads to the dashboard.
  function write() {
    timer = 0;
    if (awaited || isLeaving) return;
    const all = [...wanted(), ...pairs().filter((pair) => !isOurs(pair))]; // a server's token stays
    const inLesson = all.some(([key]) => key === "lesson");
    if (inLesson === Boolean(history.state?.lesson))
      return history.replaceState({ lesson: inLesson }, "", address(all));
    if (!inLesson) {
      isLeaving = true; // a second step, before this one lands, would leave the page
      return history.back();
    }
    history.replaceState({ lesson: false }, "", address(all.filter(([key]) => !/^(lesson|core|set\..*)$/.test(key))));
    history.pushState({ lesson: true }, "", address(all));
  }

  function follow() {
    Object.assign(link, { query: model.get("query"), leftOut: model.get("left_out") });
    if (!isOpen) return;
    const isAtRisk = !keep(model.get("kept"), model.get("files")) && Boolean(link.leftOut);
    if (isAtRisk && !wasAtRisk) model.send({ refused: true });
    wasAtRisk = isAtRisk;
    // Not at each step of a drag: browsers limit how often an address may change.
    if (wanted().some(([key]) => key === "lesson") && !history.state?.lesson) write();
    else if (!timer) timer = setTimeout(write, 300);
  }

  function fetchFiles() {
    if (isOpen) for (const want of lacking(model.get("files"))) model.send({ want });
  }

  model.on("change", follow);
  model.on("change:files", fetchFiles);
  model.on("msg:custom", ({ opened, digest, file }) => {
    if (!opened) {
      if (file && keepFile(digest, file)) unkept.delete(digest);
      else unkept.add(digest);
      return model.send({ unkept: [...unkept] });
    }
    [awaited, isOpen] = [undefined, true];
    document.body.classList.remove("mad-opening");
    follow();
    fetchFiles();
  });
  addEventListener("popstate", () => {
    // The page's own step is no news to the kernel, which may be back in a lesson by now.
    if (isLeaving) {
      isLeaving = false;
      follow();
    } else if (isOpen) ask({ travel: asked() });
  });
  // A page that the browser put by whole has lost its kernel.
  addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

  // An entry with a state is one that this page wrote.
  const work = kept();
  const isReturn = Boolean(work.kept && history.state);
  if (asked() || work.kept) {
    awaited = { open: asked(), returning: isReturn, ...work };
    document.body.classList.add("mad-opening"); // or the default figures would flash past
  } else isOpen = true;
  Object.assign(link, { query: model.get("query"), leftOut: model.get("left_out") });
  whenRestored(model, () => {
    if (awaited) return ask(awaited);
    follow();
    fetchFiles();
  });
}

/** @param {View} view */
function render({ model, el }) {
  return listenForUndo(el, (action) => model.send({ do: action }));
}

export default { initialize, render };
