-- Left-stochastic decomposition (Arora et al. 2013) of a matrix that has one.
-- Each of 60 items mixes three topics, and the similarity of two items is five
-- times the inner product of their mixtures. The method sees only the similarities.
CREATE TABLE mixtures(id INTEGER PRIMARY KEY, topic, p1, p2, p3);

WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 59),
  shares AS (SELECT i, i % 3 AS t, (i / 3 % 5) * 0.06 AS a, (i / 15) * 0.05 AS b FROM n)
INSERT INTO mixtures
SELECT i + 1, t + 1,
       CASE t WHEN 0 THEN 1 - a - b WHEN 1 THEN a ELSE b END,
       CASE t WHEN 1 THEN 1 - a - b WHEN 2 THEN a ELSE b END,
       CASE t WHEN 2 THEN 1 - a - b WHEN 0 THEN a ELSE b END
FROM shares;

CREATE TABLE kernel AS
SELECT x.id AS a, y.id AS b, 5 * (x.p1 * y.p1 + x.p2 * y.p2 + x.p3 * y.p3) AS s
FROM mixtures AS x JOIN mixtures AS y ON x.id <= y.id;

-- Nothing is left over, and the scale c is 1/5. The matrix's rank gives k.
SELECT name, round(value, 6) AS value
FROM fuzzy_summary('kernel', 'a', 'b', 's', 'input=similarity', 'method=lsd')
WHERE name IN ('k', 'objective', 'lsd_scale') ORDER BY name;
-- expect: k|3.0
-- expect: lsd_scale|0.2
-- expect: objective|0.0

-- The weights are the mixtures themselves.
SELECT fuzzy_ari(m.topic, f.cluster) AS ari,
       round(max(abs(f.weight - max(p1, p2, p3))), 6) AS worst_error
FROM mixtures AS m
JOIN fuzzy_labels('kernel', 'a', 'b', 's', 'input=similarity', 'method=lsd') AS f ON f.item = m.id;
-- expect: 1.0|0.0

-- kernel=linear takes the inner products of rows without storing them.
SELECT fuzzy_ari(m.topic, f.cluster) AS ari
FROM mixtures AS m
JOIN fuzzy_labels('mixtures', 'p1', 'p2', 'p3', 'method=lsd', 'k=3',
                  'kernel=linear', 'scale=none', 'solver=multiplicative') AS f ON f.item = m.id;
-- expect: 1.0
