// Numbers, times and names, in the page's words.

import { h } from "./dom.js";

const GROUPED = new Intl.NumberFormat("en");
const ROUNDED = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const RELATIVE = new Intl.RelativeTimeFormat("en");
const DAY = new Intl.DateTimeFormat("en-GB", { dateStyle: "long", timeZone: "UTC" });

/** @type {[Intl.RelativeTimeFormatUnit, number][]} */
const UNITS = [
  ["year", 31557600],
  ["day", 86400],
  ["hour", 3600],
  ["minute", 60],
  ["second", 1],
];

export const grouped = GROUPED.format;
export const rounded = ROUNDED.format;
export const compact = COMPACT.format;

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * Rounded down, so that nothing unfinished reads 100%.
 * @param {number} fraction
 */
export function percent(fraction) {
  return `${Math.floor(fraction * 1000) / 10}%`;
}

/**
 * The largest unit of which there are at least two, and how many there are.
 * @param {number} seconds
 * @returns {[number, Intl.RelativeTimeFormatUnit]}
 */
function inUnits(seconds) {
  const [unit, size] = UNITS.find(([, size]) => seconds >= 2 * size) ?? ["second", 1];
  return [seconds / size, unit];
}

/** @param {number} seconds */
export function duration(seconds) {
  const [count, unit] = inUnits(seconds);
  return counted(Math.round(count), unit);
}

/**
 * A duration with enough figures to tell neighbours in the standings apart.
 * @param {number} seconds
 */
export function credit(seconds) {
  const [count, unit] = inUnits(seconds);
  return `${count.toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 })} ${unit}s`;
}

/**
 * "5 minutes ago", or the date once a week has passed.
 * @param {string} time RFC 3339
 */
export function when(time) {
  const seconds = (Date.now() - Date.parse(time)) / 1000;
  const [count, unit] = inUnits(seconds);
  const recent = seconds < 120 ? "just now" : RELATIVE.format(-Math.round(count), unit);
  const text = seconds < 7 * 86400 ? recent : DAY.format(new Date(time));
  return h("time", { datetime: time, title: exactly(time) }, text);
}

/** @param {number} seconds since 1970 */
export function whenUnix(seconds) {
  return when(new Date(seconds * 1000).toISOString());
}

/** @param {string} time RFC 3339, in UTC */
export function exactly(time) {
  return `${DAY.format(new Date(time))}, ${time.slice(11, 16)} UTC`;
}

/**
 * A volunteer's or a team's name, isolated so that its direction cannot reorder its neighbours.
 * @param {string | null} name null when it is hidden
 */
export function person(name) {
  return name ? h("bdi", {}, name) : h("span", { class: "quiet" }, "Anonymous");
}
