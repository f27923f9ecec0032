// One prime: what it is, who found it, how it was proved, and how to check it.

import { api, live } from "../lib/api.js";
import { shape } from "../lib/decimal.js";
import { h, setTitle } from "../lib/dom.js";
import { counted, exactly, grouped, person } from "../lib/format.js";
import { formula, variable } from "../lib/math.js";
import { digitStrip } from "../parts/digits.js";
import { finderName, verdict } from "../parts/primes.js";
import { copyable, definitions, link, section } from "../parts/widgets.js";
import { refusalPage } from "./missing.js";

/**
 * The number, and the names that the list of largest known primes has for its pattern of digits.
 * @param {Prime} prime
 */
function submission({ number, digits }) {
  const segments = shape(number, digits);
  const run = segments.find(({ kind }) => kind === "run");
  if (!run) return number;
  const mirrored = segments.every(({ text, count }, i) => {
    const twin = segments[segments.length - 1 - i];
    return twin.count === count && twin.text === [...text].reverse().join("");
  });
  const strays = segments.reduce(
    (sum, { kind, text, count }) =>
      sum + (kind === "run" ? count : 1) * text.split(run.text).join("").length,
    0,
  );
  const comment = [strays === 1 && "near-repdigit", mirrored && "palindrome"]
    .filter(Boolean)
    .join(", ");
  return comment ? `${number} ${comment[0].toUpperCase()}${comment.slice(1)}` : number;
}

/** @param {PrimeDetail} prime */
function discovery(prime) {
  return definitions("facts", [
    ["Found by", [finderName(prime), prime.team && [", team ", person(prime.team)]]],
    [prime.imported ? "Imported on" : "Found on", exactly(prime.found_at)],
    [
      "Digits",
      [
        grouped(prime.digits),
        " · ",
        link(`/api/v1/primes/${prime.id}/digits`, "download them all"),
      ],
    ],
    ["Range", prime.range && link(`/ranges/${prime.range}`, `Range ${prime.range}`)],
  ]);
}

/**
 * @param {string | null} method
 * @param {string | null} source
 */
function cite(method, source) {
  return method && [h("code", {}, method), source && h("span", { class: "note source" }, source)];
}

/** @param {PrimeDetail} prime */
function evidence(prime) {
  const confirmer =
    prime.confirmed_by === "coordinator" ? "The coordinator" : person(prime.confirmer);
  return definitions("facts", [
    ["First test", cite(prime.method, prime.method_source)],
    ["Auxiliary prime", prime.q ? [variable("q"), ` = ${prime.q}`] : null],
    ["Second test", cite(prime.confirm_method, prime.confirm_source)],
    [
      "Confirmed by",
      prime.confirmed_at
        ? [confirmer, h("span", { class: "note source" }, exactly(prime.confirmed_at))]
        : "Nobody yet. It is waiting for its second test.",
    ],
  ]);
}

/** @param {PrimeDetail} prime */
function draw(prime) {
  const isProved = prime.verdict === "prime";
  setTitle(prime.number);
  return [
    h(
      "div",
      { class: "theorem alone" },
      h("p", { class: "kicker" }, counted(prime.digits, "digit")),
      h("h1", { class: "statement" }, formula(prime.number), " ", verdict(prime)),
      digitStrip(prime),
    ),
    h(
      "div",
      { class: "columns" },
      section("Discovery", null, discovery(prime)),
      section(isProved ? "Primality proof" : "Evidence", null, evidence(prime)),
      section(
        "Check it yourself",
        null,
        h("p", {}, "This tests it again on your own machine, and explains each step."),
        copyable(`curio test --explain '${prime.number}'`, "the command that checks it"),
      ),
      isProved &&
        section(
          "Submit it",
          null,
          h(
            "p",
            {},
            "Its line for the ",
            link("https://t5k.org/primes/", "list of largest known primes"),
            ", if it is large enough.",
          ),
          copyable(submission(prime), "the line to submit"),
        ),
    ),
  ];
}

/**
 * @param {URLSearchParams} _parameters
 * @param {string} id
 */
export function primePage(_parameters, id) {
  return live(() => api(`/primes/${id}`), draw, refusalPage).element;
}
