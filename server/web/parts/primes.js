// How a prime is shown wherever it appears.

import { api, query } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { grouped, person, when } from "../lib/format.js";
import { formula } from "../lib/math.js";
import { badge, link } from "./widgets.js";

/** @param {Prime} prime */
export function primeLink(prime) {
  return link(`/primes/${prime.id}`, formula(prime.number));
}

/**
 * The end of the sentence that the number begins. It is a fact only once it is confirmed.
 * @param {Pick<Prime, "state" | "verdict">} prime
 */
export function verdict(prime) {
  const proved = prime.state === "confirmed" ? "is prime." : "is reported prime.";
  return h(
    "span",
    { class: "verdict" },
    prime.verdict === "prime" ? proved : "is a probable prime.",
  );
}

/** @param {Prime} prime */
export function finderName(prime) {
  return prime.imported ? h("span", { class: "quiet" }, "An earlier search") : person(prime.finder);
}

/** @type {Record<string, import("./widgets.js").Column<Prime>>} */
export const PRIME_COLUMNS = {
  number: { head: "Prime", cell: primeLink },
  digits: { head: "Digits", cell: (prime) => grouped(prime.digits), style: "figure" },
  finder: { head: "Finder", cell: finderName },
  found: { head: "Found", cell: (prime) => when(prime.found_at), style: "optional" },
  state: { head: "State", cell: (prime) => badge(prime.state), style: "optional" },
};

/**
 * A page of probable primes, asked for only if there are any, since most searches have none.
 * @param {number} count
 * @param {Record<string, string | number>} filter
 * @returns {Promise<PrimePage>}
 */
export async function probablePrimes(count, filter) {
  if (count === 0) return { primes: [], next: null, total: 0 };
  return api(`/primes${query({ ...filter, verdict: "probable-prime" })}`);
}
