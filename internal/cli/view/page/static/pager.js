import { byId, show } from "./dom.js";
import { count } from "./format.js";

/** Two buttons that step through a long list. */
export class Pager {
  /** @type {import("./api.js").Paging} */
  #paging = { offset: 0, limit: 0, total: 0 };
  #element;

  /**
   * @param {string} id
   * @param {(offset: number) => void} onMove
   */
  constructor(id, onMove) {
    this.#element = byId(id);
    const [back, , forward] = this.#element.children;
    back.addEventListener("click", () => onMove(Math.max(0, this.#paging.offset - this.#paging.limit)));
    forward.addEventListener("click", () => onMove(this.#paging.offset + this.#paging.limit));
  }

  /** @param {import("./api.js").Paging} paging */
  show(paging) {
    this.#paging = paging;
    const { offset, limit, total } = paging;
    const [back, label, forward] = this.#element.children;
    this.#element.hidden = total <= limit;
    // A button that is really disabled would lose the focus.
    back.ariaDisabled = String(offset === 0);
    forward.ariaDisabled = String(offset + limit >= total);
    show(label, `${count(offset + 1)}–${count(Math.min(offset + limit, total))} of ${count(total)}`);
  }
}
