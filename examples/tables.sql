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

-- Support tickets on three subjects, each made of two phrases.
CREATE TABLE tickets(id INTEGER PRIMARY KEY, body TEXT);
WITH subject(g, phrases) AS (VALUES
  (0, '["I was charged twice", "the invoice is wrong", "please refund the payment", "my card was charged", "no refund on this invoice", "the card payment failed"]'),
  (1, '["my parcel is late", "the courier never came", "tracking shows no delivery", "the parcel has no tracking", "the delivery is late", "a courier lost the parcel"]'),
  (2, '["I forgot my password", "the login page hangs", "my account is locked", "please reset the password", "the account login failed", "no reset link came"]'))
INSERT INTO tickets(body)
SELECT a.value || ', and ' || b.value FROM subject, json_each(phrases) AS a, json_each(phrases) AS b WHERE a.key < b.key ORDER BY g, a.key, b.key;

-- Three firms, as different clerks typed them.
CREATE TABLE suppliers(id INTEGER PRIMARY KEY, name TEXT);
INSERT INTO suppliers(name) VALUES ('Müller Logistik GmbH'), ('MULLER LOGISTIK'), ('Mueller Logistik GmbH.'),
  ('Harbour Fisheries Ltd'), ('Harbor Fisheries, Ltd.'), ('Northfield Dairy');

-- Three kinds of message.
CREATE TABLE logs(id INTEGER PRIMARY KEY, line TEXT);
INSERT INTO logs(line)
SELECT CASE WHEN i < 12 THEN printf('GET /orders/%d took %d ms', 7000 + 37 * i, 20 + i) WHEN i < 18 THEN printf('connection from 10.0.%d.7 closed', i)
  ELSE printf('disk sda%d is 9%d%% full', i - 17, i - 17) END FROM bell WHERE i < 20;

-- What 40 customers bought: bakers and gardeners, in any volume.
CREATE TABLE purchases(customer INTEGER, product TEXT, quantity INTEGER);
WITH kind(g, products) AS (VALUES (0, '["flour", "yeast", "butter", "sugar", "bags"]'), (1, '["seeds", "compost", "twine", "gloves", "bags"]'))
INSERT INTO purchases
SELECT 20 * g + i + 1, value, (1 + i % 3 * 10) * (3 + CAST(abs(u * 97 + v * 31 * key) AS INTEGER) % 5) FROM kind, bell, json_each(products) WHERE i < 20;

-- A day of 30 meters of different sizes, which peak at noon or in the evening. Some hours are missing.
CREATE TABLE meters(meter INTEGER, hour INTEGER, kw REAL);
WITH kind(g, peak) AS (VALUES (0, 12), (1, 18))
INSERT INTO meters
SELECT 15 * g + m.i + 1, h.i, round((1 + m.i) * (1 + 3 * exp(-(h.i - peak - m.u / 3) * (h.i - peak - m.u / 3) / (8 + m.v))), 2)
FROM kind, bell AS m, bell AS h WHERE m.i < 15 AND h.i < 24 AND h.i % 2 = 0 AND h.i <> 2 * m.i;

DROP TABLE bell;

SELECT (SELECT count(*) FROM points), (SELECT count(*) FROM customers), (SELECT count(*) FROM links);
-- expect: 300|400|31
