-- The penalized cut equals tr(Y'LY) (Zhang and Jordan 2008, Proposition 1).
-- Three groups of 4, 5 and 6 nodes are linked strongly within and weakly
-- between, and each node has a weight, the paper's pi.
CREATE TABLE nodes(id INTEGER PRIMARY KEY, part, prior);

WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 15)
INSERT INTO nodes SELECT i, 1 + (i > 4) + (i > 9), 2.0 + i % 3 FROM n;

CREATE TABLE ties AS
SELECT x.id AS a, y.id AS b, iif(x.part = y.part, 1, 0.01 * (x.id % 4 + y.id % 4)) AS w, x.prior
FROM nodes AS x JOIN nodes AS y ON x.id <> y.id;

CREATE VIRTUAL TABLE best USING fuzzy_model(ties, a, b, w, input=similarity, weight=prior, method=margin, k=3);

SELECT fuzzy_ari(n.part, f.cluster) AS ari
FROM nodes AS n JOIN fuzzy_labels('best') AS f ON f.item = n.id;
-- expect: 1.0

-- Y is constant on each group, with Y'ΠY = I and Y'Π1 = 0. Its first column sets
-- group 1 against the others, and its second sets group 2 against group 3.
CREATE TABLE y AS
WITH size AS (SELECT sum(prior * (part = 1)) AS p, sum(prior * (part = 2)) AS q,
                     sum(prior * (part = 3)) AS r FROM nodes)
SELECT id,
       iif(part = 1, q + r, -p) / sqrt(p * (q + r) * (p + q + r)) AS y1,
       CASE part WHEN 1 THEN 0 WHEN 2 THEN r ELSE -q END / sqrt(q * r * (q + r)) AS y2
FROM nodes, size;

-- tr(Y'LY) is the sum over the edges of w times the squared difference of their ends.
SELECT round(sum(w * ((u.y1 - v.y1) * (u.y1 - v.y1) + (u.y2 - v.y2) * (u.y2 - v.y2))), 9) AS trace,
       (SELECT round(value, 9) FROM fuzzy_summary('best') WHERE name = 'cut_value') AS cut
FROM ties JOIN y AS u ON u.id = a JOIN y AS v ON v.id = b WHERE a < b;
-- expect: 0.316666667|0.316666667

-- No partition can cost less than the relaxation (Theorem 1).
SELECT name, round(value, 4) AS value FROM fuzzy_summary('best')
WHERE name IN ('cut_value', 'relaxed_value') ORDER BY name;
-- expect: cut_value|0.3167
-- expect: relaxed_value|0.3099
