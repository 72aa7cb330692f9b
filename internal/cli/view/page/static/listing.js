/** @import { Listing, Row } from "./api.js" */
import { byId, html, show, showKeepingFocus } from "./dom.js";
import { count, counted, percent, visible } from "./format.js";

/** @param {string} id */
export const linkTo = (id) => `#${new URLSearchParams({ id })}`;

/**
 * @param {Listing} listing
 * @param {string | null} selected
 */
export function showListing(listing, selected) {
  const list = byId("windows");
  const links = [...list.querySelectorAll("a")];
  // Links stay in place while their order holds, so that a refresh cannot swallow a click.
  if (links.length !== listing.windows.length || links.some((link, i) => link.dataset.key !== listing.windows[i].id)) {
    showKeepingFocus(list, listing.windows.map(newItem));
  }
  list.querySelectorAll("a").forEach((link, i) => {
    const row = listing.windows[i];
    link.ariaCurrent = String(row.id === selected);
    show(link.children[1], row.share === null ? "no bound" : `${row.share < 1 ? "≥ " : ""}${percent(row.share)}`);
    show(link.children[2], row.pulse
      ? `${count(row.size)} just assigned · ${count(row.pulse.waiting[0] + row.pulse.waiting[1])} waiting`
      : counted(row.size, "matched edge"));
  });
  show(byId("known"), count(listing.known));
  show(byId("windows-note"), note(listing));
}

/** @param {Row} row */
function newItem({ id }) {
  return html("li", {}, html("a", { href: linkTo(id), "data-key": id },
    html("span", { class: "name", title: visible(id) }, visible(id)),
    html("span", { class: "quiet", title: "Proven share of the best possible" }),
    html("small")));
}

/** @param {Listing} listing */
function note({ known, forgotten, paging }) {
  if (known > 0 && paging.total === 0) return "No window id contains that.";
  if (forgotten > 0) return "Inactive window ids were evicted to save memory. Raise --view-memory to keep more.";
  return "";
}
