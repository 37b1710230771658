// Turning each close-up of the class "solid". glued/solids.py makes the markup. This needs zoom.js.
"use strict";

const TURN_A_PIXEL = 0.012;
const TURN_A_KEY = 0.2;

class Solid {
  constructor(svg) {
    Object.assign(this, JSON.parse(svg.dataset.solid));
    this.data = svg.querySelector(".data");
    this.size = this.data.viewBox.baseVal.width;
    this.pixel = this.size / this.data.width.baseVal.value;
    svg.tabIndex = 0;
    svg.addEventListener("pointerdown", (event) => svg.setPointerCapture(event.pointerId));
    svg.addEventListener("pointermove", (event) => {
      if (!svg.hasPointerCapture(event.pointerId)) return;
      this.wasDragged = true;
      this.turn(event.movementX * TURN_A_PIXEL, -event.movementY * TURN_A_PIXEL);
    });
    // The end of a drag is not a click.
    svg.addEventListener("click", (event) => {
      if (this.wasDragged) event.stopPropagation();
      this.wasDragged = false;
    });
    svg.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
      if (!step || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      this.turn(...step.map((sign) => sign * TURN_A_KEY));
    });
    this.draw();
  }

  // What is in front goes so far to the right, and so far up.
  turn(...angles) {
    angles.forEach((angle, axis) => {
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      for (const p of [...this.points, ...this.around]) {
        [p[axis], p[2]] = [cos * p[axis] + sin * p[2], cos * p[2] - sin * p[axis]];
      }
    });
    this.draw();
  }

  // Pieces are laid from the back to the front.
  draw() {
    const { points, colour } = this;
    const piece = (corners, stroke, width, fill = "none") => {
      const places = corners.map(([x, y]) => [x, -y].map((c) => Math.round(((1 + c / this.radius) * this.size) / 2)));
      const depth = corners.reduce((sum, p) => sum + p[2], 0) / corners.length;
      return { depth, look: { d: `M${places.join(" ")}z`, stroke, fill, "stroke-width": width * this.pixel } };
    };
    const faces = this.triangles.flatMap((triangle) => {
      const [a, b, c] = triangle.map((corner) => points[corner]);
      const [u, v] = [b, c].map((p) => p.map((value, i) => value - a[i]));
      const normal = [1, 2, 0].map((i) => u[i] * v[(i + 1) % 3] - u[(i + 1) % 3] * v[i]);
      const light = (0.3 * (normal[1] - normal[0]) + 0.9 * normal[2]) / Math.hypot(...normal);
      const shade = `color-mix(in srgb, ${colour} ${Math.round(85 - 60 * Math.max(light, 0))}%, white)`;
      return normal[2] > 0 ? [piece([a, b, c], colour, 0.5, shade)] : [];
    });
    const loop = (this.triangles.length ? [] : points).flatMap((p, i) => [
      piece([p, points.at(i - 1)], colour, 2),
      { ...piece([p], "#222", 4 + (2 * p[2]) / this.radius), depth: Infinity },
    ]);
    const pieces = [...this.around.map((p) => piece([p], "#bbb", 2.5)), ...faces, ...loop];
    this.data.replaceChildren(...pieces.sort((a, b) => a.depth - b.depth).map(({ look }) => svgElement("path", look)));
  }
}

for (const svg of document.querySelectorAll(".solid:not(.spare)")) new Solid(svg);

function showSpare(event) {
  const svg = document.querySelector(`.spare[data-link="${event.target.closest("[data-link]")?.dataset.link}"]`);
  if (!svg) return;
  for (const other of document.querySelectorAll(".spare")) other.classList.toggle("shown", other === svg);
  svg.solid ??= new Solid(svg);
}
document.addEventListener("click", showSpare);
document.addEventListener("keydown", (event) => event.key === "Enter" && showSpare(event));
