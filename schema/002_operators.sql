-- What the operator's commands keep.

-- The old names of a renamed team, which its members' workers go on sending.
CREATE TABLE team_alias (
    name TEXT PRIMARY KEY COLLATE NOCASE,
    team_id INTEGER NOT NULL REFERENCES team ON DELETE CASCADE
) STRICT, WITHOUT ROWID;

-- A way of notifying the operator, and the last event that has been queued for it.
CREATE TABLE channel (
    name TEXT PRIMARY KEY,
    last_event INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- An event that has yet to get through.
CREATE TABLE delivery (
    channel TEXT NOT NULL REFERENCES channel,
    event_id INTEGER NOT NULL REFERENCES event ON DELETE CASCADE,
    attempts INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (channel, event_id)
) STRICT, WITHOUT ROWID;
