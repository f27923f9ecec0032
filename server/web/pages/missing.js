// What stands in for a page that is not there.

import { explain } from "../lib/api.js";
import { h, setTitle } from "../lib/dom.js";
import { link, opening } from "../parts/widgets.js";

/** @param {import("../lib/api.js").Problem} problem */
export function refusalPage(problem) {
  const title = problem.status === 404 ? "Not found" : "That cannot be shown";
  setTitle(title);
  return [
    opening(`Error ${problem.status}`, title, explain(problem)),
    h("p", {}, link("/", "Back to the search")),
  ];
}
