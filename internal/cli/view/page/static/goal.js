// Puts a snapshot's goal, and its prices, in words.

/** @import { Price, Snapshot } from "./api.js" */
import { amount } from "./format.js";

/** @param {Snapshot} snapshot */
export const termsOf = ({ goal }) =>
  goal === "minimize" ? { noun: "cost", more: "costlier", most: "Costliest", aim: "keeps the cost as low as it can" }
    : { noun: "weight", more: "heavier", most: "Heaviest", aim: "takes as much weight as it can" };

/** @param {Snapshot} snapshot */
export function describeGoal({ goal, unmatched_cost: unmatched }) {
  if (unmatched !== undefined) return { name: "Least cost", remark: `where a pair left unmade costs ${amount(unmatched)}` };
  return { name: "Most pairs", remark: goal === "minimize" ? "and then the least cost" : "and then the greatest weight" };
}

/**
 * @param {Snapshot} snapshot
 * @param {Price[]} prices those of one name, which has one for each side that it is on
 */
export function describePrices({ goal, unmatched_cost: unmatched }, prices) {
  const told = prices.map((price) => inWords(price) + (prices.length > 1 ? ` on the ${price.side} side` : "")).join(" and ") || "0";
  const worth = unmatched !== undefined ? `${amount(unmatched)} less its cost`
    : goal === undefined ? "its weight" : `1 pair ${goal === "minimize" ? "less its cost" : "plus its weight"}`;
  return ` Its price is ${told}. A new offer is worth ${worth}, which has to beat the prices of its two vertices together.`;
}

/** @param {Price} price */
function inWords({ pairs, price }) {
  if (!pairs) return amount(price);
  const whole = `${amount(pairs)} pair${pairs > 1 ? "s" : ""}`;
  return price === 0 ? whole : `${whole} ${price < 0 ? "less" : "plus"} ${amount(Math.abs(price))}`;
}
