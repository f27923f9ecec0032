// Buttons that change something: at once, or after asking.

import { explain } from "../lib/api.js";
import { h, patch } from "../lib/dom.js";
import { copyable } from "../parts/widgets.js";
import { refreshAll } from "./session.js";

/** Says what the last action did, to the eye and to screen readers. */
export const notice = h("p", { class: "notice", role: "status" });

/**
 * @param {string} label
 * @param {string} subject what it acts on, for those who cannot see the row that it is in
 * @param {() => unknown} onclick
 */
function button(label, subject, onclick) {
  const name = `${label.replace("…", "")} ${subject}`.trim();
  return h("button", { type: "button", class: "plain", "aria-label": name, onclick }, label);
}

/**
 * @param {string} label
 * @param {string} subject
 * @param {() => Promise<unknown>} run
 */
export function action(label, subject, run) {
  return button(label, subject, async () => {
    const outcome = await run().then(() => `${`${label} ${subject}`.trim()}: done.`, explain);
    await refreshAll();
    patch(notice, outcome);
  });
}

/**
 * @typedef {object} Question
 * @property {Content} [text] what will happen
 * @property {Content} [fields]
 * @property {string} [confirm] the button's words, if not the title
 * @property {(values: Record<string, string>) => Promise<any>} run
 * @property {(answer: any) => Content} [reveal] shown afterwards, in place of closing
 */

/** @param {HTMLFormElement} form */
export function valuesOf(form) {
  return Object.fromEntries(
    [...new FormData(form)].map(([name, value]) => [name, `${value}`.trim()]),
  );
}

/**
 * @param {string} title
 * @param {Question} question
 */
function ask(title, { text, fields, confirm, run, reveal }) {
  const heading = h("h2", { id: "question" }, title);
  const problem = h("p", { class: "problem", role: "alert" });
  const submit = h("button", {}, confirm ?? title);
  /** @param {string} label */
  const closer = (label) => button(label, "", () => dialog.close());

  /** @param {SubmitEvent} event */
  async function onsubmit(event) {
    event.preventDefault();
    submit.disabled = true;
    try {
      const answer = await run(valuesOf(form));
      await refreshAll();
      patch(notice, `${title}: done.`);
      if (!reveal) return dialog.close();
      form.replaceWith(
        h("div", {}, heading, reveal(answer), h("p", { class: "actions" }, closer("Close"))),
      );
      dialog.querySelector("button")?.focus();
    } catch (error) {
      patch(problem, explain(error));
    }
    submit.disabled = false;
  }

  const form = h(
    "form",
    { onsubmit },
    heading,
    text && h("p", {}, text),
    fields && h("div", { class: "controls" }, fields),
    problem,
    h("p", { class: "actions" }, closer("Go back"), submit),
  );
  /** @type {HTMLDialogElement} */
  const dialog = h(
    "dialog",
    { "aria-labelledby": "question", onclose: () => dialog.remove() },
    form,
  );
  document.body.append(dialog);
  dialog.showModal();
}

/**
 * @param {string} label
 * @param {string} subject
 * @param {() => Question | Promise<Question>} prepare
 */
export function question(label, subject, prepare) {
  return button(`${label}…`, subject, async () => {
    try {
      ask(`${label} ${subject}`.trim(), { confirm: label, ...(await prepare()) });
    } catch (error) {
      patch(notice, explain(error));
    }
  });
}

/**
 * @param {string} what
 * @param {string} secret
 */
export function shownOnce(what, secret) {
  return [h("p", {}, `Copy ${what} now: it cannot be shown again.`), copyable(secret, what)];
}

/**
 * A table's last column.
 * @template T
 * @param {(row: T) => Content} buttons
 * @returns {import("../parts/widgets.js").Column<T>}
 */
export function actionColumn(buttons) {
  return {
    head: "Actions",
    cell: (row) => h("div", { class: "actions" }, buttons(row)),
    style: "figure last",
  };
}

/**
 * @param {string} label
 * @param {string} name
 * @param {boolean} checked
 */
export function tick(label, name, checked) {
  return h("label", { class: "tick" }, h("input", { type: "checkbox", name, checked }), label);
}
