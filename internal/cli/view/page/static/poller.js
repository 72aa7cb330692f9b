const refreshMs = 1000;

/** Runs a load once a second and on request, one at a time, so that answers cannot arrive out of order. */
export class Poller {
  #running = false;
  #wanted = false;
  #load;
  #onChange;
  /** Why the last load failed, or nothing. */
  failure = "";

  /**
   * @param {() => Promise<void>} load
   * @param {() => void} onChange follows each load
   */
  constructor(load, onChange) {
    this.#load = load;
    this.#onChange = onChange;
    setInterval(() => {
      if (!this.#running && !document.hidden) void this.refresh();
    }, refreshMs);
  }

  async refresh() {
    this.#wanted = true;
    if (this.#running) return;
    this.#running = true;
    while (this.#wanted) {
      this.#wanted = false;
      try {
        await this.#load();
        this.failure = "";
      } catch (error) {
        this.failure = error instanceof Error ? error.message : String(error);
      }
      this.#onChange();
    }
    this.#running = false;
  }
}
