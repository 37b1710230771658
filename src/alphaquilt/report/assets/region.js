// A region of a diagram: how many holes it has, and how to list them. pages/picking.py makes the
// markup. This needs zoom.js.
"use strict";

class Region {
  constructor(panel) {
    Object.assign(this, JSON.parse(panel.dataset.region));
    this.zoom = zooms.find(({ figure }) => figure.nextElementSibling === panel);
    this.zoom.onDrag = (...corners) => this.dragged(corners);
    this.frame = svgElement("path", {});
    const look = { stroke: "#009e73", "stroke-width": (1.5 * this.zoom.units[0]) / this.zoom.size[0] };
    const layer = svgElement("g", { ...look, fill: "#009e73", "fill-opacity": 0.12, class: "region" });
    this.zoom.data.appendChild(layer).append(this.frame);

    // They hold the ranges, in the unit of the coordinates, and let a keyboard give them.
    const input = () => element("input", { type: "number", step: "any", oninput: () => this.show() });
    this.inputs = [0, 1].map(() => [input(), input()]);
    const labels = ["Birth radius", "Death radius"].map((name, axis) => {
      const [least, most] = this.inputs[axis];
      [least.ariaLabel, most.ariaLabel] = [`${name} from`, `${name} to`];
      return element("label", {}, `${name} `, least, " to ", most);
    });
    this.output = element("div", { role: "status" });
    panel.append(element("div", { className: "ranges" }, ...labels, this.output));
  }

  // With the digits that a pixel can tell.
  dragged(corners) {
    const ends = corners.map((at) => {
      const beside = this.zoom.valuesAt(at.map((share, i) => share + (share < 0.5 ? 1 : -1) / this.zoom.size[i]));
      return this.zoom.valuesAt(at).map((value, i) => {
        const pixel = Math.abs(beside[i] - value) || Math.abs(value) / 1000 || 1;
        const step = 10 ** Math.floor(Math.log10(pixel / this.factor));
        return Number((Math.round(value / this.factor / step) * step).toPrecision(12));
      });
    });
    this.inputs.forEach((pair, axis) => {
      const values = ends.map((end) => end[axis]).sort((a, b) => a - b);
      pair.forEach((input, i) => (input.value = values[i]));
    });
    this.show();
  }

  count([births, deaths]) {
    this.ends ??= new Float32Array(Uint8Array.from(atob(this.radii), (letter) => letter.charCodeAt()).buffer);
    const [a, b, c, d] = [...births, ...deaths].map((end) => Math.fround(end / this.size));
    let found = 0;
    for (let i = 0; i < this.ends.length; i += 2) {
      found += this.ends[i] >= a && this.ends[i] <= b && this.ends[i + 1] >= c && this.ends[i + 1] <= d;
    }
    return found * this.step;
  }

  show() {
    const ranges = this.inputs.map((pair) => pair.map((input) => input.valueAsNumber));
    const isWhole = ranges.every(([least, most]) => least <= most);
    this.output.replaceChildren();
    this.frame.removeAttribute("d");
    if (!isWhole) return;
    const [from, to] = [0, 1].map((end) => this.zoom.placeOf(ranges.map((range) => range[end] * this.factor)));
    this.frame.setAttribute("d", `M${from}H${to[0]}V${to[1]}H${from[0]}z`);
    const [births, deaths] = ranges;
    const count = this.count(ranges);
    const found = `${this.step > 1 ? "About " : ""}${count.toLocaleString("en")} ${this.noun}${count === 1 ? "" : "s"}`;
    // Unasked, only so many are listed. An estimate may fall short.
    const listed = count <= this.listed ? 0 : this.step > 1 ? 2 * count : count;
    const flags = `--birth-radius=${births.join("..")} --hole-radius=${deaths.join("..")}${listed ? ` --holes=${listed}` : ""}`;
    const call = `${this.call}(${listed ? `${listed}, ` : ""}birth_radius=(${births.join(", ")}), hole_radius=(${deaths.join(", ")}))`;
    const unit = this.factor === 1 ? "" : "The ranges are in the unit of the coordinates.";
    this.output.append(
      element("p", {}, element("b", {}, found), `. To list them, run the same command with:`, element("code", {}, flags)),
      element("p", {}, "In Python:", element("code", {}, call), unit),
    );
  }
}

for (const panel of document.querySelectorAll("[data-region]")) new Region(panel);
