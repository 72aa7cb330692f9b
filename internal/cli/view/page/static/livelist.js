import { byId, show } from "./dom.js";

/** A list that changes by itself, but holds still while the keyboard is in it or a pointer is down on it. */
export class LiveList {
  #element;
  #query = "";
  #pressed = false;
  /** @type {Node[] | null} */
  #pending = null;

  /** @param {string} id */
  constructor(id) {
    this.#element = byId(id);
    // The click that follows a release, and the focus that follows a blur, come before a timer.
    const release = () => setTimeout(() => this.#pending && this.show(this.#pending, this.#query));
    this.#element.addEventListener("focusout", release);
    this.#element.addEventListener("pointerdown", () => (this.#pressed = true));
    for (const type of ["pointerup", "pointercancel"]) {
      addEventListener(type, () => {
        this.#pressed = false;
        release();
      });
    }
  }

  /**
   * @param {Node[]} children
   * @param {string} query what they were asked for by; the answer to a new one is shown at once
   */
  show(children, query) {
    const focused = this.#element.querySelector(":focus-visible");
    const held = query === this.#query && (this.#pressed || focused !== null);
    this.#element.classList.toggle("held", held && !this.#pressed);
    [this.#query, this.#pending] = [query, held ? children : null];
    if (held) return;
    show(this.#element, ...children);
    if (focused && !focused.isConnected) this.#refocus(focused.getAttribute("data-key"));
  }

  /** @param {string | null} key */
  #refocus(key) {
    const items = /** @type {HTMLElement[]} */ ([...this.#element.querySelectorAll("[data-key]")]);
    items.find((item) => item.dataset.key === key)?.focus({ preventScroll: true });
  }
}
