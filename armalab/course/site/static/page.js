// Brings a page's recorded explorers to life, and fits the page to a phone or to paper.

import { mount } from "./explorer.js";
import { Recording } from "./recorded.js";

/** @param {HTMLElement} exhibit */
async function bringToLife(exhibit) {
  const folder = exhibit.dataset.recording ?? "", start = await (await fetch(`${folder}start.json`)).json();
  const source = new Recording(folder, start), stage = document.createElement("div");
  const isAlone = exhibit.classList.contains("alone"), link = exhibit.querySelector("a.own-page");
  const fromAddress = () => source.send({ set: Object.fromEntries(new URLSearchParams(location.hash.slice(1))) });
  if (isAlone && location.hash.includes("=")) await fromAddress();
  exhibit.querySelector("noscript")?.replaceWith(stage);
  mount(stage, source.setup, source);

  if (source.fixed.length) {
    const fixed = source.fixed.map(({ name, label }) => `${label} = ${start.axes[name][0]}`).join(", ");
    const words = `This page keeps ${fixed}. The notebook has every control.`;
    stage.after(Object.assign(document.createElement("p"), { className: "aside", textContent: words }));
  }
  let timer = 0;
  source.onFrame(({ values }) => {
    const setting = `#${new URLSearchParams(values)}`;
    if (link instanceof HTMLAnchorElement) link.hash = setting;
    clearTimeout(timer); // browsers limit how often the address may change
    if (isAlone) timer = setTimeout(() => history.replaceState(null, "", setting), 150);
  });
  if (isAlone) window.addEventListener("hashchange", fromAddress);
}

for (const exhibit of document.querySelectorAll("[data-recording]")) {
  const still = exhibit.querySelector("noscript")?.textContent;
  const why = "The controls could not be loaded, so this is only a picture. Reload the page to try again.";
  if (exhibit instanceof HTMLElement) bringToLife(exhibit).catch(() => (exhibit.innerHTML = `${still}<p class="aside">${why}</p>`));
}

// A formula that is too wide shrinks by up to a third, and only then scrolls.
const fitter = new ResizeObserver((entries) => requestAnimationFrame(() => {
  for (const { target } of entries) {
    if (target instanceof HTMLElement && target.scrollWidth > target.clientWidth && !target.style.fontSize)
      target.style.fontSize = `${Math.max(0.66, (0.98 * target.clientWidth) / target.scrollWidth)}em`;
  }
}));
for (const formula of document.querySelectorAll("div.math")) fitter.observe(formula);

// Paper cannot be unfolded.
/** @type {HTMLDetailsElement[]} */
let unfolded = [];
window.addEventListener("beforeprint", () => {
  unfolded = [...document.querySelectorAll("details")].filter((each) => !each.open);
  for (const each of unfolded) each.open = true;
});
window.addEventListener("afterprint", () => unfolded.forEach((each) => (each.open = false)));
