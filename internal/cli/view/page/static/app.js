// Asks the server for what is on screen, once a second and on each action, and shows it.

/** @import { About, Detail, Listing } from "./api.js" */
import { getAbout, getDetail, getListing } from "./api.js";
import { showCards } from "./cards.js";
import { showDispatch, sidesOf } from "./dispatch.js";
import { byId, fieldById, html, show } from "./dom.js";
import { counted, visible } from "./format.js";
import { showHistory } from "./history.js";
import { linkTo, showListing } from "./listing.js";
import { Pager } from "./pager.js";
import { showPulse } from "./pulse.js";
import { showStrip } from "./strip.js";
import { showSummary } from "./summary.js";

const refreshMs = 1000;

const windowQuery = { search: "", order: "name", offset: 0 };
const edgeQuery = { search: "", only: "", offset: 0 };

/** @type {About | undefined} */
let about;
/** @type {{detail: Detail, query: string} | null} */
let shown = null;
let paused = false;
let refreshing = false;
let wanted = false;

const windowPager = new Pager("window-pager", (offset) => ask(windowQuery, { offset }));
const cardPager = new Pager("card-pager", (offset) => ask(edgeQuery, { offset }));
const assignmentPager = new Pager("assignment-pager", (offset) => ask(edgeQuery, { offset }));
const noPages = { offset: 0, limit: 0, total: 0 };

const selectedId = () => new URLSearchParams(location.hash.slice(1)).get("id");

/**
 * @template {object} Query
 * @param {Query} query
 * @param {Partial<Query>} change
 */
function ask(query, change) {
  Object.assign(query, { offset: 0 }, change);
  void refresh();
}

/** Runs one load at a time, so that answers cannot arrive out of order. */
async function refresh() {
  wanted = true;
  if (refreshing) return;
  refreshing = true;
  while (wanted) {
    wanted = false;
    try {
      showState((await load()).problem);
    } catch (error) {
      // A server that comes back may be another one, with other revisions.
      about = undefined;
      if (shown) shown.query = "";
      showState(`The viewer does not answer (${error instanceof Error ? error.message : error}). Is slidematch still running? This page keeps trying.`);
    }
  }
  refreshing = false;
}

/** @returns {Promise<Listing>} */
async function load() {
  about ??= await getAbout();
  const listing = await getListing(windowQuery);
  if (selectedId() === null && listing.windows.length > 0) history.replaceState(null, "", linkTo(listing.windows[0].id));
  const id = selectedId();

  const skipped = listing.skipped > 0 ? ` · ${counted(listing.skipped, "unreadable record")}: see the log` : "";
  show(byId("source"), `following the topic ${about.topic} · ${counted(listing.received, "snapshot")}${skipped}`);
  show(byId("story"), about.story);
  byId("story").hidden = about.story === "";
  showListing(listing, id);
  windowPager.show(listing.paging);

  if (id === null) showWaiting(`No snapshot has come on the topic ${about.topic} yet. The first one appears here by itself.`);
  else await loadDetail(id);
  const final = shown ? Boolean(shown.detail.snapshot.assign) : about.sides !== undefined;
  byId("intro-proof").hidden = final;
  byId("intro-final").hidden = !final;
  return listing;
}

/** @param {string} id */
async function loadDetail(id) {
  const asked = { id, ...edgeQuery };
  const query = JSON.stringify(asked);
  const detail = await getDetail({ ...asked, have: shown?.query === query ? shown.detail.revision : 0 });
  if (detail === undefined) return;
  if (detail === null) {
    showWaiting("No snapshot of the window id ", html("bdi", {}, visible(id)), " is here yet.");
    return;
  }
  shown = { detail, query };
  byId("waiting").hidden = true;
  byId("detail").hidden = false;
  document.title = `${visible(id)} · slidematch`;
  const sides = sidesOf(detail, about?.sides);
  showSummary(detail, sides);
  byId("standing").hidden = Boolean(detail.snapshot.assign);
  byId("dispatch").hidden = !detail.snapshot.assign;
  if (detail.snapshot.assign) {
    showDispatch(detail, sides, asked.search);
    assignmentPager.show(detail.dispatch?.paging ?? noPages);
  } else {
    showCards(detail.snapshot, detail.matching, asked.search);
    cardPager.show(detail.matching?.paging ?? noPages);
  }
  showPlots();
}

function showPlots() {
  if (!shown) return;
  const { detail } = shown;
  if (detail.snapshot.assign) {
    showPulse(detail, sidesOf(detail, about?.sides));
    return;
  }
  byId("strip-panel").hidden = !detail.matching;
  showHistory(detail);
  if (detail.matching) showStrip(detail.snapshot, detail.matching);
}

/** @param {(Node | string)[]} message */
function showWaiting(...message) {
  shown = null;
  show(byId("waiting"), ...message);
  byId("waiting").hidden = false;
  byId("detail").hidden = true;
}

/** @param {string} problem */
function showState(problem) {
  show(byId("problem"), problem);
  byId("problem").hidden = problem === "";
  const [style, text] = problem ? ["broken", "Trouble"] : paused ? ["paused", "Paused"] : ["live", "Live"];
  byId("state").className = `state ${style}`;
  show(byId("state"), text);
}

byId("pause").addEventListener("click", () => {
  paused = !paused;
  show(byId("pause"), paused ? "Resume" : "Pause");
  showState(byId("problem").textContent ?? "");
});
byId("window-search").addEventListener("input", () => ask(windowQuery, { search: fieldById("window-search").value }));
byId("window-order").addEventListener("change", () => ask(windowQuery, { order: fieldById("window-order").value }));
byId("only").addEventListener("change", ({ target }) => ask(edgeQuery, { only: /** @type {HTMLInputElement} */ (target).value }));
for (const [field, names] of [["vertex-search", "cards"], ["assignment-search", "assignments"]]) {
  byId(field).addEventListener("input", () => ask(edgeQuery, { search: fieldById(field).value }));
  byId(names).addEventListener("click", ({ target }) => {
    const search = target instanceof HTMLElement ? target.dataset.vertex : undefined;
    if (search === undefined) return;
    fieldById(field).value = search;
    ask(edgeQuery, { search });
  });
}
addEventListener("hashchange", () => ask(edgeQuery, {}));
for (const plot of ["history", "pulse"]) new ResizeObserver(showPlots).observe(byId(plot));

setInterval(() => {
  if (!paused && !refreshing && !document.hidden) void refresh();
}, refreshMs);
void refresh();
