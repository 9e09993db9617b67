-- Creating, rebuilding, renaming and dropping a model.
CREATE TEMP VIEW ours AS SELECT count(*) FROM sqlite_master WHERE name GLOB '[mn]' OR name GLOB '[mn]_fc*';
CREATE VIRTUAL TABLE m USING fuzzy_model();
-- error: fuzzy_model: no arguments
CREATE VIRTUAL TABLE m USING fuzzy_model(points, x, z);
-- error: fuzzy_model: no column "z" in "points"
CREATE VIRTUAL TABLE m USING fuzzy_model(points, exclude=name,y);
-- error: "y" after "exclude=name" is ambiguous
CREATE VIRTUAL TABLE temp.points USING fuzzy_model(points);
-- error: model "points" has the name of its source
CREATE VIRTUAL TABLE weight USING fuzzy_model(points);
-- error: a model cannot be named "weight"
BEGIN;
CREATE VIRTUAL TABLE m USING fuzzy_model(points, name);
-- error: is not a number
CREATE VIRTUAL TABLE m USING fuzzy_model(points);
SELECT * FROM ours;
-- expect: 7
ROLLBACK;
SELECT * FROM ours;
-- expect: 0
SELECT fuzzy_assign('m', 0, 0);
-- error: no table or view "m"

-- A table of the user's with a shadow's name is never touched.
CREATE TABLE m_fcitems AS SELECT 'mine' AS whose;
CREATE VIRTUAL TABLE m USING fuzzy_model(points);
-- error: model "m" needs the name "m_fcitems" for a table of its own, and that name is taken
CREATE VIRTUAL TABLE n USING fuzzy_model(points, k=3);
ALTER TABLE n RENAME TO m;
-- error: that name is taken
SELECT (SELECT count(*) FROM n), whose FROM m_fcitems;
-- expect: 900|mine
DROP TABLE m_fcitems;
ALTER TABLE n RENAME TO m;
CREATE TABLE m_weights AS SELECT * FROM fuzzy_labels('m');
SELECT count(*), fuzzy_assign('m', 0, 0) IS NOT NULL FROM m;
-- expect: 900|1
CREATE VIRTUAL TABLE n USING fuzzy_model(m);
-- error: the source "m" is itself a model

-- Only the command rebuild writes to a model.
DELETE FROM m;
-- error: model "m" cannot be written to; to cluster again, run INSERT INTO "m"("m") VALUES('rebuild')
UPDATE m SET weight = 1 WHERE item = 1;
-- error: cannot be written to
INSERT INTO m VALUES (1, 1, 1);
-- error: cannot be written to
INSERT INTO m(m) VALUES ('optimize');
-- error: cannot be written to

-- Numbers persist though the order of sizes is reversed, a column is added,
-- and a temporary table hides the source.
CREATE TEMP VIEW moved AS SELECT count(*) > 6 FROM fuzzy_labels('m') AS f JOIN m_weights AS w USING (item) WHERE f.cluster <> w.cluster;
DELETE FROM points WHERE id IN (SELECT item FROM m_weights WHERE cluster = 1 AND item % 2 = 0 OR cluster = 2 AND item % 4 = 0);
ALTER TABLE points ADD COLUMN z DEFAULT 1.5;
CREATE TEMP TABLE points(x, y);
INSERT INTO m(m) VALUES ('rebuild');
DROP TABLE temp.points;
SELECT cluster FROM fuzzy_certainties('m') ORDER BY size DESC;
-- expect: 3
-- expect: 2
-- expect: 1
SELECT * FROM moved;
-- expect: 0
-- They persist when every value drifts, and when every key is new.
UPDATE points SET x = 100 - x;
INSERT INTO m(m) VALUES ('rebuild');
SELECT * FROM moved;
-- expect: 0
CREATE TABLE before AS SELECT fuzzy_assign('m', 100, 0), fuzzy_assign('m', 94, 0), fuzzy_assign('m', 97, 5.5);
UPDATE points SET id = 5000 - id;
INSERT INTO m(m) VALUES ('rebuild');
SELECT * FROM before EXCEPT SELECT fuzzy_assign('m', 100, 0), fuzzy_assign('m', 94, 0), fuzzy_assign('m', 97, 5.5);
-- expect nothing

-- A rollback brings the old model back, in memory too.
CREATE TABLE kept AS SELECT * FROM m;
CREATE TEMP VIEW same AS SELECT (SELECT count(*) FROM (SELECT * FROM kept EXCEPT SELECT * FROM m)) = 0, fuzzy_assign('m', 100, 0) IS NOT NULL;
BEGIN;
UPDATE points SET x = x + 1000, id = id + 1000;
SAVEPOINT s;
INSERT INTO m(m) VALUES ('rebuild');
SELECT * FROM same;
-- expect: 0|0
ROLLBACK TO s;
SELECT * FROM same;
-- expect: 1|1
INSERT INTO m(m) VALUES ('rebuild');
ROLLBACK;
SELECT * FROM same;
-- expect: 1|1

-- So does a failure, before the first write or in the midst of them.
BEGIN;
UPDATE points SET x = 'wide' WHERE id = (SELECT max(id) FROM points);
INSERT INTO m(m) VALUES ('rebuild');
-- error: the value "wide" is not a number
ROLLBACK;
CREATE TRIGGER obstacle BEFORE INSERT ON m_fcmodel BEGIN SELECT raise(ABORT, 'not today'); END;
BEGIN;
INSERT INTO m(m) VALUES ('rebuild');
-- error: not today; the transaction was rolled back
COMMIT;
-- error: no transaction is active
SELECT * FROM same;
-- expect: 1|1
DROP TRIGGER obstacle;
VACUUM;
SELECT * FROM same;
-- expect: 1|1

-- Other schemas. A model's own schema is searched first for its source.
ATTACH ':memory:' AS shard;
CREATE TABLE shard.points AS SELECT * FROM points LIMIT 5;
CREATE VIRTUAL TABLE shard.s USING fuzzy_model(points, x, y, k=1);
CREATE VIRTUAL TABLE temp.t USING fuzzy_model(customers, k=4);
INSERT INTO s(s) VALUES ('rebuild');
ALTER TABLE shard.s RENAME TO s2;
SELECT (SELECT count(*) FROM fuzzy_labels('shard.s2')), (SELECT count(*) FROM t), (SELECT count(*) FROM shard.sqlite_master WHERE name GLOB 's2*');
-- expect: 5|1600|7
DROP TABLE s2;
DROP TABLE t;
DETACH shard;

-- Nor is a table touched that has taken a shadow's place.
DROP TABLE m_fcaliases;
CREATE TABLE m_fcaliases AS SELECT 'mine' AS whose;
SELECT * FROM m;
-- error: model "m" is damaged: table "m_fcaliases" is missing or is not the model's own; drop it and create it again
INSERT INTO m(m) VALUES ('rebuild');
-- error: is not the model's own
DROP TABLE m;
SELECT * FROM ours, m_fcaliases, (SELECT count(*) FROM m_weights);
-- expect: 1|mine|300
PRAGMA integrity_check;
-- expect: ok
