-- A result is never that of an earlier state of the source.
CREATE TABLE t(x);
INSERT INTO t VALUES (1.5), (2.5);
CREATE TEMP VIEW mean AS SELECT mean FROM fuzzy_profile('t', 'x', 'k=1');
SELECT * FROM mean;
-- expect: 2.0
UPDATE t SET x = x + 1;
SELECT * FROM mean;
-- expect: 3.0
BEGIN;
UPDATE t SET x = x + 1;
SELECT * FROM mean;
-- expect: 4.0
SAVEPOINT s;
UPDATE t SET x = x + 1;
SELECT * FROM mean;
-- expect: 5.0
ROLLBACK TO s;
SELECT * FROM mean;
-- expect: 4.0
ROLLBACK;
SELECT * FROM mean;
-- expect: 3.0
CREATE TEMP TABLE t AS SELECT 10.0 AS x;
SELECT * FROM mean;
-- expect: 10.0
DROP TABLE temp.t;
UPDATE t SET rowid = rowid + 10;
SELECT item FROM fuzzy_labels('t', 'x', 'k=1');
-- expect: 11
-- expect: 12

-- Each firing of a trigger sees the rows before it.
CREATE TABLE log(mean);
CREATE TRIGGER watch AFTER INSERT ON t BEGIN
  INSERT INTO log SELECT mean FROM fuzzy_profile('t', 'x', 'k=1');
END;
INSERT INTO t VALUES (6), (8);
SELECT round(mean, 9) FROM log;
-- expect: 4.0
-- expect: 5.0
