// A click on a column's name sorts a linked table by it, and any thumbnails.
// Empty cells stay last. This needs zoom.js.
"use strict";

const inNaturalOrder = new Intl.Collator(undefined, { numeric: true }).compare;

function sortBy(name) {
  const body = name.closest("table").tBodies[0];
  const sign = name.ariaSort === "ascending" ? -1 : 1;
  for (const other of name.parentNode.cells) other.ariaSort = null;
  name.ariaSort = sign > 0 ? "ascending" : "descending";
  const rows = [...body.rows].map((row) => {
    const cell = row.cells[name.cellIndex];
    const text = cell?.colSpan === 1 ? cell.textContent : "";
    return { row, text, value: Number(cell?.dataset.value) };
  });
  rows.sort((a, b) => !a.text - !b.text || sign * (a.value - b.value || inNaturalOrder(a.text, b.text)));
  body.replaceChildren(...rows.map(({ row }) => row));
  body.closest(".table").scrollTop = 0;
  const places = new Map(rows.map(({ row }, place) => [row.dataset.link, place]));
  for (const thumbnail of document.querySelectorAll(".thumbnail")) {
    thumbnail.style.order = places.get(thumbnail.dataset.link);
  }
}

for (const name of document.querySelectorAll(".linked th")) {
  // Chromium leaves a real button blank where it repeats the head on a printed page.
  const button = element("span", { role: "button", tabIndex: 0 });
  button.onkeydown = (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    sortBy(name);
  };
  button.append(...name.childNodes);
  name.append(button);
  name.addEventListener("click", () => sortBy(name));
}
