/** @import { Detail, Queue, Snapshot } from "./api.js" */
import { byId, html, show } from "./dom.js";
import { amount, count, counted, moment, percent, visible, wait } from "./format.js";
import { describeGoal, termsOf } from "./goal.js";

/**
 * @param {Detail} detail
 * @param {string[]} sides
 * @param {boolean} tickets
 */
export function showSummary({ snapshot, share, dispatch }, sides, tickets) {
  show(byId("window-id"), visible(snapshot.window_id));
  show(byId("intro-aim"), termsOf(snapshot).aim);
  byId("early").hidden = !snapshot.early;
  const passes = snapshot.passes ? `, ${count(snapshot.passes)}-pass` : "";
  // The number of a time window's snapshot counts hops since 1970, which tells a reader nothing.
  const number = snapshot.end === undefined ? `snapshot ${count(snapshot.snapshot)} · ` : "window from ";
  show(byId("extent"), `${number}${extent(snapshot, tickets ? "records" : "edges")} · algorithm ${visible(snapshot.algorithm)}${passes}`);

  const { value, weight } = snapshot;
  const matched = tickets ? "pairs" : "edges";
  if (snapshot.assign) {
    const queues = dispatch?.queues ?? [];
    show(byId("figures"),
      figure("Just assigned", counted(snapshot.size, "pair"),
        snapshot.size === 0 ? "in this hop" : `at a mean ${termsOf(snapshot).noun} of ${amount(Number((weight / snapshot.size).toPrecision(3)))}`),
      ...queues.map((queue, side) => waiting(queue, sides[side], snapshot)).reverse(),
      quality(snapshot, share));
    return;
  }
  show(byId("figures"),
    quality(snapshot, share),
    value === undefined
      ? figure(snapshot.goal === "minimize" ? "Cost" : "Weight", amount(weight), `the sum of the matched ${matched}`)
      : figure("Value", amount(value), `by the objective; the weight is ${amount(weight)}`),
    boundOrGoal(snapshot),
    figure(`Matched ${matched}`, count(snapshot.size), `with ${counted(snapshot.held, tickets ? "ticket" : "edge")} held in memory`));
}

/**
 * @param {Queue} queue
 * @param {string} side
 * @param {Snapshot} snapshot
 */
function waiting(queue, side, { end }) {
  const longest = queue.longest?.length ? `longest ${wait(queue.longest[0].waited, end !== undefined)}\n` : "";
  return figure(`Waiting ${side}`, count(queue.waiting), `${longest}${count(queue.taken)} more ${queue.taken === 1 ? "has" : "have"} a partner`);
}

/** @param {Snapshot} snapshot */
function boundOrGoal(snapshot) {
  if (snapshot.goal) {
    const { name, remark } = describeGoal(snapshot);
    return figure("Goal", name, remark);
  }
  return snapshot.upper_bound === null
    ? figure("Upper bound", "none", "this algorithm gives no bound")
    : figure("Upper bound", amount(snapshot.upper_bound), "no matching can exceed this");
}

/**
 * @param {Snapshot} snapshot
 * @param {string} units what first and last count
 */
function extent({ first, last, start, end }, units) {
  if (start === undefined || end === undefined) {
    return last < first || last === 0 ? `no ${units}` : `${units} ${count(first)} to ${count(last)}`;
  }
  const [from, to] = [moment(start), moment(end)];
  return `${from.day} ${from.time} to ${from.day === to.day ? "" : `${to.day} `}${to.time} UTC`;
}

/**
 * @param {Snapshot} snapshot
 * @param {number | null} share
 */
function quality({ guarantee }, share) {
  const label = "Proven quality";
  const promised = guarantee ? 1 / guarantee : null;
  if (share !== null && share >= (promised ?? 0)) {
    return figure(label, share >= 1 ? "100%" : `≥ ${percent(share)}`, "of the best possible matching");
  }
  if (promised !== null) {
    return figure(label, `≥ ${percent(promised)}`, "of the best, by the worst-case guarantee");
  }
  return figure(label, "unknown", "there is no bound and no guarantee");
}

/** @type {(label: string, value: string, remark: string) => HTMLElement} */
const figure = (label, value, remark) =>
  html("div", {}, html("dt", {}, label), html("dd", { class: "figure" }, value), html("dd", { class: "remark" }, remark));
