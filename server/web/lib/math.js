// Setting mathematics: 10^(2*n+1)-d*10^n-1 as it would stand in print.

import { h } from "./dom.js";

/** Longer integers may break across lines, rather than push the page wider. */
const LONGEST_UNBROKEN = 20;

/**
 * @param {string} token anything but "^"
 * @param {boolean} binary whether an operand comes before it
 * @param {boolean} raised
 * @returns {Content}
 */
function setToken(token, binary, raised) {
  if (token === "Phi") return "Φ";
  if (token === ",") return ", ";
  if (/^[a-z]$/i.test(token)) return h("var", {}, token);
  if (token.length > LONGEST_UNBROKEN) return h("span", { class: "long" }, token);
  const sign = token === "-" ? "−" : token;
  if ("+−".includes(sign) && binary && !raised) return [h("wbr"), h("span", { class: "op" }, sign)];
  return sign === "*" ? h("span", { class: "op tight" }, "·") : sign;
}

/**
 * Takes tokens up to the end, or up to and including the bracket that closes the group.
 * @param {string[]} tokens
 * @param {boolean} raised
 * @returns {Content[]}
 */
function setGroup(tokens, raised) {
  /** @type {Content[]} */
  const content = [];
  for (let token = tokens.shift(); token && token !== ")"; token = tokens.shift()) {
    if (token === "(") {
      content.push(["(", setGroup(tokens, raised), ")"]);
    } else if (token === "^") {
      const next = tokens.shift() ?? "";
      const exponent = next === "(" ? setGroup(tokens, true) : setToken(next, false, true);
      // The unseen caret keeps 10^53 from being read aloud, or copied, as 1053.
      const [open, close] = next === "(" ? ["^(", ")"] : ["^", ""];
      content.push(h("sup", {}, unseen(open), exponent, close && unseen(close)));
    } else if (token !== "*" || !raised || !/^[a-z]/.test(tokens[0] ?? "")) {
      content.push(setToken(token, content.length > 0, raised));
    }
  }
  return content;
}

/** @param {string} text */
function unseen(text) {
  return h("span", { class: "unseen" }, text);
}

/** @param {string} expression in PFGW's notation, where letters are variables */
export function formula(expression) {
  return h("span", { class: "math" }, setGroup(expression.match(/\d+|Phi|\S/g) ?? [], false));
}

/** @param {string} name */
export function variable(name) {
  return h("var", {}, name);
}

/** @param {number} value shown to two figures, as 1.5·10^12, once it is too long to read */
export function magnitude(value) {
  if (value < 1e6) return value.toLocaleString("en");
  const [mantissa, exponent] = value.toExponential(1).split("e+");
  return formula(`${mantissa === "1.0" ? "" : `${mantissa}*`}10^${exponent}`);
}
