// A prime's digits on one line: long runs fade away under a brace that counts them.

import { shape } from "../lib/decimal.js";
import { h } from "../lib/dom.js";
import { grouped } from "../lib/format.js";

/** @typedef {import("../lib/decimal.js").Segment} Segment */

const PLURALS = [
  "zeros",
  "ones",
  "twos",
  "threes",
  "fours",
  "fives",
  "sixes",
  "sevens",
  "eights",
  "nines",
];
/** More digits than fit in half a run on the widest page. */
const MOST_SHOWN = 40;
/** The room that a run needs to read as one, in digits. */
const RUN_WIDTH = 9;

/** @param {Segment} segment */
function label({ kind, text, count }) {
  if (kind === "text") return text;
  return `${grouped(count)} ${kind === "run" ? PLURALS[Number(text)] : "more digits"}`;
}

/** @param {Segment} segment */
function draw(segment) {
  const { kind, text, count } = segment;
  if (kind === "text") return h("span", { class: "text" }, text);
  const halves = [Math.ceil(count / 2), Math.floor(count / 2)].map((half) =>
    h("span", {}, text.repeat(Math.min(half, MOST_SHOWN))),
  );
  return h(
    "span",
    { class: kind, style: `--count: ${count}` },
    h("span", { class: "halves" }, halves),
    h("span", { class: "brace" }, label(segment)),
  );
}

/** @param {{number: string, digits: number}} prime */
export function digitStrip({ number, digits }) {
  const segments = shape(number, digits);
  const width = segments.reduce((sum, s) => sum + (s.kind === "text" ? s.count : RUN_WIDTH), 0);
  return (
    segments.length > 0 &&
    h(
      "div",
      {
        class: segments.some((segment) => segment.kind === "run") ? "digits patterned" : "digits",
        role: "img",
        "aria-label": `In decimal: ${segments.map(label).join(", then ")}`,
        style: `--width: ${width}`,
      },
      segments.map(draw),
    )
  );
}
