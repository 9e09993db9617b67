-- In a named column, dates are seconds and words of truth are 1 and 0.
CREATE TABLE visits(id INTEGER PRIMARY KEY, at TEXT, member TEXT, spend REAL);
INSERT INTO visits VALUES (1, '2024-03-01 10:00:00', 'Yes', 1.5), (2, '2024-03-01T11:00:30+01:00', 'TRUE', 2.5),
  (3, '2024-03-01T10:01Z', 'no', 3.5), (4, '2024-03-02', 'false', 9.5), (5, 'NA', 'no', 4.5);
SELECT feature, mean = iif(feature = 'at', (SELECT avg(unixepoch(at)) FROM visits), 0.5) FROM fuzzy_profile('visits', 'at', 'member', 'k=1');
-- expect: at|1
-- expect: member|1
CREATE VIRTUAL TABLE sessions USING fuzzy_model(visits, at, radius=30);
SELECT group_concat(ifnull(cluster, status)), fuzzy_assign('sessions', '2024-03-01 23:59:45'), fuzzy_assign('sessions', '2024-03-01') FROM fuzzy_labels('sessions');
-- expect: 1,1,1,2,missing|2|
SELECT value FROM fuzzy_summary('visits') WHERE name IN ('columns', 'ignored');
-- expect: ["spend"]
-- expect: ["at","member"]
SELECT feature FROM fuzzy_profile('visits', 'categorical=member', 'exclude=spend', 'k=1') LIMIT 1;
-- expect: member=TRUE
UPDATE visits SET at = 20240302 WHERE id = 4;
SELECT value FROM fuzzy_summary('visits', 'at', 'k=1') WHERE value LIKE '%mixes%';
-- expect: column "at" mixes 3 dates or times, which are read as seconds, with 1 other values

-- The error for other text fits its cause.
CREATE TABLE odd(id INTEGER PRIMARY KEY, stray, price, mass, thousands, day, colour);
INSERT INTO odd VALUES (1, 'n.d.', '$5.50', '12 kg', '1,200', '31/12/2024', 'red'), (2, 2, '$7', '9 kg', '900', '01/01/2025', 'blue'), (3, 3, '$1', '7 kg', '3,000', '', '7');
SELECT * FROM fuzzy_labels('odd', 'stray');
-- error: item 1, column "stray": the value "n.d." is not a number, though most values of the column are; correct it, or make it NULL so that missing= applies
SELECT * FROM fuzzy_labels('odd', 'price');
-- error: the value "$5.50" is not a number; it has the unit or sign "$", so cluster a view of replace("price", '$', '')
SELECT * FROM fuzzy_labels('odd', 'mass');
-- error: it has the unit or sign "kg"
SELECT * FROM fuzzy_labels('odd', 'thousands');
-- error: a number has no separators but a decimal point
SELECT * FROM fuzzy_labels('odd', 'day');
-- error: a date or time must be a real one in ISO 8601
SELECT * FROM fuzzy_labels('odd', 'colour');
-- error: the value "red" is not a number; to use the column as categories, add 'categorical=colour'
