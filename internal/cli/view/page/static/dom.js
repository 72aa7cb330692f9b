// Elements are built node by node, so a string is always text and never markup.

import { visible } from "./format.js";

/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
function fill(element, attributes, children) {
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  element.append(...children);
  return element;
}

/** @type {(tag: string, attributes?: Attributes, ...children: (Node | string)[]) => HTMLElement} */
export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Attributes, ...children: (Node | string)[]) => SVGElement} */
export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/** @param {string} id */
export const fieldById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/**
 * Replaces an element's children only if they differ, so that a refresh
 * neither drops a selection nor makes a screen reader repeat itself.
 * @param {Element} element
 * @param {(Node | string)[]} children
 */
export function show(element, ...children) {
  const next = /** @type {Element} */ (element.cloneNode());
  next.append(...children);
  if (!next.isEqualNode(element)) element.replaceChildren(...next.childNodes);
}

/** @param {string} name */
export const named = (name) => html("bdi", {}, visible(name));

/**
 * A name that can be picked. Its key tells it from the others in its list.
 * @type {(name: string, key: string, style?: string) => HTMLElement}
 */
export const nameButton = (name, key, style = "") =>
  html("button", { type: "button", class: `name pick ${style}`.trim(), title: visible(name), "data-vertex": name, "data-key": key }, visible(name));
