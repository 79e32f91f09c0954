// Draws an explorer's frames as SVG, and owns its controls. It knows no statistics: a frame is data from a source.

/**
 * @typedef {Record<string, any>} Mark  One of the marks of plot/marks.py.
 * @typedef {{marks: Mark[], xlim: number[], ylim: number[]} & Record<string, any>} Panel
 * @typedef {{name: string, kind: string, label: string, color: string} & Record<string, any>} Control
 * @typedef {{title: string, layout: string[][], height: number, controls: Control[], backdrop: Record<string, Mark[]>}} Setup
 * @typedef {{values: Record<string, any>, caption: string, panels: Record<string, Panel>, reply?: string, error?: string}} Frame
 *
 * @typedef {object} Request  One of `set`, `click`, `drag` and `reset`.
 * @property {string} [id]  Comes back as the frame's `reply`.
 * @property {Record<string, any>} [set]
 * @property {string} [click]
 * @property {string} [drag]  A handle's name.
 * @property {string} [grab]  The same for as long as the handle is held.
 * @property {number[][]} [trail]  Where the handle is, in the data's units; for a sketch, the whole stroke.
 * @property {boolean} [isKey]  Whether an arrow key moved the handle.
 * @property {boolean} [reset]
 *
 * @typedef {{frame: Frame, waiting?: string, send(request: Request): void, onFrame(listener: (frame: Frame) => void): void}} Source
 * @typedef {{to(value: number): number, from(pixel: number): number, start: number, end: number}} Scale
 */

const FONT = 13; // pixels; a larger font, as in full screen, scales the whole picture
const POINT = 100 / 72; // pixels in a printer's point
const NARROW = 560; // pixels, below which the panels are stacked
const PATIENCE = 1500; // milliseconds
const WAITING =
  "Python has not answered, so this is the last picture. If a cell is running, wait for it. " +
  "If the kernel has stopped or restarted, run the notebook again.";
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

// Elements and numbers

/** @template {Element} T @param {T} element @param {Record<string, any>} attributes @param {(Node | string)[]} children */
function fill(element, attributes, children = []) {
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined && element.getAttribute(name) !== `${value}`) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** @template {keyof HTMLElementTagNameMap} K @param {K} tag @param {Record<string, any>} attributes @param {(Node | string)[]} children */
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

/** @template {keyof SVGElementTagNameMap} K @param {K} tag @param {Record<string, any>} attributes @param {(Node | string)[]} children */
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Like replaceChildren, but a path that only changes its shape stays, and need not be styled again. @param {Element} parent @param {Element[]} wanted */
function patch(parent, wanted) {
  while (parent.children.length > wanted.length) parent.lastElementChild?.remove();
  wanted.forEach((node, index) => {
    const old = parent.children[index], d = node.getAttribute("d");
    if (!old) return parent.append(node);
    if (d !== null) fill(old, { d });
    if (!old.isEqualNode(node)) old.replaceWith(node);
  });
}

const tint = (/** @type {string} */ role) => `--color: var(--${role})`;
const unique = () => Math.random().toString(36).slice(2);

/** @param {number} value @param {number} low @param {number} high */
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @param {number} value */
function figures(value, digits = 4) {
  const rounded = Number(value.toPrecision(digits)), size = Math.abs(rounded);
  return (size >= 1e5 || (size && size < 1e-3) ? rounded.toExponential().replace("+", "") : `${rounded}`).replace(/-/g, "−");
}

/** Unpacks a mark's arrays, which travel as base 64. @param {Mark} mark @returns {Mark} */
function unpack(mark) {
  const arrays = ["x", "y", "low", "high"].filter((key) => typeof mark[key] === "string");
  const numbers = (/** @type {string} */ text) => new Float32Array(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
  return { ...mark, ...Object.fromEntries(arrays.map((key) => [key, numbers(mark[key])])) };
}

// Axes

/** @param {number[]} limits @param {boolean} isLog @param {number} start @param {number} end @returns {Scale} */
function scale(limits, isLog, start, end) {
  const warp = (/** @type {number} */ value) => (isLog ? Math.log10(Math.max(value, 1e-300)) : value);
  const low = warp(limits[0]), slope = (end - start) / (warp(limits[1]) - low);
  return {
    start,
    end,
    to: (value) => Math.round(10 * clamp(start + slope * (warp(value) - low), -1e5, 1e5)) / 10,
    from: (pixel) => (isLog ? 10 ** (low + (pixel - start) / slope) : low + (pixel - start) / slope),
  };
}

/** Round values, about `room` of them at the most. @param {number[]} limits @param {number} room @returns {[number, string][]} */
function ticks(limits, room, isLog = false, isWhole = false) {
  const [low, high] = isLog ? limits.map(Math.log10) : limits;
  const least = Math.max((high - low) / Math.max(room, 2), isLog || isWhole ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(least));
  let step = power * ((isLog ? [1, 2, 3, 5] : [1, 2, 5]).find((m) => m * power >= least * 0.999) ?? 10);
  const count = () => Math.floor(high / step + 1e-9) - Math.ceil(low / step - 1e-9) + 1;
  if (count() < 2) step /= 2;
  return Array.from({ length: count() }, (_, i) => {
    const at = (Math.ceil(low / step - 1e-9) + i) * step, value = isLog ? 10 ** at : at;
    return [value, figures(value, 6)];
  });
}

/** @param {Panel} panel @param {Scale} X @param {Scale} Y */
function axes(panel, X, Y) {
  /** @type {[number, string][]} */
  const across = panel.xticks ?? ticks(panel.xlim, (X.end - X.start) / (panel.equal ? 32 : 46), panel.xlog, panel.whole_x);
  const up = ticks(panel.ylim, (Y.start - Y.end) / (panel.equal ? 32 : 27), panel.ylog);
  const notches = [...across.map(([x]) => `M${X.to(x)} ${Y.start}v4`), ...up.map(([y]) => `M${X.start} ${Y.to(y)}h-4`)];
  const middle = { "text-anchor": "middle" }, widest = Math.max(...up.map(([, words]) => words.length), 3);
  return [
    svg("path", { class: "stroke", style: tint("guide"), d: `M${X.start} ${Y.end}V${Y.start}H${X.end}${notches.join("")}` }),
    ...across.map(([x, words]) => svg("text", { x: X.to(x), y: Y.start + 12, ...middle }, words)),
    ...up.map(([y, words]) => svg("text", { x: X.start - 6, y: Y.to(y), "text-anchor": "end" }, words)),
    svg("text", { x: (X.start + X.end) / 2, y: Y.start + 26, ...middle }, panel.xlabel ?? ""),
    svg("text", { transform: `translate(${Math.max(X.start - 18 - 6.6 * widest, 5)} ${(Y.start + Y.end) / 2})rotate(-90)`, ...middle }, panel.ylabel ?? ""),
  ];
}

// Marks

/** @param {Mark} mark @param {Scale} X @param {Scale} Y @returns {SVGElement[]} */
function shapes(mark, X, Y) {
  const look = { style: tint(mark.color), opacity: mark.alpha };
  const stroke = (/** @type {string} */ d, /** @type {number} */ width) =>
    svg("path", { class: "stroke", d, "stroke-width": width * POINT, "stroke-dasharray": mark.dashed ? "5 5" : undefined, ...look });
  const shade = (/** @type {string} */ d) => svg("path", { class: "fill", d, ...look });
  /** @param {(x: number, y: number, isFirst: boolean) => string} piece @param {number[]} xs @param {number[]} ys */
  function trace(piece, xs = mark.x, ys = mark.y) {
    let d = "", isFirst = true;
    for (let i = 0; i < xs.length; i++) {
      const isGap = Number.isNaN(xs[i] + ys[i]);
      if (!isGap) d += piece(X.to(xs[i]), Y.to(ys[i]), isFirst);
      isFirst = isGap;
    }
    return d;
  }
  /** @param {number} x @param {number} y @param {boolean} isFirst */
  const joined = (x, y, isFirst) => `${isFirst ? "M" : "L"}${x} ${y}`;
  const dots = (/** @type {number} */ size) => stroke(trace((x, y) => `M${x} ${y}h0`), size);
  const r = (mark.size * POINT) / 2;

  switch (mark.shape ?? mark.kind) {
    case "line":
      return [stroke(trace(joined), mark.width)];
    case "dot":
      return [dots(mark.size)];
    case "ring":
      return [stroke(trace((x, y) => `M${x - r} ${y}a${r} ${r} 0 0 0 ${2 * r} 0a${r} ${r} 0 0 0 ${-2 * r} 0`), 1.3)];
    case "cross":
      return [stroke(trace((x, y) => `M${x - r} ${y - r}L${x + r} ${y + r}M${x - r} ${y + r}L${x + r} ${y - r}`), 1.6)];
    case "arrow":
      return [shade(trace((x, y) => {
        const angle = Math.atan2(y - Y.to(0), x - X.to(0));
        return [0, 2.3, -2.3].map((turn, i) => joined(x + 1.2 * r * Math.cos(angle + turn), y + 1.2 * r * Math.sin(angle + turn), !i)).join("");
      }))];
    case "stems":
      return [stroke(trace((x, y) => `M${x} ${Y.to(0)}V${y}`), 1.3), dots(4.2)];
    case "band":
      return [shade(trace(joined, [...mark.x, ...mark.x.toReversed()], [...mark.high, ...mark.low.toReversed()]))];
    case "area":
      return [shade(trace(joined))];
    case "rule":
      return [stroke(mark.x === null ? `M${X.start} ${Y.to(mark.y)}H${X.end}` : `M${X.to(mark.x)} ${Y.start}V${Y.end}`, mark.width)];
    case "span":
      return [shade(`M${X.to(mark.low)} ${Y.start}V${Y.end}H${X.to(mark.high)}V${Y.start}`)];
    case "text": {
      const x = X.to(mark.x), y = Y.to(mark.y), width = 1.2 * r * mark.words.length + 14;
      const words = svg("text", { x, y, "text-anchor": mark.anchor, style: `${look.style}; font-size: ${2 * r}px` }, mark.words);
      return mark.boxed ? [svg("rect", { class: "box", x: x - width / 2, y: y - r - 5, width, height: 2 * r + 10, rx: 6, ...look }), words] : [words];
    }
    default:
      return [];
  }
}

/** A mark's entry in the legend. @param {Mark} mark */
function entry(mark) {
  const isShade = mark.layer === 0;
  const sample = isShade ? { kind: "span", low: 0, high: 1 } : mark.width ? { kind: "line", x: [0, 1], y: [0.5, 0.5] } : { x: [0.5], y: [mark.size ? 0.5 : 0.8] };
  const drawn = shapes({ ...mark, ...sample, size: clamp(mark.size, 4, 6) }, scale([0, 1], false, 1, 19), scale([0, 1], false, 12, 0));
  return html("span", {}, svg("svg", { viewBox: "0 0 20 12", "aria-hidden": true }, ...drawn), mark.label);
}

/** One panel: its heading, axes and marks, its handles, and the value under the pointer. */
class Plot {
  /** @param {Mark[]} backdrop @param {(request: Request) => void} ask @param {(name: string, steps: number) => boolean} nudge */
  constructor(backdrop, ask, nudge) {
    this.backdrop = backdrop.map(unpack);
    this.ask = ask;
    this.nudge = nudge;
    this.heading = html("div", { class: "heading" });
    this.axes = svg("g", { "aria-hidden": true });
    this.drawn = svg("svg", { class: "marks", "aria-hidden": true }); // an inner svg clips what it holds
    this.handles = svg("g");
    this.readout = svg("g", { class: "readout", "aria-hidden": true });
    this.canvas = svg("svg", { role: "group" }, this.axes, this.drawn, this.handles, this.readout);
    this.why = html("div", { class: "explain" });
    this.box = html("div", { class: "plot" }, this.canvas, this.why);
    this.element = html("div", { class: "panel" }, this.heading, this.box);
    /** @type {Panel} */
    this.panel = { marks: [], xlim: [0, 1], ylim: [0, 1] };
    /** @type {Mark[]} */
    this.marks = [];
    /** @type {Map<string, SVGElement>} */
    this.grips = new Map();
    /** The handle that is held, or was let go and awaits its frame. @type {{mark: Mark, grab: string, trail: number[][], offset?: number[]} | null} */
    this.held = null;
    this.X = this.Y = scale([0, 1], false, 0, 1);
    this.size = [0, 0];
    this.zoom = 1;
    this.keys = { heading: "", axes: "" };

    this.canvas.addEventListener("pointerdown", (event) => this.press(event));
    this.canvas.addEventListener("pointermove", (event) => (this.held?.offset ? this.pull(event) : this.hover(event)));
    this.canvas.addEventListener("lostpointercapture", (event) => event.target === this.canvas && this.release());
    this.canvas.addEventListener("pointerleave", (event) => event.pointerType !== "touch" && this.readout.replaceChildren());
    this.canvas.addEventListener("keydown", (event) => this.key(event));
    // Browsers ignore touch-action on the shapes inside an svg, and would scroll the page instead.
    this.canvas.addEventListener("touchstart", (event) => this.markOf(event) && event.preventDefault(), { passive: false });
    this.isWaiting = false;
  }

  resize() {
    this.zoom = parseFloat(getComputedStyle(this.box).fontSize) / FONT;
    this.size = [this.box.clientWidth / this.zoom, this.box.clientHeight / this.zoom];
    this.draw();
  }

  /** @param {Panel} panel @param {boolean} isWaiting  Whether more frames are on their way. */
  show(panel, isWaiting) {
    this.panel = panel;
    this.isWaiting = isWaiting;
    this.marks = [...this.backdrop, ...panel.marks.map(unpack)];
    const labelled = this.marks.filter((mark) => mark.label);
    const key = JSON.stringify([panel.title, labelled.map((mark) => mark.label + mark.color)]);
    if (key !== this.keys.heading) {
      this.keys.heading = key;
      this.heading.replaceChildren(html("b", {}, panel.title ?? ""), ...labelled.map(entry));
      this.canvas.setAttribute("aria-label", panel.title ?? "");
    }
    if (panel.bare || this.marks.some((mark) => mark.name)) this.element.classList.add("roomy");
    const why = this.marks.findLast((mark) => mark.kind === "explain")?.words ?? "";
    if (why !== this.why.textContent) this.why.textContent = why;
    this.readout.replaceChildren();
    this.draw();
  }

  draw() {
    const { panel } = this, [width, height] = this.size;
    if (!(width > 70 && height > 50)) return;
    const key = JSON.stringify([{ ...panel, marks: null }, this.size]);
    if (key !== this.keys.axes) {
      this.keys.axes = key;
      const top = 8;
      let [left, right, bottom] = panel.bare ? [2, width - 2, height - 2] : [panel.ylog ? 58 : 54, width - 12, height - 34];
      if (panel.equal) {
        const side = Math.min(right - left, bottom - top), spare = (right - left - side) / 2;
        [left, right, bottom] = [left + spare, right - spare, top + side];
      }
      this.X = scale(panel.xlim, panel.xlog, left, right);
      this.Y = scale(panel.ylim, panel.ylog, bottom, top);
      fill(this.canvas, { viewBox: `0 0 ${width} ${height}` });
      fill(this.drawn, { x: left, y: top, width: right - left, height: bottom - top, viewBox: [left, top, right - left, bottom - top].join(" ") });
      this.axes.replaceChildren(...(panel.bare ? [] : axes(panel, this.X, this.Y)));
    }
    patch(this.drawn, this.marks.toSorted((a, b) => a.layer - b.layer).flatMap((mark) => shapes(mark, this.X, this.Y)));
    this.placeHandles();
  }

  /** Handles outlive frames, so that they keep the focus. */
  placeHandles() {
    const { X, Y } = this, marks = this.marks.filter((mark) => mark.name), last = this.held;
    const hadFocus = this.handles.contains(document.activeElement);
    if (!this.held?.offset && !this.isWaiting) this.held = null;
    for (const [name, grip] of this.grips) {
      if (name === this.held?.mark.name || marks.some((mark) => mark.name === name)) continue;
      grip.remove();
      this.grips.delete(name);
    }
    for (const mark of marks) {
      const grip = this.grips.get(mark.name) ?? this.newGrip(mark);
      if (mark.kind === "sketch") fill(grip, { x: X.to(mark.low), y: Y.end, width: X.to(mark.high) - X.to(mark.low), height: Y.start - Y.end });
      else fill(grip, { transform: `translate(${X.to(mark.x)} ${Y.to(mark.y)})`, "aria-label": `${mark.words}. Move it with the arrow keys.` });
      grip.classList.toggle("held", mark.name === this.held?.mark.name);
    }
    this.handles.classList.toggle("holding", Boolean(this.held));
    this.handles.classList.toggle("sketching", marks.some((mark) => mark.kind === "sketch"));
    const [x, y] = last?.trail.at(-1) ?? [];
    if (!last || x === undefined || last.mark.kind === "sketch") return;
    if (this.held) {
      this.grips.get(last.mark.name)?.setAttribute("transform", `translate(${X.to(x)} ${Y.to(y)})`);
    } else if (hadFocus && last.mark.hollow) {
      // Roots change their names as they pass each other. The focus stays with the one that was moved.
      const distance = (/** @type {Mark} */ mark) => Math.hypot(mark.x - x, mark.y - y) - 1e-6 * +(mark.name === last.mark.name);
      const [nearest] = marks.filter((mark) => mark.color === last.mark.color).sort((a, b) => distance(a) - distance(b));
      this.grips.get(nearest?.name)?.focus({ preventScroll: true });
    }
  }

  /** @param {Mark} mark */
  newGrip(mark) {
    const circles = [svg("circle", { class: "reach", r: 16 }), svg("circle", { class: "halo", r: 11 })];
    const grip = mark.kind === "sketch"
      ? svg("rect", { class: "sketch" })
      : svg("g", { tabindex: 0, role: "application", "aria-roledescription": "handle", "data-moves": mark.moves, style: tint(mark.color) },
        ...circles, ...(mark.hollow ? [] : [svg("circle", { class: "knob", r: 6 })]));
    this.grips.set(mark.name, this.handles.appendChild(fill(grip, { "data-handle": mark.name })));
    return grip;
  }

  /** @param {Event} event */
  markOf(event) {
    const name = /** @type {Element} */ (event.target).closest("[data-handle]")?.getAttribute("data-handle");
    return name ? this.marks.find((mark) => mark.name === name) : undefined;
  }

  /** @param {PointerEvent} event */
  pixel(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return [(event.clientX - left) / this.zoom, (event.clientY - top) / this.zoom];
  }

  /** @param {PointerEvent} event */
  press(event) {
    let mark = this.markOf(event);
    if (!mark || event.button) return this.hover(event);
    const [px, py] = this.pixel(event), offset = (/** @type {Mark} */ m) => [this.X.to(m.x) - px, this.Y.to(m.y) - py];
    // Where handles overlap, the nearest is meant, and not the topmost.
    for (const other of mark.kind === "handle" ? this.marks : [])
      if (other.kind === "handle" && Math.hypot(...offset(other)) < Math.hypot(...offset(mark))) mark = other;
    event.preventDefault();
    this.canvas.setPointerCapture(event.pointerId);
    this.grips.get(mark.name)?.focus({ preventScroll: true });
    this.readout.replaceChildren();
    this.held = { mark, grab: unique(), trail: [], offset: mark.kind === "sketch" ? [0, 0] : offset(mark) };
    if (mark.kind === "sketch") this.pull(event);
  }

  /** @param {PointerEvent} event */
  pull(event) {
    if (!this.held?.offset) return;
    const { X, Y } = this, { mark, trail, offset } = this.held, [px, py] = this.pixel(event).map((p, i) => p + offset[i]);
    const x = X.from(clamp(px, X.start, X.end)), y = Y.from(clamp(py, Y.end, Y.start));
    if (mark.kind === "sketch") {
      // A quick stroke leaves few events, so fill in between them.
      const [x0, y0] = trail.at(-1) ?? [x, y], count = Math.ceil(Math.abs(X.to(x) - X.to(x0)) / 3) || 1;
      for (let i = 1; i <= count; i++) trail.push([x0 + ((x - x0) * i) / count, y0 + ((y - y0) * i) / count]);
    } else {
      trail[0] = [mark.moves === "y" ? mark.x : x, mark.moves === "x" ? mark.y : mark.sticky && Math.abs(py - Y.to(0)) < 7 ? 0 : y];
    }
    this.send();
  }

  release() {
    if (this.held) this.held.offset = undefined;
    this.placeHandles();
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    const mark = this.markOf(event), arrow = ARROWS[event.key];
    if (!mark || !arrow) return;
    event.preventDefault();
    const [across, up] = arrow.map((sign, i) => (mark.moves.includes("xy"[i]) ? sign * (event.shiftKey ? 5 : 1) : 0));
    if (!(across || up) || this.nudge(mark.name.split(" ")[across ? 0 : 1], across || up)) return;
    if (!this.held || this.held.mark.name !== mark.name) this.held = { mark, grab: unique(), trail: [[mark.x, mark.y]] };
    const [[x, y]] = this.held.trail, { xlim, ylim } = this.panel;
    this.held.trail = [[clamp(x + across * mark.step, xlim[0], xlim[1]), clamp(y + up * mark.step, ylim[0], ylim[1])]];
    this.send(true);
  }

  send(isKey = false) {
    if (!this.held) return;
    this.isWaiting = true;
    this.placeHandles();
    this.ask({ drag: this.held.mark.name, grab: this.held.grab, trail: [...this.held.trail], isKey });
  }

  /** Reads off the nearest value that is drawn or, if none is near, the place of the pointer. @param {PointerEvent} event */
  hover(event) {
    const { X, Y } = this, [px, py] = this.pixel(event);
    if (this.panel.bare || px < X.start || px > X.end || py < Y.end || py > Y.start) return this.readout.replaceChildren();
    let best = { distance: 20, x: X.from(px), y: Y.from(py), label: "", color: "" };
    for (const mark of this.marks.filter((each) => each.layer === 2 && each.shape !== "arrow")) {
      mark.x.forEach((/** @type {number} */ x, /** @type {number} */ i) => {
        const top = Y.to(mark.y[i]), foot = mark.kind === "stems" ? Y.to(0) : top;
        const distance = Math.hypot(X.to(x) - px, clamp(py, Math.min(top, foot), Math.max(top, foot)) - py);
        if (distance <= best.distance) best = { distance, x, y: mark.y[i], label: mark.label, color: mark.color };
      });
    }
    const x = X.to(best.x), y = clamp(Y.to(best.y), Y.end, Y.start), isLeft = x < (X.start + X.end) / 2;
    const words = `${best.label && `${best.label}: `}(${figures(best.x, best.x > 100 ? 4 : 3)}, ${figures(best.y, best.y > 100 ? 4 : 3)})`;
    this.readout.replaceChildren(
      svg("circle", { class: "stroke", cx: x, cy: y, r: best.color ? 5 : 0, style: tint("data") }),
      svg("text", { x: x + (isLeft ? 8 : -8), y: y - 14, "text-anchor": isLeft ? "start" : "end" }, words),
    );
  }
}

// Controls

/**
 * @param {Control} control @param {(request: Request) => void} ask @param {(words: string) => void} say
 * @returns {{element: HTMLElement, show?(value: any): void, nudge?(steps: number): void}}
 */
function input(control, ask, say) {
  const { name, label, options } = control, choose = (/** @type {any} */ value) => ask({ set: { [name]: value } });
  if (control.kind === "button") {
    const element = html("button", { type: "button", name }, label);
    element.onclick = () => ask({ click: name });
    return { element };
  }
  if (control.kind === "menu") {
    const menu = html("select", { name }, ...options.map((/** @type {string} */ option) => html("option", {}, option)));
    menu.onchange = () => choose(menu.value);
    return { element: html("label", { class: "control" }, html("span", {}, label), menu), show: (value) => (menu.value = value) };
  }
  const { low = options[0], high = options.at(-1), step = 1 } = control, decimals = `${step}`.split(".")[1]?.length ?? 0;
  // The slider counts steps from 0, so that a range stretched to an odd starting value still stops at round ones.
  const ends = options ? { min: 0, max: options.length - 1 } : { min: Math.floor(low / step + 1e-9), max: Math.ceil(high / step - 1e-9) };
  const slider = html("input", { type: "range", name, "aria-label": label, ...ends });
  const box = html("input", { type: "text", "aria-label": `${label}, typed`, autocomplete: "off", spellcheck: false });
  const place = (/** @type {number} */ value) => {
    const misses = options?.map((/** @type {number} */ option) => Math.abs(option - value));
    return misses ? misses.indexOf(Math.min(...misses)) : Math.round(value / step);
  };
  let current = low, isTyping = false;
  const show = (/** @type {number} */ value) => {
    const words = (Number(value.toFixed(decimals)) === value ? value.toFixed(decimals) : `${value}`).replace("-", "−");
    current = value;
    slider.value = place(value);
    slider.setAttribute("aria-valuetext", words);
    if (!isTyping) box.value = words;
  };
  const move = (/** @type {number} */ value) => (show(value), choose(value));
  const slide = () => move(options ? options[slider.valueAsNumber] : clamp(Number((slider.valueAsNumber * step).toFixed(decimals)), low, high));
  slider.oninput = slide;
  box.oninput = () => (isTyping = true);
  box.onblur = () => ((isTyping = false), show(current));
  box.onchange = () => {
    const typed = box.value.trim(), value = typed ? Number(typed.replace("−", "-").replace(",", ".")) : NaN;
    isTyping = false;
    if (Number.isNaN(value)) show(current);
    else move(options ? options[place(value)] : clamp(decimals ? value : Math.round(value), low, high));
    const listed = options?.length > 15 ? `only some numbers here, and ${figures(current)} is the nearest` : `one of ${options?.join(", ")}`;
    const allowed = options ? listed : `a ${decimals ? "" : "whole "}number from ${figures(low)} to ${figures(high)}`;
    if (current !== value) say(`${label} takes ${allowed}.`);
  };
  const element = html("div", { class: "control sliding", style: tint(control.color) }, html("span", {}, label), slider, box);
  return { element, show, nudge: (steps) => (slider.stepUp(steps), slide()) };
}

/** One request is in flight at a time. Of the moves made meanwhile the latest wins, and no click is lost. */
class Line {
  /** @param {Source} source @param {() => void} onSilence */
  constructor(source, onSilence) {
    this.source = source;
    this.onSilence = onSilence;
    /** @type {Request[]} */
    this.queue = [];
    /** @type {Request | null} */
    this.flying = null;
    this.isOverdue = false;
    this.timer = 0;
  }

  /** @param {Request} request */
  ask(request) {
    const last = this.queue.at(-1);
    if (last?.set && request.set) Object.assign(last.set, request.set);
    else if (last?.grab && last.grab === request.grab) last.trail = request.trail;
    else this.queue.push(request);
    if (!this.flying || this.isOverdue) this.next(); // an overdue request may have been lost with the connection
  }

  next() {
    clearTimeout(this.timer);
    this.isOverdue = false;
    this.flying = this.queue.shift() ?? null;
    if (!this.flying) return;
    this.flying.id = unique();
    this.timer = setTimeout(() => ((this.isOverdue = true), this.onSilence()), PATIENCE);
    try {
      this.source.send(this.flying);
    } catch {
      this.onSilence();
    }
  }

  /** Whether a control has a newer value than any frame yet shows. @param {string} name */
  isAhead(name) {
    return [this.flying, ...this.queue].some((request) => request?.set && name in request.set);
  }
}

/** Puts an explorer into an element, and returns what takes it down. @param {HTMLElement} element @param {Setup} setup @param {Source} source */
export function mount(element, setup, source) {
  const caption = html("p", { class: "caption", role: "status" }), notice = html("p", { class: "notice", role: "alert" });
  const line = new Line(source, () => (notice.textContent = source.waiting ?? WAITING));
  let advice = "";
  const say = (/** @type {string} */ words) => void (notice.textContent = advice = words);
  const ask = (/** @type {Request} */ request) => {
    advice = "";
    caption.setAttribute("aria-busy", "true"); // so a screen reader speaks the end of a drag alone
    line.ask(request);
  };

  const bar = html("div", { class: "controls" });
  const inputs = new Map(setup.controls.map((control) => [control.name, input(control, ask, say)]));
  let group = bar, kin = "";
  for (const { name, kind, color } of setup.controls) {
    const family = kind === "button" ? "buttons" : color === "data" ? name : color;
    if (family !== kin) group = bar.appendChild(html("div", { class: kind === "button" ? "group buttons" : "group" }));
    group.append(inputs.get(name)?.element ?? "");
    group.classList.toggle("several", kind !== "button" && kind !== "menu");
    group.classList.toggle("long", kind === "slider" && group.children.length > 2);
    kin = family;
  }
  const reset = html("button", { type: "button" }, "Reset"), enlarge = html("button", { type: "button" }, "Full screen");
  bar.append(html("div", { class: "group tools" }, reset, enlarge));

  const { layout } = setup, names = [...new Set(layout.flat())];
  const grid = html("div", { class: "panels", style: `--height: ${setup.height}px` });
  const rows = layout.map((row) => `"${row.map((name) => `p${names.indexOf(name)}`).join(" ")}" minmax(0, 1fr)`);
  grid.style.gridTemplate = `${rows.join(" ")} / ${"minmax(0, 1fr) ".repeat(layout[0].length)}`;
  /** @param {string} name @param {number} steps */
  const nudge = (name, steps) => (inputs.get(name)?.nudge?.(steps), inputs.has(name));
  const plots = names.map((name, index) => {
    const plot = new Plot(setup.backdrop[name], ask, nudge);
    plot.element.style.gridArea = `p${index}`;
    plot.element.classList.toggle("wide", layout.some((row) => 2 * row.filter((each) => each === name).length > row.length));
    grid.append(plot.element);
    return plot;
  });

  const about = { class: "armalab-explorer", role: "group", "aria-label": setup.title };
  const root = element.appendChild(html("div", about, bar, grid, caption, notice));
  // Jupyter would take plain keys as commands, and the arrows to move between cells. Shift+Enter stays its own.
  const claimKey = (/** @type {KeyboardEvent} */ event) => {
    const target = /** @type {Element} */ (event.target);
    const isOurs = !event.ctrlKey && !event.metaKey && !(event.shiftKey && event.key === "Enter");
    if (root.contains(target)) target.toggleAttribute("data-lm-suppress-shortcuts", isOurs);
  };
  window.addEventListener("keydown", claimKey, true);
  reset.onclick = () => ask({ reset: true });
  enlarge.hidden = !document.fullscreenEnabled;
  enlarge.onclick = () => (document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen());
  root.onfullscreenchange = () => (enlarge.textContent = document.fullscreenElement ? "Leave full screen" : "Full screen");

  /** @param {Frame} frame */
  function show(frame) {
    if (line.flying && frame.reply === line.flying.id) line.next();
    const isWaiting = Boolean(line.flying);
    names.forEach((name, index) => plots[index].show(frame.panels[name], isWaiting));
    for (const [name, each] of inputs) if (!line.isAhead(name)) each.show?.(frame.values[name]);
    caption.setAttribute("aria-busy", `${isWaiting}`);
    caption.textContent = frame.caption;
    notice.textContent = frame.error || advice;
  }
  show({ ...source.frame, error: "" });
  source.onFrame(show);

  const watcher = new ResizeObserver(() => requestAnimationFrame(() => {
    root.classList.toggle("narrow", root.clientWidth > 0 && root.clientWidth < NARROW);
    for (const plot of plots) plot.resize();
  }));
  for (const watched of [root, ...plots.map((plot) => plot.box)]) watcher.observe(watched);
  return () => {
    window.removeEventListener("keydown", claimKey, true);
    watcher.disconnect();
    clearTimeout(line.timer);
    root.remove();
  };
}

export default {
  /** anywidget's way in, with the kernel as the source. @param {{model: any, el: HTMLElement}} view */
  render({ model, el }) {
    const frame = () => JSON.parse(model.get("frame"));
    return mount(el, JSON.parse(model.get("setup")), {
      frame: frame(),
      send: (request) => model.send(request),
      onFrame: (listener) => model.on("change:frame", () => listener(frame())),
    });
  },
};
