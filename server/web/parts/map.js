// The picture of a range: n runs across, and its rows (each d, m and base) run down.

import { query } from "../lib/api.js";
import { h, svg } from "../lib/dom.js";
import { grouped } from "../lib/format.js";
import { variable } from "../lib/math.js";
import { ticks } from "./axis.js";
import { STATES, setList } from "./ranges.js";
import { link } from "./widgets.js";

/** The survivors' states, stacked from the foot of a column. The sieved are its background. */
const STACK = /** @type {const} */ (["verified", "composite", "under_way", "waiting"]);
const EVERY_STATE = STATES.map(([state]) => state);
/** The share of a column that is left clear on each side of its bar. */
const GAP = 0.08;
/** More primes than this in a row are drawn smaller. */
const CROWD = 24;
/** A click shows this many times fewer values of n. */
const ZOOM = 16;

/**
 * The part of the range that a map shows, as its query gives it.
 * @param {RangeMap} map
 */
export function viewOf({ edges, rows }) {
  return {
    from: edges[0],
    to: edges[edges.length - 1] - 1,
    first_row: rows[0].first_row,
    last_row: rows[rows.length - 1].last_row,
  };
}

/** @param {RangeMap} map */
function width(map) {
  return map.edges[map.edges.length - 1] - map.edges[0];
}

/**
 * @param {RangeMap} map
 * @param {number} n
 * @returns {string} where n begins, across the picture
 */
function across(map, n) {
  return `${(100 * (n - map.edges[0])) / width(map)}%`;
}

/**
 * @param {MapRow} row
 * @param {number} column
 * @param {readonly State[]} states
 */
function countOf(row, column, states) {
  return states.reduce((sum, state) => sum + row.counts[state][column], 0);
}

/**
 * The share of survivors that fills a cell. The sieve leaves so few that at their true share they
 * would be too thin to see, so it is the greatest share in any cell that has been sieved.
 * @param {RangeMap} map
 */
function fullShare(map) {
  const shares = map.rows.flatMap((row) =>
    row.counts.sieved.map(
      (sieved, column) => sieved && countOf(row, column, STACK) / countOf(row, column, EVERY_STATE),
    ),
  );
  return Math.max(...shares) || 1;
}

/**
 * One path for each state.
 * @param {RangeMap} map
 * @param {MapRow} row
 * @param {number} full
 */
function drawColumns(map, row, full) {
  const outlines = STACK.map(() => "");
  row.counts.sieved.forEach((_, column) => {
    const [left, right] = [column, column + 1].map((i) => map.edges[i] - map.edges[0]);
    const inset = GAP * (right - left);
    const capacity = Math.max(
      full * countOf(row, column, EVERY_STATE),
      countOf(row, column, STACK),
    );
    let y = 1;
    STACK.forEach((state, i) => {
      const height = row.counts[state][column] / capacity;
      if (height > 0)
        outlines[i] += `M${left + inset} ${y}H${right - inset}v${-height}H${left + inset}z`;
      y -= height;
    });
  });
  return svg(
    "svg",
    { viewBox: `0 0 ${width(map)} 1`, preserveAspectRatio: "none" },
    STACK.map((state, i) => svg("path", { class: state, d: outlines[i] })),
  );
}

/**
 * @param {RangeMap} map
 * @param {MapRow} row
 * @param {"prime" | "probable_prime"} state
 */
function drawFinds(map, row, state) {
  const found = row.counts[state].flatMap((count, column) => (count > 0 ? column : []));
  return found.map((column) =>
    svg("circle", {
      class: state,
      cx: across(map, (map.edges[column] + map.edges[column + 1]) / 2),
      cy: "50%",
      r: found.length > CROWD ? 3 : 5,
    }),
  );
}

/**
 * @param {RangeMap} map
 * @param {MouseEvent} event
 */
function columnAt(map, event) {
  const box = /** @type {Element} */ (event.currentTarget).getBoundingClientRect();
  const n = map.edges[0] + ((event.clientX - box.left) / box.width) * width(map);
  return map.edges.slice(1, -1).filter((edge) => edge <= n).length;
}

/** @param {(state: State) => number} count */
function listCounts(count) {
  const present = STATES.filter(([state]) => count(state) > 0);
  return present.map(([state, name]) => `${grouped(count(state))} ${name}`).join(", ");
}

/**
 * @param {RangeMap} map
 * @param {MapRow} row
 * @param {number} column
 */
function describe(map, row, column) {
  const [from, to] = [map.edges[column], map.edges[column + 1] - 1];
  const place = from === to ? grouped(from) : `${grouped(from)} to ${grouped(to)}`;
  return `n = ${place}: ${listCounts((state) => row.counts[state][column])}`;
}

/**
 * Where a click on a cell leads: closer in, and at last to the candidate itself.
 * @param {RangeMap} map
 * @param {MapRow} row
 * @param {number} column
 */
function destination(map, row, column) {
  const view = viewOf(map);
  const { first_row, last_row } = isOneRow(row) ? view : row;
  const n = Math.floor((map.edges[column] + map.edges[column + 1]) / 2);
  if (map.edges[column + 1] - map.edges[column] === 1 && isOneRow(row)) {
    const { d_from: d, m_from: m, base_from: base } = row;
    return `/lookup${query({ range: map.range, d, m, base, n })}`;
  }
  const margin = Math.ceil(Math.max(width(map) / ZOOM, ZOOM) / 2);
  const [from, to] = [Math.max(view.from, n - margin), Math.min(view.to, n + margin)];
  return query({ from, to, first_row, last_row });
}

/** @param {MapRow} row */
function isOneRow(row) {
  return row.first_row === row.last_row;
}

/**
 * A strip of several rows is a link to those alone.
 * @param {RangeMap} map
 * @param {MapRow} row
 * @param {SearchRange} range
 */
function rowName(map, row, range) {
  const ends = [
    ["b", row.base_from, row.base_to],
    ["m", row.m_from, row.m_to],
    [range.d_name, range.d && row.d_from, row.d_to],
  ].flatMap(([letter, from, to]) => (from ? [[letter, from, to].map((t) => setList(`${t}`))] : []));
  if (isOneRow(row)) {
    return ends.map(([letter, from], i) => [i > 0 && ", ", variable(letter), ` = ${from}`]);
  }
  const [from, to] = [1, 2].map((end) => ends.map((values) => values[end]).join(", "));
  const { first_row, last_row } = row;
  return link(query({ ...viewOf(map), first_row, last_row }), `${from} to ${to}`);
}

/**
 * @param {RangeMap} map
 * @param {MapRow} row
 * @param {number} full
 */
function drawStrip(map, row, full) {
  return h(
    "div",
    {
      class: "strip",
      role: "img",
      "aria-label": listCounts((state) => row.counts[state].reduce((sum, count) => sum + count)),
      onpointermove: (event) =>
        (event.currentTarget.title = describe(map, row, columnAt(map, event))),
      onclick: (event) => location.assign(destination(map, row, columnAt(map, event))),
    },
    svg(
      "svg",
      {},
      drawColumns(map, row, full),
      drawFinds(map, row, "probable_prime"),
      drawFinds(map, row, "prime"),
    ),
  );
}

/** @param {RangeMap} map */
function drawAxis(map) {
  const { from, to } = viewOf(map);
  const marks = ticks(from, to, innerWidth < 600 ? 3 : 8, 1).map((n) => {
    const x = across(map, n + 0.5);
    return [svg("line", { x1: x, x2: x, y2: 5 }), svg("text", { x, y: 20 }, grouped(n))];
  });
  return svg("svg", { class: "axis", "aria-hidden": "true" }, marks);
}

/**
 * @param {RangeMap} map
 * @param {SearchRange} range
 */
export function rangeMap(map, range) {
  const isFinest = width(map) === map.edges.length - 1 && map.rows.every(isOneRow);
  const full = fullShare(map);
  const states = STATES.filter(([state]) => state !== "probable_prime" || range.counts[state] > 0);
  return h(
    "figure",
    { class: "map" },
    h(
      "div",
      { class: "rows" },
      map.rows.map((row) => [
        h("span", { class: "name" }, rowName(map, row, range)),
        drawStrip(map, row, full),
      ]),
      h("span", { class: "name" }, range.formula ? variable("n") : "place"),
      drawAxis(map),
    ),
    h(
      "ul",
      { class: "legend" },
      states.map(([state, text]) =>
        h(
          "li",
          {},
          h("span", { class: `swatch ${state}` }),
          h("b", {}, grouped(range.counts[state])),
          ` ${text}`,
        ),
      ),
    ),
    h(
      "figcaption",
      {},
      isFinest
        ? "Each cell is one candidate. Click it to see its factor or its residue."
        : "The taller a bar, the more of its candidates survived the sieve. Click to look closer.",
    ),
  );
}
