-- Hierarchical left-stochastic decomposition (Arora et al. 2013, Section 3.3)
-- keeps splitting the least cohesive cluster. These 70 books are by four authors,
-- two in each of two genres, and the paths recover that tree.
CREATE TABLE books(id INTEGER PRIMARY KEY, genre, author);

WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 70)
INSERT INTO books
SELECT i, iif(i <= 45, 'crime', 'poetry'), 1 + (i > 25) + (i > 45) + (i > 60) FROM n;

CREATE TABLE bought_together AS
SELECT x.id AS a, y.id AS b,
       0.1 + 0.4 * (x.genre = y.genre) + 0.4 * (x.author = y.author) + 0.05 * sin(x.id * y.id) AS share
FROM books AS x JOIN books AS y ON x.id < y.id;

CREATE VIRTUAL TABLE shelves USING fuzzy_model(
  bought_together, a, b, share, input=similarity, method=lsd, solver=hierarchical, k=4);

SELECT c.path, b.genre, b.author, count(*) AS books
FROM fuzzy_labels('shelves') AS f
JOIN books AS b ON b.id = f.item
JOIN fuzzy_certainties('shelves') AS c ON c.cluster = f.cluster
GROUP BY 1, 2, 3;
-- expect: 1.1|crime|1|25
-- expect: 1.2|crime|2|20
-- expect: 2.1|poetry|3|15
-- expect: 2.2|poetry|4|10
