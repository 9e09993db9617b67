-- 144 groups that touch, of 33 rows each.
CREATE TABLE grid(id INTEGER PRIMARY KEY, truth, x, y, kind);
WITH RECURSIVE n(g) AS (SELECT 0 UNION ALL SELECT g + 1 FROM n LIMIT 144)
INSERT INTO grid SELECT 100 * g + id, g, x + g % 12 * 6.5, y + g / 12 * 6.5, 'kind ' || (g / 12) FROM n, points WHERE id <= 100 AND id % 3 = 0;
CREATE VIRTUAL TABLE m USING fuzzy_model(grid, x, y, max_k=10000);
SELECT max(cluster), fuzzy_ari(truth, cluster) > 0.98 FROM grid JOIN fuzzy_labels('m') ON item = id;
-- expect: 144|1

-- An item has a row for each weight of 0.001 or more, and those sum to 1.
SELECT count(*), min(least) >= 0.001, max(abs(total - 1)) < 1e-12, max(n) BETWEEN 2 AND 9
FROM (SELECT min(weight) AS least, sum(weight) AS total, count(*) AS n FROM m GROUP BY item);
-- expect: 4752|1|1|1
CREATE TABLE fresh AS SELECT * FROM fuzzy_cluster('grid', 'x', 'y', 'max_k=10000');
SELECT count(*) = (SELECT count(*) FROM fresh), count(*) = (SELECT count(*) FROM m_fcweights)
FROM (SELECT * FROM fresh INTERSECT SELECT * FROM m INTERSECT SELECT * FROM fuzzy_predict('m', 'grid'));
-- expect: 1|1
SELECT * FROM fuzzy_labels('grid', 'x', 'y', 'max_k=10000') EXCEPT SELECT item, cluster, max(weight), 'ok' FROM fresh GROUP BY item;
-- expect nothing
SELECT count(*) = (SELECT count(*) FROM fresh WHERE cluster = 120 AND weight < 0.5) FROM fuzzy_cluster('grid', 'x', 'y', 'max_k=10000') WHERE cluster = 120 AND weight < 0.5;
-- expect: 1
SELECT count(*) BETWEEN 144 AND 144 * 9 FROM fuzzy_transitions('m');
-- expect: 1
SELECT count(*) BETWEEN 110 AND 400, min(mean) > 0 FROM fuzzy_profile('grid', 'x', 'y', 'categorical=kind', 'k=110') WHERE feature LIKE 'kind=%';
-- expect: 1|1

-- The weights of one row are an object, by cluster.
SELECT fuzzy_weights('m', 13, 13) = '{"' || fuzzy_assign('m', 13, 13) || '":1.0}', fuzzy_assign('m', 500, 500);
-- expect: 1|
SELECT count(*) > 1, abs(sum(value) - 1) < 1e-12 FROM json_each(fuzzy_weights('m', 3.25, 0));
-- expect: 1|1

DELETE FROM m_fcweights WHERE item = (SELECT min(item) FROM fresh WHERE weight < 0.5) AND weight < 0.5;
SELECT count(*) FROM m;
-- error: weights that fit its cluster and sum to 1
