// The list of primes. Its order, filters and page are all in the address, so it can be linked.

import { api, live, query } from "../lib/api.js";
import { h, setTitle } from "../lib/dom.js";
import { counted } from "../lib/format.js";
import { formula } from "../lib/math.js";
import { PRIME_COLUMNS } from "../parts/primes.js";
import { choice, empty, field, link, opening, pageLinks, table } from "../parts/widgets.js";

const FILTERS = ["range", "verdict", "form", "state", "finder", "min_digits", "max_digits"];

const FIRST_PAGE = { after: null, after_digits: null };

/** @typedef {Record<string, string>} View */

/**
 * @param {View} view
 * @param {string[]} forms
 */
function filterForm(view, forms) {
  /**
   * @param {string[]} values
   * @returns {[string, string][]}
   */
  const options = (values) => ["", ...values].map((value) => [value, value || "any"]);
  /**
   * @param {string} label
   * @param {string} name
   */
  const count = (label, name) => field(label, { name, value: view[name], type: "number", min: 1 });
  return h(
    "form",
    { class: "controls", role: "search", "aria-label": "Filter the primes" },
    ["sort", "range", "verdict"].map(
      (name) => view[name] && h("input", { type: "hidden", name, value: view[name] }),
    ),
    field("Finder or team", { name: "finder", value: view.finder }),
    choice("Form", "form", options(forms), view.form),
    choice("State", "state", options(["confirmed", "reported"]), view.state),
    count("Digits from", "min_digits"),
    count("Digits to", "max_digits"),
    h("button", {}, "Filter"),
  );
}

/**
 * @param {View} view
 * @param {string} key
 * @returns {import("../parts/widgets.js").Column<Prime>}
 */
function sortable(view, key) {
  const column = PRIME_COLUMNS[key];
  const falling = view.sort === `-${key}`;
  return {
    ...column,
    head: link(query({ ...view, ...FIRST_PAGE, sort: falling ? key : `-${key}` }), column.head),
    sorted: falling ? "descending" : view.sort === key ? "ascending" : undefined,
  };
}

/**
 * @param {View} view
 * @param {PrimePage} page
 */
function list(view, { primes, total, next }) {
  const filtered = FILTERS.some((name) => view[name]);
  const all = query({ ...view, ...FIRST_PAGE });
  if (total === 0) {
    return filtered
      ? empty("No prime fits. ", link("/primes", "Show them all"), ".")
      : empty("No primes yet. ", link("/", "Join the search"), ", and the first could be yours.");
  }
  const { number, finder, state } = PRIME_COLUMNS;
  /** @type {typeof number} */
  const method = {
    head: "Test",
    cell: (prime) => [prime.method, prime.q && [", ", formula("q"), ` = ${prime.q}`]],
    style: "optional",
  };
  return [
    h(
      "div",
      { class: "spread note" },
      h(
        "p",
        {},
        counted(total, view.verdict === "probable-prime" ? "probable prime" : "prime"),
        view.range && [" in ", link(`/ranges/${Number(view.range)}`, "one range")],
        filtered && [" · ", link("/primes", "show all")],
      ),
      h(
        "p",
        {},
        "Download as ",
        link(`/api/v1/primes.csv${all}`, "CSV"),
        " or ",
        link(`/api/v1/primes.json${all}`, "JSON"),
      ),
    ),
    table(
      "Primes",
      [number, sortable(view, "digits"), finder, sortable(view, "found"), method, state],
      primes,
    ),
    pageLinks(view.after && all, next),
  ];
}

/** @param {URLSearchParams} parameters */
export function primesPage(parameters) {
  /** @type {View} */
  const view = { sort: "-digits", ...Object.fromEntries(parameters) };
  const [title, lead] =
    view.verdict === "probable-prime"
      ? ["Probable primes", "Each passes the Fermat test, but no other test can prove it."]
      : ["Primes", "Each is proved by its finder, and then confirmed by being proved again."];
  setTitle(title);
  return [
    opening(null, title, lead),
    live(
      () => api("/status?limit=0"),
      (/** @type {Status} */ { ranges_by_form, totals }) => [
        filterForm(view, Object.keys(ranges_by_form)),
        totals.probable_primes > 0 &&
          !view.verdict &&
          h(
            "p",
            { class: "note" },
            link("?verdict=probable-prime", "Probable primes"),
            ", which are not proved, are listed apart.",
          ),
      ],
    ).element,
    live(
      () => api(`/primes${query(view)}`),
      (page) => list(view, page),
    ).element,
  ];
}
