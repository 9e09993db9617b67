-- Edge lists.
SELECT cluster, group_concat(item) FROM fuzzy_labels('links', 'a', 'b', 'strength', 'input=similarity') GROUP BY 1;
-- expect: 1|p1,p2,p3,p4,p5,p6
-- expect: 2|q1,q2,q3,q4,q5,q6
SELECT count(*), max(cluster) FROM fuzzy_labels('links', 'a', 'b', 'input=similarity', 'k=2');
-- expect: 12|2
CREATE VIEW apart AS SELECT b, a, 1 / strength AS d FROM links ORDER BY b DESC;
SELECT fuzzy_ari(substr(item, 1, 1), cluster) FROM fuzzy_labels('apart', 'input=distance', 'k=2');
-- expect: 1.0
CREATE TABLE backwards(id INTEGER PRIMARY KEY, a, b, strength TEXT);
INSERT INTO backwards SELECT NULL, * FROM links ORDER BY rowid DESC;
SELECT * FROM fuzzy_cluster('backwards', 'input=similarity', 'threads=1') EXCEPT SELECT * FROM fuzzy_cluster('links', 'input=similarity');
-- expect nothing

-- Ids of every type, where 1 and 1.0 are one node and '1' is another.
CREATE TABLE e(a, b, s, w);
INSERT INTO e VALUES (1.0, '1', 1, 2), ('1', x'31', 1, 1), (x'31', 2.5, 1, 1), (2.5, 1, 1, 1);
SELECT quote(item) FROM fuzzy_labels('e', 'a', 'b', 'input=similarity', 'k=1');
-- expect: 1
-- expect: 2.5
-- expect: '1'
-- expect: X'31'
SELECT count(*) FROM fuzzy_labels('e', 'input=similarity', 'weight=w', 'k=2');
-- expect: 4
INSERT INTO e VALUES (1, 'leaf', 1, 3);
SELECT * FROM fuzzy_labels('e', 'input=similarity', 'weight=w');
-- error: pair (1, "leaf"), column "w": the value 3 differs from 2, the weight of node 1 in another row
UPDATE e SET w = 2 WHERE b = 'leaf';
SELECT * FROM fuzzy_labels('e', 'input=similarity', 'weight=w');
-- error: node "leaf" has no weight, as it is never in column "a"
UPDATE e SET s = -1 WHERE b = 'leaf';
SELECT * FROM fuzzy_labels('e', 'a', 'b', 's', 'input=similarity');
-- error: "leaf"
UPDATE e SET s = 'strong' WHERE b = 'leaf';
SELECT * FROM fuzzy_labels('e', 'a', 'b', 's', 'input=similarity');
-- error: pair (1, "leaf"), column "s": the value "strong" is not a number
UPDATE e SET b = NULL WHERE b = 'leaf';
SELECT * FROM fuzzy_labels('e', 'a', 'b', 'input=similarity');
-- error: pair (1, NULL), column "b": a node cannot be NULL
SELECT * FROM fuzzy_labels('e', 'a', 'b', 'input=distance');
-- error: input=distance takes the columns from, to and distance; it has 2: a, b
SELECT * FROM fuzzy_labels('e', 'input=similarity', 'id=a');
-- error: option "id" is not used with input=similarity
DELETE FROM e;
SELECT * FROM fuzzy_cluster('e', 'a', 'b', 'input=similarity');
-- expect nothing

-- Two kinds of node that share ids are merged, and a warning says so.
CREATE TABLE bought(user_id, product_id);
INSERT INTO bought VALUES (1, 7), (7, 2), (2, 9), (1, 9);
SELECT value FROM fuzzy_summary('bought', 'input=similarity') WHERE value LIKE '%kinds%';
-- expect: columns "user_id" and "product_id" seem to name different kinds of thing, but an id that is in both is one node: 2 in all, such as 2; to keep them apart, cluster a view of 'a' || "user_id" and 'b' || "product_id"
CREATE VIEW prefixed(user_id, product_id) AS SELECT 'a' || "user_id", 'b' || "product_id" FROM bought;
CREATE VIEW rated(userId, movieId) AS SELECT * FROM bought;
CREATE VIEW plain(Customer, Item) AS SELECT * FROM bought;
CREATE VIEW ends(source_id, target_id) AS SELECT * FROM bought;
CREATE VIEW friends(user_id, friend_id) AS SELECT * FROM bought;
CREATE VIEW numbered(user1_id, user2_id) AS SELECT * FROM bought;
CREATE TABLE declared(a REFERENCES users, b REFERENCES products);
CREATE TABLE alike(mentor_id REFERENCES people, pupil_id REFERENCES People);
INSERT INTO declared SELECT * FROM bought;
INSERT INTO alike SELECT * FROM bought;
SELECT group_concat(column1, ' ')
FROM (VALUES ('prefixed'), ('rated'), ('plain'), ('ends'), ('friends'), ('numbered'), ('declared'), ('alike')),
  fuzzy_summary(column1, 'input=similarity') WHERE value LIKE '%kinds%';
-- expect: rated plain declared
