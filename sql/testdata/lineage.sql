-- Three groups of 100, 80 and 60 rows, named by their first letter.
CREATE TABLE t(id INTEGER PRIMARY KEY, name, x, y);
INSERT INTO t SELECT id, name, x + (id - 1) / 100 * 30, y FROM points WHERE (id - 1) % 5 >= (id - 1) / 100;
CREATE VIRTUAL TABLE m USING fuzzy_model(t, x, y, scale=none);
CREATE VIEW state AS SELECT group_concat(line, ' ') FROM (
  SELECT substr(name, 1, 1) || cluster || ':' || lineage AS line FROM fuzzy_certainties('m') JOIN t ON id = representative ORDER BY 1);
SELECT * FROM state;
-- expect: a1:1 b2:2 c3:3

-- One goes, and the last is renumbered but keeps its lineage.
DELETE FROM t WHERE name LIKE 'a%';
INSERT INTO m(m) VALUES ('rebuild');
SELECT * FROM state;
-- expect: b2:2 c1:3

-- A new one gets a lineage that none has had, though it takes over a key.
DELETE FROM t WHERE name LIKE 'c%';
INSERT INTO t SELECT id + 1000, 'd', x, y + 50 FROM points WHERE id <= 100;
UPDATE t SET id = 205 WHERE id = 1001;
INSERT INTO m(m) VALUES ('rebuild');
SELECT * FROM state;
-- expect: b2:2 d1:4

-- All of one's rows are replaced, and then all the rows drift.
UPDATE t SET id = id + 5000 WHERE name = 'd';
INSERT INTO m(m) VALUES ('rebuild');
UPDATE t SET y = y + 500;
INSERT INTO m(m) VALUES ('rebuild');
SELECT * FROM state;
-- expect: b2:2 d1:4

-- The larger part of a split keeps it, and so does the larger of two that merge.
UPDATE t SET name = 'e', x = x - 40 WHERE name = 'd' AND id % 3 = 0;
INSERT INTO m(m) VALUES ('rebuild');
SELECT * FROM state;
-- expect: b2:2 d1:4 e3:5
UPDATE t SET name = 'd', x = x + 40 WHERE name = 'e';
INSERT INTO m(m) VALUES ('rebuild');
SELECT * FROM state;
-- expect: b2:2 d1:4

-- Neither an empty source nor damage brings a lineage back.
CREATE TABLE kept AS SELECT * FROM t;
DELETE FROM t;
INSERT INTO m(m) VALUES ('rebuild');
INSERT INTO t SELECT * FROM kept;
INSERT INTO m(m) VALUES ('rebuild');
DELETE FROM m_fcmeta;
INSERT INTO m(m) VALUES ('rebuild');
SELECT * FROM state;
-- expect: b2:9 d1:8

SELECT count(*), count(lineage) FROM fuzzy_certainties('t', 'x', 'y', 'scale=none');
-- expect: 2|0
