-- Two crowds of four, and a bridge of single steps between them.
CREATE TABLE line AS SELECT column1 AS x FROM (VALUES (0), (0), (0.1), (0.2), (1.15), (2.05), (2.95), (3.9), (4), (4.1), (4.1), (9));
SELECT group_concat(cluster) FROM fuzzy_labels('line', 'x', 'radius=1');
-- expect: 1,1,1,1,1,1,1,1,1,1,1,2

-- With min_neighbors the bridge links nothing. A new row joins a core, and not a row at the border.
CREATE VIRTUAL TABLE blocks USING fuzzy_model(line, x, radius=1, min_neighbors=4);
SELECT group_concat(ifnull(cluster, status)) FROM fuzzy_labels('blocks');
-- expect: 1,1,1,1,1,outlier,2,2,2,2,2,outlier
SELECT fuzzy_assign('blocks', 1.1), fuzzy_assign('blocks', 1.3) IS NULL;
-- expect: 1|1

-- Nor does it under average linkage.
SELECT count(DISTINCT cluster) FROM fuzzy_labels('line', 'x', 'radius=1', 'linkage=average') WHERE item IN (1, 11);
-- expect: 2
SELECT count(*) FROM fuzzy_labels('line', 'x', 'radius=1', 'linkage=average', 'min_neighbors=2');
-- error: min_neighbors is not used with linkage=average
SELECT count(*) FROM fuzzy_labels('line', 'x', 'min_neighbors=2');
-- error: a fit without radius
