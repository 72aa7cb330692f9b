// Plots how many were assigned at each hop, and how many were left waiting.

/** @import { Detail, Point, Pulse } from "./api.js" */
import { at, caption, leftOf, levels, linear, margin, roundSteps } from "./axes.js";
import { Cursor } from "./cursor.js";
import { byId, html, show, svg } from "./dom.js";
import { count, counted, moment, stepLabels } from "./format.js";

const leastHops = 30;
const plot = byId("pulse");
const cursor = new Cursor(plot, draw);

/** @type {(Point & Pulse)[]} */
let points = [];
/** @type {string[]} */
let sides = [];

/**
 * @param {Detail} detail
 * @param {string[]} sideNames
 */
export function showPulse({ history }, sideNames) {
  points = history.flatMap((point) => (point.pulse ? [{ ...point, ...point.pulse }] : []));
  sides = sideNames;
  draw();
}

function draw() {
  const { clientWidth: width, clientHeight: height } = plot;
  const [first, last] = [points[0], points[points.length - 1]];
  const [floor, right] = [height - margin.bottom, width - margin.right];
  const steps = roundSteps(0, Math.max(4, ...points.flatMap(({ assigned, waiting }) => [assigned, ...waiting])), 4);
  const labels = stepLabels(steps);
  const left = leftOf(labels);
  const hops = Math.max(leastHops, last.snapshot - first.snapshot + 1);
  const x = linear(last.snapshot + 0.5 - hops, last.snapshot + 0.5, left, right);
  const y = linear(0, steps[steps.length - 1], floor, margin.top);
  const bar = Math.max(1, (0.7 * (right - left)) / hops);
  const picked = cursor.among(points.map(({ snapshot }) => ({ key: snapshot, x: x(snapshot) })));
  const focus = points[picked ?? points.length - 1];

  plot.replaceChildren(
    ...levels(steps, labels, y, left, right),
    ...points.map(({ snapshot, assigned }) => svg("rect", {
      class: "bar", x: x(snapshot) - bar / 2, y: y(assigned), width: bar, height: Math.max(0, floor - y(assigned)),
    })),
    ...sides.map((_, side) => svg("path", {
      class: `queue-line side-${"uv"[side]}`, d: `M${points.map(({ snapshot, waiting }) => at(x(snapshot), y(waiting[side]))).join("L")}h0`,
    })),
    ...(picked === null ? [] : [svg("path", { class: "cursor", d: `M${x(focus.snapshot)} ${margin.top}V${floor}` })]),
    ...(x(first.snapshot) < right - 160 ? [caption(x(first.snapshot) - bar / 2, height - 4, "start", when(first))] : []),
    caption(right, height - 4, "end", when(last)));
  plot.ariaLabel = `Plot of the pairs assigned, and of those left waiting, over ${points.length} snapshots. The arrow keys step through them.`;
  const waiting = sides.map((name, side) => `${count(focus.waiting[side])} ${name}`).reverse().join(" and ");
  show(byId("pulse-note"), `At ${when(focus)}: ${counted(focus.assigned, "pair")} assigned, and ${waiting} left waiting.`);
  show(byId("pulse-legend"), html("span", { class: "key assigned" }, "pairs assigned"),
    ...sides.map((name, side) => html("span", { class: `key queue-line side-${"uv"[side]}` }, `waiting ${name}`)).reverse());
}

/** @param {Point} point */
const when = ({ snapshot, end }) => (end === undefined ? `snapshot ${count(snapshot)}` : moment(end).time);
