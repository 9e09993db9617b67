INSERT INTO points VALUES (301, 'stray', 3, -7), (302, 'blank', NULL, 0);
CREATE VIRTUAL TABLE m USING fuzzy_model(points, x, y, id=name);
SELECT item, score > 3 FROM fuzzy_anomalies('points', 'x', 'y', 'id=name') ORDER BY score DESC LIMIT 1;
-- expect: stray|1
SELECT count(*), count(score), avg(score) BETWEEN 1 AND 1.3 FROM fuzzy_anomalies('points', 'x', 'y');
-- expect: 302|301|1
SELECT count(*) = (SELECT sum(score > 1.5) FROM fuzzy_anomalies('m')) FROM fuzzy_anomalies('m') WHERE score > 1.5;
-- expect: 1

-- A model gives the same scores without its source, and a row of the fit keeps its own.
CREATE TABLE scored AS SELECT * FROM points JOIN fuzzy_anomalies('points', 'x', 'y', 'id=name') ON item = name;
DROP TABLE points;
SELECT count(*) FROM scored AS s CROSS JOIN fuzzy_anomalies('m') AS a ON a.item = s.name WHERE a.score IS s.score AND fuzzy_anomaly('m', x, y) IS s.score;
-- expect: 302
SELECT fuzzy_anomaly('m', 0.01, 0) < 1.1, fuzzy_anomaly('m', 30, 0) > fuzzy_anomaly('m', 15, 0), fuzzy_anomaly('m', 15, 0) > 3;
-- expect: 1|1|1
CREATE TABLE points AS SELECT id, name, x, y FROM scored;
DELETE FROM m_fcitems WHERE item = 'a1';
SELECT * FROM fuzzy_anomalies('m');
-- error: table "m_fcitems" does not have the items of "m_fcmodel"

SELECT count(score) FROM fuzzy_anomalies('links', 'input=distance');
-- expect: 12
SELECT * FROM fuzzy_anomalies('links', 'input=similarity');
-- error: anomaly scores compare distances, and input=similarity has none
CREATE VIRTUAL TABLE e USING fuzzy_model(links, input=distance);
SELECT * FROM fuzzy_anomalies('e');
-- error: model "e" was fitted on an edge list, and keeps no distances
SELECT * FROM fuzzy_anomalies('customers', 'max_memory=64KB');
-- error: max_memory is 64KB
