-- Four shops: two large, one of NULL, and one too small for k=3. A key may be in several.
CREATE TABLE sales(shop, id, x REAL, y REAL);
INSERT INTO sales SELECT 'b', id, x, y FROM points;
INSERT INTO sales SELECT 7, id, 100 * y, 100 * x FROM points WHERE id <= 200;
INSERT INTO sales SELECT NULL, 'n' || id, x, y FROM points WHERE id % 3 = 0;
INSERT INTO sales VALUES ('tiny', 1, 0, 0), ('tiny', 2, 1, 1), ('tiny', 3, NULL, 1), (7.0, 999, 0, 0);
CREATE VIEW seven AS SELECT id, x, y FROM sales WHERE shop = 7;
CREATE VIEW nameless AS SELECT id, x, y FROM sales WHERE shop IS NULL;
CREATE VIRTUAL TABLE m USING fuzzy_model(sales, x, y, id=id, by=shop);

SELECT quote(by_value), count(*) FROM fuzzy_certainties('sales', 'x', 'y', 'id=id', 'by=shop') GROUP BY by_value;
-- expect: NULL|3
-- expect: 7|2
-- expect: 'b'|3
-- expect: 'tiny'|1

-- Each group gets what a view of it gets, from every function, stored or not.
CREATE VIEW alone AS
SELECT 'cluster' AS f, item AS a, cluster AS b, weight AS c FROM fuzzy_cluster('seven') UNION ALL
SELECT 'labels', item, cluster, weight || status FROM fuzzy_labels('seven') UNION ALL
SELECT 'embedding', item, axis, value FROM fuzzy_embedding('seven') UNION ALL
SELECT 'anomalies', item, score, 0 FROM fuzzy_anomalies('seven') UNION ALL
SELECT 'certainties', representative, cluster, mass FROM fuzzy_certainties('seven') UNION ALL
SELECT 'spectrum', k, gap, evidence FROM fuzzy_spectrum('seven') UNION ALL
SELECT 'profile', feature, cluster, mean FROM fuzzy_profile('seven') UNION ALL
SELECT 'transitions', source, target, rate FROM fuzzy_transitions('seven');
CREATE VIEW stored AS
SELECT 'cluster' AS f, item AS a, cluster AS b, weight AS c FROM m WHERE by_value = 7 UNION ALL
SELECT 'labels', item, cluster, weight || status FROM fuzzy_labels('m') WHERE by_value = 7 UNION ALL
SELECT 'embedding', item, axis, value FROM fuzzy_embedding('m') WHERE by_value = 7 UNION ALL
SELECT 'anomalies', item, score, 0 FROM fuzzy_anomalies('m') WHERE by_value = 7 UNION ALL
SELECT 'certainties', representative, cluster, mass FROM fuzzy_certainties('m') WHERE by_value = 7 UNION ALL
SELECT 'spectrum', k, gap, evidence FROM fuzzy_spectrum('m') WHERE by_value = 7 UNION ALL
SELECT 'profile', feature, cluster, mean FROM fuzzy_profile('m') WHERE by_value = 7 UNION ALL
SELECT 'transitions', source, target, rate FROM fuzzy_transitions('m') WHERE by_value = 7;
SELECT count(DISTINCT f), count(*) = (SELECT count(*) FROM alone) FROM (SELECT * FROM alone INTERSECT SELECT * FROM stored);
-- expect: 8|1
SELECT * FROM stored EXCEPT SELECT * FROM alone;
-- expect nothing
SELECT count(*) FROM (
  SELECT item, cluster, weight, by_value FROM fuzzy_cluster('sales', 'id=id', 'by=shop') INTERSECT SELECT item, cluster, weight, by_value FROM m);
-- expect: 1605
SELECT count(*) FROM (SELECT * FROM fuzzy_map('nameless') INTERSECT SELECT * FROM fuzzy_map('sales', 'id=id', 'by=shop') WHERE by_value IS NULL);
-- expect: 100
SELECT count(*) FROM (SELECT * FROM fuzzy_anomalies('nameless') INTERSECT SELECT * FROM fuzzy_anomalies('sales', 'id=id', 'by=shop') WHERE by_value IS NULL);
-- expect: 100
SELECT name FROM (SELECT * FROM fuzzy_summary('m') WHERE by_value = 7 EXCEPT SELECT * FROM fuzzy_summary('seven')) ORDER BY 1;
-- expect: by
-- expect: source
SELECT count(*), count(by_value) FROM fuzzy_labels('seven');
-- expect: 201|0

-- Lookups, joins and order.
SELECT group_concat(by_value), group_concat(status) FROM (SELECT by_value, status FROM fuzzy_labels('m') WHERE item = 3 ORDER BY by_value);
-- expect: 7,b,tiny|ok,ok,missing
SELECT group_concat(cluster) FROM (SELECT cluster FROM m WHERE item = 2 ORDER BY item, cluster);
-- expect: 1,1,1,2,2,3
SELECT group_concat(cluster) FROM (SELECT cluster FROM fuzzy_cluster('sales', 'id=id', 'by=shop') WHERE item = 3 ORDER BY item, cluster);
-- expect: 1,1,2,2,3
SELECT count(*) FROM m WHERE item IN (1, 2, 'n3') OR item = 1 AND cluster = 1;
-- expect: 15
SELECT count(*), count(f.cluster) FROM sales LEFT JOIN fuzzy_labels('sales', 'id=id', 'by=shop') AS f ON f.item = id AND f.by_value IS shop;
-- expect: 604|603
SELECT count(*), sum(c.cluster = f.cluster) FROM fuzzy_labels('m') AS f CROSS JOIN fuzzy_certainties('m') AS c ON c.cluster = f.cluster AND c.by_value IS f.by_value;
-- expect: 603|603
SELECT count(*) FROM sales CROSS JOIN fuzzy_summary('m') AS s ON s.by_value IS shop AND s.name = 'k';
-- expect: 604
CREATE TABLE spelt(shop TEXT COLLATE NOCASE, number INTEGER);
INSERT INTO spelt VALUES ('B', '7');
SELECT (SELECT count(*) FROM spelt CROSS JOIN fuzzy_certainties('m') ON shop = by_value), (SELECT count(*) FROM spelt CROSS JOIN fuzzy_certainties('m') ON number = by_value);
-- expect: 3|2
SELECT count(*) FROM fuzzy_certainties('m') WHERE (cluster, by_value) IN (SELECT cluster, by_value FROM fuzzy_labels('m') WHERE by_value <> 'b');
-- expect: 3
SELECT count(*) FROM fuzzy_profile('m') WHERE (cluster, feature) IN (VALUES (1, 'x'), (1, 'y'), (3, 'x'), (1, 'x'));
-- expect: 10
SELECT count(*) FROM spelt JOIN fuzzy_certainties('m') ON cluster = number - 4 OR by_value = number;
-- expect: 4

-- A group that cannot meet k gets what it can. Any other error names its group.
SELECT by_value, value FROM fuzzy_summary('sales', 'id=id', 'by=shop', 'k=3') WHERE value LIKE '%as it can%';
-- expect: tiny|this group gets as many clusters as it can, 2: k=3 is more than the number of distinct items, 2
SELECT * FROM fuzzy_labels('sales', 'id=id', 'by=shop', 'missing=error');
-- error: where "shop" is "tiny": item 3, column "x"
SELECT * FROM fuzzy_labels('sales', 'x', 'shop', 'by=shop');
-- error: column "shop" is both used and named by by=
SELECT * FROM fuzzy_labels('sales', 'by=shops');
-- error: no column "shops" in "sales"; did you mean "shop"?
SELECT * FROM fuzzy_labels('sales', 'x', 'id=y', 'by=shop');
-- error: in more than one row
SELECT * FROM fuzzy_labels('sales', 'id=id', 'by=shop', 'max_memory=64KB');
-- error: max_memory is 64KB

-- New rows go to the model of their group.
SELECT count(*) FROM (SELECT item, cluster, weight, by_value FROM fuzzy_predict('m', 'sales') INTERSECT SELECT item, cluster, weight, by_value FROM m);
-- expect: 1605
SELECT count(*) FROM sales JOIN fuzzy_labels('m') ON item = id AND by_value IS shop WHERE cluster IS fuzzy_assign('m', shop, x, y);
-- expect: 604
SELECT fuzzy_assign('m', 'new', 0, 0), fuzzy_weights('m', '7', 0, 0), fuzzy_anomaly('m', 'new', 0, 0), fuzzy_weights('m', 'tiny', 0, 0), fuzzy_anomaly('m', NULL, 40, 40) > 10;
-- expect: |||[1.0]|1
SELECT fuzzy_assign('m', 0, 0);
-- error: model "m" takes 3 values (shop, x, y), not 2
CREATE TABLE arrivals(id INTEGER PRIMARY KEY, store, x, y);
INSERT INTO arrivals VALUES (1, 'tiny', 1, 1), (2, 'new', 1, 1);
SELECT item, cluster, weight, by_value FROM fuzzy_predict('m', 'arrivals', 'by=store');
-- expect: 1|1|1.0|tiny
-- expect: 2|||new
SELECT * FROM fuzzy_predict('m', 'arrivals');
-- error: the model's groups must be found by the name of their column, or by 'by=COLUMN'
CREATE VIRTUAL TABLE whole USING fuzzy_model(points, x, y, k=1);
SELECT * FROM fuzzy_predict('whole', 'arrivals', 'by=store');
-- error: option "by" is not used, as model "whole" was made without it

-- A rebuild follows each group, and a renamed one is new.
CREATE TABLE before AS SELECT by_value, cluster, lineage FROM fuzzy_certainties('m');
DELETE FROM sales WHERE shop IS NULL;
UPDATE sales SET shop = 'wee' WHERE shop = 'tiny';
INSERT INTO m(m) VALUES ('rebuild');
SELECT by_value, cluster, lineage FROM fuzzy_certainties('m') EXCEPT SELECT * FROM before;
-- expect: wee|1|10
SELECT fuzzy_assign('m', 'tiny', 0, 0), fuzzy_assign('m', 'wee', 0, 0);
-- expect: |1
ALTER TABLE m RENAME TO n;
SELECT by_value, k FROM n_fcgroups;
-- expect: 7|2
-- expect: b|3
-- expect: wee|1
DELETE FROM n_fcgroups WHERE by_value = 'b';
SELECT count(*) FROM n;
-- error: table "n_fcgroups" does not describe the group of item 1
DELETE FROM sales;
INSERT INTO n(n) VALUES ('rebuild');
SELECT (SELECT count(*) FROM n), (SELECT count(*) FROM fuzzy_anomalies('n')), (SELECT count(*) FROM fuzzy_labels('sales', 'x', 'by=shop')), fuzzy_assign('n', 'b', 0, 0);
-- expect: 0|0|0|
DROP TABLE n;
SELECT count(*) FROM sqlite_master WHERE name GLOB 'n_*';
-- expect: 0

-- In an edge list, an id is another node in each group.
CREATE TABLE calls AS SELECT 2023 AS year, a, b, strength FROM links UNION ALL SELECT 2024, a, b, strength FROM links WHERE b LIKE 'p%';
CREATE VIRTUAL TABLE circles USING fuzzy_model(calls, input=similarity, by=year);
SELECT by_value, count(*), max(cluster) FROM fuzzy_labels('circles') GROUP BY 1;
-- expect: 2023|12|2
-- expect: 2024|6|1
SELECT * FROM fuzzy_cluster('links', 'input=similarity') EXCEPT SELECT * FROM fuzzy_cluster('calls', 'input=similarity', 'by=year') WHERE by_value = 2023;
-- expect nothing
