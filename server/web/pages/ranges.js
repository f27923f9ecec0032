// Every range, a page at a time. The state and the page are in the address, so they can be linked.

import { api, live, query } from "../lib/api.js";
import { h, setTitle } from "../lib/dom.js";
import { grouped } from "../lib/format.js";
import { RANGE_ORDER, rangeSummary } from "../parts/ranges.js";
import { empty, opening, pageLinks, section } from "../parts/widgets.js";

const PAGE_SIZE = 50;
const PHASES = ["active", "paused", "stopped", "complete", "cancelled"];

/**
 * @param {Status} status
 * @param {string | undefined} chosen
 */
function stateLinks({ ranges_by_state, totals }, chosen) {
  const links = [undefined, ...PHASES.filter((state) => ranges_by_state[state])].map((state) =>
    h(
      "a",
      { href: `/ranges${query({ state })}`, "aria-current": state === chosen && "true" },
      `${grouped(state ? ranges_by_state[state] : totals.ranges)} ${state ?? "in all"}`,
    ),
  );
  return h("nav", { "aria-label": "State" }, links);
}

/**
 * @param {Status} status
 * @param {Record<string, string>} view
 */
function draw(status, { state, after }) {
  return section(
    state ? `Those that are ${state}` : "All of them",
    stateLinks(status, state),
    status.ranges.length > 0
      ? h("ul", { class: "ranges many" }, status.ranges.map(rangeSummary))
      : empty("There are none."),
    pageLinks(after && `/ranges${query({ state })}`, status.next),
  );
}

/** @param {URLSearchParams} parameters */
export function rangesPage(parameters) {
  const view = Object.fromEntries(parameters);
  setTitle("Ranges");
  return [
    opening(null, "Ranges", "Those that are being worked on come first."),
    live(
      () => api(`/status${query({ limit: PAGE_SIZE, ...view, ...RANGE_ORDER })}`),
      (status) => draw(status, view),
    ).element,
  ];
}
