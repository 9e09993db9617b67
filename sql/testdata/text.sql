-- Topics, as text and as tags.
CREATE VIRTUAL TABLE m USING fuzzy_model(tickets, text=body);
SELECT fuzzy_ari((item - 1) / 15, cluster), max(cluster) FROM fuzzy_labels('m');
-- expect: 1.0|3
SELECT * FROM fuzzy_cluster('tickets', 'text=body') EXCEPT SELECT * FROM fuzzy_predict('m', 'tickets');
-- expect nothing
SELECT fuzzy_assign('m', 'REFUND MY CARD, xyzzy') = (SELECT cluster FROM fuzzy_labels('m') WHERE item = 1), fuzzy_assign('m', 'xyzzy'), fuzzy_assign('m', ' '), fuzzy_assign('m', NULL);
-- expect: 1|||
SELECT fuzzy_anomaly('m', 'xyzzy') > max(score) FROM fuzzy_anomalies('m');
-- expect: 1
SELECT name, value FROM fuzzy_summary('m') WHERE name IN ('text', 'tokens', 'input');
-- expect: tokens|words
-- expect: input|features
-- expect: text|body
SELECT count(DISTINCT cluster), round(max(mean), 2) FROM fuzzy_profile('m') WHERE feature = 'body=parcel';
-- expect: 1|0.8
INSERT INTO m(m) VALUES ('rebuild');
SELECT count(x), (SELECT count(*) FROM fuzzy_tree('m') WHERE level = 0) FROM fuzzy_map('tickets', 'text=body');
-- expect: 45|3
CREATE VIEW tagged AS SELECT id, '["' || replace(body, ', and ', '","') || '"]' AS tags FROM tickets;
SELECT fuzzy_ari((item - 1) / 15, cluster) FROM fuzzy_labels('tagged', 'text=tags', 'k=3');
-- expect: 1.0

-- Blank text is missing, and text that shares no word is an outlier. Bad bytes part words.
CREATE TABLE odd AS SELECT id, body FROM tickets;
INSERT INTO odd VALUES (46, ''), (47, 'xyzzy plugh'), (48, 'parcel' || char(0) || 'courier'), (49, 'n/a'), (50, 'none given');
CREATE VIRTUAL TABLE o USING fuzzy_model(odd, text=body, id=id, k=3, missing_values='none given');
SELECT group_concat(status) FROM fuzzy_labels('o') WHERE item > 45;
-- expect: missing,outlier,ok,missing,missing
SELECT status FROM fuzzy_labels('odd', 'text=body', 'id=id', 'k=3', 'outliers=keep') WHERE item = 47;
-- expect: ok
SELECT item FROM fuzzy_anomalies('o') ORDER BY score DESC LIMIT 1;
-- expect: 47
SELECT * FROM fuzzy_labels('odd', 'text=body', 'id=id', 'missing=error');
-- error: item 46, column "body": the value is missing

-- Beside numbers, and by groups.
CREATE VIEW mixed AS SELECT id, body, (id - 1) / 15 + id % 7 / 10.0 AS cost, id % 2 AS desk FROM tickets;
SELECT fuzzy_ari((item - 1) / 15, cluster) FROM fuzzy_labels('mixed', 'cost', 'text=body', 'k=3', 'scale=standard');
-- expect: 1.0
CREATE VIRTUAL TABLE desks USING fuzzy_model(mixed, body, text=body, by=desk, k=3);
SELECT count(*) FROM mixed JOIN fuzzy_labels('desks') ON item = id AND cluster = fuzzy_assign('desks', desk, body);
-- expect: 45

-- Spellings and logs.
CREATE VIRTUAL TABLE firms USING fuzzy_model(suppliers, text=name, tokens=letters, radius=0.5, linkage=average);
SELECT group_concat(cluster), fuzzy_assign('firms', 'Nortfield Dairy'), fuzzy_assign('firms', 'Dairy Queen of Westmoreland') FROM fuzzy_labels('firms');
-- expect: 1,1,1,2,2,3|3|
SELECT group_concat(size) FROM fuzzy_certainties('logs', 'text=line', 'radius=0.2');
-- expect: 12,6,2
SELECT max(size) FROM fuzzy_certainties('logs', 'text=line', 'radius=0.99', 'max_size=12');
-- expect: 12
CREATE VIEW typed AS SELECT id, name FROM suppliers UNION ALL SELECT 7, name FROM suppliers WHERE id = 5;
SELECT representative FROM fuzzy_certainties('typed', 'text=name', 'tokens=letters', 'radius=0.5') WHERE representative > 3 AND size = 3;
-- expect: 5
SELECT count(*) FROM fuzzy_labels('logs', 'text=line', 'radius=0.2', 'min_neighbors=3') WHERE status = 'outlier';
-- expect: 2
SELECT count(score) FROM fuzzy_anomalies('suppliers', 'text=name', 'tokens=letters', 'radius=0.5');
-- expect: 6
SELECT * FROM fuzzy_anomalies('firms');
-- error: keeps no coordinates

-- Counts. Volume and the order of the rows do not matter, and repeats add up.
CREATE VIRTUAL TABLE b USING fuzzy_model(purchases, input=counts, k=2);
SELECT fuzzy_ari(item > 20, cluster), count(*) FROM fuzzy_labels('b');
-- expect: 1.0|40
CREATE VIEW bulk AS SELECT * FROM (SELECT product, customer, quantity FROM purchases UNION ALL SELECT product, customer, 3 * quantity FROM purchases) ORDER BY product;
SELECT * FROM fuzzy_cluster('b') EXCEPT SELECT * FROM fuzzy_predict('b', 'bulk');
-- expect nothing
CREATE VIEW visits(who, what) AS VALUES ('a', 'flour'), ('b', 'anvil'), ('a', 'sugar'), ('c', NULL);
SELECT item, count(cluster) FROM fuzzy_predict('b', 'visits', 'who', 'what') GROUP BY item;
-- expect: a|2
-- expect: b|0
-- expect: c|0
SELECT mean FROM fuzzy_profile('b') WHERE feature = 'product=yeast';
-- expect: 1.0
CREATE VIEW shops AS SELECT *, customer % 2 AS shop, 1 + customer % 3 AS worth FROM purchases;
CREATE VIRTUAL TABLE s USING fuzzy_model(shops, input=counts, by=shop, weight=worth, k=2);
SELECT item, cluster, weight, by_value FROM fuzzy_cluster('s') EXCEPT SELECT item, cluster, weight, by_value FROM fuzzy_predict('s', 'shops');
-- expect nothing
SELECT max(cluster), (SELECT count(score) FROM fuzzy_anomalies('b')) FROM fuzzy_labels('purchases', 'input=counts', 'radius=0.3');
-- expect: 2|40
SELECT fuzzy_assign('b', 'flour');
-- error: score a table or view of them with fuzzy_predict

-- Series.
CREATE VIRTUAL TABLE c USING fuzzy_model(meters, input=series, metric=correlation, k=2);
SELECT fuzzy_ari(item > 15, cluster), count(cluster) FROM fuzzy_labels('c');
-- expect: 1.0|30
SELECT * FROM fuzzy_cluster('c') EXCEPT SELECT * FROM fuzzy_predict('c', 'meters');
-- expect nothing
CREATE TABLE days(item, day, x);
INSERT INTO days VALUES (1, '2024-01-01', 1), (1, '2024-01-02', 2), (1, '2024-01-02', 4), (1, '2024-01-03', 5), (2, '2024-01-02', 9),
  (3, '2024-01-01', 3), (3, '2024-01-02', 5), (3, '2024-01-03', 7), (3, '2024-01-03', -999);
SELECT feature, mean FROM fuzzy_profile('days', 'input=series', 'k=1', 'missing_values=-999');
-- expect: x@2024-01-01|2.0
-- expect: x@2024-01-02|4.0
-- expect: x@2024-01-03|6.0
SELECT value FROM fuzzy_summary('days', 'input=series', 'k=1', 'missing_values=-999') WHERE name = 'missing' OR value LIKE '%repeated%';
-- expect: 1
-- expect: 1 series have a time that is repeated, and its values were averaged

-- What is refused.
SELECT * FROM fuzzy_labels('tickets', 'body');
-- error: to use the column as text, add 'text=body'
SELECT * FROM fuzzy_labels('tagged', 'tags');
-- error: add 'text=tags'
SELECT * FROM fuzzy_labels('customers', 'region');
-- error: add 'categorical=region'
SELECT * FROM fuzzy_labels('points', 'tokens=letters');
-- error: option "tokens" is not used without text=
SELECT * FROM fuzzy_labels('mixed', 'cost', 'text=body', 'radius=0.2');
-- error: they share no unit
SELECT * FROM fuzzy_labels('tickets', 'text=body', 'radius=1');
-- error: a number below 1
SELECT * FROM fuzzy_labels('tickets', 'text=body', 'metric=manhattan');
-- error: metric=manhattan is not used with text or counts
SELECT * FROM fuzzy_labels('visits', 'input=series');
-- error: input=series takes the columns item, time and value; it has 2
INSERT INTO purchases VALUES (7, 'flour', -2);
SELECT * FROM fuzzy_labels('purchases', 'input=counts');
-- error: item 7, column "product": the amount of "flour" is negative
CREATE VIEW apart AS SELECT meter, 24 * meter + hour, kw FROM meters;
SELECT * FROM fuzzy_labels('apart', 'input=series');
-- error: give each time from the start of its series
UPDATE odd SET body = x'00ff' WHERE id = 3;
SELECT * FROM fuzzy_labels('odd', 'text=body', 'id=id');
-- error: is a BLOB, not text
