// What the search knows of one number.

import { api, live, query } from "../lib/api.js";
import { h, setTitle } from "../lib/dom.js";
import { grouped } from "../lib/format.js";
import { formula } from "../lib/math.js";
import { verdict } from "../parts/primes.js";
import { definitions, field, link, opening } from "../parts/widgets.js";

/** @type {Record<State, [string, string]>} the end of the sentence, and what lies behind it */
const FINDINGS = {
  sieved: ["is composite.", "It has a factor, so it needs no test."],
  waiting: ["is waiting.", "No factor is known, and it has not been tested yet."],
  under_way: ["is being tested.", "No factor is known."],
  composite: ["is reported composite.", "Its residue stays hidden until it has been checked."],
  verified: ["is composite.", "It fails the Fermat test."],
  probable_prime: ["", "It passes the Fermat test, but no other test can prove it."],
  prime: ["", "It has been proved."],
};
const LEFT_OUT = [
  "is left out.",
  "It is less than 2, repeats an earlier number, or was not in the range's file.",
];

/** @param {Candidate} candidate */
function draw({ number, digits, state, factor, res64, prime, range }) {
  const [ending, reason] = state === "sieved" && !factor ? LEFT_OUT : FINDINGS[state];
  return h(
    "div",
    { class: "finding" },
    h(
      "h2",
      { class: "statement" },
      formula(number),
      " ",
      prime ? verdict(prime) : h("span", { class: "verdict" }, ending),
    ),
    h("p", {}, reason),
    definitions("facts", [
      ["Factor", factor && formula(factor)],
      ["Residue (RES64)", res64 && h("code", {}, res64)],
      ["Details", prime && link(`/primes/${prime.id}`, "Who found it, and how")],
      ["Digits", grouped(digits)],
      ["Range", link(`/ranges/${range}`, `Range ${range}`)],
    ]),
  );
}

/** @param {URLSearchParams} parameters */
export function lookupPage(parameters) {
  const asked = query(Object.fromEntries(parameters));
  setTitle("Look up a candidate");
  return [
    opening(
      null,
      "Look up a candidate",
      "See the factor that removed it, or the residue of its test.",
    ),
    h(
      "form",
      { class: "controls wide", role: "search", "aria-label": "Look up" },
      field("Number", {
        name: "number",
        value: parameters.get("number"),
        placeholder: "10^53-10^26-1",
        required: true,
        autocapitalize: "off",
        spellcheck: "false",
      }),
      h("button", {}, "Look up"),
    ),
    asked && live(() => api(`/candidate${asked}`), draw).element,
  ];
}
