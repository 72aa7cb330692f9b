import { svg } from "./dom.js";

/** @typedef {(value: number) => number} Scale */

export const margin = { right: 10, top: 8, bottom: 20 };

/**
 * Where a plot begins, to the right of the labels of its levels.
 * @param {string[]} labels
 */
export const leftOf = (labels) => Math.max(44, 10 + 7 * Math.max(...labels.map((label) => label.length)));

/**
 * Maps low…high onto the pixels from…to.
 * @type {(low: number, high: number, from: number, to: number) => Scale}
 */
export const linear = (low, high, from, to) => (value) =>
  high === low ? (from + to) / 2 : from + ((value - low) / (high - low)) * (to - from);

/**
 * Returns about `wanted` round numbers, from low or below to high or above.
 * @param {number} low
 * @param {number} high
 * @param {number} wanted
 */
export function roundSteps(low, high, wanted) {
  const flat = high - low <= Math.abs(high) * 1e-6;
  const span = flat ? Math.abs(high) / 10 || 1 : high - low;
  const power = 10 ** Math.floor(Math.log10(span / wanted));
  const step = power * ([1, 2, 5].find((factor) => factor * power * wanted >= span) ?? 10);
  const first = Math.floor(low / step);
  const length = Math.max(2, Math.ceil(high / step) - first + 1);
  const steps = Array.from({ length: Math.min(length, wanted + 3) }, (_, i) => (first + i) * step);
  return steps.every(Number.isFinite) && steps.length > 0 ? steps : [low, high];
}

/**
 * Level lines across a plot, each with its label.
 * @type {(values: number[], labels: string[], y: Scale, left: number, right: number) => SVGElement[]}
 */
export const levels = (values, labels, y, left, right) =>
  values.flatMap((value, i) => [
    svg("path", { class: "rule", d: `M${left} ${Math.round(y(value)) + 0.5}H${right}` }),
    svg("text", { class: "level", x: left - 6, y: y(value) + 4, "text-anchor": "end" }, labels[i]),
  ]);

/** @type {(x: number, y: number, anchor: "start" | "middle" | "end", text: string) => SVGElement} */
export const caption = (x, y, anchor, text) => svg("text", { x, y, "text-anchor": anchor }, text);

/** @type {(x: number, y: number) => string} */
export const at = (x, y) => `${x.toFixed(1)} ${y.toFixed(1)}`;
