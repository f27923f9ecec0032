// Adding ranges, and steering those that there are.

import { Problem, explain, query } from "../lib/api.js";
import { h, patch } from "../lib/dom.js";
import { duration, grouped, percent, rounded } from "../lib/format.js";
import { magnitude } from "../lib/math.js";
import {
  badge,
  choice,
  definitions,
  empty,
  field,
  link,
  section,
  table,
} from "../parts/widgets.js";
import { action, actionColumn, question, tick, valuesOf } from "./actions.js";
import { call, pager, watch } from "./session.js";
import { drawCause } from "./trouble.js";

const PARAMETERS = ["form", "formula", "n", "d", "m", "f", "base", "a", "c"];

/** @type {[string, string][]} */
const VERIFY_CHOICES = [
  ["proof", "residue proof"],
  ["double", "double check"],
  ["none", "nothing"],
];

/**
 * A form takes only some of the parameters, so the empty ones are left out.
 * @param {Record<string, string>} values
 */
function newRange(values) {
  const names = PARAMETERS.filter((name) => values[name] && !(name === "form" && values.formula));
  const given = names.map((name) => [name, values[name]]);
  return { ...Object.fromEntries(given), ...settings(values) };
}

/** @param {Record<string, string>} values */
function settings(values) {
  return {
    verify: values.verify,
    priority: Number(values.priority),
    stop_at_prime: "stop_at_prime" in values,
    private_primes: "private_primes" in values,
  };
}

/** @param {Pick<OperatorRange, "verify" | "priority" | "stop_at_prime" | "private_primes">} range */
function settingFields(range) {
  return [
    choice("Verify by", "verify", VERIFY_CHOICES, range.verify),
    field("Priority", { name: "priority", type: "number", value: range.priority, required: true }),
    tick("Stop at its first prime", "stop_at_prime", range.stop_at_prime),
    tick("Keep primes private until they are confirmed", "private_primes", range.private_primes),
  ];
}

/** @type {Record<string, string>} */
const PROVABLE = {
  all: "can be proved prime",
  some: "can be proved prime in part of the range",
  small: "stay probable primes, unless they are small",
};

/** @param {number} days */
function inDays(days) {
  return duration(days * 86400);
}

function estimator() {
  const output = h("div", { class: "whole", role: "status" });
  /** @param {{target: {form: HTMLFormElement}}} event */
  async function onclick({ target }) {
    try {
      const guess = await call("POST", "/ranges/estimate", newRange(valuesOf(target.form)));
      patch(output, [
        definitions("facts", [
          ["Candidates", grouped(guess.candidates)],
          [
            "Likely survivors",
            [rounded(guess.survivors), " of a sieve to ", magnitude(guess.depth)],
          ],
          ["Sieving, on one core", inDays(guess.sieve_days)],
          ["Testing, on one core", inDays(guess.test_days)],
          ["Proving one prime", guess.proof_days && inDays(guess.proof_days)],
          ["Primes expected", rounded(guess.primes)],
          ["Its finds", PROVABLE[guess.provable]],
        ]),
        guess.warning && h("p", { class: "problem" }, guess.warning),
      ]);
    } catch (error) {
      patch(output, h("p", { class: "problem" }, explain(error)));
    }
  }
  return [h("button", { type: "button", class: "plain", onclick }, "Estimate first"), output];
}

/** @param {Record<string, string>} values */
async function addRange(values) {
  const { id, ignored } = await call("POST", "/ranges", newRange(values));
  if (!ignored) return;
  const differs = Object.keys(ignored).length > 0;
  throw new Problem(
    409,
    `this is range ${id} already${differs ? ", which keeps its settings: use Change on it" : ""}`,
  );
}

/**
 * The two ways to name the numbers. Using one clears the other.
 * @param {Status["forms"]} forms
 */
function family(forms) {
  /** @param {{target: HTMLInputElement}} event */
  function oninput({ target }) {
    const { form, formula } = /** @type {any} */ (target.form).elements;
    (target === form ? formula : form).value = "";
  }
  /** @type {[string, string][]} */
  const named = forms.map(({ name, formula }) => [name, `${name}: ${formula}`]);
  const placeholder = "(10^(2n+1)+18*10^n-1)/9";
  return [
    choice("Form", "form", [...named, ["", "the formula below"]]),
    field("Formula", { name: "formula", placeholder, autocapitalize: "off", spellcheck: "false" }),
  ].map((control) => h("div", { class: "whole", oninput }, control));
}

async function addQuestion() {
  /** @type {Status} */
  const { forms, private_primes } = await call("GET", "/status?limit=0");
  return {
    text:
      "Choose a form, or type a formula in n, d and m. " +
      "Leave a parameter empty for its default. A list is written 1,2,4..8.",
    fields: [
      family(forms),
      field("n", { name: "n", placeholder: "3..2000" }),
      PARAMETERS.slice(3).map((name) => field(name, { name })),
      settingFields({ verify: "proof", priority: 0, stop_at_prime: false, private_primes }),
      estimator(),
    ],
    run: addRange,
  };
}

/**
 * Names, or ids written #12, separated by commas.
 * @param {"workers" | "teams"} kind
 * @param {string} list
 * @returns {Promise<number[]>}
 */
function idsOf(kind, list) {
  const names = list
    .split(",")
    .map((name) => name.trim())
    .filter(Boolean);
  return Promise.all(
    names.map(async (name) => {
      if (/^#\d+$/.test(name)) return Number(name.slice(1));
      const found = (await call("GET", `/admin/${kind}${query({ name })}`))[kind];
      if (found.length === 1) return found[0].id;
      throw new Problem(
        400,
        found.length === 0
          ? `none of the ${kind} is named ${name}`
          : `several ${kind} are named ${name}: give an id, such as #${found[0].id}`,
      );
    }),
  );
}

/** @param {OperatorRange} range */
async function assignQuestion(range) {
  const path = `/ranges/${range.id}/assignment`;
  /** @type {Record<"workers" | "teams", {id: number, name: string}[]>} */
  const now = await call("GET", path);
  const named = [...now.workers, ...now.teams].map(({ id, name }) => `${name} (#${id})`);
  /** @param {"workers" | "teams"} kind */
  const ids = (kind) => now[kind].map(({ id }) => `#${id}`).join(", ");
  return {
    text: [
      `It is now open to ${named.join(", ") || "everyone"}. `,
      "Give names, or ids such as #12, with commas between. Leave both empty to open it to everyone.",
    ],
    fields: [
      field("Workers", { name: "workers", value: ids("workers") }),
      field("Teams", { name: "teams", value: ids("teams") }),
    ],
    run: async (/** @type {Record<string, string>} */ values) =>
      call("PUT", path, {
        workers: await idsOf("workers", values.workers),
        teams: await idsOf("teams", values.teams),
      }),
  };
}

/** @param {OperatorRange} range */
function rangeActions(range) {
  const subject = `range ${range.id}`;
  /** @param {object} changes */
  const change = (changes) => call("PATCH", `/ranges/${range.id}`, changes);
  const isActive = range.state === "active";
  return [
    range.state !== "complete" &&
      action(isActive ? "Pause" : "Resume", subject, () =>
        change({ state: isActive ? "paused" : "active" }),
      ),
    question("Change", subject, () => ({
      text: "The highest priority is served first, and equals share the work.",
      fields: settingFields(range),
      run: (values) =>
        change({
          ...settings(values),
          verify: values.verify === range.verify ? null : values.verify,
        }),
    })),
    range.range &&
      question("Extend", subject, () => ({
        fields: field("n", {
          name: "n",
          value: /--n (\S+)/.exec(range.range ?? "")?.[1],
          required: true,
        }),
        run: change,
      })),
    question("Assign", subject, () => assignQuestion(range)),
    !["complete", "cancelled"].includes(range.state) &&
      question("Cancel", subject, () => ({
        text: "Its units are taken back, and no more are handed out. Its results are kept.",
        confirm: "Cancel the range",
        run: () => change({ state: "cancelled" }),
      })),
  ];
}

/** @param {{ranges: OperatorRange[], next: number | null}} answer */
function draw({ ranges, next }) {
  if (ranges.length === 0)
    return empty("There are no ranges yet. Add one, and workers will start on it.");
  return [drawTable(ranges), pager(next)];
}

/** @param {OperatorRange[]} ranges */
function drawTable(ranges) {
  return table(
    "Ranges",
    [
      {
        head: "Range",
        cell: (range) => [
          link(`/ranges/${range.id}`, `${range.id}. `, h("bdi", {}, range.title)),
          range.state === "active" && range.waiting.map((cause) => drawCause("It", cause)),
        ],
      },
      { head: "State", cell: (range) => badge(range.state) },
      { head: "Done", cell: (range) => percent(range.fraction), style: "figure" },
      { head: "Priority", cell: (range) => range.priority, style: "figure optional" },
      actionColumn(rangeActions),
    ],
    ranges,
    (range) => range.id,
  );
}

export function rangesView() {
  const after = new URLSearchParams(location.search).get("after") ?? "0";
  const ranges = watch(`/ranges${query({ after })}`, draw);
  return section("Ranges", question("Add", "a range", addQuestion), ranges);
}
