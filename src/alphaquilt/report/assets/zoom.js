// Zooming and panning for each figure of the class "zoom". drawing/svg.py makes the markup.
"use strict";

const MOST_ZOOM = 2000;
const DETAIL_FROM = 6;
const LATE_LABELS_FROM = 3;
const TICKS = 6;
const LETTER = 7.5;

function svgElement(name, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  return element;
}

function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

// Each is a text, a title and what a click does.
function buttons(...each) {
  const made = each.map(([textContent, title, onclick]) => element("button", { textContent, title, onclick }));
  return element("div", { className: "buttons" }, ...made);
}

const hasModifier = (event) => event.ctrlKey || event.metaKey || event.altKey;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOM_KEYS = { "+": 2, "=": 2, "-": 0.5 };
const wheelFactor = (event) => 2 ** (-event.deltaY / (event.deltaMode ? 6 : 200));

// This and `ticks` follow words.to_nearest and Scale.ticks.
function toNearest(value, step) {
  const last = Math.floor(Math.log10(step) + 1e-9);
  if (!value) return "0";
  if (last >= -5 && Math.abs(value) < 1e9) {
    const digits = Math.max(-last, 0);
    return value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  }
  const digits = Math.floor(Math.log10(Math.abs(value)) + 1e-9) - last;
  return value.toExponential(Math.min(Math.max(digits, 0), 16));
}

// Pairs of a share of the axis and a text, for an axis whose ends are placed at `start` and `end`.
function ticks(start, end, isLogarithmic) {
  const [least, most] = [Math.min(start, end), Math.max(start, end)];
  const found = [];
  if (isLogarithmic && most - least > 1) {
    for (let power = Math.floor(least); power < most; power += Math.ceil((most - least) / TICKS)) {
      const values = (most - least < 2.5 ? [1, 2, 5] : [1]).map((times) => times * 10 ** power);
      found.push(...values.map((value) => [value, value]));
    }
  } else {
    const [low, high] = [least, most].map((place) => (isLogarithmic ? 10 ** place : place));
    const rough = (high - low) / TICKS;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((times) => power * times >= rough);
    for (let i = 0; i <= TICKS; i++) found.push([(Math.ceil(low / step) + i) * step, step]);
  }
  const share = (value) => ((isLogarithmic ? Math.log10(value) : value) - start) / (end - start);
  return found
    .map(([value, step]) => [share(value), toNearest(value, step)])
    .filter(([place]) => place >= 0 && place <= 1);
}

// The view is a zoom and a top left corner, which is in shares of the whole plot.
class Zoom {
  constructor(figure) {
    this.figure = figure;
    this.data = figure.querySelector(".data");
    this.frame = figure.querySelector(".frame");
    this.size = [this.data.width.baseVal.value, this.data.height.baseVal.value];
    this.units = [this.data.viewBox.baseVal.width, this.data.viewBox.baseVal.height];
    this.scales = JSON.parse(this.data.dataset.scales);
    this.labels = [...figure.querySelectorAll(".labels text")].map((text) => ({
      text,
      isLate: text.parentNode.matches(".late"),
      at: ["x", "y"].map((name, i) => text.getAttribute(name) / this.size[i]),
    }));
    // A dot stands for an outline only until that is large enough to see.
    for (const dot of figure.querySelectorAll(".map .dots > [data-link]")) {
      const box = this.data.querySelector(`g:not(.dots, .spare) > [data-link="${dot.dataset.link}"]`)?.getBBox();
      if (!box) continue;
      dot.dataset.until = (1.5 * dot.parentNode.getAttribute("stroke-width")) / Math.max(box.width, box.height);
    }
    this.zoom = 1;
    this.corner = [0, 0];
    // Underneath, it catches the pointer wherever nothing else does.
    this.data.before(this.frame);
    this.listen(figure.querySelector("svg"));
    this.addButtons();
  }

  listen(svg) {
    svg.addEventListener("wheel", (event) => {
      const at = this.pointer(event);
      // With nothing to zoom out of, the wheel scrolls the page.
      if (at.some((share) => share < 0 || share > 1) || (this.zoom === 1 && event.deltaY >= 0)) return;
      event.preventDefault();
      this.zoomBy(wheelFactor(event), at);
    });
    svg.addEventListener("dblclick", (event) => this.zoomBy(2, this.pointer(event)));
    let held = null;
    svg.addEventListener("pointerdown", (event) => {
      held = { at: this.pointer(event), corner: this.corner, hasMoved: false };
    });
    svg.addEventListener("pointermove", (event) => {
      if (!held || !event.buttons) return;
      const moved = this.pointer(event).map((share, i) => share - held.at[i]);
      held.hasMoved ||= Math.hypot(...moved) > 0.01;
      if (!held.hasMoved) return;
      svg.setPointerCapture(event.pointerId);
      if (this.onDrag && !event.shiftKey) this.onDrag(held.at, this.pointer(event));
      else this.show(this.zoom, held.corner.map((c, i) => c - moved[i] / this.zoom));
    });
    for (const end of ["pointerup", "pointercancel"]) {
      addEventListener(end, () => setTimeout((last) => held === last && (held = null), 0, held));
    }
    svg.tabIndex = 0;
    this.figure.addEventListener("keydown", (event) => {
      const [step, factor] = [ARROWS[event.key], ZOOM_KEYS[event.key]];
      if (event.defaultPrevented || hasModifier(event) || !(factor || (step && this.zoom > 1))) return;
      event.preventDefault();
      if (factor) this.zoomBy(factor, [0.5, 0.5]);
      else this.show(this.zoom, this.corner.map((c, i) => c + (0.15 * step[i]) / this.zoom));
    });
    // The end of a drag is not a click on whatever is there.
    svg.addEventListener("click", (event) => held?.hasMoved && event.stopPropagation());
  }

  addButtons() {
    const by = (factor) => () => this.zoomBy(factor, [0.5, 0.5]);
    const made = buttons(["+", "Zoom in", by(2)], ["\u2212", "Zoom out", by(0.5)], ["all", "Show all", by(0)]);
    this.figure.querySelector("figcaption").prepend(made);
  }

  pointer(event) {
    const box = this.frame.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  }

  // The values at shares of the frame.
  valuesAt(at) {
    return this.scales.map(([low, high, isLogarithmic], i) => {
      const share = this.corner[i] + Math.min(Math.max(at[i], 0), 1) / this.zoom;
      const place = low + (i ? 1 - share : share) * (high - low);
      return isLogarithmic ? 10 ** place : place;
    });
  }

  // Where values are among the layers' coordinates.
  placeOf(values) {
    return this.scales.map(([low, high, isLogarithmic], i) => {
      const place = isLogarithmic ? Math.log10(Math.max(values[i], 10 ** low)) : values[i];
      const share = (place - low) / (high - low);
      return (i ? 1 - share : share) * this.units[i];
    });
  }

  zoomBy(factor, at) {
    const zoom = Math.min(Math.max(this.zoom * factor, 1), MOST_ZOOM);
    this.show(zoom, this.corner.map((c, i) => c + at[i] / this.zoom - at[i] / zoom));
  }

  // Fill a third of the frame with a path.
  goTo(path) {
    const box = path.getBBox();
    const sides = [box.width / this.units[0], box.height / this.units[1]];
    const zoom = Math.min(Math.max(1 / (3 * Math.max(...sides)), 1), MOST_ZOOM);
    this.show(zoom, [box.x, box.y].map((c, i) => c / this.units[i] + sides[i] / 2 - 0.5 / zoom));
  }

  show(zoom, corner) {
    this.zoom = zoom;
    this.corner = corner.map((c) => Math.min(Math.max(c, 0), 1 - 1 / zoom));
    const view = [...this.corner.map((c, i) => c * this.units[i]), ...this.units.map((u) => u / zoom)];
    this.data.setAttribute("viewBox", view.join(" "));
    this.figure.classList.toggle("zoomed", zoom > 1);
    this.drawLayers();
    this.drawTicks();
    this.drawLabels();
  }

  drawLayers() {
    const isClose = this.zoom >= DETAIL_FROM;
    for (const dot of this.data.querySelectorAll("[data-until]")) {
      dot.setAttribute("display", this.zoom > Math.max(dot.dataset.until, 1) ? "none" : "inline");
    }
    for (const layer of this.data.children) {
      if (layer.matches("image")) layer.setAttribute("opacity", isClose ? 0.3 : 1);
      if (layer.matches(".detail")) layer.setAttribute("display", isClose ? "inline" : "none");
      if (!layer.matches("g")) continue;
      const width = (layer.dataset.width ??= layer.getAttribute("stroke-width"));
      const pixel = this.units[0] / this.size[0];
      // Fine dots grow a little as they move apart.
      const grown = layer.matches(".dots") ? Math.min(width * this.zoom ** 0.35, 3.5 * pixel) : 0;
      layer.setAttribute("stroke-width", Math.max(width, grown) / this.zoom);
      if (layer.hasAttribute("stroke-dasharray")) {
        layer.setAttribute("stroke-dasharray", (5 * pixel) / this.zoom);
      }
    }
  }

  drawTicks() {
    const [width, height] = this.size;
    const starts = [this.corner[0], 1 - this.corner[1] - 1 / this.zoom];
    const [across, up] = this.scales.map(([low, high, isLogarithmic], i) => {
      const start = low + starts[i] * (high - low);
      return ticks(start, start + (high - low) / this.zoom, isLogarithmic);
    });
    const letters = Math.max(...across.map(([, text]) => text.length + 1));
    const stride = 1 + Math.floor((across.length * letters * LETTER) / width);
    const tick = (d, at, text) => [svgElement("path", { d, stroke: "#bbb" }), svgElement("text", { ...at, fill: "#666" }, text)];
    this.figure.querySelector(".ticks").replaceChildren(
      ...across.filter((_, i) => i % stride === 0).flatMap(([share, text]) => {
        const x = share * width;
        return tick(`M${x} ${height}v4`, { x, y: height + 17, "text-anchor": "middle" }, text);
      }),
      ...up.flatMap(([share, text]) => {
        const y = (1 - share) * height;
        return tick(`M0 ${y}h-4`, { x: -7, y, dy: 4, "text-anchor": "end" }, text);
      }),
    );
  }

  drawLabels() {
    const taken = [];
    const isMarked = ({ text }) => text.matches(".marked");
    for (const label of this.labels.toSorted((a, b) => isMarked(b) - isMarked(a))) {
      const { text, at, isLate } = label;
      const [x, y] = at.map((share, i) => (share - this.corner[i]) * this.zoom * this.size[i]);
      const right = x + LETTER * text.textContent.length + 4;
      const fits =
        (!isLate || isMarked(label) || this.zoom >= LATE_LABELS_FROM) &&
        x >= 0 && x <= this.size[0] && y >= 0 && y <= this.size[1] &&
        !taken.some((other) => x < other.right && other.x < right && Math.abs(y - other.y) < 12);
      if (fits) taken.push({ x, y, right });
      text.setAttribute("x", x);
      text.setAttribute("y", y);
      text.setAttribute("visibility", fits ? "visible" : "hidden");
    }
  }
}

const zooms = [...document.querySelectorAll("figure.zoom")].map((figure) => new Zoom(figure));
