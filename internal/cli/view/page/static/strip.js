// Draws the whole matching: each edge by its place in the stream and its weight.

/** @import { Change, Drawing, Mark, Snapshot } from "./api.js" */
/** @import { Scale } from "./axes.js" */
import { changes } from "./api.js";
import { at, caption, leftOf, levels, linear, margin, roundSteps } from "./axes.js";
import { byId, show, svg } from "./dom.js";
import { count, stepLabels } from "./format.js";
import { termsOf } from "./goal.js";

/** @type {Record<Change, string>} */
const shapes = { kept: "h0", added: "m0 -3.4l3 5.4h-6z", removed: "m-2.3 -2.3l4.6 4.6m0 -4.6l-4.6 4.6" };
const top = margin.top + 16;

/**
 * @param {Snapshot} snapshot
 * @param {Drawing} drawing
 */
export function showStrip(snapshot, { marks, stride, counts, vertex, previous_last: previousLast }) {
  const { first, last } = snapshot;
  const { noun, more } = termsOf(snapshot);
  const plot = byId("strip");
  const { clientWidth: width, clientHeight: height } = plot;
  const floor = height - margin.bottom;
  const right = width - margin.right;
  plot.ariaLabel = `Plot of the matching by age and ${noun}: ${changes.map((change) => `${count(counts[change])} ${change}`).join(", ")}.`;
  const sampled = stride === 1 ? "Each mark is a matched edge" : `One matched edge in ${stride} is drawn`;
  show(byId("strip-note"), marks.length === 0 ? "Nothing is matched." : `${sampled}. The ${more} it is, the higher it sits.`);
  const found = vertex?.edges ?? [];
  const drawn = [...marks, ...found];
  const { y, steps } = weightAxis(drawn, floor);
  const labels = stepLabels(steps);
  const left = leftOf(labels);
  // A plot has no size while it is hidden, and for a moment during a resize.
  if (marks.length === 0 || right <= left || floor <= top) {
    plot.replaceChildren();
    return;
  }

  const seqs = drawn.map((mark) => mark.seq);
  const oldest = Math.min(first || Infinity, ...seqs);
  const newest = Math.max(last, ...seqs);
  const x = linear(oldest - 0.5, newest + 0.5, left, right);
  /** @type {(change: Change, from: number, to: number) => SVGElement} */
  const zone = (change, from, to) => svg("rect", { class: `zone ${change}`, x: from, y: top, width: to - from, height: floor - top });

  plot.replaceChildren(
    ...(oldest < first ? [zone("removed", left, x(first - 0.5)), caption(left, top - 8, "start", "slid out")] : []),
    ...(previousLast !== null && previousLast < last
      ? [zone("added", Math.max(left, x(previousLast + 0.5)), right), caption(right, top - 8, "end", "just arrived")]
      : []),
    ...levels(steps, labels, y, left, right),
    ...changes.map((change) => svg("path", {
      class: `marks ${change}`,
      d: marks.filter((mark) => mark.change === change).map((mark) => `M${at(x(mark.seq), y(mark.w))}${shapes[change]}`).join(""),
    })),
    ...found.map((edge) => svg("circle", { class: "found", cx: x(edge.seq), cy: y(edge.w), r: 7 })),
    caption(left, height - 4, "start", `older: edge ${count(oldest)}`),
    caption(right, height - 4, "end", `newer: edge ${count(newest)}`));
}

/**
 * The axis is logarithmic where a linear one would press most marks flat.
 * @param {Mark[]} marks
 * @param {number} floor
 * @returns {{y: Scale, steps: number[]}}
 */
function weightAxis(marks, floor) {
  const weights = marks.length === 0 ? [0] : marks.map((mark) => mark.w);
  const [lightest, heaviest] = [Math.min(...weights), Math.max(...weights)];
  const median = weights.sort((a, b) => a - b)[weights.length >> 1];
  if (lightest <= 0 || heaviest / lightest < 1000 || heaviest / median < 20) {
    const steps = roundSteps(Math.min(0, lightest), heaviest, 5);
    return { y: linear(steps[0], steps[steps.length - 1], floor, top), steps };
  }
  const powers = roundSteps(Math.log10(lightest), Math.log10(heaviest), 5);
  const y = linear(powers[0], powers[powers.length - 1], floor, top);
  return { y: (weight) => y(Math.log10(weight)), steps: powers.map((power) => 10 ** power).filter((step) => step > 0 && step < Infinity) };
}
