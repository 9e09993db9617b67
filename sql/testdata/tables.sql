-- What each table function gives. Every script here starts with the tables of
-- examples/tables.sql, and runs in the driver and in the sqlite3 shell.
SELECT count(*), count(DISTINCT item), min(cluster), max(cluster), min(weight) >= 0, max(weight) <= 1
FROM fuzzy_cluster('points', 'x', 'y', 'k=3');
-- expect: 900|300|1|3|1|1
SELECT count(*) FROM (SELECT 1 FROM fuzzy_cluster('points', 'x', 'y', 'k=3') GROUP BY item HAVING abs(sum(weight) - 1) > 1e-9);
-- expect: 0
SELECT fuzzy_ari((item - 1) / 100, cluster) > 0.95, group_concat(DISTINCT status) FROM fuzzy_labels('points', 'x', 'y', 'k=3');
-- expect: 1|ok

CREATE TABLE w AS SELECT * FROM fuzzy_cluster('points', 'x', 'y', 'k=3');
CREATE TABLE l AS SELECT * FROM fuzzy_labels('points', 'x', 'y', 'k=3');
SELECT item, cluster, weight FROM l EXCEPT SELECT item, cluster, max(weight) FROM w GROUP BY item;
-- expect nothing
SELECT c.cluster, c.path, c.size = (SELECT count(*) FROM l WHERE cluster = c.cluster),
       abs(c.mass - (SELECT sum(weight) FROM w WHERE cluster = c.cluster)) < 1e-6,
       (SELECT cluster FROM l WHERE item = c.representative), c.certainty BETWEEN 0.8 AND 1
FROM fuzzy_certainties('points', 'x', 'y', 'k=3') AS c;
-- expect: 1|1|1|1|1|1
-- expect: 2|2|1|1|2|1
-- expect: 3|3|1|1|3|1
SELECT k, accepted, gap > 1, eigenvalue > 0 FROM fuzzy_spectrum('links', 'input=similarity') WHERE chosen;
-- expect: 2|1|1|1
SELECT min(k) FROM fuzzy_spectrum('points', 'x', 'y');
-- expect: 2
SELECT name, value FROM fuzzy_summary('points', 'x', 'y', 'k=3')
WHERE name IN ('source', 'columns', 'id', 'input', 'method', 'k', 'items', 'missing', 'outliers') ORDER BY name;
-- expect: columns|["x","y"]
-- expect: id|id
-- expect: input|features
-- expect: items|300
-- expect: k|3
-- expect: method|macrostate
-- expect: missing|0
-- expect: outliers|0
-- expect: source|points
SELECT name FROM fuzzy_help WHERE kind = 'option'
EXCEPT SELECT replace(name, '_rule', '') FROM fuzzy_summary('points');
-- expect nothing
SELECT name FROM fuzzy_summary('points') WHERE name <> 'warning' GROUP BY name HAVING count(*) > 1;
-- expect nothing
SELECT count(*), max(abs(f.mean - (SELECT sum(weight * x) / sum(weight) FROM w JOIN points ON id = item WHERE cluster = f.cluster))) < 1e-9
FROM fuzzy_profile('points', 'x', 'y', 'k=3') AS f WHERE feature = 'x';
-- expect: 3|1
SELECT count(*), sum(source = target AND overlap > 0.2), max(source), min(target) FROM fuzzy_transitions('points', 'x', 'y', 'k=3');
-- expect: 9|3|3|1
SELECT count(DISTINCT item), min(axis), count(*) = 300 * max(axis), count(value) = count(*) FROM fuzzy_embedding('points', 'x', 'y', 'k=3');
-- expect: 300|1|1|1
SELECT fuzzy_version() GLOB '[0-9]*.[0-9]*.[0-9]*';
-- expect: 1
SELECT kind, usage, returns FROM fuzzy_help WHERE name = 'fuzzy_labels';
-- expect: table|fuzzy_labels(source, column..., 'option=value'...)|item, cluster, weight, status

-- Options reach the engine.
SELECT name, value FROM fuzzy_summary('points', 'max_k=5', 'scale=standard', 'metric=manhattan', 'neighbors=12', 'seed=7',
  'threads=1', 'max_memory=1GB', 'outliers=keep', 'depth=1', 'balance=uniform')
WHERE name IN ('max_k', 'scale', 'metric', 'neighbors', 'seed', 'threads', 'max_memory', 'outliers_rule', 'balance') ORDER BY name;
-- expect: balance|uniform
-- expect: max_k|5
-- expect: max_memory|1073741824
-- expect: metric|manhattan
-- expect: neighbors|12
-- expect: outliers_rule|keep
-- expect: scale|standard
-- expect: seed|7
-- expect: threads|1
SELECT name, value FROM fuzzy_summary('points', 'kernel=gaussian', 'sigma=1', 'select=first_gap', 'min_gap=4', 'min_certainty=0.7')
WHERE name IN ('k', 'sigma', 'min_gap', 'min_certainty') ORDER BY name;
-- expect: k|3
-- expect: min_certainty|0.7
-- expect: min_gap|4.0
-- expect: sigma|1.0

-- The scores, against values worked out by hand. The table is [2 1; 0 3].
CREATE TABLE scored(truth, found);
INSERT INTO scored VALUES ('a', 1), ('a', 1.0), ('a', 2), (x'62', 2), (x'62', 2), (x'62', 2), (NULL, 1), ('a', NULL);
SELECT round(fuzzy_ari(truth, found), 6), round(fuzzy_rand_index(truth, found), 6), round(fuzzy_nmi(truth, found), 6),
       round(fuzzy_misclassification(truth, found), 6), round(fuzzy_perplexity(truth, found), 6) FROM scored;
-- expect: 0.324324|0.666667|0.478704|0.166667|1.454832
SELECT fuzzy_ari(truth, found) IS NULL FROM scored WHERE 0;
-- expect: 1
SELECT a.id % 2, fuzzy_ari(a.name, a.id), fuzzy_misclassification(b.id > 150, b.id > 100) = 1 / 6.0
FROM points AS a, points AS b GROUP BY 1;
-- expect: 0|1.0|1
-- expect: 1|1.0|1

-- A hidden column is read by name, from a call and from a model, and is no argument.
CREATE TABLE levels AS SELECT * FROM fuzzy_spectrum('points', 'x', 'y');
SELECT count(*) FROM pragma_table_info('levels');
-- expect: 7
SELECT k, evidence >= 1 FROM fuzzy_spectrum('points', 'x', 'y') WHERE chosen;
-- expect: 3|1
SELECT count(*) FROM fuzzy_spectrum('points', 'x', 'y') WHERE accepted IS NOT (evidence >= 1);
-- expect: 0
CREATE VIRTUAL TABLE weighed USING fuzzy_model(points, x, y);
SELECT k FROM fuzzy_spectrum('points', 'x', 'y') WHERE k = 3 AND evidence = (SELECT evidence FROM fuzzy_spectrum('weighed') WHERE chosen);
-- expect: 3

-- The number of rows is guessed from their rowids only where those have no gaps, and every row is read either way.
CREATE TABLE many(id INTEGER PRIMARY KEY, x);
INSERT INTO many WITH RECURSIVE n(i) AS (SELECT -15000 UNION ALL SELECT i + 1 FROM n LIMIT 30000) SELECT i, i % 2 FROM n;
SELECT size FROM fuzzy_certainties('many', 'x', 'k=1');
-- expect: 30000
DELETE FROM many WHERE id = 7;
SELECT size FROM fuzzy_certainties('many', 'x', 'k=1');
-- expect: 29999
INSERT INTO many VALUES (1000000000, 1);
SELECT size FROM fuzzy_certainties('many', 'x', 'k=1', 'max_memory=50MB');
-- expect: 30000
INSERT INTO many VALUES (9223372036854775807, 1), (-9223372036854775808, 0);
SELECT size FROM fuzzy_certainties('many', 'x', 'k=1', 'max_memory=50MB');
-- expect: 30002
