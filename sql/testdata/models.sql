-- A model gives what the table functions give, whatever becomes of the source.
INSERT INTO points VALUES (301, 'unmeasured', NULL, 1);
CREATE VIRTUAL TABLE m USING fuzzy_model(points, x, y, k=3);
SELECT last_insert_rowid();
-- expect: 301
SELECT count(*), count(weight) FROM m;
-- expect: 901|900
SELECT * FROM fuzzy_cluster('points', 'x', 'y', 'k=3') EXCEPT SELECT * FROM m;
-- expect nothing
SELECT * FROM fuzzy_cluster('points', 'x', 'y', 'k=3') EXCEPT SELECT * FROM fuzzy_cluster('m');
-- expect nothing
SELECT * FROM fuzzy_labels('points', 'x', 'y', 'k=3') EXCEPT SELECT * FROM fuzzy_labels('m');
-- expect nothing
SELECT * FROM fuzzy_embedding('points', 'x', 'y', 'k=3') EXCEPT SELECT * FROM fuzzy_embedding('m');
-- expect nothing
SELECT * FROM fuzzy_certainties('points', 'x', 'y', 'k=3') EXCEPT SELECT * FROM fuzzy_certainties('m');
-- expect nothing
SELECT * FROM fuzzy_spectrum('points', 'x', 'y', 'k=3') EXCEPT SELECT * FROM fuzzy_spectrum('m');
-- expect nothing
SELECT * FROM fuzzy_summary('points', 'x', 'y', 'k=3') EXCEPT SELECT * FROM fuzzy_summary('m');
-- expect nothing
SELECT * FROM fuzzy_profile('points', 'x', 'y', 'k=3') EXCEPT SELECT * FROM fuzzy_profile('m');
-- expect nothing
SELECT * FROM fuzzy_transitions('points', 'x', 'y', 'k=3') EXCEPT SELECT * FROM fuzzy_transitions('m');
-- expect nothing
SELECT * FROM m EXCEPT SELECT * FROM m_fcweights;
-- expect: 301||
ALTER TABLE points RENAME TO old_points;
SELECT count(*) FROM old_points AS p LEFT JOIN m ON m.item = p.id AND m.weight > 0.5;
-- expect: 301

-- The rows of the fit are predicted as they were fitted.
SELECT count(*) FROM fuzzy_predict('m', 'old_points') AS p JOIN m USING (item) WHERE p.cluster IS m.cluster AND ifnull(abs(p.weight - m.weight), 0) < 1e-6;
-- expect: 901
SELECT count(*) FROM old_points JOIN fuzzy_labels('m') ON item = id WHERE cluster IS fuzzy_assign('m', x, y);
-- expect: 301
SELECT count(*) FROM old_points AS p, json_each(fuzzy_weights('m', x + 0.01, y)) AS j
JOIN fuzzy_predict('m', 'old_points') AS f ON f.item = p.id AND f.cluster = j.key + 1 WHERE abs(f.weight - j.value) < 0.2 AND j.type = 'real';
-- expect: 900
SELECT fuzzy_assign('m', 500, 500) IS NULL, fuzzy_weights('m', 500, 500) IS NULL, fuzzy_assign('m', 'NA', 0) IS NULL,
       fuzzy_assign('M', '0.1', 0) = fuzzy_assign('main.m', 0.1, 0);
-- expect: 1|1|1|1
CREATE TABLE fresh(tag TEXT, across, up);
INSERT INTO fresh VALUES ('near', 0.2, 0.1), ('far', -90, 0);
SELECT item, count(*), round(sum(weight), 9) FROM fuzzy_predict('m', 'fresh', 'across', 'up', 'id=tag') GROUP BY item;
-- expect: far|1|
-- expect: near|3|1.0
SELECT tag, count(f.cluster) FROM fresh LEFT JOIN fuzzy_predict('m', 'fresh', 'across', 'up', 'id=tag') AS f ON item = tag GROUP BY tag;
-- expect: far|0
-- expect: near|3
SELECT * FROM fuzzy_predict('m', 'old_points', 'id=name', 'max_memory=1KB') WHERE item = 'a1';
-- error: would need more than max_memory; put fuzzy_predict first in a CROSS JOIN
SELECT * FROM fuzzy_predict('m', 'fresh');
-- error: fuzzy_predict: the model's columns must be found by name, or be listed after the source: no column "x" in "fresh"
SELECT * FROM fuzzy_predict('m', 'fresh', 'up');
-- error: model "m" takes 2 values (x, y), not 1
SELECT * FROM fuzzy_predict('m', 'old_points', 'k=2');
-- error: option "k" is fixed by the model; accepted: id, by, vector, threads, max_memory
SELECT * FROM fuzzy_predict('m');
-- error: no source
SELECT * FROM fuzzy_predict('fresh', 'fresh');
-- error: "fresh" is not a model
INSERT INTO fresh VALUES ('near', 0, 0);
SELECT * FROM fuzzy_predict('m', 'fresh', 'across', 'up', 'id=tag');
-- error: the key "tag" is "near" in more than one row
SELECT fuzzy_assign('m', 1);
-- error: fuzzy_assign: model "m" takes 2 values (x, y), not 1
SELECT fuzzy_weights('m', 1, 'high');
-- error: fuzzy_weights: column "y": the value "high" is not a number
SELECT fuzzy_assign();
-- error: the first argument must be the name of a model
SELECT * FROM fuzzy_labels('m', 'k=2');
-- error: "m" is a stored model, and takes no columns or options

-- The stored scaling, categories and rule for missing values.
CREATE VIRTUAL TABLE skipping USING fuzzy_model(customers, spend, visits, categorical=region, k=4);
CREATE VIRTUAL TABLE filling USING fuzzy_model(customers, spend, visits, categorical=region, k=4, missing=mean);
CREATE VIRTUAL TABLE strict USING fuzzy_model(customers, spend, visits, categorical=region, k=4, missing=error);
SELECT fuzzy_assign('skipping', 1390, 15.2, 'west') = cluster, fuzzy_assign('skipping', 1390, 15.2, 'abroad') IS NULL
FROM fuzzy_labels('skipping') WHERE item = 400;
-- expect: 1|1
SELECT fuzzy_assign('filling', 1390, 15.2, 'abroad') = cluster, fuzzy_assign('filling', 1390, NULL, 'west') = cluster
FROM fuzzy_labels('filling') WHERE item = 400;
-- expect: 1|1
SELECT fuzzy_assign('strict', 1390, NULL, 'west');
-- error: "visits"
WITH names(name) AS (VALUES ('skipping'), ('filling')) SELECT fuzzy_assign(name, 1390, NULL, 'west') IS NULL FROM names;
-- expect: 1
-- expect: 0
CREATE VIRTUAL TABLE topics USING fuzzy_model(documents, embedding, metric=cosine);
SELECT fuzzy_assign('topics', '[0, 3, 0.1, 0]'), fuzzy_assign('topics', x'0000803f000000000000000000000000');
-- expect: 2|1
SELECT fuzzy_assign('topics', '[0, 3]');
-- error: has length 2, and the model's vectors have length 4
CREATE VIRTUAL TABLE friends USING fuzzy_model(links, input=similarity);
SELECT cluster FROM fuzzy_labels('friends') WHERE item = 'q3';
-- expect: 2
SELECT fuzzy_assign('friends', 'p1', 'p2', 1);
-- error: model "friends" was fitted on an edge list, which gives no way to place a new row
INSERT INTO friends(friends) VALUES ('rebuild');

-- A model may be made before there is any data.
CREATE TABLE later(x, y);
CREATE VIRTUAL TABLE early USING fuzzy_model(later);
SELECT (SELECT count(*) FROM early), fuzzy_assign('early', 1, 2) IS NULL, (SELECT count(cluster) || '/' || count(*) FROM fuzzy_predict('early', 'fresh'));
-- expect: 0|1|0/3
INSERT INTO later VALUES (1, 2);
INSERT INTO early(early) VALUES ('rebuild');
SELECT fuzzy_assign('early', 1, 2);
-- expect: 1
