// Lists the latest assignments, and those who wait the longest.

/** @import { Assignment, Detail, Dispatch, Queue, Snapshot } from "./api.js" */
import { byId, html, nameButton, named, show } from "./dom.js";
import { amount, count, moment, visible, wait } from "./format.js";
import { termsOf } from "./goal.js";
import { LiveList } from "./livelist.js";

const waitersShown = 7;
const [rows, waiters] = [new LiveList("assignments"), new LiveList("queues")];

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
 * @param {string} query what the assignments were asked for by
 */
export function showDispatch({ snapshot, dispatch }, sides, search, query) {
  const { assignments = [], queues = [], name = null } = dispatch ?? {};
  const [u, v] = sides.length === 2 ? sides : ["u", "v"];
  const headings = [snapshot.end === undefined ? "snapshot" : "at (UTC)", u, "waited", v, "waited", termsOf(snapshot).noun];
  show(byId("assignment-headings"), ...headings.map((text) => html("th", { scope: "col" }, text)));
  rows.show(assignments.map((assignment) => newRow(assignment, snapshot, name)), query);
  show(byId("answer"), ...(dispatch && search.trim() !== "" ? answer(dispatch, search.trim(), snapshot) : []));
  show(byId("assignments-note"), ...note(dispatch, search.trim()));

  const longest = Math.max(1, (snapshot.end ?? snapshot.last) - (snapshot.start ?? snapshot.first), ...queues.map((queue) => queue.longest?.[0]?.waited ?? 0));
  waiters.show(queues.map((queue, side) => newQueue(queue, sides[side], longest, snapshot.end !== undefined)).reverse(), query);
  show(byId("queues-when"), `as of ${when(snapshot)}`);
}

/**
 * What the snapshots say of a name.
 * @param {Dispatch} dispatch
 * @param {string} search
 * @param {Snapshot} snapshot
 * @returns {(Node | string)[]}
 */
function answer({ name, queues, paging }, search, snapshot) {
  if (name === null) return ["Nobody named ", named(search), " is among the latest assignments or the longest waits."];
  const waiter = queues.flatMap((queue) => queue.longest ?? []).find(({ vertex }) => vertex === name);
  if (waiter) return [named(name), ` is waiting, and has been for ${wait(waiter.waited, snapshot.end !== undefined)}.`];
  return [named(name), ` has ${count(paging.total)} of the latest assignments.`];
}

/**
 * @param {Dispatch | undefined} dispatch
 * @param {string} search
 * @returns {(Node | string)[]}
 */
function note(dispatch, search) {
  if (!dispatch) return ["These assignments were evicted to save memory. Raise --view-memory to keep more."];
  const none = dispatch.paging.total === 0;
  if (dispatch.name !== null) return [none ? "None of the latest assignments is of " : "Only those of ", named(dispatch.name), "."];
  if (search !== "") return [none ? "None of the latest assignments has a name that contains " : "Only those of others, whose names contain ", named(search), "."];
  return [none ? "No pair has been assigned yet." : "The newest are marked. Pick a name to follow it."];
}

/** @param {{snapshot: number, end?: number}} hop */
const when = ({ snapshot, end }) => (end === undefined ? count(snapshot) : moment(end).time);

/**
 * @param {Assignment} pair
 * @param {Snapshot} snapshot
 * @param {string | null} sought
 */
function newRow(pair, snapshot, sought) {
  const { u = "", v = "", assignment } = pair;
  /** @type {(name: string, waited: number | undefined) => HTMLElement[]} */
  const cells = (name, waited) => [
    html("td", {}, nameButton(name, `${assignment?.id} ${name}`, name === sought ? "sought" : "")),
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
  const listed = (queue.longest ?? []).slice(0, waitersShown);
  const rest = queue.waiting - listed.length;
  return html("div", { class: `queue side-${queue.side ?? "u"}` },
    html("h4", {}, side, " ", html("span", { class: "quiet" }, count(queue.waiting))),
    html("ul", {}, ...listed.map(({ vertex, waited }) => html("li", {},
      nameButton(vertex, `${side} ${vertex}`),
      html("progress", { max: longest, value: waited, "aria-hidden": "true" }),
      html("span", { class: "quiet" }, wait(waited, timed))))),
    html("p", { class: "quiet note" }, queue.waiting === 0 ? "Nobody is waiting." : rest > 0 ? `and ${count(rest)} more` : ""));
}
