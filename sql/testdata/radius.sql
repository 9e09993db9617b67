-- The clusters are the components of the graph of pairs within the radius.
CREATE TABLE near AS SELECT a.id AS a, b.id AS b FROM points AS a, points AS b WHERE (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y) <= 0.09;
CREATE INDEX near_a ON near(a);
CREATE TABLE chains AS
WITH RECURSIVE reach(id, other) AS (SELECT id, id FROM points UNION SELECT id, b FROM reach JOIN near ON a = other)
SELECT id, min(other) AS least FROM reach GROUP BY id;
CREATE VIRTUAL TABLE m USING fuzzy_model(points, x, y, radius=0.3);
SELECT fuzzy_ari(least, cluster), max(cluster) = count(DISTINCT least), max(cluster) > 100, count(*), min(weight) FROM chains JOIN m ON item = id;
-- expect: 1.0|1|1|300|1.0
SELECT * FROM fuzzy_labels('points', 'x', 'y', 'radius=0.3') EXCEPT SELECT * FROM fuzzy_labels('m');
-- expect nothing
SELECT * FROM fuzzy_cluster('points', 'x', 'y', 'radius=0.3') EXCEPT SELECT * FROM fuzzy_predict('m', 'points');
-- expect nothing
SELECT name, value FROM fuzzy_summary('m') WHERE name IN ('method', 'radius', 'scale', 'min_size', 'max_k');
-- expect: method|
-- expect: max_k|
-- expect: radius|0.3
-- expect: scale|none
-- expect: min_size|1
SELECT count(certainty), (SELECT count(*) FROM fuzzy_transitions('m')), (SELECT count(*) || '/' || count(axis) FROM fuzzy_embedding('m')) FROM fuzzy_certainties('m');
-- expect: 0|0|300/0

-- Kilometres, across the date line. Up to 100 clusters, an item has a row for each.
CREATE TABLE stops(id INTEGER PRIMARY KEY, lat, lon);
INSERT INTO stops VALUES (1, 0, 179.9995), (2, 0, -179.9995), (3, 0, -179.998), (4, 0, -179.996), (5, NULL, 0);
CREATE VIRTUAL TABLE places USING fuzzy_model(stops, metric=haversine, radius=0.2);
SELECT group_concat(ifnull(cluster, status)), (SELECT count(*) FROM places) FROM fuzzy_labels('places');
-- expect: 1,1,1,2,missing|9
SELECT fuzzy_assign('places', 0, -179.9968), fuzzy_assign('places', 0.0017, -179.998), fuzzy_assign('places', 0.0019, -179.998), fuzzy_weights('places', 0, 180);
-- expect: 2|1||[1.0,0.0]
SELECT group_concat(ifnull(cluster, status)) FROM fuzzy_labels('stops', 'metric=haversine', 'radius=0.2', 'min_size=2');
-- expect: 1,1,1,outlier,missing
CREATE VIRTUAL TABLE none USING fuzzy_model(stops, metric=haversine, radius=0.2, min_size=9);
SELECT count(*), count(cluster), fuzzy_assign('none', 0, 180), (SELECT count(*) FROM fuzzy_summary('none') WHERE value LIKE '%every item is an outlier') FROM none;
-- expect: 5|0||1

-- Columns are unscaled unless scale= is given.
SELECT (SELECT count(*) > 50 FROM fuzzy_certainties('customers', 'radius=2')), (SELECT count(*) FROM fuzzy_certainties('customers', 'radius=0.4', 'scale=range'));
-- expect: 1|1
SELECT group_concat(size) FROM fuzzy_certainties('documents', 'embedding', 'metric=cosine', 'radius=0.05');
-- expect: 100,100
SELECT group_concat(size) FROM fuzzy_certainties('links', 'input=distance', 'radius=0.5') WHERE cluster <= 2;
-- expect: 2,1

SELECT * FROM fuzzy_labels('points', 'radius=1', 'k=3');
-- error: option "k" is not used with radius, which alone decides the clusters
SELECT * FROM fuzzy_labels('points', 'radius=200m');
-- error: radius cannot be "200m"; accepted: a number above 0
SELECT * FROM fuzzy_labels('links', 'input=similarity', 'radius=1');
-- error: option "radius" is not used with input=similarity, as it needs distances

-- A profile has a line for each cluster and column, and only fuzzy_profile pays for it.
CREATE TABLE lone AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 3000)
SELECT i % 30 AS part, '[' || i || replace(printf('%.31c', 'x'), 'x', ',' || i) || ']' AS v FROM n;
SELECT count(DISTINCT cluster) FROM fuzzy_labels('lone', 'v', 'radius=1', 'max_memory=5MB');
-- expect: 3000
SELECT count(*) FROM fuzzy_profile('lone', 'v', 'radius=1', 'max_memory=5MB');
-- error: the profile would need about
SELECT count(*) FROM fuzzy_labels('lone', 'v', 'radius=1', 'by=part', 'max_memory=8MB');
-- expect: 3000
SELECT count(*) FROM fuzzy_profile('lone', 'v', 'radius=1', 'by=part', 'max_memory=8MB');
-- error: the rows of fuzzy_profile would need at least
