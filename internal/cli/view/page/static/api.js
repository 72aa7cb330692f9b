/**
 * @typedef {"kept" | "added" | "removed"} Change
 * @typedef {{topic: string, story: string, sides?: string[]}} About
 * @typedef {{offset: number, limit: number, total: number}} Paging
 * @typedef {{assigned: number, waiting: number[]}} Pulse
 * @typedef {{id: string, size: number, share: number | null, pulse?: Pulse}} Row
 * @typedef {{known: number, forgotten: number, received: number, skipped: number, problem: string, paging: Paging, windows: Row[]}} Listing
 * @typedef {{snapshot: number, end?: number, score: number, upper_bound: number | null, share: number | null, early: boolean, pulse?: Pulse}} Point
 * @typedef {{seq: number, w: number, change: Change}} Mark
 * @typedef {Mark & {vertices: string[], id?: string, tags?: string[], withdrawn?: boolean}} Edge
 * @typedef {{edge: Edge, rivals: Edge[]}} Card
 * @typedef {{side?: string, pairs?: number, price: number}} Price
 * @typedef {{name: string, degree: number, edges: Edge[], prices: Price[] | null}} Vertex
 */

/**
 * @typedef {object} Snapshot
 * @property {string} window_id
 * @property {number} snapshot
 * @property {boolean} early
 * @property {number} first
 * @property {number} last
 * @property {number} [start]
 * @property {number} [end]
 * @property {string} algorithm
 * @property {boolean} [assign]
 * @property {"most-pairs" | "minimize"} [goal]
 * @property {number} [unmatched_cost]
 * @property {number} weight
 * @property {number} [value]
 * @property {number | null} upper_bound
 * @property {number | null} guarantee
 * @property {number} held
 * @property {number} [passes]
 * @property {number} size
 */

/**
 * @typedef {object} Drawing
 * @property {number | null} previous_last
 * @property {Record<Change, number>} counts
 * @property {Mark[]} marks
 * @property {number} stride
 * @property {Vertex | null} vertex
 * @property {Paging} paging
 * @property {Card[]} cards
 */

/**
 * @typedef {{side?: string, waiting: number, taken: number, longest: {vertex: string, waited: number}[] | null}} Queue
 * @typedef {{u?: string, v?: string, w: number, snapshot: number, end?: number, assignment?: {id: string, u_waited: number, v_waited: number}}} Assignment
 * @typedef {{queues: Queue[], paging: Paging, assignments: Assignment[]}} Dispatch
 * @typedef {{revision: number, snapshot: Snapshot, share: number | null, history: Point[], matching: Drawing | null, dispatch?: Dispatch}} Detail
 */

/** @type {Change[]} */
export const changes = ["kept", "added", "removed"];

const patienceMs = 20_000;

/**
 * Paths are relative, so that the page works below a proxy's prefix.
 * @param {string} path
 * @param {Record<string, string | number>} query
 */
async function get(path, query) {
  const search = new URLSearchParams(Object.entries(query).map(([key, value]) => [key, String(value)]));
  const response = await fetch(`api/${path}?${search}`, { signal: AbortSignal.timeout(patienceMs) });
  if (!response.ok) throw new Error(`${response.status} ${await response.text()}`);
  return response.status === 204 ? undefined : response.json();
}

/** @returns {Promise<About>} */
export const getAbout = () => get("about", {});

/**
 * @param {{search: string, order: string, offset: number}} query
 * @returns {Promise<Listing>}
 */
export const getListing = (query) => get("windows", query);

/**
 * @param {{id: string, search: string, only: string, offset: number, have: number}} query
 * @returns {Promise<Detail | null | undefined>} null for an unknown id, undefined if revision `have` is still the newest
 */
export const getDetail = (query) => get("window", query);
