// Tells where one name is and why, in the sentences of "slidematch explain".

/** @import { State, Story } from "./api.js" */
import { byId, html, nameButton, show } from "./dom.js";
import { visible } from "./format.js";
import { LiveList } from "./livelist.js";

const list = new LiveList("stories");

/**
 * @param {State | null} state null until the answer to this search has come
 * @param {string} search
 * @param {string} query
 */
export function showFinder(state, search, query) {
  const { stories = [], similar = [] } = state ?? {};
  // The state knows more than a snapshot, unless the name has gone from it.
  byId("answer").hidden = stories.some(({ status }) => status !== "unknown");
  const sought = search.trim() !== "";
  byId("finder").classList.toggle("unasked", !sought);
  for (const button of document.querySelectorAll(".clear")) button.toggleAttribute("hidden", search === "");
  list.show([...stories.map(newStory), ...names("Similar names", similar)], query);
  show(byId("finder-note"), note(state, sought));
}

/**
 * @param {State | null} state
 * @param {boolean} sought
 */
function note(state, sought) {
  if (state?.problem) return `There are no reasons, and no picture of tickets, because the state cannot be read: ${visible(state.problem)}.`;
  if (!sought) return `Type a name, or pick one ${state?.pool ? "in the picture or " : ""}in the lists below, to see its status, its partners, and why it has no others.`;
  return state ? `${visible(state.stories[0]?.as_of ?? "")} It is read from the topic ${state.topic}.` : "Reading the state…";
}

/** @type {(label: string, all: string[]) => HTMLElement[]} */
const names = (label, all) =>
  all.length === 0 ? [] : [html("p", { class: "names" }, html("span", { class: "quiet" }, label), ...all.map((name) => nameButton(name, `${label} ${name}`)))];

/** @param {Story} story */
function newStory({ status, headline, facts, partners, reasons }) {
  return html("div", { class: `explanation ${status}` },
    html("p", { class: "headline" }, html("span", { class: "status" }, status), " ", visible(headline)),
    ...(facts.length === 0 ? [] : [html("p", { class: "quiet" }, facts.map(visible).join(" "))]),
    ...names("Go to", partners),
    ...(reasons.length === 0 ? [] : [
      html("h4", {}, "Its best other pairs"),
      html("ul", { class: "reasons" }, ...reasons.map(({ vertex, worth, text }) => html("li", {},
        nameButton(vertex, `reason ${vertex}`), html("span", { class: "quiet worth" }, worth), html("span", { class: "why" }, visible(text))))),
    ]));
}
