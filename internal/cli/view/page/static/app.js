// Asks the server for what the address names, once a second and on each action, and shows it.

/** @import { Choice } from "./address.js" */
/** @import { About, Detail, Listing, State } from "./api.js" */
import { choose, chosen } from "./address.js";
import { getAbout, getDetail, getListing, getState } from "./api.js";
import { showCards } from "./cards.js";
import { showDispatch, sidesOf } from "./dispatch.js";
import { byId, fieldById, named, show } from "./dom.js";
import { showFinder } from "./finder.js";
import { counted, visible } from "./format.js";
import { showHistory } from "./history.js";
import { showListing } from "./listing.js";
import { Pager } from "./pager.js";
import { Poller } from "./poller.js";
import { onTicketPicked, showPool } from "./pool.js";
import { showPulse } from "./pulse.js";
import { showStrip } from "./strip.js";
import { showSummary } from "./summary.js";

/** @type {About | undefined} */
let about;
/** @type {{listing: Listing, query: string} | null} */
let listed = null;
/** @type {{detail: Detail, query: string} | null} */
let shown = null;
/** @type {{state: State, id: string, query: string} | null} */
let told = null;
let paused = false;
/** Set if the snapshot that the page paused on has been let go. */
let movedOn = false;

// The state may take seconds to read, and the server may stop answering at all. Neither holds up the other loads.
const [heartbeat, board, inquiry] = [loadAbout, loadBoard, loadState].map((load) => new Poller(load, showCondition));
const windowPager = new Pager("window-pager", (idsFrom) => act({ idsFrom }));
const [cardPager, assignmentPager] = ["card-pager", "assignment-pager"].map((id) => new Pager(id, (from) => act({ from })));
const noPages = { offset: 0, limit: 0, total: 0 };

/**
 * @param {Partial<Choice>} change
 * @param {boolean} isStep
 */
function act(change, isStep = true) {
  choose(change, isStep);
  follow();
}

/** Makes the controls and the lists fit the address. */
function follow() {
  const { id, name, only, ids, order } = chosen();
  for (const [field, value] of [["search", name], ["window-search", ids], ["window-order", order]]) {
    if (fieldById(field).value !== value) fieldById(field).value = value;
  }
  for (const radio of byId("only").querySelectorAll("input")) radio.checked = radio.value === only;
  if (told?.id !== id) showPool(null, null);
  if (told?.query !== JSON.stringify([id, name])) showFinder(null, name, JSON.stringify([id, name]));
  void board.refresh();
  void inquiry.refresh();
}

async function loadAbout() {
  const before = about;
  about = await getAbout();
  show(byId("story"), about.story);
  byId("story").hidden = about.story === "";
  if (before?.instance === about.instance) return;
  // Another server numbers its snapshots anew.
  if (before) [listed, shown, told, movedOn] = [null, null, null, paused];
  follow();
}

/** @param {string} id */
function pausedOn(id) {
  if (!paused) return 0;
  return shown?.detail.row.id === id ? shown.detail.revision : -1;
}

async function loadBoard() {
  if (!about) return;
  const { ids, order, idsFrom } = chosen();
  const asked = { search: ids, order, offset: idsFrom };
  const query = JSON.stringify(asked);
  if (!paused || listed?.query !== query) {
    const answer = await getListing(asked);
    if (!paused || listed?.query !== query) listed = { listing: answer, query };
  }
  const { listing } = listed;
  if (chosen().id === null && listing.windows.length > 0) act({ id: listing.windows[0].id }, false);
  const { id } = chosen();
  if (id !== null) await loadDetail(id);
  else showWaiting(listing.known > 0 ? "Pick a window id." : `No snapshot has come on the topic ${about.topic} yet. The first one appears here by itself.`);

  const skipped = listing.skipped > 0 ? ` · ${counted(listing.skipped, "unreadable record")}: see the log` : "";
  show(byId("source"), `following the topic ${about.topic} · ${counted(listing.received, "snapshot")}${skipped}`);
  showListing(listing, id, shown?.detail.row, query);
  windowPager.show(listing.paging);
  const final = shown ? Boolean(shown.detail.snapshot.assign) : about.sides !== undefined;
  byId("intro-proof").hidden = final;
  byId("intro-final").hidden = !final;
}

/** @param {string} id */
async function loadDetail(id) {
  const { name, only, from } = chosen();
  const [asked, revision] = [{ id, search: name, only, offset: from }, pausedOn(id)];
  const query = JSON.stringify(asked);
  const detail = await getDetail({ ...asked, paused: revision, have: shown?.query === query ? shown.detail.revision : 0 });
  if (detail === undefined || (paused && revision === 0)) return;
  if (detail === null) {
    showWaiting("No snapshot of the window id ", named(id), " is here yet.");
    return;
  }
  movedOn ||= revision > 0 && detail.revision !== revision;
  shown = { detail, query };
  byId("waiting").hidden = true;
  byId("detail").hidden = false;
  document.title = `${visible(id)} · slidematch`;
  showDetail();
}

function showDetail() {
  if (!shown) return;
  const { detail, query } = shown;
  const { name } = chosen();
  showSummary(detail, sides(detail), hasTickets(detail));
  byId("standing").hidden = byId("plots").hidden = Boolean(detail.snapshot.assign);
  byId("dispatch").hidden = !detail.snapshot.assign;
  if (detail.snapshot.assign) {
    showDispatch(detail, sides(detail), name, query);
    assignmentPager.show(detail.dispatch?.paging ?? noPages);
  } else {
    showCards(detail.snapshot, detail.matching, name, query, hasTickets(detail));
    cardPager.show(detail.matching?.paging ?? noPages);
  }
  showPlots();
}

async function loadState() {
  const { id, name } = chosen();
  if (!about || id === null || pausedOn(id) < 0) return;
  const [query, revision] = [JSON.stringify([id, name]), pausedOn(id)];
  const state = await getState({ id, search: name, paused: revision, have: told?.query === query ? told.state.serial : -1 });
  const overtaken = id !== chosen().id || name !== chosen().name || (paused && revision === 0);
  if (!state || overtaken) {
    // The search may have gone back to the one that was answered last.
    if (told?.query === query && !overtaken) showFinder(told.state, name, query);
    return;
  }
  const hadTickets = shown && hasTickets(shown.detail);
  told = { state, id, query };
  showFinder(state, name, query);
  if (shown && hasTickets(shown.detail) !== hadTickets) showDetail();
  else showPlots();
  byId("intro-edges").hidden = state.pool !== null;
  byId("intro-tickets").hidden = state.pool === null;
}

/**
 * A snapshot does not say whether its pairs are of tickets, so the state tells.
 * @param {Detail} detail
 */
const hasTickets = (detail) => told?.id === detail.row.id && told.state.pool !== null;

/** @param {Detail} detail */
const sides = (detail) => sidesOf(detail, about?.sides ?? told?.state.pool?.sides?.map((side) => `“${visible(side)}” tickets`));

function showPlots() {
  if (!shown) return;
  const { detail } = shown;
  if (told?.id === detail.row.id) showPool(told.state.pool, told.state.focus);
  if (detail.snapshot.assign) {
    showPulse(detail, sides(detail));
    return;
  }
  // A pair of tickets has a seq of its own, which is no place in the window.
  byId("strip-panel").hidden = !detail.matching || hasTickets(detail);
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

function showCondition() {
  const failure = heartbeat.failure || board.failure || inquiry.failure;
  const problem = failure ? `The viewer does not answer (${failure}). Is slidematch still running? This page keeps trying.` : about?.problem ?? "";
  const notice = problem || (movedOn ? "The snapshot that you paused on is no longer kept, so this is a later one." : "");
  show(byId("problem"), notice);
  byId("problem").hidden = notice === "";
  const [style, text] = problem ? ["broken", "Trouble"] : paused ? ["paused", "Paused"] : ["live", "Live"];
  byId("state").className = `state ${style}`;
  show(byId("state"), text);
}

/** @param {string} name */
function pick(name) {
  act({ name });
  byId("finder").focus({ preventScroll: true });
  byId("finder").scrollIntoView({ block: "nearest" });
}

byId("pause").addEventListener("click", () => {
  [paused, movedOn] = [!paused, false];
  show(byId("pause"), paused ? "Resume" : "Pause");
  showCondition();
  follow();
});
byId("skip").addEventListener("click", (event) => {
  event.preventDefault();
  byId("search").focus();
});
// Back undoes a search as a whole, and not a letter at a time.
byId("search").addEventListener("input", () => act({ name: fieldById("search").value }, chosen().name === ""));
byId("window-search").addEventListener("input", () => act({ ids: fieldById("window-search").value }, chosen().ids === ""));
byId("window-order").addEventListener("change", () => act({ order: fieldById("window-order").value }));
byId("only").addEventListener("change", ({ target }) => act({ only: /** @type {HTMLInputElement} */ (target).value }));
byId("detail").addEventListener("click", ({ target }) => {
  if (target instanceof HTMLElement && target.dataset.vertex !== undefined) pick(target.dataset.vertex);
  if (target instanceof HTMLElement && target.matches(".clear")) {
    target.closest("section")?.focus({ preventScroll: true });
    act({ name: "" });
  }
});
onTicketPicked(pick);
for (const type of ["hashchange", "pageshow"]) addEventListener(type, follow);
for (const plot of ["history", "pulse", "pool"]) new ResizeObserver(showPlots).observe(byId(plot));

// On a phone the introduction would fill the first screen.
byId("intro").toggleAttribute("open", matchMedia("(width >= 900px)").matches);
void heartbeat.refresh();
