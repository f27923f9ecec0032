-- The facts that server/trust rules on, kept apart from its rulings; and what lets the scheduler
-- find work, or say why there is none, without a walk through every range.

-- Belief ------------------------------------------------------------------------------------------

-- server/trust/ruling.h explains these. A result's `state` and `at_fault` follow from the ruling.
ALTER TABLE result ADD COLUMN late INTEGER NOT NULL DEFAULT 0;
ALTER TABLE result ADD COLUMN withdrawn INTEGER NOT NULL DEFAULT 0;
ALTER TABLE result ADD COLUMN recalled INTEGER NOT NULL DEFAULT 0;
ALTER TABLE result ADD COLUMN at_fault INTEGER NOT NULL DEFAULT 0;
UPDATE result SET withdrawn = 1, recalled = 1 WHERE state = 'void';
UPDATE result SET at_fault = 1
WHERE state = 'wrong' AND (verdict <> 'probable-prime'
    OR participant_id IN (SELECT id FROM participant WHERE caught = 'a false prime'));
CREATE INDEX result_at_fault ON result (participant_id) WHERE at_fault AND NOT trusted;
CREATE INDEX result_forged ON result (participant_id) WHERE at_fault AND NOT trusted AND proved;

-- `caught` follows from these, which server/trust/conduct.h explains.
ALTER TABLE participant ADD COLUMN offended INTEGER NOT NULL DEFAULT 0;
ALTER TABLE participant ADD COLUMN first_fault INTEGER NOT NULL DEFAULT 0;
ALTER TABLE participant ADD COLUMN last_fault INTEGER NOT NULL DEFAULT 0;
ALTER TABLE participant ADD COLUMN last_forgery INTEGER NOT NULL DEFAULT 0;
ALTER TABLE participant ADD COLUMN pardoned_to INTEGER NOT NULL DEFAULT 0;
ALTER TABLE participant ADD COLUMN offended_to INTEGER NOT NULL DEFAULT 0;
UPDATE participant SET first_fault = earliest, last_fault = latest, last_forgery = forgery
FROM (SELECT participant_id, min(id) AS earliest, max(id) AS latest, max(proved * id) AS forgery
      FROM result WHERE at_fault AND NOT trusted GROUP BY participant_id)
WHERE participant_id = id;
UPDATE participant SET offended = 1
WHERE caught NOT IN ('a false residue', 'a false prime') OR (caught IS NOT NULL AND last_fault = 0);
UPDATE participant SET pardoned_to = last_wrong
FROM (SELECT participant_id, max(id) AS last_wrong FROM result
      WHERE state = 'wrong' AND NOT trusted GROUP BY participant_id)
WHERE participant_id = id AND caught IS NULL
    AND (last_fault OR id IN (SELECT participant_id FROM event WHERE kind = 'caught'));

-- NULL until it has been decided, once and at random.
ALTER TABLE number ADD COLUMN picked_for_audit INTEGER;
UPDATE number SET picked_for_audit = 1 WHERE need = 'audit';
-- The latest lease when its residue was taken off the public pages. Those up to it could copy that.
ALTER TABLE number ADD COLUMN exposed_to INTEGER NOT NULL DEFAULT 0;

-- A recall may also name a range. Without `withdraws`, its numbers are only ruled on again. One
-- that names nothing is for the results that earlier releases ruled on differently.
ALTER TABLE recall ADD COLUMN range_id INTEGER;
ALTER TABLE recall ADD COLUMN withdraws INTEGER NOT NULL DEFAULT 1;
INSERT INTO recall (proved_too, withdraws, last_result)
SELECT 1, 0, id FROM result ORDER BY id DESC LIMIT 1;

-- Results up to this one were accepted under the ranges that held their numbers at the time.
ALTER TABLE coordinator ADD COLUMN lax_to INTEGER NOT NULL DEFAULT 0;
UPDATE coordinator SET lax_to = coalesce((SELECT max(id) FROM result), 0);

-- Finding work ------------------------------------------------------------------------------------

-- The most digits that the worker's memory allows; 0 for no limit.
ALTER TABLE worker ADD COLUMN max_digits INTEGER NOT NULL DEFAULT 0;

-- The number's digits, while it is queued.
ALTER TABLE candidate ADD COLUMN size INTEGER;
UPDATE candidate SET size = (SELECT digits FROM number WHERE id = number_id)
WHERE queue IS NOT NULL;
CREATE INDEX candidate_by_size ON candidate (range_id, queue, tested_by, size)
    WHERE queue IS NOT NULL;
CREATE INDEX candidate_for_trusted ON candidate (queue, range_id)
    WHERE queue = 'confirm' OR queue = 'referee' OR queue = 'audit';

-- An assigned range that holds the number too. The candidate is out of its queue for that reason.
ALTER TABLE candidate ADD COLUMN kept_for INTEGER;
CREATE INDEX candidate_kept ON candidate (range_id, kept_for) WHERE kept_for IS NOT NULL;
-- How many of the range's candidates are kept in that way, and untested.
ALTER TABLE range ADD COLUMN kept INTEGER NOT NULL DEFAULT 0;

DROP TRIGGER number_changed;
CREATE TRIGGER number_changed AFTER UPDATE OF state, need, tested_by, lease_id ON number BEGIN
    UPDATE candidate
    SET state = new.state, queue = iif(new.lease_id IS NULL, new.need, NULL),
        tested_by = new.tested_by, size = iif(new.need IS NULL, NULL, new.digits), kept_for = NULL
    WHERE number_id = new.id;
END;

CREATE TRIGGER candidate_kept AFTER UPDATE OF kept_for ON candidate
WHEN old.kept_for IS NOT new.kept_for BEGIN
    UPDATE range
    SET kept = kept + (new.kept_for IS NOT NULL AND new.state = 'waiting')
                    - (old.kept_for IS NOT NULL AND old.state = 'waiting')
    WHERE id = new.range_id;
END;

-- A note of what a range's queues held when it last had no work for a worker, so that requests can
-- skip it. These triggers erase the note as soon as the range may have more work.
ALTER TABLE range ADD COLUMN noted INTEGER NOT NULL DEFAULT 0;
ALTER TABLE range ADD COLUMN least_size INTEGER DEFAULT 0;   -- fewest digits; NULL if none wait
ALTER TABLE range ADD COLUMN sole_tester INTEGER NOT NULL DEFAULT 0; -- who tested them all; or 0
CREATE INDEX range_in_turn ON range (assigned, priority DESC, served, id, least_size, sole_tester)
    WHERE state = 'active' AND completed_at IS NULL AND least_size IS NOT NULL;

CREATE TRIGGER candidate_queued AFTER UPDATE OF queue ON candidate
WHEN new.queue = 'test' OR new.queue = 'check' OR new.queue = 'certify' BEGIN
    UPDATE range SET noted = 0, least_size = 0, sole_tester = 0 WHERE id = new.range_id AND noted;
END;

CREATE TRIGGER band_ready AFTER UPDATE OF state ON band BEGIN
    UPDATE range SET noted = 0, least_size = 0, sole_tester = 0 WHERE id = new.range_id AND noted;
END;

CREATE TRIGGER stretch_returned AFTER UPDATE ON stretch WHEN new.lease_id IS NULL BEGIN
    UPDATE range SET noted = 0, least_size = 0, sole_tester = 0 WHERE id = new.range_id AND noted;
END;

CREATE INDEX range_keeping ON range (laid_out)
    WHERE assigned AND completed_at IS NULL AND state IN ('active', 'paused');
CREATE INDEX band_laying ON band (range_id) WHERE state = 'laying';
CREATE INDEX assignment_by_worker ON assignment (worker_id) WHERE worker_id IS NOT NULL;
CREATE INDEX assignment_by_team ON assignment (team_id) WHERE team_id IS NOT NULL;

-- For IN with three values or more, SQLite builds a table each time that it runs the statement.
-- These three run with every lease and every report, so they are written again without it.
DROP INDEX number_for_coordinator;
CREATE INDEX number_for_coordinator ON number (need, lease_id, digits)
    WHERE need = 'fold' OR need = 'confirm' OR need = 'referee';

DROP INDEX candidate_unsettled;
CREATE INDEX candidate_unsettled ON candidate (range_id, state, n)
    WHERE state <> 'factored' AND state <> 'verified' AND state <> 'prime';

DROP TRIGGER candidate_reopened;
CREATE TRIGGER candidate_reopened AFTER UPDATE OF state ON candidate
WHEN (old.state = 'factored' OR old.state = 'verified' OR old.state = 'prime')
    AND new.state <> 'factored' AND new.state <> 'verified' AND new.state <> 'prime' BEGIN
    UPDATE range SET completed_at = NULL WHERE id = new.range_id;
END;
