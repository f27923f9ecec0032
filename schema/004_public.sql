-- What the public may see. Public routes reach people and primes only through these views.

-- A hidden name is NULL. So is a hidden person's team, which could give them away.
CREATE VIEW public_person AS
SELECT id, iif(hidden, NULL, nullif(name, '')) AS name,
       iif(hidden, NULL, (SELECT name FROM team WHERE id = team_id AND NOT hidden)) AS team,
       credit, tests
FROM participant;

CREATE VIEW public_prime AS SELECT * FROM prime WHERE public;

-- Finds the ranges of every prime without a walk through the other candidates' pages.
CREATE INDEX candidate_prime ON candidate (number_id, range_id, state)
    WHERE state IN ('reported', 'prime');

-- The tallies count these with the primes, and the pages must not.
CREATE INDEX prime_exception ON prime (number_id) WHERE NOT public OR verdict <> 'prime';
CREATE INDEX prime_proved_by_finder ON prime (finder_id) WHERE public AND verdict = 'prime';

-- The last few hours of activity by the minute, so that a search has a chart from its start.
CREATE TABLE pulse (
    minute INTEGER PRIMARY KEY, -- Unix time / 60
    tests INTEGER NOT NULL,
    factors INTEGER NOT NULL,
    cost REAL NOT NULL
) STRICT;

CREATE TRIGGER activity_added AFTER INSERT ON activity BEGIN
    DELETE FROM pulse WHERE minute < unixepoch() / 60 - 120;
    INSERT INTO pulse VALUES (unixepoch() / 60, new.tests, new.factors, new.cost)
    ON CONFLICT DO UPDATE SET tests = tests + excluded.tests, factors = factors + excluded.factors,
        cost = cost + excluded.cost;
END;

CREATE TRIGGER activity_changed AFTER UPDATE ON activity BEGIN
    INSERT INTO pulse
    VALUES (unixepoch() / 60, new.tests - old.tests, new.factors - old.factors, new.cost - old.cost)
    ON CONFLICT DO UPDATE SET tests = tests + excluded.tests, factors = factors + excluded.factors,
        cost = cost + excluded.cost;
END;
