// Says which tables and plots are cut off, and opens what is folded for printing. This needs zoom.js.
"use strict";

for (const box of document.querySelectorAll(".table, figure")) {
  const hint = element("p", { className: "hint", hidden: true });
  if (box.matches("figure")) box.prepend(hint);
  else box.before(hint);
  // Showing the hint changes a figure's size, which an observer may not do itself.
  const update = () => {
    const ways = [];
    if (box.matches(".tall") && box.scrollHeight > box.clientHeight + 1) ways.push("down");
    if (box.scrollWidth > box.clientWidth + 1) ways.push("sideways");
    hint.hidden = !ways.length;
    hint.textContent = `Scroll ${ways.join(" and ")} for the rest.`;
  };
  new ResizeObserver(() => requestAnimationFrame(update)).observe(box);
  update();
}

let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = [...document.querySelectorAll("details:not([open])")];
  for (const details of unfolded) details.open = true;
});
addEventListener("afterprint", () => unfolded.forEach((details) => (details.open = false)));
