-- Each type of BLOB gives the values that it holds: (1, -2) and (3, 4), or their like in bits.
CREATE TABLE t(id INTEGER PRIMARY KEY, float32, float64, float16, int8, bit);
INSERT INTO t VALUES (1, x'0000803f000000c0', x'000000000000f03f00000000000000c0', x'003c00c0', x'01fe', x'01'),
                     (2, x'0000404000008040', x'00000000000008400000000000001040', x'00420044', x'0304', x'83');
SELECT column1, group_concat(mean, ' ') FROM (VALUES ('bit'), ('float16'), ('float32'), ('float64'), ('int8')),
  fuzzy_profile('t', column1, 'k=1', 'vector=' || upper(column1)) GROUP BY 1;
-- expect: bit|1.0 0.5 0.0 0.0 0.0 0.0 0.0 0.5
-- expect: float16|2.0 1.0
-- expect: float32|2.0 1.0
-- expect: float64|2.0 1.0
-- expect: int8|2.0 1.0
SELECT (SELECT value FROM fuzzy_summary('t', 'float32', 'k=1', 'vector=auto') WHERE name = 'vector'),
       (SELECT value ISNULL FROM fuzzy_summary('points', 'k=1') WHERE name = 'vector');
-- expect: float32|1

SELECT * FROM fuzzy_labels('t', 'int8', 'vector=uint8');
-- error: vector cannot be "uint8"; accepted: auto, float32, float64, float16, int8, bit
SELECT * FROM fuzzy_labels('points', 'vector=int8');
-- error: option "vector" is not used, as none of the columns holds vectors
SELECT * FROM fuzzy_labels('links', 'input=similarity', 'vector=int8');
-- error: option "vector" is not used with input=similarity
SELECT * FROM fuzzy_labels('t', 'int8');
-- error: the value x'01fe' is not a vector, as 2 bytes are no whole number of float32 values; say what its BLOBs hold with vector=
SELECT * FROM fuzzy_labels('t', 'float16', 'vector=float64');
-- error: 4 bytes are no whole number of float64 values
SELECT value FROM fuzzy_summary('t', 'float64', 'k=1') WHERE value LIKE '%vector=%';
-- expect: column "float64" was read as float32, which it does not look like; say what its BLOBs hold with vector=float32, float64, float16, int8 or bit
SELECT value FROM fuzzy_summary('t', 'float64', 'k=1', 'vector=float32') WHERE value LIKE '%vector=%';
-- expect nothing
CREATE TABLE signed AS SELECT x'01020304fafbfcfd05060708f1f2f3f4' AS v FROM t;
SELECT * FROM fuzzy_labels('signed');
-- error: column "v" does not hold float32 values

-- A model reads new BLOBs as it read its own, after a rebuild too.
CREATE VIRTUAL TABLE m USING fuzzy_model(t, float16, vector=float16, k=2);
INSERT INTO m(m) VALUES ('rebuild');
SELECT fuzzy_assign('m', float16), fuzzy_assign('m', '[3, 4]') FROM t;
-- expect: 1|2
-- expect: 2|2
SELECT item, cluster FROM fuzzy_predict('m', 't') WHERE weight > 0.5
INTERSECT SELECT item, cluster FROM fuzzy_predict('m', 't', 'int8', 'vector=int8') WHERE weight > 0.5;
-- expect: 1|1
-- expect: 2|2
SELECT fuzzy_assign('m', float32) FROM t;
-- error: has length 4, and the model's vectors have length 2; it was read as vector=float16
UPDATE m_fcmeta SET value = replace(value, ':"float16"', ':"float8"') WHERE name = 'origin';
SELECT fuzzy_assign('m', float16) FROM t;
-- error: table "m_fcmeta" has "float8" for the type of column "float16"

-- A fit may work in the memory of long vectors, but not where their centroids are wanted.
CREATE TABLE long AS SELECT id, '[' || (id > 150) || replace(hex(zeroblob(39)), '00', ',0.5') || ']' AS v FROM points;
SELECT hex(substr(vector, 1, 8)) FROM fuzzy_centroids('long', 'v', 'k=2', 'metric=cosine') ORDER BY 1;
-- expect: 000000000000003F
-- expect: 0000803F0000003F
