// Plots weight against upper bound. The two usually lie on each other, so a
// second, magnified band shows their ratio.

/** @import { Detail, Point } from "./api.js" */
/** @import { Scale } from "./axes.js" */
import { at, caption, levels, linear, margin, roundSteps } from "./axes.js";
import { byId, show, svg } from "./dom.js";
import { amount, brief, count, moment, percent } from "./format.js";
import { termsOf } from "./goal.js";

const plot = byId("history");
const shareBand = { height: 34, above: 30 };

/** @type {Point[]} */
let points = [];
let scoreName = "weight";
/** @type {number | null} The snapshot under the pointer or the arrow keys. */
let picked = null;

/** @param {Detail} detail */
export function showHistory({ history, snapshot }) {
  points = history;
  scoreName = snapshot.value === undefined ? termsOf(snapshot).noun : "value";
  show(byId("history-title"), snapshot.goal ? `Total ${scoreName}` : "Weight against upper bound");
  show(byId("score-key"), scoreName);
  draw();
}

/** @returns {Scale} */
const across = () =>
  linear(points[0].snapshot, points[points.length - 1].snapshot, margin.left + 4, plot.clientWidth - margin.right - 4);

function draw() {
  const { clientWidth: width, clientHeight: height } = plot;
  const bounded = points.some((point) => point.upper_bound !== null);
  const floor = height - margin.bottom;
  const x = across();

  const values = points.flatMap((point) => [point.score, point.upper_bound ?? point.score]);
  const steps = roundSteps(Math.min(...values), Math.max(...values), 4);
  const y = linear(steps[0], steps[steps.length - 1], bounded ? floor - shareBand.height - shareBand.above : floor, margin.top);
  const focus = points.find((point) => point.snapshot === picked) ?? points[points.length - 1];

  plot.replaceChildren(
    ...levels(steps, y, width, brief),
    ...(bounded ? [gap(x, y), ...shares(x, floor, width)] : []),
    svg("path", { class: "score", d: line(x, y, (point) => point.score) }),
    svg("path", { class: "bound", d: line(x, y, (point) => point.upper_bound) }),
    ...(picked === null ? [] : [svg("path", { class: "cursor", d: `M${x(focus.snapshot)} ${margin.top}V${floor}` })]),
    svg("circle", { class: focus.early ? "spot early" : "spot", cx: x(focus.snapshot), cy: y(focus.score), r: 3.5 }),
    ...(points.length > 1 ? [caption(margin.left, height - 4, "start", when(points[0]))] : []),
    caption(width - margin.right, height - 4, "end", when(points[points.length - 1])));
  plot.ariaLabel = `Plot of ${scoreName}${bounded ? " and upper bound" : ""} over ${points.length} snapshots. The arrow keys step through them.`;
  byId("bound-key").hidden = !bounded;
  show(byId("history-note"), describe(focus));
}

/**
 * A path through the points, broken where a value is missing.
 * @param {Scale} x
 * @param {Scale} y
 * @param {(point: Point) => number | null} valueOf
 */
function line(x, y, valueOf) {
  return points.map((point, i) => {
    const value = valueOf(point);
    if (value === null) return "";
    const place = at(x(point.snapshot), y(value));
    return i > 0 && valueOf(points[i - 1]) !== null ? `L${place}` : `M${place}h0`;
  }).join("");
}

/**
 * The area in which the optimum must lie.
 * @param {Scale} x
 * @param {Scale} y
 */
function gap(x, y) {
  const below = points.map((point) => at(x(point.snapshot), y(point.score)));
  const above = points.map((point) => at(x(point.snapshot), y(point.upper_bound ?? point.score)));
  return svg("polygon", { class: "gap", points: [...below, ...above.reverse()].join(" ") });
}

/**
 * @param {Scale} x
 * @param {number} floor
 * @param {number} width
 */
function shares(x, floor, width) {
  const lowest = Math.min(...points.map((point) => point.share ?? 1));
  const bottom = [0.99, 0.98, 0.95, 0.9, 0.75, 0.5].find((share) => share <= lowest) ?? 0;
  const y = linear(bottom, 1, floor, floor - shareBand.height);
  return [
    caption(margin.left, y(1) - 6, "start", `${scoreName} as a share of the bound`),
    ...levels([bottom, 1], y, width, (share) => `${Math.round(share * 100)}%`),
    svg("path", { class: "share", d: line(x, y, (point) => point.share) }),
  ];
}

/** @param {Point} point */
function when({ snapshot, end }) {
  if (end === undefined) return `snapshot ${count(snapshot)}`;
  const { day, time } = moment(end);
  return `${day} ${time}`;
}

/** @param {Point} point */
function describe(point) {
  const start = `At ${when(point)}${point.early ? " (early)" : ""}`;
  if (point.upper_bound === null) return `${start} the ${scoreName} is ${amount(point.score)}.`;
  return `${start} the optimum lies between ${amount(point.score)} and ${amount(point.upper_bound)} (${percent(point.share ?? 0)}).`;
}

/** @param {number | null} snapshot */
function pick(snapshot) {
  picked = snapshot;
  if (points.length > 0) draw();
}

plot.addEventListener("pointermove", (event) => {
  const x = across();
  const pointer = event.clientX - plot.getBoundingClientRect().left;
  const distance = (/** @type {Point} */ point) => Math.abs(x(point.snapshot) - pointer);
  pick(points.reduce((best, point) => (distance(point) < distance(best) ? point : best)).snapshot);
});
plot.addEventListener("pointerleave", () => pick(null));
plot.addEventListener("blur", () => pick(null));
plot.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const index = points.findIndex((point) => point.snapshot === picked);
  const next = points[(index < 0 ? points.length - 1 : index) + step];
  if (next) pick(next.snapshot);
});
