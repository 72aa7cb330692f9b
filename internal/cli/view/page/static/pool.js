// Draws the tickets that wait, and the new pairs.

/** @import { Focus, Pool, Spot } from "./api.js" */
/** @import { Frame } from "./frame.js" */
import { at } from "./axes.js";
import { Cursor } from "./cursor.js";
import { byId, html, named, show, svg } from "./dom.js";
import { amount, count, counted, visible, wait } from "./format.js";
import { frameFor } from "./frame.js";

const plot = byId("pool");
const cursor = new Cursor(plot, draw);
const [leastSize, crowd] = [120, 300];

/** @type {Pool | null} */
let pool = null;
/** @type {Focus | null} */
let focus = null;

/** @param {(name: string) => void} onPick */
export function onTicketPicked(onPick) {
  const pick = () => typeof cursor.key === "string" && onPick(cursor.key);
  plot.addEventListener("click", pick);
  plot.addEventListener("keydown", ({ key }) => key === "Enter" && pick());
}

/**
 * @param {Pool | null} tickets
 * @param {Focus | null} sought
 */
export function showPool(tickets, sought) {
  [pool, focus] = [tickets, sought];
  byId("pool-panel").hidden = !pool;
  if (!pool) return;
  const isMap = pool.axes.length === 2;
  plot.classList.toggle("map", isMap);
  show(byId("pool-title"), isMap ? "Who waits where" : `Who waits, by ${visible(pool.axes[0])}`);
  show(byId("pool-legend"),
    ...(pool.sides ?? ["ticket"]).map((name, side) => html("span", { class: `key ticket side-${"uv"[side]}` }, `waiting ${visible(name)}`)),
    html("span", { class: "key pair" }, pool.assigns ? "new pair" : "pair"));
  draw();
}

/**
 * A square for u and a circle for v, so that colour is not all that tells them apart.
 * @type {(frame: Frame, spot: Spot, radius: number) => string}
 */
function shape(frame, spot, radius) {
  const { x, y } = frame.locate(spot);
  const [r, half] = [radius.toFixed(1), radius * 0.9];
  return spot.side === 0 && pool?.sides
    ? `M${at(x - half, y - half)}H${(x + half).toFixed(1)}V${(y + half).toFixed(1)}H${(x - half).toFixed(1)}z`
    : `M${at(x, y - radius)}a${r} ${r} 0 1 0 0.01 0z`;
}

/** @type {(frame: Frame, ends: Spot[]) => string} */
const link = (frame, ends) => `M${ends.map(frame.locate).map(({ x, y }) => at(x, y)).join("L")}`;

function draw() {
  const { clientWidth: width, clientHeight: height } = plot;
  if (!pool || Math.min(width, height) < leastSize) return;
  const { spots, pairs } = pool;
  const related = focus ? [focus.spot, ...focus.partners, ...focus.candidates] : [];
  const seen = new Set();
  const all = [...spots, ...pairs.flatMap(({ ends }) => ends), ...related].filter(({ name }) => !seen.has(name) && seen.add(name));
  const frame = frameFor(pool, all, width, height);
  const picked = cursor.among(all.map((spot) => ({ key: spot.name, ...frame.locate(spot) })));

  const small = all.length > crowd ? 0.45 : 1;
  const longest = Math.max(1, spots[0]?.waited ?? 0);
  const radius = (/** @type {Spot} */ spot) => small * (pool?.axes.length === 2 ? 3 + 5 * Math.sqrt(spot.waited / longest) : 4.5);
  const ages = [...new Set(pairs.map(({ age }) => age))].sort((a, b) => b - a);
  plot.replaceChildren(
    ...frame.grid,
    ...[0, 1].map((side) => svg("path", {
      class: `tickets side-${"uv"[side]}`, d: spots.filter((spot) => spot.side === side).map((spot) => shape(frame, spot, radius(spot))).join(""),
    })),
    ...ages.map((age) => svg("path", {
      class: "pairs", opacity: 1 / (1 + age), "stroke-width": 2.2 * small,
      d: pairs.filter((pair) => pair.age === age).map(({ ends }) => link(frame, ends) + ends.map((end) => shape(frame, end, 2.8 * small)).join("")).join(""),
    })),
    ...(focus ? highlight(frame, focus, width) : []),
    ...(picked === null ? [] : ring(frame, all[picked], width)));
  plot.ariaLabel = `Plot of ${counted(pool.waiting, "waiting ticket")}. The arrow keys step through them, from the longest wait, and Enter explains one.`;
  show(byId("pool-note"), ...(picked === null ? [summary(pool)] : readout(pool, all[picked], picked < spots.length)));
}

/** @type {(frame: Frame, focus: Focus, width: number) => SVGElement[]} */
const highlight = (frame, { spot, partners, candidates }, width) => [
  svg("path", { class: "passed-over", d: candidates.map((other) => link(frame, [spot, other])).join("") }),
  svg("path", { class: "pairs", "stroke-width": 3, d: partners.map((other) => link(frame, [spot, other]) + shape(frame, other, 3.5)).join("") }),
  svg("path", { class: "ends", d: [spot, ...candidates].map((other) => shape(frame, other, 2.2)).join("") }),
  ...ring(frame, spot, width),
];

/** @type {(frame: Frame, spot: Spot, width: number) => SVGElement[]} */
function ring(frame, spot, width) {
  const { x, y } = frame.locate(spot);
  const [offset, anchor] = x > width / 2 ? [-15, "end"] : [15, "start"];
  return [
    svg("circle", { class: "found", cx: x, cy: y, r: 11 }),
    svg("text", { class: "tag", x: x + offset, y: y + 4, "text-anchor": anchor }, visible(spot.name).replace(/(?<=^.{24}).+/u, "…")),
  ];
}

/** @param {Pool} tickets */
function summary({ axes, timed, waiting, paired, spots, pairs }) {
  if (waiting === 0) return "Nobody is waiting.";
  const sized = axes.length === 2 ? "A larger mark has waited longer, up to" : "The longest wait is";
  const samples = [
    ...(spots.length < waiting ? [`${count(spots.length)} of them`] : []),
    ...(pairs.length < paired ? [`${count(pairs.length)} of ${counted(paired, "pair")}`] : []),
  ];
  const sampled = samples.length > 0 ? ` Only ${samples.join(" and ")} are drawn, and a search finds any other.` : "";
  return `${count(waiting)} ${waiting === 1 ? "is" : "are"} waiting for the next hop. ${sized} ${wait(spots[0].waited, timed)}.${sampled}`;
}

/** @type {(tickets: Pool, spot: Spot, waits: boolean) => (Node | string)[]} */
function readout({ axes, timed }, spot, waits) {
  const place = axes.map((axis, i) => `${visible(axis)} ${amount(spot.place[i])}`).join(", ");
  return [named(spot.name), ` is at ${place}${waits ? `, and has waited ${wait(spot.waited, timed)}` : ""}. Pick it to see more.`];
}
