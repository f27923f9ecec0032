// The operator's token, and the requests that carry it. The token lasts as long as the tab. It is
// never a cookie, so no other site can make a browser send it.

import { Problem, api, live, query } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { empty, link } from "../parts/widgets.js";

const KEY = "curio-token";

/** @type {(() => Promise<void>)[]} */
const refreshers = [];

export function isSignedIn() {
  return sessionStorage.getItem(KEY) !== null;
}

/** @param {string} token */
export function keepToken(token) {
  sessionStorage.setItem(KEY, token);
}

export function signOut() {
  sessionStorage.removeItem(KEY);
  location.reload();
}

/**
 * Fails unless the coordinator knows the token as its operator's.
 * @param {string} token
 */
export async function signIn(token) {
  if (!/^[!-~]+$/.test(token)) throw new Problem(401, "that is not a token");
  await api("/admin/registration", { headers: { Authorization: `Bearer ${token}` } });
  keepToken(token);
  location.reload();
}

/**
 * @param {string} method
 * @param {string} path under /api/v1
 * @param {object} [body]
 */
export async function call(method, path, body) {
  const token = sessionStorage.getItem(KEY);
  const headers = { Authorization: `Bearer ${token}`, "Content-Type": "application/json" };
  try {
    return await api(path, { method, headers, body: body && JSON.stringify(body) });
  } catch (error) {
    const isStale = error instanceof Problem && error.status === 401;
    if (isStale && token === sessionStorage.getItem(KEY)) signOut();
    throw error;
  }
}

/**
 * A region that follows one route, and is drawn again after every change that the operator makes.
 * @param {string} path
 * @param {(answer: any) => Content} draw
 */
export function watch(path, draw) {
  const { element, refresh } = live(() => call("GET", path), draw);
  refreshers.push(refresh);
  return element;
}

export function refreshAll() {
  return Promise.all(refreshers.map((refresh) => refresh()));
}

/**
 * One page of a long list, which the address's `q` and `after` choose.
 * @param {string} name of the list, in its route and in its answer
 * @param {string} nothing said when it is empty
 * @param {(rows: any[]) => Content} draw
 */
export function watchList(name, nothing, draw) {
  const address = Object.fromEntries(new URLSearchParams(location.search));
  return watch(`/admin/${name}${query({ q: address.q, after: address.after })}`, (answer) => [
    answer[name].length > 0 ? draw(answer[name]) : empty(address.q ? "Nothing fits." : nothing),
    pager(answer.next),
  ]);
}

/** @param {number | null} next */
export function pager(next) {
  const address = Object.fromEntries(new URLSearchParams(location.search));
  return next
    ? h("p", { class: "pager" }, link(query({ ...address, after: next }), "Next page →"))
    : null;
}
