-- The search: who takes part, what is searched, and what is known.
--
-- A `cost` or `credit` is in seconds of a reference core. A column that ends in `_at` is Unix time,
-- and is only ever shown. Deadlines are on the `clock` in the table coordinator.

CREATE TABLE coordinator (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    name TEXT NOT NULL,            -- random: it tells workers one database from another
    token_hash BLOB,               -- the operator's
    clock REAL NOT NULL DEFAULT 0, -- seconds of service: it never jumps, and stops in an outage
    registration TEXT NOT NULL DEFAULT 'open'
        CHECK (registration IN ('open', 'invitation', 'closed'))
) STRICT;
INSERT INTO coordinator (id, name) VALUES (1, lower(hex(randomblob(16))));

-- People ------------------------------------------------------------------------------------------

CREATE TABLE team (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE COLLATE NOCASE,
    hidden INTEGER NOT NULL DEFAULT 0,
    credit REAL NOT NULL DEFAULT 0 -- the sum over its present members, kept by a trigger
) STRICT;
CREATE INDEX team_by_credit ON team (credit);

CREATE TABLE participant (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    key_hash BLOB UNIQUE,
    name TEXT NOT NULL,
    team_id INTEGER REFERENCES team ON DELETE SET NULL,
    name_locked INTEGER NOT NULL DEFAULT 0, -- the operator chose the name: workers cannot change it
    hidden INTEGER NOT NULL DEFAULT 0,
    caught TEXT,                            -- what it was caught at; it gets no work until cleared
    standing INTEGER NOT NULL DEFAULT 0,    -- grows as its work checks, and allows more leases
    bad_proofs INTEGER NOT NULL DEFAULT 0,
    leases INTEGER NOT NULL DEFAULT 0,      -- open ones, kept by triggers
    credit REAL NOT NULL DEFAULT 0,         -- these three count accepted work
    tests INTEGER NOT NULL DEFAULT 0,
    factors INTEGER NOT NULL DEFAULT 0,
    joined_at INTEGER NOT NULL DEFAULT (unixepoch())
) STRICT;
CREATE INDEX participant_by_credit ON participant (credit);
CREATE INDEX participant_by_team ON participant (team_id) WHERE team_id IS NOT NULL;

CREATE TRIGGER team_credit AFTER UPDATE OF credit, team_id ON participant
WHEN old.team_id IS NOT NULL OR new.team_id IS NOT NULL BEGIN
    UPDATE team SET credit = max(credit - old.credit, 0) WHERE id = old.team_id;
    UPDATE team SET credit = credit + new.credit WHERE id = new.team_id;
END;

CREATE TABLE worker (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    participant_id INTEGER NOT NULL REFERENCES participant,
    token_hash BLOB UNIQUE,
    name TEXT NOT NULL,
    trusted INTEGER NOT NULL DEFAULT 0,
    revoked INTEGER NOT NULL DEFAULT 0,
    version TEXT NOT NULL DEFAULT '',
    threads INTEGER NOT NULL DEFAULT 1,
    speed REAL NOT NULL DEFAULT 0,      -- of one job, in reference cores; 0 until it is measured
    strikes INTEGER NOT NULL DEFAULT 0, -- units in a row that it failed or sat on
    benched_until REAL NOT NULL DEFAULT 0,
    joined_at INTEGER NOT NULL DEFAULT (unixepoch()),
    seen_at INTEGER NOT NULL DEFAULT (unixepoch())
) STRICT;
CREATE INDEX worker_by_participant ON worker (participant_id);
CREATE INDEX worker_by_seen ON worker (seen_at);

CREATE TABLE invitation (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    code_hash BLOB NOT NULL UNIQUE,
    note TEXT NOT NULL DEFAULT '',
    uses_left INTEGER NOT NULL DEFAULT 1,
    created_at INTEGER NOT NULL DEFAULT (unixepoch())
) STRICT;

CREATE TABLE blocked_version (version TEXT PRIMARY KEY) STRICT, WITHOUT ROWID;

-- Ranges ------------------------------------------------------------------------------------------

CREATE TABLE range (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    title TEXT NOT NULL,
    form TEXT NOT NULL,       -- 'expression' for a list of numbers from a file
    spec TEXT,                -- as range_text writes it; NULL for a list
    n_lo INTEGER NOT NULL,    -- in a list, n is the place in it, and there is one d
    n_hi INTEGER NOT NULL,
    d_count INTEGER NOT NULL,
    sieved_to INTEGER NOT NULL DEFAULT 0, -- as it was given; bands are sieved from there on
    -- No work is given from a range that is not active. One that is loading is shown to nobody.
    state TEXT NOT NULL DEFAULT 'active'
        CHECK (state IN ('loading', 'active', 'paused', 'cancelled', 'stopped')),
    verify TEXT NOT NULL DEFAULT 'proof' CHECK (verify IN ('none', 'double', 'proof')),
    priority INTEGER NOT NULL DEFAULT 0,  -- the highest is served first, and equals share the work
    stop_at_prime INTEGER NOT NULL DEFAULT 0,
    private_primes INTEGER NOT NULL DEFAULT 0,
    assigned INTEGER NOT NULL DEFAULT 0,  -- only those in the table assignment may work on it
    laid_out INTEGER NOT NULL DEFAULT 0,  -- every candidate is in tally
    cost_ahead REAL NOT NULL DEFAULT 0,   -- an estimate for those that are not yet
    served REAL NOT NULL DEFAULT 0,       -- the cost handed out, for taking turns
    created_at INTEGER NOT NULL DEFAULT (unixepoch()),
    completed_at INTEGER                  -- set while every candidate is settled
) STRICT;
CREATE INDEX range_by_spec ON range (spec);
CREATE INDEX range_incomplete ON range (state) WHERE completed_at IS NULL;

CREATE TABLE assignment (
    range_id INTEGER NOT NULL REFERENCES range ON DELETE CASCADE,
    worker_id INTEGER REFERENCES worker ON DELETE CASCADE,
    team_id INTEGER REFERENCES team ON DELETE CASCADE,
    CHECK ((worker_id IS NULL) <> (team_id IS NULL))
) STRICT;
CREATE INDEX assignment_by_range ON assignment (range_id);

-- A stretch of n, for every d, that is sieved as one. Bands are laid out as they are needed.
CREATE TABLE band (
    id INTEGER PRIMARY KEY,
    range_id INTEGER NOT NULL REFERENCES range ON DELETE CASCADE,
    n_lo INTEGER NOT NULL,
    n_hi INTEGER NOT NULL,
    laid_to INTEGER NOT NULL,   -- the place, counting by n and then d, up to which rows are made
    state TEXT NOT NULL DEFAULT 'laying' CHECK (state IN ('laying', 'sieving', 'testing')),
    alive INTEGER NOT NULL DEFAULT 0, -- untested candidates that the sieve has left
    issued_to INTEGER NOT NULL, -- every p up to this has been handed out
    sieved_to INTEGER NOT NULL, -- and up to this has come back
    UNIQUE (range_id, n_lo)
) STRICT;
CREATE INDEX band_unready ON band (range_id, n_lo) WHERE state <> 'testing';

CREATE TABLE band_bitmap (
    band_id INTEGER PRIMARY KEY REFERENCES band ON DELETE CASCADE,
    alive BLOB NOT NULL
) STRICT;

-- A stretch of p that was handed out and has not come back.
CREATE TABLE stretch (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    range_id INTEGER NOT NULL REFERENCES range ON DELETE CASCADE,
    band_id INTEGER NOT NULL REFERENCES band ON DELETE CASCADE,
    p_from INTEGER NOT NULL,
    p_to INTEGER NOT NULL,
    lease_id INTEGER, -- NULL while it waits for a worker; 0 once it is not worth sieving
    failures INTEGER NOT NULL DEFAULT 0,
    aside INTEGER NOT NULL DEFAULT 0
) STRICT;
CREATE UNIQUE INDEX stretch_by_band ON stretch (band_id, p_from);
CREATE INDEX stretch_by_lease ON stretch (lease_id, range_id);

-- Numbers -----------------------------------------------------------------------------------------

-- A number is stored once, however many ranges hold it and however they spell it. One with a tiny
-- or an algebraic factor is not stored at all, only counted as 'presieved'. The states:
--
--   waiting    no result                        composite  a residue that awaits its check
--   testing    no result, and leased            verified   an accepted residue
--   factored   a checked factor                 reported   said to be prime or a probable prime
--   aside      it keeps failing                 prime      confirmed, as either
CREATE TABLE number (
    id INTEGER PRIMARY KEY,
    key BLOB NOT NULL UNIQUE, -- its digits and its residues mod two primes
    digits INTEGER NOT NULL,
    cost REAL NOT NULL,
    state TEXT NOT NULL DEFAULT 'waiting',
    -- The next step: test, check, fold, certify, confirm, referee, audit; NULL for none.
    need TEXT DEFAULT 'test',
    tested_by INTEGER NOT NULL DEFAULT 0, -- the participant who must not take that step
    lease_id INTEGER,                     -- who is taking it; 0 for the coordinator
    failures INTEGER NOT NULL DEFAULT 0,  -- weighted: see scheduler/leases.c
    failed_by INTEGER NOT NULL DEFAULT 0,
    disputed INTEGER NOT NULL DEFAULT 0,  -- its results disagree, and nothing trusted has decided
    factor TEXT,
    res64 TEXT,                           -- only once it is accepted, so it is safe to show
    expression TEXT NOT NULL
) STRICT;
CREATE INDEX number_in_trouble ON number (id) WHERE disputed OR state = 'aside';
-- What the coordinator may do itself.
CREATE INDEX number_for_coordinator ON number (need, lease_id, digits)
    WHERE need IN ('fold', 'confirm', 'referee');

-- A rectangle of a range's picture.
CREATE TABLE tile (
    id INTEGER PRIMARY KEY,
    range_id INTEGER NOT NULL REFERENCES range ON DELETE CASCADE,
    n_lo INTEGER NOT NULL,
    n_hi INTEGER NOT NULL,
    d_lo INTEGER NOT NULL, -- places in the range's list of d
    d_hi INTEGER NOT NULL,
    UNIQUE (range_id, n_lo, d_lo)
) STRICT;

-- A number's place in a range. Triggers copy the last three columns from the number.
CREATE TABLE candidate (
    range_id INTEGER NOT NULL REFERENCES range ON DELETE CASCADE,
    n INTEGER NOT NULL,
    d_index INTEGER NOT NULL,
    number_id INTEGER NOT NULL REFERENCES number,
    tile_id INTEGER NOT NULL,
    state TEXT NOT NULL,
    queue TEXT, -- the number's need, while nobody has it
    tested_by INTEGER NOT NULL,
    PRIMARY KEY (range_id, n, d_index)
) STRICT, WITHOUT ROWID;
CREATE INDEX candidate_by_number ON candidate (number_id);
CREATE INDEX candidate_queue ON candidate (range_id, queue, tested_by, n) WHERE queue IS NOT NULL;
-- For the n up to which a range is tested, and is verified.
CREATE INDEX candidate_unsettled ON candidate (range_id, state, n)
    WHERE state NOT IN ('factored', 'verified', 'prime');

-- Candidates by state, kept by triggers so that no page has to count them.
CREATE TABLE tally (
    range_id INTEGER NOT NULL REFERENCES range ON DELETE CASCADE,
    state TEXT NOT NULL,
    count INTEGER NOT NULL,
    cost REAL NOT NULL,
    PRIMARY KEY (range_id, state)
) STRICT, WITHOUT ROWID;

CREATE TABLE tile_tally (
    tile_id INTEGER NOT NULL REFERENCES tile ON DELETE CASCADE,
    state TEXT NOT NULL,
    count INTEGER NOT NULL,
    PRIMARY KEY (tile_id, state)
) STRICT, WITHOUT ROWID;

CREATE TRIGGER number_changed AFTER UPDATE OF state, need, tested_by, lease_id ON number BEGIN
    UPDATE candidate
    SET state = new.state, queue = iif(new.lease_id IS NULL, new.need, NULL),
        tested_by = new.tested_by
    WHERE number_id = new.id;
END;

CREATE TRIGGER candidate_added AFTER INSERT ON candidate BEGIN
    INSERT INTO tally
    VALUES (new.range_id, new.state, 1, (SELECT cost FROM number WHERE id = new.number_id))
    ON CONFLICT DO UPDATE SET count = count + 1, cost = cost + excluded.cost;
    INSERT INTO tile_tally VALUES (new.tile_id, new.state, 1)
    ON CONFLICT DO UPDATE SET count = count + 1;
END;

CREATE TRIGGER candidate_changed AFTER UPDATE OF state ON candidate
WHEN old.state <> new.state BEGIN
    UPDATE tally
    SET count = count - 1,
        cost = iif(count = 1, 0, cost - (SELECT cost FROM number WHERE id = new.number_id))
    WHERE range_id = new.range_id AND state = old.state;
    INSERT INTO tally
    VALUES (new.range_id, new.state, 1, (SELECT cost FROM number WHERE id = new.number_id))
    ON CONFLICT DO UPDATE SET count = count + 1, cost = cost + excluded.cost;
    UPDATE tile_tally SET count = count - 1 WHERE tile_id = new.tile_id AND state = old.state;
    INSERT INTO tile_tally VALUES (new.tile_id, new.state, 1)
    ON CONFLICT DO UPDATE SET count = count + 1;
END;

CREATE TRIGGER candidate_reopened AFTER UPDATE OF state ON candidate
WHEN old.state IN ('factored', 'verified', 'prime')
    AND new.state NOT IN ('factored', 'verified', 'prime') BEGIN
    UPDATE range SET completed_at = NULL WHERE id = new.range_id;
END;

-- Work --------------------------------------------------------------------------------------------

-- A unit in a worker's hands. The row stays after its end, so that late results find their place.
CREATE TABLE lease (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    worker_id INTEGER NOT NULL REFERENCES worker,
    range_id INTEGER NOT NULL REFERENCES range,
    kind TEXT NOT NULL,
    state TEXT NOT NULL DEFAULT 'open'
        CHECK (state IN ('open', 'expired', 'done', 'released', 'failed')),
    cost REAL NOT NULL,
    hold REAL NOT NULL,      -- seconds by which a heartbeat extends it
    deadline REAL NOT NULL,
    last_call REAL NOT NULL, -- past this, heartbeats no longer keep others from the work
    bundle TEXT,
    version TEXT NOT NULL,
    strikes INTEGER NOT NULL, -- its worker's, when it was given
    lapsed INTEGER NOT NULL DEFAULT 0, -- it has expired, though a heartbeat may have revived it
    band_id INTEGER,         -- these five for a sieve unit
    p_from INTEGER,
    p_to INTEGER,
    factors_expected REAL,
    factors_found INTEGER NOT NULL DEFAULT 0,
    reason TEXT,             -- why it failed
    leased_at INTEGER NOT NULL DEFAULT (unixepoch())
) STRICT;
CREATE INDEX lease_by_deadline ON lease (deadline) WHERE state = 'open';
CREATE INDEX lease_by_worker ON lease (worker_id) WHERE state = 'open';
CREATE INDEX lease_by_range ON lease (range_id) WHERE state = 'open';

CREATE TRIGGER lease_added AFTER INSERT ON lease BEGIN
    UPDATE participant SET leases = leases + (new.state = 'open')
    WHERE id = (SELECT participant_id FROM worker WHERE id = new.worker_id);
END;

CREATE TRIGGER lease_changed AFTER UPDATE OF state ON lease WHEN old.state <> new.state BEGIN
    UPDATE participant SET leases = leases + (new.state = 'open') - (old.state = 'open')
    WHERE id = (SELECT participant_id FROM worker WHERE id = new.worker_id);
END;

CREATE TRIGGER worker_revoked AFTER UPDATE OF revoked ON worker WHEN new.revoked BEGIN
    UPDATE lease SET deadline = 0 WHERE worker_id = new.id AND state = 'open';
END;

CREATE TRIGGER participant_caught AFTER UPDATE OF caught ON participant
WHEN new.caught IS NOT NULL BEGIN
    UPDATE lease SET deadline = 0
    WHERE worker_id IN (SELECT id FROM worker WHERE participant_id = new.id) AND state = 'open';
END;

CREATE TABLE lease_item (
    lease_id INTEGER NOT NULL REFERENCES lease,
    number_id INTEGER NOT NULL REFERENCES number,
    need TEXT NOT NULL,
    proof_depth INTEGER NOT NULL DEFAULT 0,
    proof_id INTEGER, -- certificate units: whose claim it is
    has_proof INTEGER NOT NULL DEFAULT 0,
    has_result INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (lease_id, number_id)
) STRICT, WITHOUT ROWID;

-- Everything that anyone has said of a number, apart from factors.
CREATE TABLE result (
    id INTEGER PRIMARY KEY,
    number_id INTEGER NOT NULL REFERENCES number,
    -- All NULL for the coordinator's own results, and for imported ones.
    lease_id INTEGER,
    worker_id INTEGER REFERENCES worker,
    participant_id INTEGER REFERENCES participant,
    origin TEXT NOT NULL CHECK (origin IN ('test', 'confirm', 'import')),
    trusted INTEGER NOT NULL,
    version TEXT NOT NULL,
    verdict TEXT NOT NULL CHECK (verdict IN ('composite', 'probable-prime', 'prime')),
    res64 TEXT,
    method TEXT,
    q INTEGER,
    seconds REAL NOT NULL DEFAULT 0,
    proved INTEGER NOT NULL DEFAULT 0, -- its proof of exponentiation has checked
    suspect INTEGER NOT NULL DEFAULT 0, -- its proof failed, or its residue could disguise a prime
    -- Only accepted results earn credit. A void one was withdrawn without being shown wrong.
    state TEXT NOT NULL DEFAULT 'pending' CHECK (state IN ('pending', 'accepted', 'wrong', 'void')),
    reported_at INTEGER NOT NULL DEFAULT (unixepoch())
) STRICT;
CREATE INDEX result_by_number ON result (number_id);

-- A proof of exponentiation, from its arrival until it is judged.
CREATE TABLE proof (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    number_id INTEGER NOT NULL REFERENCES number,
    lease_id INTEGER NOT NULL REFERENCES lease,
    expected TEXT, -- once it is folded: the secret answer to the claim, and what that costs
    cost REAL NOT NULL DEFAULT 0,
    UNIQUE (number_id, lease_id)
) STRICT;

-- Apart from its proof, so that reading that never walks through megabytes.
CREATE TABLE proof_data (
    proof_id INTEGER PRIMARY KEY REFERENCES proof ON DELETE CASCADE,
    data BLOB NOT NULL -- the proof as it came, and then the blinded claim
) STRICT;

-- A wrong answer to a claim, until it is known whether the prover or the certifier is at fault.
CREATE TABLE failed_certificate (
    proof_id INTEGER NOT NULL REFERENCES proof ON DELETE CASCADE,
    participant_id INTEGER NOT NULL REFERENCES participant,
    lease_id INTEGER NOT NULL REFERENCES lease,
    answer TEXT NOT NULL,
    PRIMARY KEY (proof_id, participant_id)
) STRICT, WITHOUT ROWID;

-- An order to withdraw results and test their numbers again, carried out a few at a time.
CREATE TABLE recall (
    id INTEGER PRIMARY KEY,
    participant_id INTEGER, -- one of these three says which results
    worker_id INTEGER,
    version TEXT,
    proved_too INTEGER NOT NULL,
    next_result INTEGER NOT NULL DEFAULT 0,
    last_result INTEGER NOT NULL
) STRICT;

-- Findings ----------------------------------------------------------------------------------------

-- In order of discovery. A claim that turns out false is deleted.
CREATE TABLE prime (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    number_id INTEGER NOT NULL UNIQUE REFERENCES number,
    digits INTEGER NOT NULL,
    state TEXT NOT NULL CHECK (state IN ('reported', 'confirmed')),
    verdict TEXT NOT NULL CHECK (verdict IN ('prime', 'probable-prime')),
    public INTEGER NOT NULL, -- 0 while a range keeps it private: show it as still being tested
    method TEXT,
    q INTEGER,
    res64 TEXT,
    seconds REAL NOT NULL,
    finder_id INTEGER REFERENCES participant,    -- NULL if it was imported
    found_at INTEGER NOT NULL,
    confirm_method TEXT,
    confirmer_id INTEGER REFERENCES participant, -- NULL if the coordinator confirmed it
    confirmed_at INTEGER
) STRICT;
CREATE INDEX prime_by_digits ON prime (digits);
CREATE INDEX prime_by_finder ON prime (finder_id);

-- Work that came back in each hour, whether or not it is accepted yet.
CREATE TABLE activity (
    hour INTEGER NOT NULL, -- Unix time / 3600
    range_id INTEGER NOT NULL REFERENCES range ON DELETE CASCADE,
    tests INTEGER NOT NULL,
    factors INTEGER NOT NULL,
    cost REAL NOT NULL,
    PRIMARY KEY (hour, range_id)
) STRICT, WITHOUT ROWID;

-- What the operator should hear of. News: prime, confirmed, complete. Alarms: mismatch, caught,
-- hoarding, refuted, aside, inconclusive, proof, wrong.
CREATE TABLE event (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT NOT NULL,
    alarm INTEGER NOT NULL,
    message TEXT NOT NULL, -- it names people by their ids alone, so that they can be erased
    range_id INTEGER,
    number_id INTEGER,
    participant_id INTEGER,
    happened_at INTEGER NOT NULL DEFAULT (unixepoch())
) STRICT;
