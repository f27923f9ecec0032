// Who has done the work.

import { api, live, query } from "../lib/api.js";
import { h, setTitle } from "../lib/dom.js";
import { credit, grouped, person } from "../lib/format.js";
import { throughputChart } from "../parts/throughput.js";
import { empty, link, opening, pageLinks, section, table } from "../parts/widgets.js";

const PERIODS = ["hour", "day", "week", "month", "year"];

/**
 * The columns that volunteers and teams share, with `extra` after the name.
 * @template {Standing} T
 * @param {T[]} rows by falling credit
 * @param {import("../parts/widgets.js").Column<T>} extra
 * @param {number} offset the rows on the pages before
 * @returns {import("../parts/widgets.js").Column<T>[]}
 */
function columns(rows, extra, offset) {
  /** @param {T} row */
  const share = (row) =>
    h(
      "div",
      { class: "bar thin" },
      h("span", {
        class: "verified",
        style: `width: ${(100 * row.credit) / (rows[0].credit || 1)}%`,
      }),
    );
  /** @type {(name: string | null, count: number, verdict?: string) => Content} */
  const finds = (name, count, verdict) =>
    name && count > 0
      ? link(`/primes${query({ finder: name, verdict })}`, grouped(count))
      : grouped(count);
  /** @type {import("../parts/widgets.js").Column<T>} */
  const probable = {
    head: "Probable primes",
    cell: (row) => finds(row.name, row.probable_primes, "probable-prime"),
    style: "figure",
  };
  return [
    { head: "Rank", cell: (_, i) => grouped(offset + i + 1), style: "rank" },
    { head: "Name", cell: (row) => person(row.name) },
    extra,
    { head: "Tests", cell: (row) => grouped(row.tests), style: "figure optional" },
    { head: "Primes", cell: (row) => finds(row.name, row.primes), style: "figure" },
    ...(rows.some((row) => row.probable_primes > 0) ? [probable] : []),
    { head: "Credit", cell: (row) => [credit(row.credit), share(row)], style: "figure credit" },
  ];
}

/** @type {import("../parts/widgets.js").Column<Standings["volunteers"][number]>} */
const TEAM = { head: "Team", cell: (row) => row.team && person(row.team), style: "optional" };

/** @type {import("../parts/widgets.js").Column<Standings["teams"][number]>} */
const MEMBERS = { head: "Members", cell: (row) => grouped(row.members), style: "figure optional" };

/**
 * @param {Standings} standings
 * @param {number} offset
 */
function drawStandings({ volunteers, teams, total, next }, offset) {
  const span = `${grouped(offset + 1)} to ${grouped(offset + volunteers.length)}`;
  return [
    section(
      "People",
      volunteers.length > 0 && total > volunteers.length && `${span} of ${grouped(total)}`,
      total === 0
        ? empty("Nobody has joined yet. ", link("/", "Be the first"), ".")
        : table("Volunteers", columns(volunteers, TEAM, offset), volunteers),
      pageLinks(offset > 0 ? "/volunteers" : null, next),
    ),
    teams.length > 0 &&
      section("Teams", null, table("Teams", columns(teams, MEMBERS, offset), teams)),
    teams.length + offset === 0 &&
      section(
        "Teams",
        null,
        empty("No teams yet. To start one, add ", h("code", {}, "--team NAME"), " when you join."),
      ),
  ];
}

/** @param {Throughput} throughput */
function drawThroughput(throughput) {
  const links = PERIODS.map((period) =>
    h(
      "a",
      { href: query({ period }), "aria-current": period === throughput.period && "true" },
      period,
    ),
  );
  return section(
    "Throughput",
    h("nav", { "aria-label": "Period" }, links),
    throughputChart(throughput),
  );
}

/** @param {URLSearchParams} parameters */
export function volunteersPage(parameters) {
  const page = { offset: parameters.get("offset"), limit: parameters.get("limit") };
  setTitle("Volunteers");
  return [
    opening(
      null,
      "Volunteers",
      "Credit is the time that a reference core would need for the work that was accepted.",
    ),
    live(() => api(`/throughput${query({ period: parameters.get("period") })}`), drawThroughput)
      .element,
    live(
      () => api(`/volunteers${query(page)}`),
      (standings) => drawStandings(standings, Number(page.offset)),
    ).element,
  ];
}
