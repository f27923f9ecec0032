// The shape of a number's decimal expansion, found from its few terms without writing it out.

/** @typedef {{coefficient: bigint, base: bigint, exponent: number}} Term */

/**
 * `count` digits: those of `text`; or, for a run, all equal to `text`; or, for a gap, left out.
 * @typedef {{kind: "text" | "run" | "gap", text: string, count: number}} Segment
 */

/** A shorter run is easier to read written out. */
const SHORTEST_RUN = 8;
/** A quotient with more runs than this has no pattern to show. */
const MOST_RUNS = 100;
/** Digits shown at each end of a number that has no pattern. */
const END_DIGITS = 12;
/** Bits kept of a power of which only the first digits are wanted: 200 more than they need. */
const PRECISION = 256;

/**
 * @param {string} number as the coordinator prints it, with falling exponents
 * @returns {Term[] | null}
 */
function parse(number) {
  const terms = [];
  for (const text of number.split(/(?=[+-])/)) {
    const match = /^([+-]?)(?:(\d+)\*)?(\d+)(?:\^(\d+))?$/.exec(text);
    if (!match) return null;
    const [, sign, factor = "1", base, exponent] = match;
    const coefficient = BigInt(sign + factor);
    terms.push(
      exponent
        ? { coefficient, base: BigInt(base), exponent: Number(exponent) }
        : { coefficient: coefficient * BigInt(base), base: 10n, exponent: 0 },
    );
  }
  return terms;
}

/**
 * Adds the terms by columns, as on paper. Between terms the carry soon settles at 0 or -1, and
 * from there every digit is 0 or 9.
 * @param {Term[]} terms whose bases are powers of ten
 * @param {number} digits
 * @returns {Segment[]} runs, first digit first
 */
function runs(terms, digits) {
  /** @param {Term} term */
  const column = (term) => term.exponent * (String(term.base).length - 1);
  /** @type {Segment[]} */
  const found = [];
  let carry = 0n;
  for (let at = 0; at < digits;) {
    for (const term of terms) if (column(term) === at) carry += term.coefficient;
    const next = Math.min(digits, ...terms.map(column).filter((start) => start > at));
    const count = carry === 0n || carry === -1n ? next - at : 1;
    const digit = ((carry % 10n) + 10n) % 10n;
    carry = (carry - digit) / 10n;
    if (found[0]?.text === String(digit)) found[0].count += count;
    else found.unshift({ kind: "run", text: String(digit), count });
    at += count;
  }
  return found;
}

/**
 * Long division, as on paper. Within a run the remainder settles, or else the digits cycle.
 * @param {Segment[]} dividend runs, first digit first
 * @param {bigint} divisor
 * @returns {Segment[]} the quotient's runs, or none if its digits cycle
 */
function divide(dividend, divisor) {
  /** @type {Segment[]} */
  const found = [];
  let rest = 0n;
  for (const run of dividend) {
    for (let left = run.count; left > 0;) {
      if (found.length > MOST_RUNS) return [];
      const value = 10n * rest + BigInt(run.text);
      const [text, count] = [String(value / divisor), value % divisor === rest ? left : 1];
      const last = found[found.length - 1];
      if (last?.text === text) last.count += count;
      else if (last || text !== "0") found.push({ kind: "run", text, count });
      rest = value % divisor;
      left -= count;
    }
  }
  return found;
}

/**
 * @param {string} text
 * @returns {Segment}
 */
function written(text) {
  return { kind: "text", text, count: text.length };
}

/** @param {Segment[]} segments */
function writeOutShortRuns(segments) {
  /** @type {Segment[]} */
  const result = [];
  for (const run of segments) {
    if (run.count >= SHORTEST_RUN) {
      result.push(run);
    } else {
      const before = result[result.length - 1]?.kind === "text" ? result.pop() : undefined;
      result.push(written((before?.text ?? "") + run.text.repeat(run.count)));
    }
  }
  return result;
}

/**
 * base^exponent by squaring, with `trim` applied after each step.
 * @param {bigint} base
 * @param {number} exponent
 * @param {(value: bigint, shift: number) => [bigint, number]} trim
 * @returns {[bigint, number]} a value, and the power of two by which it is scaled
 */
function power(base, exponent, trim) {
  let [value, shift] = [1n, 0];
  for (const bit of exponent.toString(2)) {
    [value, shift] = trim(value * value * (bit === "1" ? base : 1n), 2 * shift);
  }
  return [value, shift];
}

/**
 * @param {bigint} value
 * @param {number} shift
 * @returns {[bigint, number]}
 */
function keepLeadingBits(value, shift) {
  const excess = Math.max(0, value.toString(2).length - PRECISION);
  return [value >> BigInt(excess), shift + excess];
}

/**
 * @param {Term[]} terms
 * @param {number} digits
 */
function firstDigits(terms, digits) {
  const [unit, unitShift] = power(10n, Math.max(0, digits - END_DIGITS), keepLeadingBits);
  let sum = 0n;
  for (const { coefficient, base, exponent } of terms) {
    const [value, shift] = power(base, exponent, keepLeadingBits);
    sum += (coefficient * value) << BigInt(shift - unitShift);
  }
  return String(sum / unit);
}

/**
 * @param {Term[]} terms
 * @param {number} count
 */
function lastDigits(terms, count) {
  const modulus = 10n ** BigInt(count);
  let sum = 0n;
  for (const { coefficient, base, exponent } of terms) {
    sum += coefficient * power(base, exponent, (value) => [value % modulus, 0])[0];
  }
  return String(((sum % modulus) + modulus) % modulus).padStart(count, "0");
}

/**
 * @param {string} number
 * @param {number} digits how many it has
 * @returns {Segment[]} first digit first; none if the number is not a sum of powers, or a quotient
 *   of one that falls into runs
 */
export function shape(number, digits) {
  const [, sum = number, divisor = "1"] = /^\((.+)\)\/(\d+)$/.exec(number) ?? [];
  const terms = parse(sum);
  if (!terms) return [];
  const isDecimal = terms.every(({ base }) => /^10+$/.test(String(base)));
  if (divisor !== "1") {
    const dividend = isDecimal ? runs(terms, digits + divisor.length) : [];
    return writeOutShortRuns(divide(dividend, BigInt(divisor)));
  }
  if (isDecimal) return writeOutShortRuns(runs(terms, digits));
  const count = digits - 2 * END_DIGITS;
  if (count < SHORTEST_RUN) return [written(lastDigits(terms, digits))];
  const gap = /** @type {Segment} */ ({ kind: "gap", text: "·", count });
  return [written(firstDigits(terms, digits)), gap, written(lastDigits(terms, END_DIGITS))];
}

/**
 * The digits as one text, with dots for those of a gap.
 * @param {string} number
 * @param {number} digits
 */
export function expansion(number, digits) {
  const segments = shape(number, digits);
  return segments
    .map(({ kind, text, count }) => (kind === "text" ? text : text.repeat(count)))
    .join("");
}
