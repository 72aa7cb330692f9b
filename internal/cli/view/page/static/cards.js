// Draws a page of edges by name, each with the edges that it replaced or gave way to.

/** @import { Card, Drawing, Edge, Snapshot, Vertex } from "./api.js" */
import { changes } from "./api.js";
import { byId, html, nameButton, named, show, svg } from "./dom.js";
import { amount, count, counted, visible } from "./format.js";
import { describePrices, termsOf } from "./goal.js";
import { LiveList } from "./livelist.js";

const rowHeight = 24;
const [leftEnd, rightEnd, linkWidth] = [7, 57, 64];
const rowsAtMost = 8;
const list = new LiveList("cards");

/**
 * @param {Snapshot} snapshot
 * @param {Drawing | null} drawing
 * @param {string} search
 * @param {string} query what the cards were asked for by
 * @param {boolean} tickets
 */
export function showCards(snapshot, drawing, search, query, tickets) {
  for (const change of changes) show(byId(`count-${change}`), drawing ? count(drawing.counts[change]) : "");
  show(byId("answer"), ...(drawing && search.trim() !== "" ? answer(snapshot, drawing, search.trim()) : []));
  show(byId("cards-note"), ...note(snapshot, drawing, search.trim()));
  list.show((drawing?.cards ?? []).map((card) => newCard(card, snapshot, drawing?.vertex?.name, tickets)), query);
}

/**
 * What the snapshot says of a name.
 * @param {Snapshot} snapshot
 * @param {Drawing} drawing
 * @param {string} search
 * @returns {(Node | string)[]}
 */
function answer(snapshot, { vertex }, search) {
  if (!vertex) return ["Nobody named ", named(search), " has a partner in this snapshot."];
  return [...partners(vertex, termsOf(snapshot).noun), vertex.prices ? describePrices(snapshot, vertex.prices) : ""];
}

/**
 * @param {Snapshot} snapshot
 * @param {Drawing | null} drawing
 * @param {string} search
 * @returns {(Node | string)[]}
 */
function note(snapshot, drawing, search) {
  if (!drawing) return ["These edges were evicted to save memory, and return with the next snapshot. Raise --view-memory to keep more."];
  const { total } = drawing.paging;
  if (drawing.vertex) return [total === 0 ? "There are no such edges of " : "The edges of ", named(drawing.vertex.name), "."];
  if (search !== "") return [total === 0 ? "No edge here has a name that contains " : `${counted(total, "edge")} of others, whose names contain `, named(search), "."];
  if (total === 0) return ["There are no such edges in this snapshot."];
  return [`${termsOf(snapshot).most} first. ${drawing.previous_last === null ? "Changes show from the next snapshot on" : "Changes are since the snapshot before"}. Pick a name to follow it.`];
}

/**
 * @param {Vertex} vertex
 * @param {string} noun
 * @returns {(Node | string)[]}
 */
function partners({ name, degree, edges }, noun) {
  if (degree === 0) return [named(name), " has no partner now."];
  const told = edges.flatMap((edge, i) => [
    i === 0 ? "" : "; ",
    ...edge.vertices.toSpliced(edge.vertices.indexOf(name), 1).flatMap((other, j) => [j === 0 ? "" : " and ", named(other)]),
    ` (${noun} ${amount(edge.w)})`,
  ]);
  return [named(name), " is matched with ", ...told, degree > edges.length ? `; and in ${counted(degree - edges.length, "more edge")}.` : "."];
}

/**
 * @param {Card} card
 * @param {Snapshot} snapshot
 * @param {string | undefined} sought
 * @param {boolean} tickets
 */
function newCard(card, snapshot, sought, tickets) {
  const { edge } = card;
  const label = visible(edge.id ?? `${tickets ? "pair" : "edge"} ${count(edge.seq)}`);
  const tags = edge.tags?.length ? `; tags: ${edge.tags.map(visible).join(", ")}` : "";
  const remark = fate(card, snapshot, tickets) + tags;
  return html("li", { class: `card ${edge.change}` },
    html("p", { class: "title" },
      html("span", { class: `key ${edge.change}` }, edge.change),
      html("span", {}, `${termsOf(snapshot).noun} ${amount(edge.w)}`),
      html("span", { class: "name", title: label }, label)),
    ladder(card, sought),
    html("p", { class: "fate name", title: remark }, remark));
}

/**
 * @param {Card} card
 * @param {Snapshot} snapshot
 * @param {boolean} tickets whose pairs have a seq of their own, which is no place in the window
 */
function fate({ edge, rivals }, snapshot, tickets) {
  const weights = `${termsOf(snapshot).noun} ${rivals.map((rival) => amount(rival.w)).join(" and ")}`;
  switch (edge.change) {
    case "kept":
      return "unchanged";
    case "added":
      return rivals.length > 0 ? `takes over from ${weights}` : "newly matched";
    case "removed":
      if (edge.withdrawn) return edge.id && rivals.some((rival) => rival.id === edge.id) ? "replaced by a newer record" : "withdrawn";
      if (!tickets && edge.seq < snapshot.first) return "slid out of the window";
      return rivals.length > 0 ? `makes way for ${weights}` : "no longer matched";
  }
}

/**
 * Puts each edge's first vertex on the left and its others on the right. A
 * rival is turned round where that lets it meet the card's own edge.
 * @param {Card} card
 */
function arrange({ edge, rivals }) {
  /** @type {string[][]} */
  const [left, right] = [[], []];
  /** @type {(names: string[], name: string) => number} */
  const rowOf = (names, name) => (names.includes(name) ? names.indexOf(name) : names.push(name) - 1);
  const links = [edge, ...rivals].flatMap((shown) => {
    const meets = left.includes(shown.vertices[0]) || shown.vertices.slice(1).some((name) => right.includes(name));
    const turned = shown !== edge && !meets && shown.vertices.length === 2;
    const [head, ...others] = turned ? shown.vertices.toReversed() : shown.vertices;
    const from = rowOf(left, head);
    return others.map((name) => ({ shown, from, to: rowOf(right, name) }));
  });
  return { left, right, links };
}

/**
 * @param {Card} card
 * @param {string | undefined} sought
 */
function ladder(card, sought) {
  const { edge } = card;
  const { left, right, links } = arrange(card);
  const y = (/** @type {number} */ row) => (Math.min(row, rowsAtMost) + 0.5) * rowHeight;
  const middle = linkWidth / 2;
  /** @type {(names: string[], x: number, own: number) => SVGElement[]} */
  const ends = (names, x, own) =>
    names.slice(0, rowsAtMost + 1).map((_, row) => svg("circle", { class: row < own ? "end own" : "end", cx: x, cy: y(row), r: 3.5 }));

  const picture = svg("svg", { width: linkWidth, height: y(Math.max(left.length, right.length) - 1) + rowHeight / 2, "aria-hidden": "true" },
    ...links.toReversed().map(({ shown, from, to }) => svg("path", {
      class: `link ${shown.change}${shown === edge ? "" : " rival"}`,
      d: `M${leftEnd} ${y(from)}C${middle} ${y(from)} ${middle} ${y(to)} ${rightEnd} ${y(to)}`,
    })),
    ...ends(left, leftEnd, 1),
    ...ends(right, rightEnd, edge.vertices.length - 1));
  return html("div", { class: "ladder", role: "group", "aria-label": edge.vertices.map(visible).join(" with ") },
    side(left, 1, edge, sought), picture, side(right, edge.vertices.length - 1, edge, sought));
}

/**
 * @param {string[]} names
 * @param {number} own how many of the names, from the first, belong to the card's own edge
 * @param {Edge} edge
 * @param {string | undefined} sought
 */
function side(names, own, edge, sought) {
  const buttons = names.slice(0, rowsAtMost).map((name, row) => {
    const button = nameButton(name, `${edge.seq} ${name}`, `${row < own ? "own" : ""}${name === sought ? " sought" : ""}`);
    if (row >= own) button.title += edge.change === "added" ? ": the partner before" : ": the partner now";
    return button;
  });
  const more = names.length > rowsAtMost ? [html("span", {}, `${names.length - rowsAtMost} more`)] : [];
  return html("div", { class: "side" }, ...buttons, ...more);
}
