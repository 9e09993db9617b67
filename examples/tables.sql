-- The small tables that the documentation's queries run on. They are generated:
-- each group is a sunflower pattern with the density of a Gaussian.
CREATE TABLE bell AS
WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 99)
SELECT i, sqrt(-2 * ln((i + 0.5) / 100)) * cos(i * 2.39996) AS u,
          sqrt(-2 * ln((i + 0.5) / 100)) * sin(i * 2.39996) AS v FROM n;

-- Three groups that touch, of 100 points each.
CREATE TABLE points(id INTEGER PRIMARY KEY, name TEXT, x REAL, y REAL);
WITH centre(g, x, y) AS (VALUES (0, 0, 0), (1, 6, 0), (2, 3, 5.5))
INSERT INTO points
SELECT 100 * g + i + 1, char(97 + g) || (i + 1), round(x + u, 3), round(y + v, 3) FROM centre, bell;

-- Four kinds of customer, in columns of different units.
CREATE TABLE customers(id INTEGER PRIMARY KEY, name TEXT, spend REAL, visits REAL, region TEXT);
WITH kind(g, spend, visits, region) AS (
  VALUES (0, 400, 5, 'north'), (1, 400, 15, 'south'), (2, 1400, 5, 'east'), (3, 1400, 15, 'west'))
INSERT INTO customers
SELECT 100 * g + i + 1, 'customer ' || (100 * g + i + 1), round(spend + 120 * u, 2), round(visits + 1.2 * v, 1), region
FROM kind, bell;

CREATE TABLE new_customers(id INTEGER PRIMARY KEY, name TEXT, spend REAL, visits REAL, region TEXT);
INSERT INTO new_customers VALUES
  (1001, 'occasional', 380, 4, 'north'), (1002, 'regular', 1450, 16, 'west'), (1003, 'wholesaler', 90000, 400, 'east');

-- Two communities of six, with one weak link between them.
CREATE TABLE links(a TEXT, b TEXT, strength REAL);
WITH side(s) AS (VALUES ('p'), ('q'))
INSERT INTO links SELECT s || (m.i + 1), s || (n.i + 1), 1 FROM side, bell AS m, bell AS n WHERE m.i < n.i AND n.i < 6;
INSERT INTO links VALUES ('p1', 'q1', 0.2);

-- Two topics, as vectors.
CREATE TABLE documents(id INTEGER PRIMARY KEY, title TEXT, embedding TEXT);
WITH topic(g, name) AS (VALUES (0, 'cooking'), (1, 'sailing'))
INSERT INTO documents
SELECT 100 * g + i + 1, name || ' ' || (i + 1), json_array(1 - g, g, round(u / 10, 3), round(v / 10, 3)) FROM topic, bell;

DROP TABLE bell;

SELECT (SELECT count(*) FROM points), (SELECT count(*) FROM customers), (SELECT count(*) FROM links);
-- expect: 300|400|31
