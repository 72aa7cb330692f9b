/** @typedef {{key: string | number, x: number, y?: number}} Stop */

/** How far from a mark the pointer may be, where marks are scattered over a plot. */
const reach = 24;

/** Picks one of a plot's points, by the pointer or the arrow keys. */
export class Cursor {
  /** @type {Stop[]} */
  #stops = [];
  /** @type {Stop["key"] | null} */
  key = null;
  #redraw;

  /**
   * @param {HTMLElement} plot
   * @param {() => void} redraw
   */
  constructor(plot, redraw) {
    this.#redraw = redraw;
    for (const type of /** @type {const} */ (["pointermove", "pointerdown"])) {
      plot.addEventListener(type, ({ clientX, clientY }) => {
        const { left, top } = plot.getBoundingClientRect();
        this.#pick(this.#nearest(clientX - left, clientY - top));
      });
    }
    // A finger leaves as it lifts, and what it picked should stay.
    plot.addEventListener("pointerleave", ({ pointerType }) => pointerType === "mouse" && this.#pick(undefined));
    plot.addEventListener("blur", () => this.#pick(undefined));
    plot.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!step || event.altKey || event.metaKey) return;
      event.preventDefault();
      const index = this.#stops.findIndex((stop) => stop.key === this.key);
      const next = index >= 0 ? this.#stops[index + step] : this.#stops.at(step > 0 ? 0 : -2);
      if (next) this.#pick(next);
    });
  }

  /**
   * Takes the points as they are drawn, and returns the index of the one that is picked.
   * @param {Stop[]} stops
   */
  among(stops) {
    this.#stops = stops;
    const index = stops.findIndex((stop) => stop.key === this.key);
    return index < 0 ? null : index;
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  #nearest(x, y) {
    const distance = (/** @type {Stop} */ stop) => Math.hypot(stop.x - x, (stop.y ?? y) - y);
    const near = this.#stops.filter((stop) => stop.y === undefined || distance(stop) <= reach);
    return near.reduce((best, stop) => (distance(stop) < distance(best) ? stop : best), near[0]);
  }

  /** @param {Stop | undefined} stop */
  #pick(stop) {
    if ((stop?.key ?? null) === this.key) return;
    this.key = stop?.key ?? null;
    this.#redraw();
  }
}
