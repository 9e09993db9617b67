-- Every plan gives what the same query gives on a plain copy of the result.
CREATE TABLE w AS SELECT * FROM fuzzy_cluster('points', 'x', 'y', 'k=3');
CREATE VIRTUAL TABLE m USING fuzzy_model(points, x, y, k=3);
CREATE VIEW live AS SELECT * FROM fuzzy_cluster('points', 'x', 'y', 'k=3');

SELECT count(*) FROM w JOIN live AS f ON f.item = w.item AND f.cluster = w.cluster AND f.weight = w.weight;
-- expect: 900
SELECT count(*), count(f.item) FROM points AS p LEFT JOIN fuzzy_labels('points', 'x', 'y', 'k=3') AS f ON f.item = p.id + 10;
-- expect: 300|290
SELECT count(*) FROM points AS p CROSS JOIN fuzzy_cluster('points', 'x', 'y', 'k=3') AS f ON f.item = p.id AND f.cluster = 2;
-- expect: 300
SELECT count(*) FROM w WHERE weight = (SELECT f.weight FROM live AS f WHERE f.item = w.item AND f.cluster = w.cluster);
-- expect: 900
SELECT count(*) FROM fuzzy_labels('points', 'x', 'y', 'k=3') JOIN fuzzy_certainties('points', 'x', 'y', 'k=3') USING (cluster);
-- expect: 300
SELECT count(*) FROM fuzzy_labels('points', 'x', 'y', 'k=3') NATURAL JOIN live;
-- expect: 300

-- Arguments may come from the row of an outer table.
WITH tries(k) AS (VALUES (2), (3), (2), (4))
SELECT k, (SELECT count(*) FROM fuzzy_certainties('points', 'k=' || k)) FROM tries;
-- expect: 2|2
-- expect: 3|3
-- expect: 2|2
-- expect: 4|4
WITH tries(k) AS (VALUES (3), (2))
SELECT f.item, k FROM tries, fuzzy_labels('points', 'k=' || k) AS f WHERE f.item < 3 ORDER BY f.item, k;
-- expect: 1|2
-- expect: 1|3
-- expect: 2|2
-- expect: 2|3
WITH tries(k) AS (VALUES (3), (2))
SELECT f.item FROM tries, fuzzy_labels('points', 'k=' || k) AS f ORDER BY f.item LIMIT 4;
-- expect: 1
-- expect: 1
-- expect: 2
-- expect: 2

-- Constraints on the cluster and the weight.
SELECT (SELECT count(*) FROM live WHERE weight > 0.2 AND cluster <= 2) = (SELECT count(*) FROM w WHERE weight > 0.2 AND cluster <= 2),
       (SELECT count(*) FROM live WHERE weight BETWEEN '0' AND 0.5) = (SELECT count(*) FROM w WHERE weight BETWEEN 0 AND 0.5),
       (SELECT count(*) FROM live WHERE weight >= 0 AND weight > 0) = (SELECT count(*) FROM w WHERE weight > 0),
       (SELECT count(*) FROM live WHERE cluster IN (1, '3', 7)), (SELECT count(*) FROM live WHERE cluster > 1.5),
       (SELECT count(*) FROM live WHERE cluster < 'text'), (SELECT count(*) FROM live WHERE cluster = NULL);
-- expect: 1|1|1|600|600|900|0

-- OR terms, which SQLite may answer by uniting rowids.
SELECT count(*) FROM live WHERE item = 1 OR item = 2 AND cluster = 2 OR item = 1 AND cluster = 1;
-- expect: 4
SELECT count(*) FROM m WHERE item = 1 OR item = 2 AND cluster = 2 OR item = 1 AND cluster = 1;
-- expect: 4
SELECT count(*) FROM fuzzy_predict('m', 'points') WHERE item = 1 OR item = 2 AND cluster = 2 OR item = 1 AND cluster = 1;
-- expect: 4
SELECT count(*) FROM points AS p RIGHT JOIN m ON m.item = p.id + 10;
-- expect: 900

-- Order.
SELECT item, cluster FROM live WHERE item IN (9, 2) AND cluster IN (3, 1) ORDER BY item, cluster;
-- expect: 2|1
-- expect: 2|3
-- expect: 9|1
-- expect: 9|3
SELECT item, cluster FROM live ORDER BY item DESC, cluster LIMIT 1 OFFSET 1;
-- expect: 300|2
SELECT item, cluster FROM live ORDER BY item, cluster DESC LIMIT 1;
-- expect: 1|3

-- An update sees the clustering of the table as it was before.
CREATE TABLE t AS SELECT id, x, y, NULL AS c FROM points;
UPDATE t SET c = f.weight FROM fuzzy_cluster('t', 'x', 'y', 'k=3') AS f WHERE f.item = t.rowid AND f.cluster = 1;
SELECT count(*) FROM t JOIN w ON item = id AND cluster = 1 AND weight = c;
-- expect: 300
UPDATE t SET x = (SELECT weight FROM fuzzy_cluster('t', 'x', 'y', 'k=3') WHERE item = t.rowid AND cluster = 1);
SELECT count(*) FROM t WHERE x = c;
-- expect: 300

-- Lookups follow SQLite's affinities and collations: each table function finds
-- just what a join with a plain copy finds.
CREATE TABLE odd(k PRIMARY KEY, x);
INSERT INTO odd VALUES (5, 1), ('5', 2), ('5.0', 3), (' 5', 4), (2.5, 5), ('25e-1', 6), ('abc', 7), ('ABC', 8), ('abc  ', 9),
  (x'616263', 10), ('', 11), (x'', 12), (9223372036854775807, 13), ('9223372036854775806', 14), (7.0, 15), ('5x', 16);
CREATE VIRTUAL TABLE om USING fuzzy_model(odd, x, k=1);
CREATE TABLE plain AS SELECT k AS item FROM odd;
CREATE TABLE probes(n, i INTEGER, r REAL, t TEXT, c TEXT COLLATE NOCASE, s TEXT COLLATE RTRIM);
INSERT INTO probes SELECT k, k, k, k, k, k FROM (SELECT k FROM odd UNION ALL VALUES (NULL), (7), ('7'), ('Abc'), (99));
CREATE VIEW wanted AS SELECT sum(p.n = f.item), sum(p.i = f.item), sum(p.r = f.item), sum(p.t = f.item), sum(p.c = f.item), sum(p.s = f.item),
  (SELECT count(*) FROM plain WHERE item IN (SELECT i FROM probes WHERE rowid % 2)),
  (SELECT count(*) FROM plain WHERE item IN (SELECT t FROM probes)),
  (SELECT count(*) FROM plain WHERE item IN (SELECT i FROM probes WHERE 0)),
  (SELECT count(*) FROM plain WHERE item IN ('abc', 'ABC', 5, 99, NULL)),
  sum(f.item IN (p.n, p.t))
FROM probes AS p, plain AS f;
CREATE VIEW found AS SELECT
  (SELECT count(*) FROM probes AS p CROSS JOIN under_test AS f ON p.n = f.item),
  (SELECT count(*) FROM probes AS p CROSS JOIN under_test AS f ON p.i = f.item),
  (SELECT count(*) FROM probes AS p CROSS JOIN under_test AS f ON p.r = f.item),
  (SELECT count(*) FROM probes AS p CROSS JOIN under_test AS f ON p.t = f.item),
  (SELECT count(*) FROM probes AS p CROSS JOIN under_test AS f ON p.c = f.item),
  (SELECT count(*) FROM probes AS p CROSS JOIN under_test AS f ON p.s = f.item),
  (SELECT count(*) FROM under_test WHERE item IN (SELECT i FROM probes WHERE rowid % 2)),
  (SELECT count(*) FROM under_test WHERE item IN (SELECT t FROM probes)),
  (SELECT count(*) FROM under_test WHERE item IN (SELECT i FROM probes WHERE 0)),
  (SELECT count(*) FROM under_test WHERE item IN ('abc', 'ABC', 5, 99, NULL)),
  (SELECT count(*) FROM probes AS p CROSS JOIN under_test AS f ON f.item IN (p.n, p.t));
CREATE VIEW under_test AS SELECT * FROM fuzzy_labels('odd', 'x', 'k=1');
SELECT * FROM found EXCEPT SELECT * FROM wanted;
-- expect nothing
SELECT (SELECT group_concat(quote(item)) FROM (SELECT item FROM under_test ORDER BY item))
     = (SELECT group_concat(quote(item)) FROM (SELECT item FROM plain ORDER BY item));
-- expect: 1
DROP VIEW under_test;
CREATE VIEW under_test AS SELECT * FROM om;
SELECT * FROM found EXCEPT SELECT * FROM wanted;
-- expect nothing
DROP VIEW under_test;
CREATE VIEW under_test AS SELECT * FROM fuzzy_predict('om', 'odd');
SELECT * FROM found EXCEPT SELECT * FROM wanted;
-- expect nothing
SELECT count(*) FROM live WHERE item = '5';
-- expect: 0
SELECT count(*) FROM live WHERE item = CAST('5' AS INTEGER) OR item = 6.0 OR item = 6.5;
-- expect: 6
SELECT count(*) FROM fuzzy_predict('m', 'points') WHERE item IN (5, '5', 5.0, 7, 4000);
-- expect: 6
SELECT item FROM m WHERE item IN (9, 400, 2, 5) AND cluster = 1 ORDER BY item;
-- expect: 2
-- expect: 5
-- expect: 9
