-- Codes, ranks and long identifiers are not picked, by their names or by their values.
CREATE TABLE shops AS SELECT x, y, 2000 + id % 40 AS PostCode, 10000 + id * 7919 % 90000 / 301 * 301 AS area,
  rank() OVER (ORDER BY round(x * 40 + y * 400)) AS standing, 3430000000 + id * id * 7919 % 999983 AS visit,
  100 + id % 50 AS lines_of_code, 1700000000 + id % 200 * 86413 AS opened FROM points ORDER BY id;
SELECT value FROM fuzzy_summary('shops', 'k=1') WHERE name = 'columns' OR value LIKE '%left out%';
-- expect: ["x","y","lines_of_code","opened"]
-- expect: column "PostCode" looks like a code, and is left out; to use it, name the columns
-- expect: column "area" looks like a code, and is left out; to use it, name the columns
-- expect: column "standing" looks like a rank or a row number, and is left out; to use it, name the columns
-- expect: column "visit" looks like a long identifier, and is left out; to use it, name the columns
SELECT value FROM fuzzy_summary('shops', 'PostCode', 'standing', 'k=1') WHERE name = 'columns';
-- expect: ["PostCode","standing"]

-- A result does not rest on an identifier while there are categories to name.
CREATE TABLE replies AS SELECT 5000 + id AS RespondentID, 'person ' || id AS who, iif(x > y, 'tea', 'milk') AS drink FROM points;
SELECT * FROM fuzzy_labels('replies');
-- error: no numeric columns in "replies" that measure anything, as "RespondentID" is named like an identifier; name the columns to use, and list any categories, such as "drink", in 'categorical='
SELECT value FROM fuzzy_summary('replies', 'categorical=drink', 'k=1') WHERE name = 'columns';
-- expect: ["drink"]
SELECT value FROM fuzzy_summary('replies', 'exclude=drink', 'k=1') WHERE name = 'columns';
-- expect: ["RespondentID"]

-- Several ranks compare the rows, if nothing else does.
CREATE TABLE league AS SELECT id AS team_id, iif(x > y, 'north', 'south') AS half,
  rank() OVER (ORDER BY x) AS attack, rank() OVER (ORDER BY y) AS defence FROM points;
SELECT value FROM fuzzy_summary('league', 'k=1') WHERE name = 'columns';
-- expect: ["attack","defence"]
