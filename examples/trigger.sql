-- Fit once, then label each new row as it arrives.
.read examples/tables.sql

-- Recent sqlite3 shells start like this. A trigger may still score with its own file's model.
PRAGMA trusted_schema = OFF;

CREATE VIRTUAL TABLE segments USING fuzzy_model(customers, spend, visits, k=4);

CREATE TABLE customer_segments(customer INTEGER PRIMARY KEY, segment INTEGER);
INSERT INTO customer_segments SELECT item, cluster FROM fuzzy_labels('segments');

CREATE TRIGGER label_customer AFTER INSERT ON customers BEGIN
  INSERT INTO customer_segments VALUES (new.id, fuzzy_assign('segments', new.spend, new.visits));
END;

INSERT INTO customers SELECT * FROM new_customers;

-- Each newcomer joins the customers of its own region, but for one who is like nobody.
SELECT n.name, (SELECT group_concat(DISTINCT c.region)
                FROM customers AS c JOIN customer_segments AS theirs ON theirs.customer = c.id
                WHERE theirs.segment = s.segment) AS joins
FROM new_customers AS n JOIN customer_segments AS s ON s.customer = n.id ORDER BY n.id;
-- expect: occasional|north
-- expect: regular|west
-- expect: wholesaler|

-- Later, cluster again. Clusters that persist keep their numbers.
INSERT INTO segments(segments) VALUES ('rebuild');

SELECT count(*) AS moved
FROM customer_segments AS s JOIN fuzzy_labels('segments') AS f ON f.item = s.customer
WHERE f.cluster <> s.segment;
-- expect: 0
