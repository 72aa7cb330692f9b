// All that the reader has chosen is in the address, so that it outlasts a reload, Back, and being shared.

import { changes } from "./api.js";

/**
 * @typedef {object} Choice
 * @property {string | null} id the window id
 * @property {string} name what is sought in it
 * @property {string} only the change that cards are filtered by
 * @property {number} from the offset of the cards or assignments
 * @property {string} ids what is sought among the window ids
 * @property {string} order
 * @property {number} idsFrom
 */

const orders = ["name", "recent", "largest", "weakest"];

/** @type {Choice} */
const usual = { id: null, name: "", only: "", from: 0, ids: "", order: orders[0], idsFrom: 0 };

/** @returns {Choice} */
export function chosen() {
  const given = new URLSearchParams(location.hash.slice(1));
  const offset = (/** @type {string} */ key) => (/^\d{1,9}$/.test(given.get(key) ?? "") ? Number(given.get(key)) : 0);
  return {
    id: given.get("id"),
    name: given.get("name") ?? "",
    only: changes.find((change) => change === given.get("only")) ?? "",
    from: offset("from"),
    ids: given.get("ids") ?? "",
    order: orders.find((order) => order === given.get("order")) ?? usual.order,
    idsFrom: offset("idsFrom"),
  };
}

/**
 * The address after a change. A list goes back to its first page if it is to have other items.
 * @param {Partial<Choice>} change
 */
export function linkTo(change) {
  const changed = (/** @type {string[]} */ keys) => keys.some((key) => key in change);
  const next = { ...chosen(), ...(changed(["id", "name", "only"]) && { from: 0 }), ...(changed(["ids", "order"]) && { idsFrom: 0 }), ...change };
  const unusual = Object.entries(next).filter(([key, value]) => value !== usual[/** @type {keyof Choice} */ (key)]);
  return `#${new URLSearchParams(unusual.map(([key, value]) => [key, String(value)]))}`;
}

/**
 * @param {Partial<Choice>} change
 * @param {boolean} isStep whether Back undoes it by itself
 */
export function choose(change, isStep) {
  const link = linkTo(change);
  if (link !== location.hash) history[isStep ? "pushState" : "replaceState"](null, "", link);
}
