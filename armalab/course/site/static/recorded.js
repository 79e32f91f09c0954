// Answers the view's requests from frames that were recorded in advance. explore/_recording.py describes the files.

/**
 * @typedef {import("./explorer.js").Frame} Frame
 * @typedef {import("./explorer.js").Request} Request
 * @typedef {{setup: import("./explorer.js").Setup, frame: Frame, axes: Record<string, any[]>, tile: number[], levers: Record<string, string[]>}} Start
 * @typedef {{clicks: Record<string, number[]>, handles: [string, number, number][][]}} Moves
 */

const UNREACHABLE = "That picture could not be loaded, so this is the last that could. Check your connection and try again.";

/** The place in a grid of these sizes, in C order. @param {number[]} place @param {number[]} sizes */
const ravel = (place, sizes) => place.reduce((number, at, axis) => number * sizes[axis] + at, 0);

/** @param {number} number @param {number[]} sizes */
function unravel(number, sizes) {
  return sizes.toReversed().map((size) => {
    const at = number % size;
    number = (number - at) / size;
    return at;
  }).reverse();
}

/** @template T @param {T[]} items @param {(item: T) => number} cost */
function cheapest(items, cost) {
  const costs = items.map(cost);
  return costs.indexOf(Math.min(...costs));
}

/** A source for `mount`. */
export class Recording {
  /** @param {string} folder @param {Start} start */
  constructor(folder, start) {
    this.folder = folder;
    this.start = start;
    this.frame = start.frame;
    this.names = Object.keys(start.axes);
    this.sizes = this.names.map((name) => start.axes[name].length);
    this.waiting = "The next picture is still loading.";
    /** @type {Map<string, Promise<any>>} */
    this.files = new Map();
    /** @type {((frame: Frame) => void)[]} */
    this.listeners = [];
    this.latest = "";
    /** The controls that have only their starting value. */
    this.fixed = start.setup.controls.filter(({ name, kind }) => kind !== "button" && start.axes[name].length === 1);
    /** The view's set-up, with sliders that stop only where there is a frame. */
    this.setup = {
      ...start.setup,
      controls: start.setup.controls.filter((control) => !this.fixed.includes(control)).map((control) => ({ ...control, options: start.axes[control.name] })),
    };
  }

  /** @param {(frame: Frame) => void} listener */
  onFrame(listener) {
    this.listeners.push(listener);
  }

  /** @param {Request} request */
  async send(request) {
    this.latest = request.id ?? "";
    let frame = this.frame, error = "";
    try {
      frame = await this.frameAt(await this.destination(request));
    } catch {
      error = UNREACHABLE;
    }
    if (this.latest !== (request.id ?? "")) return; // a later request has overtaken it
    this.frame = frame;
    for (const listener of this.listeners) listener({ ...frame, reply: request.id, error });
  }

  /** The recorded setting that is nearest to these values, as a place on each axis. @param {Record<string, any>} values */
  place(values) {
    return this.names.map((name) => {
      const wanted = values[name] ?? this.frame.values[name];
      return Math.max(cheapest(this.start.axes[name], (option) => (typeof option === "number" ? Math.abs(option - wanted) : +(option !== wanted))), 0);
    });
  }

  /** @param {Request} request */
  async destination({ set, click, drag, trail, isKey }) {
    if (set) return this.place(set);
    if (click) return unravel((await this.moves()).clicks[click][ravel(this.place({}), this.sizes)], this.sizes);
    if (!drag || !trail) return this.place(this.start.frame.values);
    const target = trail[trail.length - 1], levers = this.start.levers[drag.split(":")[0]];
    if (!levers) return this.place(Object.fromEntries(drag.split(" ").map((name, i) => [name, target[i]])));
    return this.follow(drag, target, levers, Boolean(isKey));
  }

  /**
   * Of the settings that differ only in the handle's own controls, the one in which it lies nearest to the target.
   * @param {string} name @param {number[]} target @param {string[]} levers @param {boolean} mustMove  A key's step may be finer than the grid.
   */
  async follow(name, [x, y], levers, mustMove) {
    const { handles } = await this.moves(), here = this.place({});
    const isKin = (/** @type {string} */ other) => other.split(":")[0] === name.split(":")[0];
    const panel = Object.values(this.frame.panels).find(({ marks }) => marks.some((mark) => mark.name && isKin(mark.name)));
    if (!panel) return here;
    const held = panel.marks.find((mark) => mark.name === name) ?? { x, y, moves: "xy" };
    const [across, up] = [panel.xlim, panel.ylim].map(([low, high], i) => +held.moves.includes("xy"[i]) / (high - low));
    const before = handles[ravel(here, this.sizes)];
    const best = cheapest([...handles.keys()], (number) => {
      const place = unravel(number, this.sizes);
      if (place.some((at, axis) => at !== here[axis] && !levers.includes(this.names[axis]))) return Infinity;
      const isAhead = (/** @type {number} */ u, /** @type {number} */ v) => (u - held.x) * (x - held.x) + (v - held.y) * (y - held.y) > 1e-5;
      const own = handles[number].filter(([other, u, v]) => isKin(other) && (!mustMove || isAhead(u, v)));
      const miss = Math.min(...own.map(([, u, v]) => Math.hypot((u - x) * across, (v - y) * up)));
      // Among equals, the other handles stay where they are, and then the controls do.
      const disturbed = handles[number].filter(([other, u, v]) => !isKin(other) && !before.some(([, p, q]) => p === u && q === v)).length;
      const steps = place.reduce((sum, at, axis) => sum + Math.abs(at - here[axis]) / this.sizes[axis], 0);
      return Math.min(miss, steps ? Infinity : 1e9) + 0.01 * disturbed + 0.001 * steps;
    });
    return unravel(best, this.sizes);
  }

  /** @returns {Promise<Moves>} */
  moves() {
    return this.file("moves", JSON.parse);
  }

  /** @param {number[]} place @returns {Promise<Frame>} */
  async frameAt(place) {
    const { tile } = this.start, tiles = this.sizes.map((size, axis) => Math.ceil(size / tile[axis]));
    const corner = place.map((at, axis) => Math.floor(at / tile[axis]));
    const frames = await this.piece(ravel(corner, tiles));
    // The next move is likely to go on to a neighbouring tile.
    setTimeout(() => corner.forEach((at, axis) => {
      for (const next of [at - 1, at + 1]) if (next >= 0 && next < tiles[axis]) this.piece(ravel(corner.with(axis, next), tiles)).catch(() => {});
    }), 50);
    return frames[ravel(place, this.sizes)];
  }

  /** @param {number} number @returns {Promise<Record<number, Frame>>} */
  piece(number) {
    return this.file(`${number}`, (text) => {
      const [shared, frames] = text.split("\n"), arrays = JSON.parse(shared);
      return JSON.parse(frames, (_, value) => (value?.$ === undefined ? value : arrays[value.$]));
    });
  }

  /** Fetches a file once, or again if that failed. @param {string} name @param {(text: string) => any} read */
  file(name, read) {
    const unpack = (/** @type {Response} */ response) => new Response(response.body?.pipeThrough(new DecompressionStream("gzip"))).text();
    const content = this.files.get(name) ?? fetch(`${this.folder}${name}.bin`).then(unpack).then(read);
    this.files.set(name, content);
    content.catch(() => this.files.delete(name));
    return content;
  }
}
