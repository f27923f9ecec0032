// Talking to the coordinator, and keeping a part of the page up to date with it.

import { h, patch } from "./dom.js";

/** Often enough to feel alive, and far below the limit on one address's requests. */
const REFRESH_MS = 5000;
/** Longer than any answer takes, so that only a dead connection is given up. */
const TIMEOUT_MS = 20000;

/** The coordinator's refusal, in its own words. */
export class Problem extends Error {
  /**
   * @param {number} status
   * @param {string} detail
   */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }

  /** Whether asking again would only get the same answer. */
  get final() {
    return this.status < 500 && this.status !== 429;
  }
}

/**
 * A query string, with its "?", of the values that are not empty.
 * @param {Record<string, string | number | null | undefined>} values
 */
export function query(values) {
  const given = Object.entries(values).filter(([, value]) => value != null && value !== "");
  const text = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return text && `?${text}`;
}

/**
 * @param {string} path under /api/v1
 * @param {RequestInit} [init]
 * @returns {Promise<any>} the JSON of the answer
 */
export async function api(path, init = {}) {
  const timeout = new AbortController();
  setTimeout(() => timeout.abort(), TIMEOUT_MS);
  const response = await fetch(`/api/v1${path}`, { ...init, signal: timeout.signal });
  if (response.ok) return response.status === 204 ? null : response.json();
  const problem = await response.json().catch(() => ({}));
  throw new Problem(response.status, problem.detail ?? `error ${response.status}`);
}

/**
 * What went wrong, as a sentence.
 * @param {unknown} error
 */
export function explain(error) {
  if (!(error instanceof Problem)) return "The coordinator is not answering.";
  return `${error.message[0].toUpperCase()}${error.message.slice(1)}.`;
}

/** @param {string} [message] none clears the banner */
function showTrouble(message) {
  const banner = document.getElementById("trouble");
  if (banner) patch(banner, message && h("p", {}, message));
}

/**
 * A region that draws what `load` gives, and again every few seconds while it can be seen. Through
 * an outage it keeps what it last drew.
 * @template T
 * @param {() => Promise<T>} load
 * @param {(data: T) => Content} draw
 * @param {(problem: Problem) => Content} [drawRefusal]
 */
export function live(
  load,
  draw,
  drawRefusal = (problem) => h("p", { class: "empty" }, explain(problem)),
) {
  const element = h("div", { "aria-busy": "true" });
  let latest = 0;
  let timer = 0;

  async function refresh() {
    const mine = ++latest;
    clearTimeout(timer);
    const [outcome] = await Promise.allSettled([load()]);
    if (mine !== latest) return;
    const error = outcome.status === "rejected" && outcome.reason;
    const refused = error instanceof Problem && error.final;
    showTrouble(error && !refused ? `${explain(error)} This page will keep trying.` : undefined);
    if (outcome.status === "fulfilled") patch(element, draw(outcome.value));
    if (refused) patch(element, drawRefusal(error));
    else timer = setTimeout(wake, REFRESH_MS);
    element.removeAttribute("aria-busy");
  }

  // A hidden tab gets no animation frames, so it asks for nothing until it is looked at again.
  function wake() {
    requestAnimationFrame(() => element.isConnected && refresh());
  }

  refresh();
  return { element, refresh };
}
