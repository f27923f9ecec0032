-- Each hour's activity over all the ranges, so that a chart costs the same however many there are.
CREATE TABLE activity_total (
    hour INTEGER PRIMARY KEY, -- Unix time / 3600
    tests INTEGER NOT NULL,
    factors INTEGER NOT NULL,
    cost REAL NOT NULL
) STRICT;
INSERT INTO activity_total
SELECT hour, sum(tests), sum(factors), total(cost) FROM activity GROUP BY hour;

CREATE TRIGGER activity_total_added AFTER INSERT ON activity BEGIN
    INSERT INTO activity_total VALUES (new.hour, new.tests, new.factors, new.cost)
    ON CONFLICT DO UPDATE SET tests = tests + excluded.tests, factors = factors + excluded.factors,
        cost = cost + excluded.cost;
END;

CREATE TRIGGER activity_total_changed AFTER UPDATE ON activity BEGIN
    UPDATE activity_total
    SET tests = tests + new.tests - old.tests, factors = factors + new.factors - old.factors,
        cost = cost + new.cost - old.cost
    WHERE hour = new.hour;
END;
