-- min_k splits even one cloud, and says so.
CREATE TEMP VIEW cloud AS SELECT id, x, y FROM points WHERE id BETWEEN 101 AND 200;
SELECT count(*) FROM fuzzy_certainties('cloud');
-- expect: 1
SELECT count(*) > 1 FROM fuzzy_certainties('cloud', 'min_k=2');
-- expect: 1
SELECT count(*) FROM fuzzy_summary('cloud', 'min_k=2') WHERE name = 'warning' AND value LIKE '%segments of a single cloud%';
-- expect: 1

-- A group under min_size joins one that it touches, or else is set aside.
CREATE TEMP VIEW uneven AS SELECT id, x, y FROM points WHERE id <= 220;
SELECT count(*) FROM fuzzy_certainties('uneven');
-- expect: 3
SELECT count(*), sum(size) FROM fuzzy_certainties('uneven', 'min_size=30');
-- expect: 2|220
CREATE TEMP VIEW remote AS SELECT id, x, y + 40 * (id > 200) AS y FROM uneven;
SELECT count(*), min(item) FROM fuzzy_labels('remote', 'scale=none', 'min_size=15%') WHERE status = 'outlier';
-- expect: 20|201

-- importance decides between two ways to halve a table, in a stored model too.
CREATE TABLE corners AS SELECT id, id % 2 * 9 + sin(id) AS a, id / 2 % 2 * 9 + cos(1.7 * id) AS b FROM points;
SELECT fuzzy_ari(item % 2, cluster) FROM fuzzy_labels('corners', 'id=id', 'k=2', 'importance=a:3,b:0.5');
-- expect: 1.0
CREATE VIRTUAL TABLE by_b USING fuzzy_model(corners, a, b, id=id, k=2, importance=b:3);
SELECT fuzzy_ari(id / 2 % 2, fuzzy_assign('by_b', a + 0.1, b)) FROM corners;
-- expect: 1.0
SELECT value FROM fuzzy_summary('by_b') WHERE name = 'column:b';
-- expect: as it is; importance 3

-- A model keeps the logarithm that it was fitted with.
CREATE TABLE orders AS SELECT id, exp(id % 3 * 4 + sin(id)) AS total FROM points;
CREATE VIRTUAL TABLE tiers USING fuzzy_model(orders, total, id=id, k=3);
SELECT value FROM fuzzy_summary('tiers') WHERE name = 'column:total';
-- expect: a long tail, so its logarithm is scaled
SELECT fuzzy_ari(id % 3, fuzzy_assign('tiers', 1.1 * total)) FROM orders;
-- expect: 1.0
