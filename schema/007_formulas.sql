-- What searching any formula needs: who can take a number, the base of its residues, and a range's
-- counts of finds and of places that are no candidates.

-- Skills ------------------------------------------------------------------------------------------

-- A worker is given only the numbers that ask for no more than its skill. server/store/numbers.h
-- has the levels.
ALTER TABLE worker ADD COLUMN skill INTEGER NOT NULL DEFAULT 0;

-- To read and test the number; and to confirm it, while it needs that.
ALTER TABLE number ADD COLUMN skill INTEGER NOT NULL DEFAULT 0;
ALTER TABLE number ADD COLUMN confirm_skill INTEGER NOT NULL DEFAULT 0;
UPDATE number SET confirm_skill = 1
WHERE id IN (SELECT number_id FROM prime WHERE state = 'reported' AND verdict = 'probable-prime');

-- A spelling that the first release reads, where `expression` is another.
ALTER TABLE number ADD COLUMN plain_expression TEXT;

-- The greater of the number's two.
ALTER TABLE candidate ADD COLUMN skill INTEGER NOT NULL DEFAULT 0;
UPDATE candidate SET skill = 1
WHERE number_id IN (SELECT number_id FROM prime JOIN number n ON n.id = number_id
                    WHERE confirm_skill);

DROP INDEX candidate_by_size;
CREATE INDEX candidate_by_size ON candidate (range_id, queue, tested_by, skill, size)
    WHERE queue IS NOT NULL;

DROP TRIGGER number_changed;
CREATE TRIGGER number_changed
AFTER UPDATE OF state, need, tested_by, lease_id, skill, confirm_skill ON number BEGIN
    UPDATE candidate
    SET state = new.state, queue = iif(new.lease_id IS NULL, new.need, NULL),
        tested_by = new.tested_by, size = iif(new.need IS NULL, NULL, new.digits), kept_for = NULL,
        skill = max(new.skill, new.confirm_skill)
    WHERE number_id = new.id;
END;

-- Bases -------------------------------------------------------------------------------------------

-- Of every residue of the number. It never changes.
ALTER TABLE number ADD COLUMN fermat_base INTEGER NOT NULL DEFAULT 3;

-- The cost and the base that the number gets if it is new; and the base of the fact's own residue.
ALTER TABLE import_fact ADD COLUMN cost REAL; -- NULL if an earlier release staged it
ALTER TABLE import_fact ADD COLUMN fermat_base INTEGER NOT NULL DEFAULT 3;
ALTER TABLE import_fact ADD COLUMN residue_base INTEGER NOT NULL DEFAULT 0; -- 0 stands for 3

-- Counts ------------------------------------------------------------------------------------------

-- Places that are no candidates. All three are NULL in a range that an earlier release added.
ALTER TABLE range ADD COLUMN non_candidates INTEGER;
ALTER TABLE range ADD COLUMN non_candidates_exact INTEGER; -- or else it comes from a sample
ALTER TABLE range ADD COLUMN non_candidates_met INTEGER;   -- in the bands that are open

-- Its numbers in the table prime, each once however many places it has; and the unproved of them.
ALTER TABLE range ADD COLUMN finds INTEGER NOT NULL DEFAULT 0;
ALTER TABLE range ADD COLUMN probable_finds INTEGER NOT NULL DEFAULT 0;
UPDATE range SET finds = listed, probable_finds = probable
FROM (SELECT range_id, count(*) AS listed, sum(verdict = 'probable-prime') AS probable
      FROM (SELECT DISTINCT range_id, number_id, verdict
            FROM prime CROSS JOIN candidate USING (number_id))
      GROUP BY range_id)
WHERE range_id = id;

CREATE TRIGGER find_listed AFTER INSERT ON prime BEGIN
    UPDATE range
    SET finds = finds + 1, probable_finds = probable_finds + (new.verdict = 'probable-prime')
    WHERE id IN (SELECT range_id FROM candidate WHERE number_id = new.number_id);
END;

CREATE TRIGGER find_changed AFTER UPDATE OF verdict ON prime WHEN old.verdict <> new.verdict BEGIN
    UPDATE range SET probable_finds = probable_finds + iif(new.verdict = 'probable-prime', 1, -1)
    WHERE id IN (SELECT range_id FROM candidate WHERE number_id = new.number_id);
END;

CREATE TRIGGER find_unlisted AFTER DELETE ON prime BEGIN
    UPDATE range
    SET finds = finds - 1, probable_finds = probable_finds - (old.verdict = 'probable-prime')
    WHERE id IN (SELECT range_id FROM candidate WHERE number_id = old.number_id);
END;

CREATE TRIGGER find_placed AFTER INSERT ON candidate
WHEN new.state <> 'waiting' AND EXISTS (SELECT 1 FROM prime WHERE number_id = new.number_id)
    AND NOT EXISTS (SELECT 1 FROM candidate INDEXED BY candidate_by_number
                    WHERE number_id = new.number_id AND range_id = new.range_id
                        AND (n <> new.n OR d_index <> new.d_index)) BEGIN
    UPDATE range
    SET finds = finds + 1, probable_finds = probable_finds
        + (SELECT verdict = 'probable-prime' FROM prime WHERE number_id = new.number_id)
    WHERE id = new.range_id;
END;

CREATE INDEX prime_probable_by_finder ON prime (finder_id) WHERE public AND verdict <> 'prime';
