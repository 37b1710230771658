// Colours a cohort's clouds by the column that the reader chooses.
"use strict";

for (const choice of document.querySelectorAll(".colours select")) {
  choice.disabled = false;
  choice.onchange = () => {
    const tints = JSON.parse(choice.selectedOptions[0].dataset.tints);
    for (const each of document.querySelectorAll(".zoom path[data-link], .thumbnail")) {
      each.style[each.matches("path") ? "stroke" : "borderColor"] = tints[each.dataset.link];
    }
    document.querySelectorAll(".key").forEach((key, i) => (key.hidden = i !== choice.selectedIndex));
  };
  // A browser may put back an earlier choice, without telling of a change.
  addEventListener("pageshow", () => setTimeout(choice.onchange));
}
