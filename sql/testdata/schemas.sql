-- A view or trigger uses its own file's table or model, and not another of that name.
ATTACH ':memory:' AS shop;
CREATE TABLE main.t(id INTEGER PRIMARY KEY, x);
CREATE TABLE shop.t(id INTEGER PRIMARY KEY, x);
INSERT INTO main.t(x) VALUES (1), (2), (3);
INSERT INTO shop.t(x) VALUES (1), (2), (50), (51);
CREATE VIRTUAL TABLE main.m USING fuzzy_model(t, x, k=1);
CREATE VIRTUAL TABLE shop.m USING fuzzy_model(t, x, k=2);
CREATE VIEW main.counted AS SELECT count(*) AS n FROM fuzzy_labels('t', 'k=1');
CREATE VIEW shop.counted AS SELECT count(*) AS n FROM fuzzy_labels('t', 'k=1');
CREATE VIEW shop.outer_view AS SELECT 1 AS id, n FROM (counted), (SELECT 1);
CREATE VIEW shop.predicted AS SELECT count(*) FROM fuzzy_predict('m', 't');
SELECT * FROM counted;
-- expect: 3
SELECT * FROM "SHOP" . counted;
-- expect: 4
SELECT n FROM outer_view;
-- expect: 4
SELECT mean FROM fuzzy_profile('outer_view', 'n');
-- expect: 4.0
SELECT * FROM predicted;
-- expect: 8
SELECT count(*) FROM fuzzy_labels('t', 'k=1');
-- expect: 3
CREATE TEMP TABLE t AS SELECT 1 AS x;
SELECT * FROM counted;
-- expect: 3
SELECT count(*) FROM fuzzy_labels('t', 'k=1');
-- expect: 1
DROP TABLE temp.t;

CREATE TABLE main.log(k);
CREATE TABLE shop.log(k);
CREATE TRIGGER main.label AFTER INSERT ON t BEGIN INSERT INTO log VALUES (json_array_length(fuzzy_weights('m', new.x))); END;
CREATE TRIGGER shop.label AFTER INSERT ON t BEGIN INSERT INTO log VALUES (json_array_length(fuzzy_weights('m', new.x))); END;
BEGIN;
INSERT INTO shop.t(x) VALUES (1);
INSERT INTO t(x) VALUES (1);
SELECT * FROM main.log, shop.log;
-- expect: 1|2
ROLLBACK;

-- So do a check, and a trigger that is fired by another or by a foreign key.
PRAGMA foreign_keys = ON;
CREATE TABLE shop.parent(id INTEGER PRIMARY KEY CHECK (json_array_length(fuzzy_weights('m', id)) IS 2));
CREATE TABLE shop.child(parent REFERENCES parent ON DELETE CASCADE);
CREATE TRIGGER shop.orphan AFTER DELETE ON child BEGIN INSERT INTO t(x) VALUES (2); END;
INSERT INTO parent VALUES (1);
INSERT INTO child VALUES (1);
DROP TABLE shop.log;
CREATE TABLE shop.log(k);
DELETE FROM parent;
SELECT * FROM shop.log;
-- expect: 2
DELETE FROM shop.t WHERE id > 4;

-- Where one statement uses the name in two senses, no call can be told from another.
SELECT * FROM main.counted, shop.counted;
-- error: fuzzy_labels: "t" may be 'main.t' or 'shop.t', as a view or trigger uses that name too; write the one that is meant
INSERT INTO shop.t(x) VALUES (fuzzy_assign('m', 1));
-- error: "m" may be 'main.m' or 'shop.m'
SELECT count(*), n FROM fuzzy_labels('main.t', 'k=1'), shop.counted;
-- expect: 3|4
-- In a file that was written alone, main meant that file.
CREATE VIEW shop.of_main AS SELECT count(*) FROM fuzzy_labels('main.t', 'k=1');
SELECT * FROM of_main;
-- error: "main.t" may be 'main.t' or 'shop.t'
-- A name that only one file has is that file's.
CREATE VIEW shop.of_points AS SELECT count(*) FROM fuzzy_labels('points', 'k=1');
SELECT * FROM of_points;
-- expect: 300

-- A rebuild never moves to another file's table.
ALTER TABLE shop.t RENAME TO gone;
INSERT INTO shop.m(m) VALUES ('rebuild');
-- error: the source "t" was in the model's own file; to use 'main.t', create the model again with that name
ATTACH ':memory:' AS one;
ATTACH ':memory:' AS two;
CREATE TABLE two.far AS SELECT * FROM points LIMIT 7;
CREATE VIRTUAL TABLE f USING fuzzy_model(far, x, k=1);
CREATE TABLE one.far AS SELECT * FROM points LIMIT 8;
CREATE TEMP TABLE far AS SELECT * FROM points LIMIT 9;
INSERT INTO f(f) VALUES ('rebuild');
SELECT count(*) FROM f;
-- expect: 7
DROP TABLE temp.far;
SAVEPOINT recorded;
UPDATE f_fcmeta SET value = json_remove(value, '$.file') WHERE name = 'origin';
INSERT INTO f(f) VALUES ('rebuild');
-- error: the source "far" may be one of several; to use 'one.far' or 'two.far', create the model again
ROLLBACK;
DETACH two;
INSERT INTO f(f) VALUES ('rebuild');
-- error: the source "far" was in two; to use 'one.far', create the model again with that name

-- A common table expression is no source, and is not passed over in silence.
WITH points AS (SELECT * FROM main.points LIMIT 5) SELECT count(*) FROM fuzzy_labels('points', 'k=1');
-- error: "points" is a common table expression here, which a function cannot read; make a TEMP VIEW of it, or write 'main.points' for the table
WITH few AS (SELECT * FROM points LIMIT 5) SELECT count(*) FROM fuzzy_predict('f', 'few');
-- error: "few" is a common table expression here
CREATE VIEW hiding AS WITH Points(id, x) AS (VALUES (1, 1)) SELECT * FROM fuzzy_labels('points');
SELECT * FROM hiding;
-- error: is a common table expression here
WITH points AS (SELECT * FROM fuzzy_labels('points', 'k=1')) SELECT count(*) FROM points JOIN fuzzy_labels('main.points', 'k=1') USING (item);
-- expect: 300
