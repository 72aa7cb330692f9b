// Plots how many were assigned at each hop, and how many were left waiting.

/** @import { Detail, Point } from "./api.js" */
import { at, caption, levels, linear, margin, roundSteps } from "./axes.js";
import { byId, html, show, svg } from "./dom.js";
import { brief, count, moment } from "./format.js";

const leastHops = 30;

/**
 * @param {Detail} detail
 * @param {string[]} sides
 */
export function showPulse({ history }, sides) {
  const plot = byId("pulse");
  const { clientWidth: width, clientHeight: height } = plot;
  const points = history.flatMap((point) => (point.pulse ? [{ ...point, ...point.pulse }] : []));
  const [first, last] = [points[0], points[points.length - 1]];
  const [floor, right] = [height - margin.bottom, width - margin.right];
  const hops = Math.max(leastHops, last.snapshot - first.snapshot + 1);
  const x = linear(last.snapshot + 0.5 - hops, last.snapshot + 0.5, margin.left, right);
  const steps = roundSteps(0, Math.max(4, ...points.flatMap(({ assigned, waiting }) => [assigned, ...waiting])), 4);
  const y = linear(0, steps[steps.length - 1], floor, margin.top);
  const bar = Math.max(1, (0.7 * (right - margin.left)) / hops);

  plot.replaceChildren(
    ...levels(steps, y, width, brief),
    ...points.map(({ snapshot, assigned }) => svg("rect", {
      class: "bar", x: x(snapshot) - bar / 2, y: y(assigned), width: bar, height: Math.max(0, floor - y(assigned)),
    })),
    ...sides.map((_, side) => svg("path", {
      class: `queue-line side-${"uv"[side]}`, d: `M${points.map(({ snapshot, waiting }) => at(x(snapshot), y(waiting[side]))).join("L")}h0`,
    })),
    ...(x(first.snapshot) < right - 160 ? [caption(x(first.snapshot) - bar / 2, height - 4, "start", when(first))] : []),
    caption(right, height - 4, "end", when(last)));
  plot.ariaLabel = `Plot of the pairs assigned, and of those left waiting, over ${points.length} snapshots.`;
  show(byId("pulse-legend"), html("span", { class: "key bar" }, "pairs assigned"),
    ...sides.map((name, side) => html("span", { class: `key queue-line side-${"uv"[side]}` }, `waiting ${name}`)).reverse());
}

/** @param {Point} point */
const when = ({ snapshot, end }) => (end === undefined ? `snapshot ${count(snapshot)}` : moment(end).time);
