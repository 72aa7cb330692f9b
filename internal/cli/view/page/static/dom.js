// Elements are built node by node, so a string is always text and never markup.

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

/**
 * Like show, and gives the focus back to the element with the same data-key.
 * @param {HTMLElement} element
 * @param {Node[]} children
 */
export function showKeepingFocus(element, children) {
  const focused = element.contains(document.activeElement) && document.activeElement?.getAttribute("data-key");
  show(element, ...children);
  if (typeof focused !== "string" || element.contains(document.activeElement)) return;
  const candidates = /** @type {HTMLElement[]} */ ([...element.querySelectorAll("[data-key]")]);
  (candidates.find((candidate) => candidate.dataset.key === focused) ?? candidates[0])?.focus({ preventScroll: true });
}
