// The small pieces that several pages share.

import { h } from "../lib/dom.js";

/** How long the button says "Copied". */
const COPIED_MS = 1500;

/**
 * @param {string} title
 * @param {Content} aside set at the other end of the heading's line
 * @param {...Content} content
 */
export function section(title, aside, ...content) {
  return h(
    "section",
    {},
    h("header", {}, h("h2", {}, title), aside && h("div", { class: "aside" }, aside)),
    content,
  );
}

/**
 * A page's opening lines.
 * @param {Content} kicker
 * @param {Content} title
 * @param {Content} [lead]
 */
export function opening(kicker, title, lead) {
  return h(
    "div",
    { class: "opening" },
    kicker && h("p", { class: "kicker" }, kicker),
    h("h1", {}, title),
    lead && h("p", { class: "lead" }, lead),
  );
}

/** @param {...Content} content */
export function empty(...content) {
  return h("p", { class: "empty" }, content);
}

/**
 * @param {string} href
 * @param {...Content} content
 */
export function link(href, ...content) {
  return h("a", { href }, content);
}

/**
 * The way through a long list, on a page whose address takes the list's own parameters.
 * @param {string | null | undefined} first the address of the first page, unless this is it
 * @param {string | null} next the next page, as the coordinator names it
 */
export function pageLinks(first, next) {
  if (!first && !next) return null;
  return h(
    "p",
    { class: "spread pager" },
    first ? link(first, "← First page") : h("span"),
    next && link(next.slice(next.indexOf("?")), "Next page →"),
  );
}

/** @param {string} state */
export function badge(state) {
  return h("span", { class: "badge", "data-state": state }, state);
}

/**
 * Terms and their values; a pair with no value is left out.
 * @param {"facts" | "tally"} style a list to read, or a row of large figures
 * @param {[Content, Content][]} pairs
 */
export function definitions(style, pairs) {
  const given = pairs.filter(([, value]) => value != null && value !== false);
  return h(
    "dl",
    { class: style },
    given.map(([term, value]) => h("div", {}, h("dt", {}, term), h("dd", {}, value))),
  );
}

/** @param {HTMLButtonElement} button */
async function copyNeighbour(button) {
  const code = /** @type {Element} */ (button.previousElementSibling);
  getSelection()?.selectAllChildren(code);
  try {
    await navigator.clipboard.writeText(code.textContent ?? "");
  } catch {
    // Pages that come over plain HTTP have no clipboard object.
    if (!document.execCommand("copy")) return;
  }
  button.textContent = "Copied";
  setTimeout(() => (button.textContent = "Copy"), COPIED_MS);
}

/**
 * @param {string} text
 * @param {string} what names the text for those who cannot see it
 */
export function copyable(text, what) {
  return h(
    "div",
    { class: "copyable" },
    h("code", {}, text),
    h(
      "button",
      {
        type: "button",
        "aria-label": `Copy ${what}`,
        onclick: (event) => copyNeighbour(event.currentTarget),
      },
      "Copy",
    ),
  );
}

/**
 * @template T
 * @typedef {object} Column
 * @property {Content} head
 * @property {(row: T, index: number) => Content} cell
 * @property {string} [style] "figure" aligns it right; "optional" drops it on a phone
 * @property {"ascending" | "descending"} [sorted]
 */

/**
 * @template T
 * @param {string} label
 * @param {Column<T>[]} columns
 * @param {T[]} rows
 * @param {(row: T) => string | number} [key] keeps the focus from passing to another row
 */
export function table(label, columns, rows, key) {
  const heads = columns.map(({ head, style, sorted }) =>
    h("th", { scope: "col", class: style, "aria-sort": sorted }, head),
  );
  const body = rows.map((row, i) =>
    h(
      "tr",
      { "data-key": key?.(row) },
      columns.map(({ cell, style }) => h("td", { class: style }, cell(row, i))),
    ),
  );
  return h(
    "table",
    { "aria-label": label },
    h("thead", {}, h("tr", {}, heads)),
    h("tbody", {}, body),
  );
}

/**
 * @param {Content} label
 * @param {import("../lib/dom.js").Attributes} attributes of the input
 */
export function field(label, attributes) {
  return h("label", {}, h("span", {}, label), h("input", attributes));
}

/**
 * @param {string} label
 * @param {string} name
 * @param {[string, string][]} options each a value and its text
 * @param {string | null} [chosen]
 */
export function choice(label, name, options, chosen) {
  return h(
    "label",
    {},
    h("span", {}, label),
    h(
      "select",
      { name },
      options.map(([value, text]) => h("option", { value, selected: value === chosen }, text)),
    ),
  );
}
