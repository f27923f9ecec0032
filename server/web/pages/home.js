// The front page: what is being searched, how far it has come, what was found, and how to join.

import { api, live, query } from "../lib/api.js";
import { expansion } from "../lib/decimal.js";
import { h, setTitle } from "../lib/dom.js";
import { counted, grouped, when } from "../lib/format.js";
import { formula } from "../lib/math.js";
import { digitStrip } from "../parts/digits.js";
import { PRIME_COLUMNS, finderName, primeLink, probablePrimes, verdict } from "../parts/primes.js";
import { RANGE_ORDER, rangeSummary } from "../parts/ranges.js";
import { throughputChart } from "../parts/throughput.js";
import { copyable, definitions, empty, link, section, table } from "../parts/widgets.js";

const LATEST_SHOWN = 8;
const RANGES_SHOWN = 4;
/** With those that are folded away. The rest are on a page of their own. */
const RANGES_LOADED = 12;

/** @param {Status} status */
function headline({ ranges, next, ranges_by_form }) {
  const [first, ...others] = new Set(ranges.flatMap((range) => range.formula ?? []));
  const forms = Object.keys(ranges_by_form).filter((form) => form !== "expression");
  const count = Math.max(others.length, forms.length - 1);
  const more = `${next ? "at least " : ""}${counted(count, "other form")}`;
  if (!first) return h("h1", {}, "A search for primes of special form");
  return h(
    "h1",
    {},
    "A search for primes of the form ",
    h("span", { class: "display" }, formula(first)),
    count > 0 && h("small", {}, ` and ${more}`),
  );
}

/** @param {Status} status */
function invitation({ registration }) {
  const command = `curio work --server ${location.origin}`;
  if (registration === "closed") {
    return h(
      "section",
      { class: "join" },
      h("h2", {}, "Not open to newcomers"),
      h("p", {}, "This search takes no new volunteers at present."),
    );
  }
  return h(
    "section",
    { class: "join" },
    h("h2", {}, "Lend your idle cores"),
    h(
      "p",
      {},
      registration === "open"
        ? [
            "Install Curio and run this. There is no account to make: to sign your finds, add ",
            h("code", { class: "together" }, "--name NAME"),
            ".",
          ]
        : "This search is by invitation. Ask its operator for one, install Curio, and run this.",
    ),
    copyable(
      registration === "open" ? command : `${command} --invitation CODE`,
      "the command to join",
    ),
  );
}

/** @param {Prime[]} primes the longest first */
function record(primes) {
  const prime = primes
    .filter(({ digits }) => digits === primes[0].digits)
    .reduce((best, other) =>
      expansion(other.number, other.digits) > expansion(best.number, best.digits) ? other : best,
    );
  return h(
    "section",
    { class: "theorem" },
    h("h2", { class: "kicker" }, "The largest so far"),
    h("p", { class: "statement" }, primeLink(prime), " ", verdict(prime)),
    digitStrip(prime),
    h(
      "p",
      { class: "note" },
      `${counted(prime.digits, "digit")}, found by `,
      finderName(prime),
      " · ",
      when(prime.found_at),
    ),
  );
}

/** @param {SearchRange[]} ranges */
function rangeList(ranges) {
  if (ranges.length === 0)
    return empty("Nothing is being searched yet. The operator adds the ranges.");
  const rest = ranges.slice(RANGES_SHOWN);
  return [
    h("ul", { class: "ranges" }, ranges.slice(0, RANGES_SHOWN).map(rangeSummary)),
    rest.length > 0 &&
      h(
        "details",
        {},
        h("summary", {}, counted(rest.length, "more range")),
        h("ul", { class: "ranges" }, rest.map(rangeSummary)),
      ),
  ];
}

/**
 * @param {string} title
 * @param {string} address of the whole list
 * @param {PrimePage} page
 */
function latestList(title, address, { primes }) {
  const { number, digits, finder } = PRIME_COLUMNS;
  return section(
    `Latest ${title}`,
    link(address, `All ${title}`),
    primes.length === 0
      ? empty("No primes yet. The first could be yours.")
      : table(`Latest ${title}`, [number, digits, finder], primes),
  );
}

/** @param {[Status, PrimePage, PrimePage, PrimePage, Throughput]} answers */
function draw([status, largest, latest, probable, throughput]) {
  const { totals } = status;
  const allRanges = status.next && link("/ranges", `All ${grouped(totals.ranges)} ranges`);
  return [
    h("div", { class: "hero" }, headline(status), invitation(status)),
    largest.primes.length > 0 ? record(largest.primes) : "",
    definitions("tally", [
      ["Primes found", grouped(totals.primes)],
      ["Candidates tested", grouped(totals.tested)],
      ["Removed by the sieve", grouped(totals.sieved)],
      ["Machines at work", grouped(totals.workers)],
    ]),
    h(
      "div",
      { class: "columns" },
      section("Ranges", allRanges, rangeList(status.ranges)),
      latestList("primes", "/primes", latest),
    ),
    probable.total > 0 && latestList("probable primes", "/primes?verdict=probable-prime", probable),
    section("Throughput", link("/volunteers", "Volunteers"), throughputChart(throughput)),
  ];
}

export function homePage() {
  setTitle("A search for primes");
  const latest = { sort: "-found", limit: LATEST_SHOWN };
  const load = () => {
    const status = api(`/status${query({ ...RANGE_ORDER, limit: RANGES_LOADED })}`);
    return Promise.all([
      status,
      api("/primes?sort=-digits"),
      api(`/primes${query(latest)}`),
      status.then(({ totals }) => probablePrimes(totals.probable_primes, latest)),
      api("/throughput"),
    ]);
  };
  return live(load, draw).element;
}
