// Lists the latest assignments, and those who wait the longest.

/** @import { Assignment, Detail, Queue, Snapshot } from "./api.js" */
import { byId, html, show, showKeepingFocus } from "./dom.js";
import { amount, count, moment, visible, wait } from "./format.js";
import { termsOf } from "./goal.js";

const waitersShown = 7;

/**
 * @param {Detail} detail
 * @param {string[] | undefined} told what the server says that the sides stand for
 */
export const sidesOf = ({ dispatch }, told) =>
  dispatch?.queues.length === 1 ? ["vertices"] : told ?? ["u vertices", "v vertices"];

/**
 * @param {Detail} detail
 * @param {string[]} sides
 * @param {string} search
 */
export function showDispatch({ snapshot, dispatch }, sides, search) {
  const { assignments = [], queues = [] } = dispatch ?? {};
  const [u, v] = sides.length === 2 ? sides : ["u", "v"];
  const headings = [snapshot.end === undefined ? "snapshot" : "at (UTC)", u, "waited", v, "waited", termsOf(snapshot).noun];
  show(byId("assignment-headings"), ...headings.map((text) => html("th", { scope: "col" }, text)));
  showKeepingFocus(byId("assignments"), assignments.map((assignment) => newRow(assignment, snapshot, search)));
  show(byId("assignments-note"), !dispatch ? "These assignments were evicted to save memory. Raise --view-memory to keep more."
    : assignments.length > 0 ? "The newest are marked. Pick a name to follow it."
    : search ? "None of the latest assignments has such a name." : "No pair has been assigned yet.");

  const longest = Math.max(1, (snapshot.end ?? snapshot.last) - (snapshot.start ?? snapshot.first), ...queues.map((queue) => queue.longest?.[0]?.waited ?? 0));
  show(byId("queues"), ...queues.map((queue, side) => newQueue(queue, sides[side], longest, snapshot.end !== undefined)).reverse());
  show(byId("queues-when"), `as of ${when(snapshot)}`);
}

/** @param {{snapshot: number, end?: number}} hop */
const when = ({ snapshot, end }) => (end === undefined ? count(snapshot) : moment(end).time);

/**
 * @param {Assignment} pair
 * @param {Snapshot} snapshot
 * @param {string} search
 */
function newRow(pair, snapshot, search) {
  const { u = "", v = "", assignment } = pair;
  /** @type {(name: string, waited: number | undefined) => HTMLElement[]} */
  const cells = (name, waited) => [
    html("td", {}, html("button", {
      type: "button", class: name === search ? "name sought" : "name", title: visible(name), "data-vertex": name, "data-key": `${assignment?.id} ${name}`,
    }, visible(name))),
    html("td", { class: "quiet" }, waited === undefined ? "" : wait(waited, pair.end !== undefined)),
  ];
  return html("tr", { class: pair.snapshot === snapshot.snapshot ? "added" : "", title: visible(assignment?.id ?? "") },
    html("td", { class: "quiet" }, when(pair)), ...cells(u, assignment?.u_waited), ...cells(v, assignment?.v_waited), html("td", {}, amount(pair.w)));
}

/**
 * @param {Queue} queue
 * @param {string} side
 * @param {number} longest the wait that fills a bar
 * @param {boolean} timed
 */
function newQueue(queue, side, longest, timed) {
  const waiters = (queue.longest ?? []).slice(0, waitersShown);
  const rest = queue.waiting - waiters.length;
  return html("div", { class: `queue side-${queue.side ?? "u"}` },
    html("h4", {}, side, " ", html("span", { class: "quiet" }, count(queue.waiting))),
    html("ul", {}, ...waiters.map(({ vertex, waited }) => html("li", {},
      html("span", { class: "name", title: visible(vertex) }, visible(vertex)),
      html("progress", { max: longest, value: waited, "aria-hidden": "true" }),
      html("span", { class: "quiet" }, wait(waited, timed))))),
    html("p", { class: "quiet note" }, queue.waiting === 0 ? "Nobody is waiting." : rest > 0 ? `and ${count(rest)} more` : ""));
}
