/**
 * @typedef {"kept" | "added" | "removed"} Change
 * @typedef {{topic: string, story: string, sides?: string[], instance: string, problem: string}} About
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
 * @typedef {{name: string | null, queues: Queue[], paging: Paging, assignments: Assignment[]}} Dispatch
 * @typedef {{revision: number, snapshot: Snapshot, share: number | null, history: Point[], row: Row, matching: Drawing | null, dispatch?: Dispatch}} Detail
 */

/**
 * @typedef {{name: string, side: number, place: number[], waited: number}} Spot
 * @typedef {{ends: Spot[], age: number}} PlacedPair
 * @typedef {{spot: Spot, partners: Spot[], candidates: Spot[]}} Focus
 * @typedef {{vertex: string, worth: string, text: string}} Reason
 * @typedef {{status: string, headline: string, facts: string[], partners: string[], reasons: Reason[], as_of: string}} Story
 * @typedef {{serial: number, topic: string, problem: string, stories: Story[], similar: string[], pool: Pool | null, focus: Focus | null}} State
 */

/**
 * @typedef {object} Pool
 * @property {string[]} axes
 * @property {boolean} sphere
 * @property {string[] | null} sides
 * @property {boolean} timed
 * @property {boolean} assigns
 * @property {number} waiting
 * @property {number} paired
 * @property {Spot[]} spots the longest wait first
 * @property {PlacedPair[]} pairs
 */

/** @type {Change[]} */
export const changes = ["kept", "added", "removed"];

// The server answers a heartbeat without any work. The other answers may take some.
const [heartbeatMs, patienceMs] = [2500, 60_000];

/**
 * Paths are relative, so that the page works below a proxy's prefix.
 * @param {string} path
 * @param {Record<string, string | number>} query
 * @param {number} timeoutMs
 */
async function get(path, query, timeoutMs = patienceMs) {
  const search = new URLSearchParams(Object.entries(query).map(([key, value]) => [key, String(value)]));
  const response = await fetch(`api/${path}?${search}`, { signal: AbortSignal.timeout(timeoutMs) });
  if (!response.ok) throw new Error(`${response.status} ${await response.text()}`);
  return response.status === 204 ? undefined : response.json();
}

/** @returns {Promise<About>} */
export const getAbout = () => get("about", {}, heartbeatMs);

/**
 * @param {{search: string, order: string, offset: number}} query
 * @returns {Promise<Listing>}
 */
export const getListing = (query) => get("windows", query);

/**
 * `paused` is the revision to stay on: 0 for none, and -1 for the newest.
 * @param {{id: string, search: string, only: string, offset: number, paused: number, have: number}} query
 * @returns {Promise<Detail | null | undefined>} null for an unknown id, undefined if revision `have` is still the one to show
 */
export const getDetail = (query) => get("window", query);

/**
 * @param {{id: string, search: string, paused: number, have: number}} query
 * @returns {Promise<State | null | undefined>} as for getDetail, by the state's serial
 */
export const getState = (query) => get("state", query);
