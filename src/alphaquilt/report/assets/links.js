// Pointing at anything with a data-link marks all that share it. A click keeps the mark, brings
// its row into view, zooms the map to it and sends the event "chosen". This needs zoom.js.
"use strict";

const tip = element("div", { className: "tip" });
document.body.append(tip);
const CONTROLS = "a, button, select, input, th, .picked";
const MARGIN = 16;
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
  layer.removeAttribute("visibility");
  layer.setAttribute("stroke", "#000");
  layer.setAttribute("stroke-opacity", 1);
  const copy = layer.appendChild(svgElement("path", { d: path.getAttribute("d") }));
  if (path.dataset.until) copy.dataset.until = path.dataset.until;
  zoom.data.append(layer);
}

function mark(link) {
  for (const copy of document.querySelectorAll(".mark")) copy.remove();
  const changed = new Set(zooms.filter((zoom) => zoom.figure.querySelector(".marked")));
  for (const each of document.querySelectorAll(".marked")) each.classList.remove("marked");
  for (const each of document.querySelectorAll(`[data-link="${link}"]`)) each.classList.add("marked");
  for (const zoom of zooms) {
    const paths = zoom.data.querySelectorAll(".marked");
    if (!paths.length && !changed.has(zoom)) continue;
    for (const path of paths) markPath(path, zoom);
    zoom.drawLayers();
    zoom.drawLabels();
  }
}

// The row and the thumbnail beside the pointer, as they may be out of sight.
function showTip(link, event) {
  tip.replaceChildren();
  const row = rowOf(link);
  if (!row || event.pointerType === "touch" || event.target.closest(".solid")) return;
  const thumbnail = document.querySelector(`.thumbnail[data-link="${link}"]:not(:hover) svg`);
  if (thumbnail) tip.append(thumbnail.cloneNode(true));
  for (const name of row.contains(event.target) ? [] : row.closest("table").tHead.rows[0].cells) {
    const cell = row.cells[name.cellIndex];
    if (cell) tip.append(element("span", {}, name.textContent), element("b", {}, cell.textContent));
  }
  const fitted = (at, size, room) => (at + size + 24 < room ? at + 24 : Math.max(at - size - 24, 0));
  tip.style.left = `${fitted(event.clientX, tip.offsetWidth, innerWidth)}px`;
  tip.style.top = `${fitted(event.clientY, tip.offsetHeight, innerHeight)}px`;
}

// The page moves no further than it takes, so that it mostly stays put under the pointer.
function bringIntoSight(path) {
  const { top, bottom, left, right } = path.getBoundingClientRect();
  scrollBy(0, top < MARGIN ? top - MARGIN : Math.max(bottom + MARGIN - innerHeight, 0));
  const figure = path.closest("figure");
  if (left < 0 || right > innerWidth) figure.scrollLeft += (left + right - innerWidth) / 2;
}

function choose(link, source) {
  chosen = link;
  mark(chosen);
  document.dispatchEvent(new CustomEvent("chosen", { detail: { link, source } }));
  const row = rowOf(chosen);
  if (!row) return;
  const outlines = zooms.flatMap((zoom) => {
    const outline = zoom.figure.matches(".map") && zoom.data.querySelector("g:not(.dots) > .marked");
    if (outline) zoom.goTo(outline);
    return outline || [];
  });
  if (row.contains(source)) {
    // Of several maps, the nearest to the table.
    if (outlines.length) bringIntoSight(outlines.at(-1));
    return;
  }
  const box = row.closest(".table");
  box.scrollTop = row.offsetTop - box.clientHeight / 2;
  if (source.closest(".panels")) row.scrollIntoView({ block: "center" });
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
const chooseTarget = (event) => event.target.closest(CONTROLS) || choose(linkOf(event), event.target);
document.addEventListener("click", chooseTarget);
addEventListener("hashchange", () => tip.replaceChildren());
document.addEventListener("keydown", (event) => event.key === "Enter" && chooseTarget(event));
for (const row of document.querySelectorAll("tr[data-link]")) row.tabIndex = 0;
