-- Ranges that come from files, and imports.

-- What a range was made from. One with a form has only the candidates in its mask, which is a bit
-- for each d and each n in n_lo..n_hi, as in common/number/band.h. A list has no mask.
CREATE TABLE range_file (
    range_id INTEGER PRIMARY KEY REFERENCES range ON DELETE CASCADE,
    fingerprint BLOB NOT NULL, -- of the candidates, so that the same file is not added twice
    n_lo INTEGER,
    n_hi INTEGER,
    mask BLOB
) STRICT;

-- An import is staged while it is read and checked, and then given its range in one step. From then
-- on it is applied a slice at a time, after a restart too. So it happens whole or not at all.
CREATE TABLE import (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    range_id INTEGER REFERENCES range,
    resume INTEGER NOT NULL DEFAULT 0, -- its range is paused until it is applied
    touched REAL NOT NULL              -- the clock when its request last worked on it
) STRICT;

-- Rows whose import is gone are waiting to be deleted.
CREATE TABLE import_fact (
    id INTEGER PRIMARY KEY,
    import_id INTEGER NOT NULL,
    kind TEXT NOT NULL CHECK (kind IN ('candidate', 'factor', 'residue', 'prime')),
    key BLOB NOT NULL,
    expression TEXT NOT NULL,
    digits INTEGER NOT NULL,
    n INTEGER, -- these two are NULL for a list
    d_index INTEGER,
    factor TEXT,
    res64 TEXT,
    verified INTEGER NOT NULL,
    proved INTEGER NOT NULL,
    method TEXT,
    q INTEGER NOT NULL
) STRICT;
CREATE INDEX import_fact_in_order ON import_fact (import_id, kind);

-- The place of a number that was imported before that part of its range was laid out.
CREATE TABLE early_candidate (
    range_id INTEGER NOT NULL REFERENCES range ON DELETE CASCADE,
    n INTEGER NOT NULL,
    d_index INTEGER NOT NULL,
    number_id INTEGER NOT NULL REFERENCES number,
    PRIMARY KEY (range_id, n, d_index)
) STRICT, WITHOUT ROWID;
CREATE INDEX early_candidate_by_number ON early_candidate (number_id);

-- The ranges whose rules a number falls under.
CREATE VIEW membership AS
SELECT range_id, number_id FROM candidate
UNION ALL SELECT range_id, number_id FROM early_candidate;
