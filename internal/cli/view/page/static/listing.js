/** @import { Listing, Row } from "./api.js" */
import { linkTo } from "./address.js";
import { byId, html, show } from "./dom.js";
import { count, counted, percent, visible } from "./format.js";
import { LiveList } from "./livelist.js";

const list = new LiveList("windows");

/**
 * @param {Listing} listing
 * @param {string | null} selected
 * @param {Row | undefined} shown the selected one's row as of the snapshot on the screen, which the listing may be ahead of
 * @param {string} query what the listing was asked for by
 */
export function showListing(listing, selected, shown, query) {
  const rows = listing.windows.map((row) => (row.id === shown?.id ? shown : row));
  const links = () => [...byId("windows").querySelectorAll("a")];
  // Links stay in place while their order holds, so that a refresh cannot swallow a click.
  if (JSON.stringify(links().map((link) => link.dataset.key)) !== JSON.stringify(rows.map(({ id }) => id))) {
    list.show(rows.map((row) => html("li", {}, fill(newLink(row.id), row, selected))), query);
  }
  for (const link of links()) {
    const row = rows.find(({ id }) => id === link.dataset.key);
    if (row) fill(link, row, selected);
  }
  show(byId("known"), count(listing.known));
  show(byId("windows-note"), note(listing));
}

/** @param {string} id */
const newLink = (id) => html("a", { "data-key": id },
  html("span", { class: "name", title: visible(id) }, visible(id)),
  html("span", { class: "quiet", title: "Proven share of the best possible" }),
  html("small"));

/**
 * @param {HTMLElement} link
 * @param {Row} row
 * @param {string | null} selected
 */
function fill(link, { id, share, size, pulse }, selected) {
  link.ariaCurrent = String(id === selected);
  link.setAttribute("href", linkTo({ id }));
  show(link.children[1], share === null ? "no bound" : `${share < 1 ? "≥ " : ""}${percent(share)}`);
  show(link.children[2], pulse ? `${count(size)} just assigned · ${count(pulse.waiting[0] + pulse.waiting[1])} waiting` : counted(size, "matched edge"));
  return link;
}

/** @param {Listing} listing */
function note({ known, forgotten, paging }) {
  if (known > 0 && paging.total === 0) return "No window id contains that.";
  if (forgotten > 0) return "Inactive window ids were evicted to save memory. Raise --view-memory to keep more.";
  return "";
}
