// Plots weight against upper bound. The two usually lie on each other, so a
// second, magnified band shows their ratio.

/** @import { Detail, Point } from "./api.js" */
/** @import { Scale } from "./axes.js" */
import { at, caption, leftOf, levels, linear, margin, roundSteps } from "./axes.js";
import { Cursor } from "./cursor.js";
import { byId, show, svg } from "./dom.js";
import { amount, count, moment, percent, stepLabels } from "./format.js";
import { termsOf } from "./goal.js";

const plot = byId("history");
const shareBand = { height: 34, above: 30 };

/** @type {Point[]} */
let points = [];
let scoreName = "weight";
const cursor = new Cursor(plot, draw);

/** @param {Detail} detail */
export function showHistory({ history, snapshot }) {
  points = history;
  scoreName = snapshot.value === undefined ? termsOf(snapshot).noun : "value";
  show(byId("history-title"), snapshot.goal ? `Total ${scoreName}` : "Weight against upper bound");
  show(byId("score-key"), scoreName);
  draw();
}

function draw() {
  const { clientWidth: width, clientHeight: height } = plot;
  const bounded = points.some((point) => point.upper_bound !== null);
  const floor = height - margin.bottom;
  const right = width - margin.right;

  const values = points.flatMap((point) => [point.score, point.upper_bound ?? point.score]);
  const steps = roundSteps(Math.min(...values), Math.max(...values), 4);
  const y = linear(steps[0], steps[steps.length - 1], bounded ? floor - shareBand.height - shareBand.above : floor, margin.top);
  const labels = stepLabels(steps);
  const left = leftOf(labels);
  const x = linear(points[0].snapshot, points[points.length - 1].snapshot, left + 4, right - 4);
  const picked = cursor.among(points.map(({ snapshot }) => ({ key: snapshot, x: x(snapshot) })));
  const focus = points[picked ?? points.length - 1];

  plot.replaceChildren(
    ...levels(steps, labels, y, left, right),
    ...(bounded ? [gap(x, y), ...shares(x, floor, left, right)] : []),
    svg("path", { class: "score", d: line(x, y, (point) => point.score) }),
    svg("path", { class: "bound", d: line(x, y, (point) => point.upper_bound) }),
    ...(picked === null ? [] : [svg("path", { class: "cursor", d: `M${x(focus.snapshot)} ${margin.top}V${floor}` })]),
    svg("circle", { class: focus.early ? "spot early" : "spot", cx: x(focus.snapshot), cy: y(focus.score), r: 3.5 }),
    ...(points.length > 1 && right - left > 250 ? [caption(left, height - 4, "start", when(points[0]))] : []),
    caption(right, height - 4, "end", when(points[points.length - 1])));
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
 * @param {number} left
 * @param {number} right
 */
function shares(x, floor, left, right) {
  const lowest = Math.min(...points.map((point) => point.share ?? 1));
  const bottom = [0.99, 0.98, 0.95, 0.9, 0.75, 0.5].find((share) => share <= lowest) ?? 0;
  const y = linear(bottom, 1, floor, floor - shareBand.height);
  return [
    caption(left, y(1) - 6, "start", `${scoreName} as a share of the bound`),
    ...levels([bottom, 1], [`${Math.round(bottom * 100)}%`, "100%"], y, left, right),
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
