// What needs the operator's judgement, and what has happened.

import { query } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { counted, grouped, person, whenUnix } from "../lib/format.js";
import { formula } from "../lib/math.js";
import { badge, empty, field, section, table } from "../parts/widgets.js";
import { action, actionColumn, question } from "./actions.js";
import { call, pager, watch, watchList } from "./session.js";

/** @param {TroubleResult} result */
function accept({ id }) {
  return question("Accept", `result ${id}`, () => ({
    text: "You vouch for it, as a trusted worker would. Whoever sent a different one is caught.",
    run: () => call("POST", `/admin/results/${id}/accept`),
  }));
}

/** @param {TroubleNumber} trouble */
function drawNumber({ id, number, state, disputed, failures, results }) {
  return h(
    "li",
    { "data-key": id },
    h(
      "div",
      { class: "spread" },
      h("h3", {}, formula(number)),
      h(
        "div",
        { class: "actions" },
        state === "aside" &&
          action("Retry", number, () => call("POST", `/admin/numbers/${id}/retry`)),
        action("Test afresh", number, () => call("POST", "/admin/retest", { number })),
      ),
    ),
    h(
      "p",
      { class: "note" },
      disputed ? "Its results disagree." : `Set aside after ${counted(failures, "failure")}.`,
    ),
    results.length > 0 &&
      table(
        `Results for ${number}`,
        [
          { head: "From", cell: (result) => person(result.volunteer) },
          { head: "Verdict", cell: (result) => result.verdict },
          { head: "Residue", cell: (result) => h("code", {}, result.res64) },
          { head: "Version", cell: (result) => result.version, style: "optional" },
          { head: "State", cell: (result) => badge(result.state), style: "optional" },
          actionColumn(
            (/** @type {TroubleResult} */ result) => result.state === "pending" && accept(result),
          ),
        ],
        results,
        (result) => result.id,
      ),
  );
}

/**
 * What a range waits for.
 * @param {string} subject
 * @param {WaitingCause} cause
 */
export function drawCause(subject, { stalled, text, remedy }) {
  return h(
    "p",
    { class: stalled ? "cause problem" : "cause quiet" },
    `${subject} ${text}.`,
    stalled && remedy && ` What you can do: ${remedy}.`,
  );
}

/**
 * @param {{numbers: TroubleNumber[], stretches: TroubleStretch[], next: number | null,
 *   ranges?: {id: number, waiting: WaitingCause[]}[]}} answer
 */
function drawTroubles({ numbers, stretches, next, ranges = [] }) {
  if (numbers.length + stretches.length + ranges.length === 0)
    return empty("No results disagree, nothing is set aside, and no range is stalled.");
  return [
    ranges.map(({ id, waiting }) =>
      waiting.filter(({ stalled }) => stalled).map((cause) => drawCause(`Range ${id}`, cause)),
    ),
    h("ul", { class: "ranges" }, numbers.map(drawNumber)),
    stretches.length > 0 &&
      table(
        "Sieve units set aside",
        [
          {
            head: "Sieve unit",
            cell: (unit) => `Range ${unit.range_id}, n from ${grouped(unit.n_lo)}`,
          },
          { head: "Primes", cell: (unit) => `${unit.p_from} to ${unit.p_to}` },
          { head: "Failures", cell: (unit) => unit.failures, style: "figure" },
          actionColumn((/** @type {TroubleStretch} */ { id }) =>
            action("Retry", `sieve unit ${id}`, () => call("POST", `/admin/stretches/${id}/retry`)),
          ),
        ],
        stretches,
        (unit) => unit.id,
      ),
    pager(next),
  ];
}

export function troubleView() {
  const after = new URLSearchParams(location.search).get("after");
  const retest = question("Test again", "a candidate", () => ({
    text: "Its results are withdrawn, and it goes back in the queue. A factor stands.",
    fields: field("Number", { name: "number", placeholder: "10^53-10^26-1", required: true }),
    run: (values) => call("POST", "/admin/retest", values),
  }));
  return section(
    "Mismatches and failures",
    retest,
    watch(`/admin/troubles${query({ after })}`, drawTroubles),
  );
}

export function eventsView() {
  const test = action("Send a test notification", "", () => call("POST", "/admin/events"));
  return section(
    "Events",
    test,
    watchList("events", "Nothing has happened yet.", (events) =>
      table(
        "Events",
        [
          { head: "When", cell: (event) => whenUnix(event.happened_at), style: "together" },
          {
            head: "Kind",
            cell: (event) => (event.alarm ? h("b", {}, `Alarm: ${event.kind}`) : event.kind),
          },
          { head: "What", cell: (event) => h("bdi", {}, event.message) },
        ],
        events,
      ),
    ),
  );
}
