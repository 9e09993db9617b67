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

-- max_size cuts a cluster that is too large, in each group and in a stored model.
CREATE VIRTUAL TABLE teams USING fuzzy_model(points, x, y, id=id, max_size=50);
SELECT sum(size), max(size) FROM fuzzy_certainties('teams');
-- expect: 300|50
SELECT count(*) FROM points JOIN fuzzy_labels('teams') ON item = id WHERE cluster = fuzzy_assign('teams', x, y);
-- expect: 300
CREATE TEMP VIEW halves AS SELECT id, x, y, id % 2 AS half FROM points;
SELECT count(*), max(size) <= 39 FROM fuzzy_certainties('halves', 'x', 'y', 'by=half', 'k=4', 'max_size=26%');
-- expect: 8|1
SELECT count(*) FROM fuzzy_labels('points', 'x', 'y', 'k=3', 'max_size=30%');
-- error: it takes 4 clusters, and k is 3

-- Two hotspots in scatter. New rows in the scatter get no cluster.
CREATE TABLE calls AS SELECT id,
  iif(id <= 100, 25 + 50 * (id % 2) + sin(id), id * 7549 % 10000 / 100.0) AS x,
  iif(id <= 100, 50 + cos(1.7 * id), id * 5698 % 10000 / 100.0) AS y FROM points;
CREATE VIRTUAL TABLE hotspots USING fuzzy_model(calls, x, y, id=id, outliers=background);
SELECT count(DISTINCT cluster), sum(item <= 100 AND cluster IS NULL), sum(cluster IS NULL) > 180 FROM fuzzy_labels('hotspots');
-- expect: 2|0|1
SELECT fuzzy_assign('hotspots', 25.1, 50.1) > 0, fuzzy_assign('hotspots', 50, 20) IS NULL;
-- expect: 1|1
