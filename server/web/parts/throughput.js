// The chart of work done over time.

import { h, svg } from "../lib/dom.js";
import { compact, counted, duration, exactly } from "../lib/format.js";
import { ticks } from "./axis.js";
import { empty } from "./widgets.js";

/**
 * @param {string} time
 * @param {number} step seconds
 */
function timeLabel(time, step) {
  /** @type {Intl.DateTimeFormatOptions} */
  const style = step <= 3600 ? { timeStyle: "short" } : { day: "numeric", month: "short" };
  return new Date(time).toLocaleString("en-GB", { ...style, timeZone: "UTC" });
}

/** @param {Throughput} throughput */
export function throughputChart({ step, points }) {
  const cores = points.map((point) => point.cost / step);
  const peak = Math.max(0, ...cores);
  if (peak === 0) return empty("No work has come back in this time.");
  const top = 1.1 * peak;
  const width = 100 / points.length;
  const levels = ticks(0, top, 3).map((level) => {
    const y = `${100 - (100 * level) / top}%`;
    return [
      svg("line", { x2: "100%", y1: y, y2: y }),
      svg("text", { x: -8, y, class: "level" }, compact(level)),
    ];
  });
  const bars = points.map((point, i) =>
    svg(
      "rect",
      {
        x: `${(i + 0.12) * width}%`,
        y: `${100 - (100 * cores[i]) / top}%`,
        width: `${0.76 * width}%`,
        height: `${(100 * cores[i]) / top}%`,
      },
      svg(
        "title",
        {},
        `${exactly(point.time)}: ${counted(point.tests, "test")}, ${counted(point.factors, "factor")}`,
      ),
    ),
  );
  const times = [0.125, 0.375, 0.625, 0.875].map((at) => {
    const i = Math.floor(at * points.length);
    return svg(
      "text",
      { x: `${(i + 0.5) * width}%`, y: "100%", dy: 20 },
      timeLabel(points[i].time, step),
    );
  });
  const tests = points.reduce((sum, point) => sum + point.tests, 0);
  const summary = `${counted(tests, "test")} in the last ${duration(step * points.length)}`;
  return h(
    "figure",
    { class: "chart" },
    svg("svg", { role: "img", "aria-label": `Throughput: ${summary}` }, levels, bars, times),
    h("figcaption", {}, `Work returned, in reference cores kept busy: ${summary}. Times are UTC.`),
  );
}
