-- Three families of four groups, of 50 rows each. Either may be level 0.
CREATE TABLE t(id INTEGER PRIMARY KEY, x REAL, y REAL, kind TEXT, family TEXT);
WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 599),
  spot(i, g, r, angle) AS (SELECT i, i % 12, sqrt(-2 * ln((i / 12 + 0.5) / 50)), i / 12 * 2.39996 + i % 12 FROM n)
INSERT INTO t SELECT i + 1, 50 * (g / 4) + 11 * (g % 2) + r * cos(angle), 87 * (g / 4 % 2) + 11 * (g / 2 % 2) + r * sin(angle),
  'kind ' || g, 'family ' || (g / 4) FROM spot;
CREATE TABLE tree AS SELECT * FROM fuzzy_tree('t');
CREATE TABLE levels AS SELECT level AS n, 'level=' || level AS option, count(*) AS k FROM tree GROUP BY level;
CREATE TABLE labels AS SELECT n, f.* FROM levels CROSS JOIN fuzzy_labels('t', option) AS f;
CREATE TABLE weights AS SELECT n, f.* FROM levels CROSS JOIN fuzzy_cluster('t', option) AS f;
SELECT count(*) BETWEEN 2 AND 7, max(n) - min(n) + 1 = count(*), sum(n = 0) FROM levels;
-- expect: 1|1|1
SELECT max(kinds) > 0.95, max(families) > 0.95
FROM (SELECT fuzzy_ari(kind, cluster) AS kinds, fuzzy_ari(family, cluster) AS families FROM labels JOIN t ON id = item GROUP BY n);
-- expect: 1|1

-- Labels and weights nest, and the tree agrees with the other functions.
SELECT count(*) FROM tree WHERE (parent ISNULL) <> (level = (SELECT min(n) FROM levels)) OR NOT ifnull(stability BETWEEN 0 AND 1, 0);
-- expect: 0
SELECT l.n - 1, item, parent FROM labels AS l JOIN tree ON level = l.n AND tree.cluster = l.cluster WHERE parent NOTNULL
EXCEPT SELECT n, item, cluster FROM labels;
-- expect nothing
SELECT max(abs(total)) < 0.01 FROM (SELECT sum(w) AS total FROM (
  SELECT n - 1 AS n, item, parent AS c, weight AS w FROM weights AS w JOIN tree ON level = n AND tree.cluster = w.cluster WHERE parent NOTNULL
  UNION ALL SELECT n, item, cluster, -weight FROM weights WHERE n < (SELECT max(n) FROM levels)) GROUP BY n, item, c);
-- expect: 1
SELECT n, item, cluster, weight FROM labels EXCEPT SELECT * FROM weights;
-- expect nothing
SELECT n FROM levels WHERE k <= 100 AND (SELECT count(cluster) FROM weights AS w WHERE w.n = levels.n) <> k * (SELECT count(cluster) FROM labels WHERE n = 0);
-- expect nothing
SELECT level, cluster, size FROM tree EXCEPT SELECT n, cluster, count(*) FROM labels GROUP BY n, cluster;
-- expect nothing
SELECT level, cluster, size, stability FROM tree EXCEPT SELECT n, cluster, size, stability FROM levels CROSS JOIN fuzzy_certainties('t', option);
-- expect nothing
SELECT n FROM levels CROSS JOIN fuzzy_summary('t', option) WHERE name = 'k' AND value <> k OR name = 'level' AND value <> n;
-- expect nothing
SELECT n FROM levels WHERE (SELECT count(*) FROM fuzzy_profile('t', option)) <> 2 * k OR (SELECT count(*) FROM fuzzy_tree('t', option)) <> k;
-- expect nothing
SELECT * FROM fuzzy_labels('t') EXCEPT SELECT item, cluster, weight, status FROM labels WHERE n = 0;
-- expect nothing

-- One past the last is the last, and only an integer will do.
SELECT (SELECT value FROM fuzzy_summary('t', 'level=1e30') WHERE name = 'level') = max(n),
       (SELECT max(level) FROM fuzzy_tree('t', ' LEVEL = -9.0 ')) = min(n) FROM levels;
-- expect: 1|1
SELECT * FROM fuzzy_labels('t', 'level=finer');
-- error: level cannot be "finer"; accepted: an integer
SELECT * FROM fuzzy_labels('t', 'level=0.5');
-- error: level cannot be "0.5"
SELECT * FROM fuzzy_labels('t', 'level=1', 'level=2');
-- error: option "level" is given twice
SELECT * FROM fuzzy_map('t', 'level=1');
-- error: option "level" is not used here, as this function does not cluster
SELECT * FROM fuzzy_anomalies('t', 'level=1');
-- error: does not cluster
CREATE VIRTUAL TABLE m USING fuzzy_model(t, level=1);
-- error: a model keeps every level

-- The other methods have level 0 alone.
SELECT level, cluster, parent, stability FROM fuzzy_tree('t', 'method=lsd', 'k=2');
-- expect: 0|1||
-- expect: 0|2||
SELECT count(*), count(stability) FROM fuzzy_certainties('t', 'radius=20', 'level=1');
-- expect: 3|0

-- A column may be called level.
CREATE VIEW named AS SELECT id, x AS level, y FROM t;
SELECT * FROM fuzzy_labels('named', 'level', 'y', 'level=1') EXCEPT SELECT * FROM fuzzy_labels('t', 'level=1');
-- expect nothing
SELECT count(*) FROM named JOIN fuzzy_labels('named', 'exclude=level', 'k=2') ON item = id WHERE level > -10;
-- expect: 600

-- A stored model has the same levels, and predicts them.
CREATE VIRTUAL TABLE m USING fuzzy_model(t);
SELECT * FROM tree EXCEPT SELECT * FROM fuzzy_tree('m');
-- expect nothing
SELECT * FROM labels EXCEPT SELECT n, f.* FROM levels CROSS JOIN fuzzy_labels('m', option) AS f;
-- expect nothing
SELECT * FROM weights EXCEPT SELECT n, f.* FROM levels CROSS JOIN fuzzy_predict('m', 't', option) AS f;
-- expect nothing
SELECT count(*) FROM levels CROSS JOIN fuzzy_certainties('m', option) WHERE (lineage NOTNULL) <> (n = 0);
-- expect: 0
CREATE VIEW moved AS SELECT id, x + 0.01 AS x, y, kind FROM t;
SELECT fuzzy_ari(kind, cluster) > 0.95 FROM fuzzy_predict('m', 'moved', (SELECT option FROM levels WHERE k = 12)) JOIN moved ON id = item WHERE weight > 0.5;
-- expect: 1
SELECT * FROM fuzzy_labels('m', 'level=1', 'k=2');
-- error: "m" is a stored model, and takes no columns or options but level=
SELECT * FROM fuzzy_labels('m', 'level=');
-- error: level cannot be
SELECT * FROM fuzzy_anomalies('m', 'level=1');
-- error: does not cluster

-- They last through a rename and VACUUM, and nest after a rebuild that keeps the numbers of level 0.
ALTER TABLE m RENAME TO kept;
VACUUM;
SELECT * FROM weights EXCEPT SELECT n, f.* FROM levels CROSS JOIN fuzzy_cluster('kept', option) AS f;
-- expect nothing
DELETE FROM t WHERE id > 480 AND id IN (SELECT item FROM labels WHERE n = 0 AND cluster = 1);
INSERT INTO kept(kept) VALUES ('rebuild');
SELECT count(*) > 0, sum(above.cluster <> parent) FROM fuzzy_tree('kept') AS c
CROSS JOIN fuzzy_certainties('kept', 'level=' || c.level) AS own ON own.cluster = c.cluster
CROSS JOIN fuzzy_labels('kept', 'level=' || (c.level - 1)) AS above ON above.item = representative WHERE parent NOTNULL;
-- expect: 1|0

-- Damage is found at every level.
CREATE TABLE other AS SELECT 'level=' || max(level) AS option FROM fuzzy_tree('kept') WHERE level <> 0;
UPDATE kept_fcfacts SET value = value + 1 WHERE listing LIKE 'fuzzy_certainties at level %' AND name = 'size';
SELECT * FROM other CROSS JOIN fuzzy_certainties('kept', option);
-- error: does not match the checksum of fuzzy_certainties at level
UPDATE kept_fcmeta SET value = 'other' WHERE name = 'checksum';
SELECT * FROM other CROSS JOIN fuzzy_labels('kept', option);
-- error: table "kept_fcmodel" does not match its checksum
UPDATE kept_fcfacts SET value = 1000000 WHERE listing = 'fuzzy_tree' AND name = 'level' AND line = 1;
SELECT * FROM fuzzy_labels('kept', 'level=1');
-- error: does not match the checksum of fuzzy_tree
