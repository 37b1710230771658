// Pointing at anything with a data-link marks all that share it. A click keeps the mark, brings
// its row into view and zooms the map to it. This needs zoom.js.
"use strict";

const tip = Object.assign(document.createElement("div"), { className: "tip" });
document.body.append(tip);
const LEAST_IN_SIGHT = 100;
let chosen = null;
let pointed = null;

const linkOf = (event) => event.target.closest("[data-link]")?.dataset.link ?? null;
const rowOf = (link) => document.querySelector(`tr[data-link="${link}"]`);

// A bolder copy lies on top, since the path itself may be under others.
function markPath(path, zoom) {
  const layer = path.parentNode.cloneNode();
  const pixel = zoom.units[0] / zoom.size[0];
  layer.dataset.width = Number(layer.dataset.width ?? layer.getAttribute("stroke-width")) + 2 * pixel;
  layer.classList.add("mark");
  layer.setAttribute("stroke", "#000");
  layer.setAttribute("stroke-opacity", 1);
  const copy = layer.appendChild(svgElement("path", { d: path.getAttribute("d") }));
  if (path.dataset.until) copy.dataset.until = path.dataset.until;
  zoom.data.append(layer);
}

function mark(link) {
  for (const copy of document.querySelectorAll(".mark")) copy.remove();
  for (const element of document.querySelectorAll(".marked")) element.classList.remove("marked");
  for (const element of document.querySelectorAll(`[data-link="${link}"]`)) element.classList.add("marked");
  for (const zoom of zooms) {
    for (const path of zoom.data.querySelectorAll(".marked")) markPath(path, zoom);
    zoom.drawLayers();
  }
}

// The row and the thumbnail beside the pointer, as they may be out of sight.
function showTip(link, event) {
  tip.replaceChildren();
  const row = rowOf(link);
  if (!row) return;
  const thumbnail = document.querySelector(`.thumbnail[data-link="${link}"]:not(:hover) svg`);
  if (thumbnail) tip.append(thumbnail.cloneNode(true));
  for (const name of row.contains(event.target) ? [] : row.closest("table").tHead.rows[0].cells) {
    const cell = (element, { textContent }) => Object.assign(document.createElement(element), { textContent });
    if (row.cells[name.cellIndex]) tip.append(cell("span", name), cell("b", row.cells[name.cellIndex]));
  }
  const fitted = (at, size, room) => (at + size + 24 < room ? at + 24 : Math.max(at - size - 24, 0));
  tip.style.left = `${fitted(event.clientX, tip.offsetWidth, innerWidth)}px`;
  tip.style.top = `${fitted(event.clientY, tip.offsetHeight, innerHeight)}px`;
}

function choose(event) {
  if (event.target.closest("a, button, select, th")) return;
  chosen = linkOf(event);
  mark(chosen);
  const row = rowOf(chosen);
  if (!row) return;
  const maps = zooms.filter((zoom) => zoom.figure.matches(".map") && zoom.data.querySelector(".marked"));
  for (const map of maps) {
    const outline = map.data.querySelector("g:not(.dots) > .marked");
    if (outline) map.goTo(outline);
  }
  const [map] = maps;
  if (!row.contains(event.target)) {
    const box = row.closest(".table");
    box.scrollTop = row.offsetTop - box.clientHeight / 3;
  }
  // The page stays put under the pointer, unless the map is nearly out of sight.
  if (event.type === "click" && map?.frame.getBoundingClientRect().bottom < LEAST_IN_SIGHT) {
    map.figure.scrollIntoView({ block: "nearest" });
  }
}

// What scrolls under a pointer at rest has not been pointed at.
let place = "";
document.addEventListener("pointermove", (event) => {
  if (place === (place = `${event.screenX} ${event.screenY}`)) return;
  if (event.target === pointed) return;
  pointed = event.target;
  mark(linkOf(event) ?? chosen);
  showTip(linkOf(event), event);
});
document.addEventListener("focusin", (event) => {
  mark(linkOf(event) ?? chosen);
  // A table's head stays in place, and would cover the row.
  const box = event.target.closest("tbody")?.closest(".table");
  const head = box?.querySelector("th").getBoundingClientRect();
  if (box) box.scrollTop -= Math.max(head.bottom - event.target.closest("tr").getBoundingClientRect().top, 0);
});
document.addEventListener("click", choose);
document.addEventListener("keydown", (event) => event.key === "Enter" && choose(event));
for (const row of document.querySelectorAll("tr[data-link]")) row.tabIndex = 0;
