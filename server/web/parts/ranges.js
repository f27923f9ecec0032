// How a range is named, and how far it has come.

import { h } from "../lib/dom.js";
import { counted, duration, grouped, percent } from "../lib/format.js";
import { formula, variable } from "../lib/math.js";
import { badge, link } from "./widgets.js";

/**
 * A candidate's states, in the order of its life.
 * @type {[State, string][]}
 */
export const STATES = [
  ["sieved", "removed by the sieve"],
  ["waiting", "waiting"],
  ["under_way", "under way"],
  ["composite", "composite"],
  ["verified", "verified composite"],
  ["probable_prime", "probable prime"],
  ["prime", "prime"],
];

/** How the pages ask for ranges: those that are being worked on first, with short lists of d. */
export const RANGE_ORDER = { sort: "state", lists: "short" };

/** @param {string} list such as "1,2,4..8" */
export function setList(list) {
  return list.replace(/,/g, ", ").replace(/\.\./g, ", …, ").replace(/-/g, "−");
}

/** @param {SearchRange} range */
export function rangeName(range) {
  return range.formula ? formula(range.formula) : h("bdi", {}, range.title);
}

/**
 * "d = 1, 2, 4 and 3 ≤ n ≤ 2,000"
 * @param {SearchRange} range
 */
export function bounds(range) {
  if (!range.formula) return counted(range.candidates, "listed number");
  const lists = Object.entries({ b: range.base, m: range.m, [range.d_name]: range.d });
  return [
    lists.map(([letter, list]) => list && [variable(letter), ` = ${setList(list)} and `]),
    h(
      "span",
      { class: "together" },
      `${grouped(range.n_from)} ≤ `,
      variable("n"),
      ` ≤ ${grouped(range.n_to)}`,
    ),
  ];
}

/**
 * A bar of the share of the work that is tested, with the share that is verified inside it.
 * @param {SearchRange} range
 */
export function progressBar(range) {
  const label = `${percent(range.share_tested)} tested, ${percent(range.share_verified)} verified`;
  return h(
    "div",
    { class: "bar", role: "img", "aria-label": label },
    h("span", { class: "composite", style: `width: ${100 * range.share_tested}%` }),
    h("span", { class: "verified", style: `width: ${100 * range.share_verified}%` }),
  );
}

/** @param {SearchRange} range */
export function rangeLink(range) {
  return link(`/ranges/${range.id}`, rangeName(range));
}

/** @param {SearchRange} range */
export function rangeSummary(range) {
  const notes = [
    counted(range.counts.prime, "prime"),
    range.counts.probable_prime > 0 && counted(range.counts.probable_prime, "probable prime"),
    range.state !== "complete" && `${percent(range.share_tested)} tested`,
    range.state !== "complete" &&
      range.share_verified > 0 &&
      `${percent(range.share_verified)} verified`,
    range.seconds_left && `about ${duration(range.seconds_left)} left`,
  ];
  return h(
    "li",
    {},
    h("div", { class: "spread" }, h("h3", {}, rangeLink(range)), badge(range.state)),
    h("p", {}, bounds(range)),
    progressBar(range),
    h("p", { class: "note" }, notes.filter(Boolean).join(" · ")),
  );
}
