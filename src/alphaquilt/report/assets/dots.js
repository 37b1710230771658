// Picking a plot's dots by keyboard, or by a click near one. This needs links.js.
"use strict";

const NEAR = 30;

// One stop of the tab key leads to the dots, and the arrow keys to the next along either axis.
function steppable(data) {
  const dots = [...data.querySelectorAll(".dots > [data-link]")];
  if (!dots.length) return;
  // A dot's path is "m x y h0".
  const place = (dot) => dot.getAttribute("d").match(/-?\d+/g).map(Number);
  const along = [0, 1].map((axis) => dots.toSorted((a, b) => place(a)[axis] - place(b)[axis]));
  let current = dots.reduce((a, b) => (Number(b.dataset.link) < Number(a.dataset.link) ? b : a));
  current.tabIndex = 0;
  // An element of SVG that hears keys becomes a stop itself, so its figure listens.
  data.closest("figure, div").addEventListener("keydown", (event) => {
    const step = ARROWS[event.key];
    if (!step || hasModifier(event) || event.target !== current) return;
    event.preventDefault();
    const order = along[step[0] ? 0 : 1];
    const next = order[order.indexOf(current) + step[0] + step[1]];
    if (!next) return;
    next.tabIndex = 0;
    next.focus();
    current.removeAttribute("tabindex");
    current = next;
  }, { capture: true });
}

function chooseNearest(zoom, event) {
  if (linkOf(event) !== null || !event.target.closest("svg")) return;
  let [nearest, least] = [null, NEAR];
  for (const dot of zoom.data.querySelectorAll(".dots > [data-link]")) {
    const { x, y, width, height } = dot.getBoundingClientRect();
    const distance = Math.hypot(x + width / 2 - event.clientX, y + height / 2 - event.clientY);
    if (distance < least) [nearest, least] = [dot, distance];
  }
  if (!nearest) return;
  event.stopPropagation();
  choose(nearest.dataset.link, nearest);
}

for (const data of document.querySelectorAll(".zoom:not(.map) .data, .panels .data")) steppable(data);
for (const zoom of zooms.filter(({ figure }) => figure.matches(".diagram"))) {
  zoom.figure.addEventListener("click", (event) => chooseNearest(zoom, event));
}
