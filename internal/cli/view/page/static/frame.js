// Lays tickets out in a plot: on a map with one scale both ways, or along a number with their waits upward.

/** @import { Pool, Spot } from "./api.js" */
import { caption, leftOf, levels, linear, margin, roundSteps } from "./axes.js";
import { svg } from "./dom.js";
import { stepLabels, visible } from "./format.js";

/** @typedef {{locate: (spot: Spot) => {x: number, y: number}, grid: SVGElement[]}} Frame */

const top = margin.top + 14;
const pixelsForLabel = 90;

/**
 * Leaves out a few values that lie far from the rest, such as a place of 0, 0. They are drawn at the edge.
 * @param {number[]} values
 */
function range(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const few = sorted.length < 10 ? 0 : Math.ceil(sorted.length / 20);
  const [low, high] = [sorted[few], sorted[sorted.length - 1 - few]];
  const near = sorted.filter((value) => high === low || Math.abs(value - (low / 2 + high / 2)) <= 10 * (high - low));
  const [least, most] = [near[0] ?? 0, near[near.length - 1] ?? 1].map((value) => Math.max(-1e150, Math.min(value, 1e150)));
  const steps = roundSteps(least, most, 8);
  return [steps[0], steps[steps.length - 1]];
}

/** @type {(low: number, high: number, wanted: number) => number[]} */
const stepsWithin = (low, high, wanted) => roundSteps(low, high, Math.max(2, wanted)).filter((step) => step >= low && step <= high);

/**
 * @param {Pool} pool
 * @param {Spot[]} spots all that will be drawn
 * @param {number} width
 * @param {number} height
 * @returns {Frame}
 */
export function frameFor({ axes, sphere, timed }, spots, width, height) {
  const isMap = axes.length === 2;
  const upward = (/** @type {Spot} */ spot) => (isMap ? spot.place[1] : spot.waited / (timed ? 1000 : 1));
  const [floor, right] = [height - margin.bottom, width - margin.right];
  let [west, east] = range(spots.map((spot) => spot.place[0]));
  let [south, north] = isMap ? range(spots.map(upward)) : [0, roundSteps(0, Math.max(4, ...spots.map(upward)), 4).at(-1) ?? 1];
  const left = leftOf(stepLabels(roundSteps(south, north, 5)));
  if (isMap) {
    const squeeze = sphere ? Math.max(0.05, Math.cos(((south + north) * Math.PI) / 360)) : 1;
    const unit = Math.max(((east - west) * squeeze) / (right - left), (north - south) / (floor - top));
    const [across, up] = [(unit * (right - left)) / squeeze, unit * (floor - top)];
    [west, east, south, north] = [(west + east - across) / 2, (west + east + across) / 2, (south + north - up) / 2, (south + north + up) / 2];
  }
  const [x, y] = [linear(west, east, left, right), linear(south, north, floor, top)];
  const [columns, rows] = [stepsWithin(west, east, (right - left) / pixelsForLabel), stepsWithin(south, north, 5)];
  const columnLabels = stepLabels(columns);
  return {
    locate: (spot) => ({ x: Math.max(left, Math.min(x(spot.place[0]), right)), y: Math.max(top, Math.min(y(upward(spot)), floor)) }),
    grid: [
      ...levels(rows, stepLabels(rows), y, left, right),
      ...columns.flatMap((value, i) => [
        svg("path", { class: "rule", d: `M${Math.round(x(value)) + 0.5} ${top}V${floor}` }),
        caption(x(value), height - 4, x(value) > right - 20 ? "end" : "middle", columnLabels[i]),
      ]),
      caption(0, top - 10, "start", `↑ ${isMap ? visible(axes[1]) : `${timed ? "seconds" : "records"} waited`}`),
      caption(right, top - 10, "end", `${visible(axes[0])} →`),
    ],
  };
}
