// The operator's page: signing in, and then one view at a time.

import { explain, query } from "../lib/api.js";
import { h, patch, setTitle } from "../lib/dom.js";
import { field, opening } from "../parts/widgets.js";
import { accessView } from "./access.js";
import { notice, valuesOf } from "./actions.js";
import { teamsView, volunteersView, workersView } from "./people.js";
import { rangesView } from "./ranges.js";
import { isSignedIn, signIn, signOut } from "./session.js";
import { eventsView, troubleView } from "./trouble.js";

/** @type {Map<string, () => Content>} */
const VIEWS = new Map(
  Object.entries({
    ranges: rangesView,
    trouble: troubleView,
    workers: workersView,
    volunteers: volunteersView,
    teams: teamsView,
    access: accessView,
    events: eventsView,
  }),
);

function signInForm() {
  const problem = h("p", { class: "problem", role: "alert" });
  /** @param {SubmitEvent & {target: HTMLFormElement}} event */
  function onsubmit(event) {
    event.preventDefault();
    signIn(valuesOf(event.target).token).catch((error) => patch(problem, explain(error)));
  }
  return [
    opening(null, "Operator", [
      "Sign in with the token in the file ",
      h("code", {}, "DATABASE.token"),
      ", beside the database.",
    ]),
    !isSecureContext &&
      h(
        "p",
        { class: "problem" },
        "This page came without TLS, so others on the network could read the token.",
      ),
    h(
      "form",
      { class: "controls wide", method: "dialog", onsubmit },
      // Password managers file a password under a name.
      h("input", { autocomplete: "username", value: "operator", hidden: true }),
      field("Token", {
        name: "token",
        type: "password",
        autocomplete: "current-password",
        required: true,
      }),
      h("button", {}, "Sign in"),
    ),
    problem,
  ];
}

/** @param {URLSearchParams} parameters */
export function operatorPage(parameters) {
  setTitle("Operator");
  if (!isSignedIn()) return signInForm();
  const asked = parameters.get("view") ?? "";
  const current = VIEWS.has(asked) ? asked : "ranges";
  const tabs = [...VIEWS.keys()].map((view) =>
    h("a", { href: query({ view }), "aria-current": view === current && "page" }, view),
  );
  return h(
    "div",
    { class: "operator" },
    h(
      "div",
      { class: "spread" },
      opening(null, "Operator"),
      h("button", { class: "plain", onclick: signOut }, "Sign out"),
    ),
    h("nav", { class: "tabs", "aria-label": "Views" }, tabs),
    VIEWS.get(current)?.(),
    notice,
  );
}
