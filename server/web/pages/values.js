// A range's values of d, where they are too many for its own page.

import { api, live, query } from "../lib/api.js";
import { h, setTitle } from "../lib/dom.js";
import { grouped } from "../lib/format.js";
import { rangeLink, setList } from "../parts/ranges.js";
import { empty, opening, pageLinks, section } from "../parts/widgets.js";
import { refusalPage } from "./missing.js";

const PAGE_SIZE = 500;

/**
 * @param {[SearchRange, ValuePage]} answers
 * @param {number} offset
 */
function draw([range, { values, next, total }], offset) {
  const span = `${grouped(offset + 1)} to ${grouped(offset + values.length)} of ${grouped(total)}`;
  setTitle(`Values of ${range.d_name} in range ${range.id}`);
  return [
    opening(`Range ${range.id} · ${range.form}`, rangeLink(range)),
    section(
      `Values of ${range.d_name}`,
      values.length > 0 && span,
      values.length > 0 ? h("p", { class: "values" }, setList(values.join())) : empty("None."),
      pageLinks(offset > 0 ? location.pathname : null, next),
    ),
  ];
}

/**
 * @param {URLSearchParams} parameters
 * @param {string} id
 */
export function valuesPage(parameters, id) {
  const offset = parameters.get("offset");
  return live(
    () =>
      Promise.all([
        api(`/ranges/${id}/progress?lists=short`),
        api(`/ranges/${id}/d${query({ offset, limit: parameters.get("limit") ?? PAGE_SIZE })}`),
      ]),
    (answers) => draw(answers, Number(offset)),
    refusalPage,
  ).element;
}
