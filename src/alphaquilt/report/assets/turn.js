// Turning, zooming and enlarging each close-up of the class "solid". plots/solids.py makes its data.
// This needs links.js.
"use strict";

const TURN_A_PIXEL = 0.012;
const TURN_A_KEY = 0.2;
const MOST_CLOSE = 8;

class Solid {
  constructor(block) {
    Object.assign(this, JSON.parse(block.dataset.solid));
    this.block = block;
    this.zoom = 1;
    this.data = block.querySelector(".data");
    this.size = this.data.viewBox.baseVal.width;
    this.pixel = this.size / this.data.width.baseVal.value;
    this.names = this.rows.map((row, i) =>
      [this.elements[i], this.residues[i], `row ${row}`].filter(Boolean).join(" "),
    );
    this.note = block.querySelector("svg > text:last-of-type");
    this.noted = this.note.dataset.whole ??= this.note.textContent;
    this.note.textContent = this.noted;
    this.listen(block.querySelector("svg"));
    const told = this.elements.length ? this.names.join(", ") : `Rows ${this.rows.join(", ")}`;
    block.append(
      buttons(
        ["+", "Zoom in", () => this.zoomBy(1.5)],
        ["\u2212", "Zoom out", () => this.zoomBy(1 / 1.5)],
        ["enlarge", "Enlarge", (event) => this.enlarge(event.target)],
      ),
      element("p", { className: "aside names" }, told),
    );
    this.draw();
  }

  listen(svg) {
    let [last, wasDragged] = [null, false];
    svg.tabIndex = 0;
    svg.addEventListener("pointerdown", (event) => {
      [last, wasDragged] = [event, false];
      svg.setPointerCapture(event.pointerId);
    });
    svg.addEventListener("pointermove", (event) => {
      if (!svg.hasPointerCapture(event.pointerId)) return;
      this.turn((event.clientX - last.clientX) * TURN_A_PIXEL, (last.clientY - event.clientY) * TURN_A_PIXEL);
      [last, wasDragged] = [event, true];
    });
    // The end of a drag is not a click.
    svg.addEventListener("click", (event) => wasDragged && event.stopPropagation());
    // Over a small one, or with nothing to zoom out of, the wheel scrolls the page.
    svg.addEventListener("wheel", (event) => {
      if (!this.block.matches(".large") || (this.zoom === 1 && event.deltaY >= 0)) return;
      event.preventDefault();
      this.zoomBy(wheelFactor(event));
    });
    svg.addEventListener("keydown", (event) => {
      const [step, factor] = [ARROWS[event.key], ZOOM_KEYS[event.key]];
      if (!(step || factor) || hasModifier(event)) return;
      event.preventDefault();
      if (factor) this.zoomBy(factor);
      else this.turn(step[0] * TURN_A_KEY, -step[1] * TURN_A_KEY);
    });
  }

  enlarge(button) {
    const isLarge = this.block.classList.toggle("large");
    [button.textContent, button.title] = isLarge ? ["shrink", "Shrink"] : ["enlarge", "Enlarge"];
    this.block.scrollIntoView({ block: "nearest" });
    this.draw();
  }

  zoomBy(factor) {
    this.zoom = Math.min(Math.max(this.zoom * factor, 1), MOST_CLOSE);
    this.note.textContent = this.zoom > 1 ? `zoomed ${this.zoom.toFixed(1)} times` : this.noted;
    this.draw();
  }

  // What is in front goes so far to the right, and so far up.
  turn(...angles) {
    angles.forEach((angle, axis) => {
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      for (const p of this.points) [p[axis], p[2]] = [cos * p[axis] + sin * p[2], cos * p[2] - sin * p[axis]];
    });
    this.draw();
  }

  // A path through some points, with its width in pixels. Its depth is theirs, and `lift` more.
  piece(corners, stroke, width, look = {}, lift = 0, title = "") {
    const place = (c) => Math.round(((1 + (c * this.zoom) / this.radius) * this.size) / 2);
    const d = `M${corners.map(([x, y]) => [place(x), place(-y)]).join(" ")}z`;
    const path = svgElement("path", { d, stroke, fill: "none", "stroke-width": width * this.pixel, ...look });
    if (title) path.append(svgElement("title", {}, title));
    return { path, depth: lift + corners.reduce((sum, p) => sum + p[2], 0) / corners.length };
  }

  // The points show through the surface.
  faces(thin) {
    return this.triangles.flatMap((triangle) => {
      const [a, b, c] = triangle.map((corner) => this.points[corner]);
      const [u, v] = [b, c].map((p) => p.map((value, i) => value - a[i]));
      const normal = [1, 2, 0].map((i) => u[i] * v[(i + 1) % 3] - u[(i + 1) % 3] * v[i]);
      const light = (0.3 * (normal[1] - normal[0]) + 0.9 * normal[2]) / Math.hypot(...normal);
      const fill = `color-mix(in srgb, ${this.colour} ${Math.round(90 - 55 * Math.max(light, 0))}%, white)`;
      const look = { fill, "fill-opacity": 0.4, "stroke-opacity": 0.5, class: "face" };
      return normal[2] > 0 ? [this.piece([a, b, c], this.colour, 0.5 * thin, look)] : [];
    });
  }

  // Pieces are laid from the back to the front.
  draw() {
    const { points, radius } = this;
    const own = points.slice(0, this.rows.length);
    // Enlarged, lines stay thin, and only atoms keep their size against their bonds.
    const thin = this.block.matches(".large") ? 0.5 : 1;
    const dot = this.dot * (this.bonds.length ? this.zoom * Math.sqrt(thin) : thin);
    const colourOf = (i) => this.colours[this.elements[i]] ?? (i < own.length ? "#222" : "#bbb");
    const pieces = [
      ...this.faces(thin),
      ...(this.triangles.length ? [] : own).map((p, i) => this.piece([p, own.at(i - 1)], this.colour, 2, {}, 1)),
      ...this.bonds.map(([a, b]) => this.piece([points[a], points[b]], "#777", dot / 4, { class: "bond" })),
      ...own.flatMap((p, i) => {
        const width = (this.zoom * this.spheres[i] * this.size) / radius / this.pixel;
        return width ? [this.piece([p], colourOf(i), width, { opacity: 0.15, class: "sphere" }, -2 * radius)] : [];
      }),
      // A point lies over the faces and bonds that it is a corner of.
      ...(this.elements.length ? own : []).map((p) => this.piece([p], "#444", dot + 1.2 * thin, {}, 0.3 * radius)),
      ...points.map((p, i) =>
        i < own.length
          ? this.piece([p], colourOf(i), dot, { class: "own" }, 0.3 * radius, this.names[i])
          : this.piece([p], colourOf(i), 0.6 * dot, { opacity: 0.7, class: "around" }, 0.1 * radius),
      ),
    ];
    this.data.replaceChildren(...pieces.sort((a, b) => a.depth - b.depth).map(({ path }) => path));
  }
}

const solids = new Map([...document.querySelectorAll(".solid")].map((block) => [block.dataset.link, block]));
for (const block of document.querySelectorAll(".solid:not(.spare)")) new Solid(block);

document.addEventListener("chosen", ({ detail: { link, source } }) => {
  const block = solids.get(link);
  if (!block) return;
  if (block.matches(".grid > .spare")) {
    for (const other of block.parentNode.querySelectorAll(".spare")) other.classList.toggle("shown", other === block);
    block.solid ??= new Solid(block);
  }
  const panel = source.closest(".diagram")?.nextElementSibling;
  if (!panel) return;
  const copy = element("div", { className: "solid" }, block.querySelector("svg").cloneNode(true));
  copy.dataset.solid = block.dataset.solid;
  panel.querySelector(":scope > .solid")?.remove();
  panel.querySelector(".ranges").before(copy);
  new Solid(copy);
  copy.querySelector("svg").scrollIntoView({ block: "nearest" });
});
