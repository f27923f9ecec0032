// Who may join, which versions may work, and the operator's own token.

import { h } from "../lib/dom.js";
import { grouped, whenUnix } from "../lib/format.js";
import { badge, choice, empty, field, section, table } from "../parts/widgets.js";
import { action, actionColumn, question, shownOnce, tick } from "./actions.js";
import { call, keepToken, watch, watchList } from "./session.js";

/** @type {[string, string][]} */
const MODES = [
  ["open", "Anyone may join"],
  ["invitation", "Only those with an invitation may join"],
  ["closed", "Nobody new may join"],
];

/** @param {{mode: string}} answer */
function drawRegistration({ mode }) {
  const change = question("Change", "registration", () => ({
    fields: choice("Registration", "mode", MODES, mode),
    run: (values) => call("PUT", "/admin/registration", values),
  }));
  return section("Registration", change, h("p", {}, `${new Map(MODES).get(mode)}.`));
}

function invitations() {
  const invite = question("Invite", "someone", () => ({
    fields: [
      field("Note to yourself", { name: "note" }),
      field("Uses", { name: "uses", type: "number", min: 1, value: 1, required: true }),
    ],
    run: ({ note, uses }) => call("POST", "/admin/invitations", { note, uses: Number(uses) }),
    reveal: ({ code }) => shownOnce("the invitation", code),
  }));
  return section(
    "Invitations",
    invite,
    watchList("invitations", "There are none.", (rows) =>
      table(
        "Invitations",
        [
          { head: "Note", cell: (row) => h("bdi", {}, row.note) },
          { head: "Made", cell: (row) => whenUnix(row.created_at), style: "optional" },
          { head: "Uses left", cell: (row) => grouped(row.uses_left), style: "figure" },
          actionColumn(({ id }) =>
            action("Withdraw", `invitation ${id}`, () =>
              call("DELETE", `/admin/invitations/${id}`),
            ),
          ),
        ],
        rows,
        (row) => row.id,
      ),
    ),
  );
}

/** @param {OperatorVersion} row */
function versionActions({ version, blocked }) {
  const subject = `version ${version}`;
  /** @param {object} changes */
  const change = (changes) => call("PATCH", "/admin/versions", { version, ...changes });
  if (blocked) return action("Unblock", subject, () => change({ blocked: false }));
  return question("Block", subject, () => ({
    text: "Workers that run it get no more work until they upgrade.",
    fields: tick("Test its results again", "retest", false),
    run: (values) => change({ blocked: true, retest: "retest" in values }),
  }));
}

/** @param {{versions: OperatorVersion[]}} answer */
function drawVersions({ versions }) {
  return versions.length === 0
    ? empty("No worker has asked for work yet.")
    : table(
        "Versions",
        [
          {
            head: "Version",
            cell: (row) => [h("bdi", {}, row.version), row.blocked && [" ", badge("blocked")]],
          },
          { head: "Workers", cell: (row) => grouped(row.workers), style: "figure" },
          actionColumn(versionActions),
        ],
        versions,
        (row) => row.version,
      );
}

function token() {
  const replace = question("Replace", "the token", () => ({
    text: "The old token stops working at once, everywhere. This tab stays signed in.",
    run: async () => {
      const answer = await call("POST", "/admin/token");
      keepToken(answer.token);
      return answer;
    },
    reveal: (answer) => shownOnce("the token", answer.token),
  }));
  return section("Your token", replace, h("p", {}, "Replace it if anyone else may have seen it."));
}

export function accessView() {
  return [
    watch("/admin/registration", drawRegistration),
    invitations(),
    section("Versions of the worker", null, watch("/admin/versions", drawVersions)),
    token(),
  ];
}
