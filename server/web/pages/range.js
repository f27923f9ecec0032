// One range: its map, how far it has come, and what it has yielded.

import { api, live, query } from "../lib/api.js";
import { h, setTitle } from "../lib/dom.js";
import { counted, duration, grouped, percent } from "../lib/format.js";
import { magnitude, variable } from "../lib/math.js";
import { rangeMap, viewOf } from "../parts/map.js";
import { PRIME_COLUMNS, probablePrimes } from "../parts/primes.js";
import { bounds, progressBar, rangeName } from "../parts/ranges.js";
import {
  badge,
  definitions,
  empty,
  field,
  link,
  opening,
  section,
  table,
} from "../parts/widgets.js";
import { refusalPage } from "./missing.js";

const PRIMES_SHOWN = 8;
/** A narrower column of the map is too thin to point at. */
const COLUMN_PIXELS = 5;
const MOST_COLUMNS = 200;

/** @param {number} primes */
function estimate(primes) {
  return primes.toLocaleString("en", { maximumSignificantDigits: primes < 10 ? 2 : 3 });
}

/**
 * @param {SearchRange} range
 * @param {number} share
 * @param {number | null} n
 */
function frontier(range, share, n) {
  const whole = range.formula &&
    n !== null &&
    n < range.n_to && [
      "; ",
      h("span", { class: "together" }, "every ", variable("n"), ` ≤ ${grouped(n)}`),
    ];
  return [`${percent(share)} of the work`, whole];
}

/** @param {SearchRange} range */
function timeLeft(range) {
  if (range.seconds_left) return duration(range.seconds_left);
  return range.share_tested === 1 ? "None" : "Unknown";
}

/** @param {RangeProgress} range */
function progress(range) {
  const { expected, counts } = range;
  const chance = expected && Math.min(1 - Math.exp(expected.so_far - expected.in_all), 0.999);
  return [
    definitions("facts", [
      ["Candidates", grouped(range.candidates)],
      ["Tested", frontier(range, range.share_tested, range.tested_to)],
      ["Verified", frontier(range, range.share_verified, range.verified_to)],
      ["Primes expected", expected && `${estimate(expected.in_all)} in the whole range`],
      ["Chance of another", chance !== null && range.share_tested < 1 && percent(chance)],
      [
        "Probable primes",
        counts.probable_prime > 0 &&
          link(`/primes?range=${range.id}&verdict=probable-prime`, grouped(counts.probable_prime)),
      ],
    ]),
    expected &&
      h(
        "p",
        { class: "note" },
        "The expectation gives each candidate ",
        variable("N"),
        " the chance 1/ln ",
        variable("N"),
        ", adjusted for the small primes that divide this form.",
      ),
  ];
}

/**
 * The way round the map for those who do not click on it.
 * @param {RangeMap} map
 * @param {SearchRange} range
 */
function mapControls(map, range) {
  const view = viewOf(map);
  const limits = { type: "number", min: range.n_from, max: range.n_to, required: true };
  return h(
    "form",
    { class: "controls", "aria-label": "Part of the range to show" },
    h("input", { type: "hidden", name: "first_row", value: view.first_row }),
    h("input", { type: "hidden", name: "last_row", value: view.last_row }),
    field([variable("n"), " from"], { ...limits, name: "from", value: view.from }),
    field([variable("n"), " to"], { ...limits, name: "to", value: view.to }),
    h("button", {}, "Show"),
    location.search && link(location.pathname, "The whole range"),
  );
}

/**
 * @param {string} noun
 * @param {string} address of the whole list
 * @param {PrimePage} page
 */
function finds(noun, address, { primes, total }) {
  const { number, digits, finder } = PRIME_COLUMNS;
  const title = `Largest ${noun}s`;
  return section(
    title,
    total > 0 && link(address, `See ${counted(total, noun)}`),
    total > 0 ? table(title, [number, digits, finder], primes) : empty("None yet."),
  );
}

/** @param {[RangeProgress, RangeMap, PrimePage, PrimePage]} answers */
function draw([range, map, proved, probable]) {
  const list = `/primes?range=${range.id}`;
  setTitle(range.title);
  return [
    opening(
      [`Range ${range.id} · ${range.form} `, badge(range.state)],
      rangeName(range),
      [
        bounds(range),
        range.d?.includes("…") && [
          " · ",
          link(`/ranges/${range.id}/d`, `All ${grouped(range.d_count)} values of ${range.d_name}`),
        ],
      ],
    ),
    progressBar(range),
    definitions("tally", [
      ["Primes found", grouped(range.counts.prime)],
      ["Expected so far", range.expected ? estimate(range.expected.so_far) : "Unknown"],
      ["Sieve depth", range.sieve_depth ? magnitude(range.sieve_depth) : "None"],
      ["Time left", timeLeft(range)],
    ]),
    section("Every candidate", null, rangeMap(map, range), mapControls(map, range)),
    h(
      "div",
      { class: "columns" },
      section("Progress", null, progress(range)),
      finds("prime", list, proved),
    ),
    probable.total > 0 && finds("probable prime", `${list}&verdict=probable-prime`, probable),
  ];
}

/**
 * @param {URLSearchParams} parameters
 * @param {string} id
 */
export function rangePage(parameters, id) {
  const columns = Math.min(MOST_COLUMNS, Math.ceil(innerWidth / COLUMN_PIXELS));
  const largest = { range: id, sort: "-digits", limit: PRIMES_SHOWN };
  const load = () => {
    const range = api(`/ranges/${id}/progress?lists=short`);
    return Promise.all([
      range,
      api(`/ranges/${id}/map${query({ columns, ...Object.fromEntries(parameters) })}`),
      api(`/primes${query(largest)}`),
      range.then(({ counts }) => probablePrimes(counts.probable_prime, largest)),
    ]);
  };
  return live(load, draw, refusalPage).element;
}
