CREATE TABLE t(id INTEGER PRIMARY KEY, shop, v, u, w);
INSERT INTO t VALUES (1, 'a', '[0, 1]', '[2]', 3), (2, 'a', '[4, 1]', '[2]', 1), (3, 'a', '[64, 0]', '[8]', 1), (4, 'b', '[2, 2]', '[1]', 1), (5, 'b', NULL, '[1]', 1);
CREATE VIRTUAL TABLE m USING fuzzy_model(t, v, u, weight=w, radius=5, by=shop);
SELECT by_value, cluster, feature, hex(vector) FROM fuzzy_centroids('m');
-- expect: a|1|v|0000803F0000803F
-- expect: a|1|u|00000040
-- expect: a|2|v|0000804200000000
-- expect: a|2|u|00000041
-- expect: b|1|v|0000004000000040
-- expect: b|1|u|0000803F
SELECT * FROM fuzzy_centroids('t', 'v', 'u', 'weight=w', 'radius=5', 'by=shop') EXCEPT SELECT * FROM fuzzy_centroids('m');
-- expect nothing

-- A centroid is a vector like any other, and lies in its own cluster.
CREATE VIRTUAL TABLE topics USING fuzzy_model(documents, embedding, metric=cosine);
SELECT cluster, fuzzy_assign('topics', vector), length(vector) FROM fuzzy_centroids('topics');
-- expect: 1|1|16
-- expect: 2|2|16

SELECT * FROM fuzzy_centroids('points');
-- error: none of the columns holds vectors; fuzzy_profile gives the means of numbers and categories
CREATE VIRTUAL TABLE plain USING fuzzy_model(links, input=similarity);
SELECT * FROM fuzzy_centroids('plain');
-- error: none of the columns holds vectors
