// Workers, volunteers and teams.

import { h } from "../lib/dom.js";
import { credit, grouped, person, whenUnix } from "../lib/format.js";
import { badge, field, section, table } from "../parts/widgets.js";
import { action, actionColumn, question, shownOnce } from "./actions.js";
import { call, watchList } from "./session.js";

/**
 * @param {string} title
 * @param {string} name of the list
 * @param {import("../parts/widgets.js").Column<any>[]} columns after the id and the name
 */
function directory(title, name, columns) {
  const value = new URLSearchParams(location.search).get("q");
  return section(
    title,
    null,
    h(
      "form",
      { class: "controls", role: "search" },
      h("input", { type: "hidden", name: "view", value: name }),
      field("Name contains", { name: "q", value }),
      h("button", {}, "Find"),
    ),
    watchList(name, `There are no ${name} yet.`, (rows) =>
      table(
        title,
        [
          { head: "Id", cell: (row) => row.id, style: "rank" },
          { head: "Name", cell: (row) => [person(row.name), row.hidden && [" ", badge("hidden")]] },
          ...columns,
        ],
        rows,
        (row) => row.id,
      ),
    ),
  );
}

/**
 * @param {string} path
 * @param {string} subject
 */
function retest(path, subject) {
  return question("Retest", subject, () => ({
    text: "All of its results are withdrawn, with their credit, and their numbers are tested again.",
    run: () => call("POST", `${path}/retest`),
  }));
}

/**
 * What volunteers and teams have in common.
 * @param {string} path
 * @param {string} subject
 * @param {{name: string, hidden: boolean}} row
 */
function nameActions(path, subject, { name, hidden }) {
  return [
    question("Rename", subject, () => ({
      fields: field("Name", { name: "name", value: name, required: true }),
      run: (values) => call("PATCH", path, values),
    })),
    action(hidden ? "Show" : "Hide", subject, () => call("PATCH", path, { hidden: !hidden })),
    question("Erase", subject, () => ({
      text: ["The name ", person(name), " is erased for good. The results are kept."],
      run: () => call("DELETE", path),
    })),
  ];
}

/** @param {OperatorWorker} worker */
function workerActions({ id, trusted, revoked }) {
  const [path, subject] = [`/admin/workers/${id}`, `worker ${id}`];
  return [
    action(trusted ? "Distrust" : "Trust", subject, () =>
      call("PATCH", path, { trusted: !trusted }),
    ),
    action(revoked ? "Restore" : "Revoke", subject, () =>
      call("PATCH", path, { revoked: !revoked }),
    ),
    retest(path, subject),
  ];
}

/** @param {OperatorWorker} worker */
function workerState({ revoked, trusted }) {
  return revoked ? badge("revoked") : trusted && badge("trusted");
}

export function workersView() {
  return directory("Workers", "workers", [
    { head: "Volunteer", cell: (row) => person(row.volunteer), style: "optional" },
    { head: "Version", cell: (row) => row.version, style: "optional" },
    { head: "Units", cell: (row) => row.leases, style: "figure optional" },
    { head: "Last seen", cell: (row) => whenUnix(row.seen_at), style: "optional" },
    { head: "State", cell: workerState },
    actionColumn(workerActions),
  ]);
}

/** @param {OperatorVolunteer} volunteer */
function volunteerActions(volunteer) {
  const [path, subject] = [`/admin/volunteers/${volunteer.id}`, `volunteer ${volunteer.id}`];
  return [
    volunteer.caught && action("Pardon", subject, () => call("PATCH", path, { caught: false })),
    nameActions(path, subject, volunteer),
    question("New key", `for ${subject}`, () => ({
      text: "The old key stops working. Machines that have already joined go on as before.",
      run: () => call("POST", `${path}/key`),
      reveal: ({ key }) => shownOnce("the key", key),
    })),
    retest(path, subject),
  ];
}

export function volunteersView() {
  return directory("Volunteers", "volunteers", [
    { head: "Team", cell: (row) => row.team && person(row.team), style: "optional" },
    { head: "Credit", cell: (row) => credit(row.credit), style: "figure optional" },
    { head: "Caught for", cell: (row) => row.caught },
    actionColumn(volunteerActions),
  ]);
}

export function teamsView() {
  return directory("Teams", "teams", [
    { head: "Members", cell: (row) => grouped(row.members), style: "figure" },
    { head: "Credit", cell: (row) => credit(row.credit), style: "figure optional" },
    actionColumn((team) => nameActions(`/admin/teams/${team.id}`, `team ${team.id}`, team)),
  ]);
}
