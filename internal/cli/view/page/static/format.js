const locale = "en-US";
const whole = new Intl.NumberFormat(locale);
const precise = new Intl.NumberFormat(locale, { maximumSignificantDigits: 6 });

/** @param {number} n */
export const count = (n) => whole.format(n);

/** @type {(n: number, noun: string) => string} */
export const counted = (n, noun) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;

/** @param {number} x */
const extreme = (x) => x !== 0 && (Math.abs(x) >= 1e12 || Math.abs(x) < 1e-4);

/** @param {number} x */
export function amount(x) {
  if (extreme(x)) return x.toExponential(3);
  return Math.abs(x) >= 1e5 ? count(Math.round(x)) : precise.format(x);
}

/**
 * Labels the steps of an axis with the fewest digits that give each its exact value.
 * @param {number[]} steps
 */
export function stepLabels(steps) {
  const exact = (/** @type {number} */ digits) => steps.every((x) => Number(x.toPrecision(digits)) === Number(x.toPrecision(14)));
  const digits = Array.from({ length: 14 }, (_, i) => i + 1).find(exact) ?? 14;
  if (steps.some(extreme)) return steps.map((x) => (x === 0 ? "0" : x.toExponential(digits - 1)));
  const notation = digits <= 4 && steps.some((x) => Math.abs(x) >= 1e4) ? "compact" : "standard";
  const format = new Intl.NumberFormat(locale, { notation, maximumSignificantDigits: digits, signDisplay: "negative" });
  return steps.map((x) => format.format(x));
}

/**
 * Rounds down, since the figure is a claim of "at least".
 * @param {number} share
 */
export const percent = (share) => (share >= 1 ? "100%" : `${(Math.floor(share * 1e4) / 100).toFixed(2)}%`);

/**
 * A time in UTC, as its date and its time of day.
 * @param {number} ms
 */
export function moment(ms) {
  const date = new Date(ms);
  if (Number.isNaN(date.getTime())) return { day: "", time: `${ms} ms` };
  const [day, time] = date.toISOString().replace(/(\.000)?Z$/, "").split("T");
  return { day, time };
}

/**
 * Spells out the characters that would hide or reorder a user's text.
 * @param {string} text
 */
export function visible(text) {
  if (text === "") return "(empty)";
  return text.replace(/[\p{Cc}\u200b\u200e\u200f\u2028-\u202e\u2066-\u2069\ufeff]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/**
 * A wait, which in a count window is a number of records.
 * @param {number} length
 * @param {boolean} timed
 */
export function wait(length, timed) {
  if (!timed) return counted(length, "record");
  const seconds = Math.round(length / 1000);
  if (seconds < 60) return `${(length / 1000).toFixed(1)} s`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  return `${count(Math.floor(seconds / 3600))} h ${Math.floor(seconds / 60) % 60} min`;
}
