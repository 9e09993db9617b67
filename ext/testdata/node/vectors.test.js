// Real vec0 tables, and the typed arrays in which programs hold vectors.
const assert = require("node:assert");
const { test } = require("node:test");
const vec = require("sqlite-vec");
const { connect, uniform } = require("./host.js");

const width = 64, rows = 240, topics = 4;

// Makes docs, which has each document in sqlite-vec's three types, and plain, which has its bytes.
function documents() {
  const db = connect(), random = uniform(7);
  vec.load(db);
  db.exec(`CREATE VIRTUAL TABLE docs USING vec0(id INTEGER PRIMARY KEY, f float[${width}], i int8[${width}], b bit[${width}]);
    CREATE TABLE plain(id INTEGER PRIMARY KEY, f, i, b, d)`);
  const centres = Array.from({ length: topics }, () => Array.from({ length: width }, () => random() - 0.5));
  const insert = db.prepare("INSERT INTO docs VALUES (:id, :f, vec_quantize_int8(:f, 'unit'), vec_quantize_binary(:f))");
  const copy = db.prepare("INSERT INTO plain SELECT *, :d FROM docs WHERE id = :id");
  for (let id = 1; id <= rows; id++) {
    const values = centres[id % topics].map((x) => x + 0.3 * (random() - 0.5));
    insert.run({ id: BigInt(id), f: new Float32Array(values) });
    copy.run({ id: BigInt(id), d: new Float64Array(values) });
  }
  return db;
}

const db = documents();
const one = (query, ...values) => db.prepare(query).pluck().get(...values);
const weights = (...words) => db.prepare(`SELECT * FROM fuzzy_cluster(${words.map(() => "?")}, 'k=4', 'id=id')`).all(...words);

for (const [column, type] of [["f", "float32"], ["i", "int8"], ["b", "bit"]]) {
  test(`a vec0 column of ${type} needs no option`, () => {
    assert.equal(one(`SELECT fuzzy_ari(item % ${topics}, ifnull(cluster, -item)) FROM fuzzy_labels('docs', ?, 'k=4')`, column), 1);
    assert.equal(one("SELECT value FROM fuzzy_summary('docs', ?, 'k=4') WHERE name = 'vector'", column), type);
    assert.equal(one("SELECT count(*) FROM fuzzy_summary('docs', ?, 'k=4') WHERE value LIKE '%vector=%'", column), 0);
  });

  test(`nor does a view that filters ${type}`, () => {
    db.exec(`CREATE VIEW some_${column} AS SELECT id, ${column} FROM docs WHERE id % 5`);
    assert.equal(one("SELECT value FROM fuzzy_summary(?, 'k=4') WHERE name = 'vector'", `some_${column}`), type);
  });

  test(`${type} is read as sqlite-vec reads it`, () => {
    const means = (...words) => db.prepare(`SELECT mean FROM fuzzy_profile(${words.map(() => "?")}, 'k=1', 'id=id')`).pluck().all(...words);
    // A short vector's profile has every element.
    db.exec(`CREATE VIEW head_${column} AS SELECT id, vec_slice(${column}, 0, 16) AS v, vec_to_json(vec_slice(${column}, 0, 16)) AS j FROM docs`);
    const got = means(`head_${column}`, "v", `vector=${type}`), want = means(`head_${column}`, "j");
    assert.equal(got.length, 16);
    got.forEach((mean, i) => assert.ok(Math.abs(mean - want[i]) < 1e-5, `element ${i}: ${mean}, not ${want[i]}`));
    assert.deepEqual(weights("plain", column, `vector=${type}`), weights("docs", column));
  });

  test(`a model remembers ${type}, for values with and without a subtype`, () => {
    db.exec(`CREATE VIRTUAL TABLE m_${column} USING fuzzy_model(docs, ${column}, k=4)`);
    for (const source of ["docs", "plain"]) {
      assert.equal(one(`SELECT count(*) FROM ${source} JOIN fuzzy_labels('m_${column}') ON item = id
        WHERE cluster = fuzzy_assign('m_${column}', ${column})`), rows);
      assert.equal(one(`SELECT count(*) FROM fuzzy_predict('m_${column}', '${source}') AS p
        JOIN m_${column} AS m USING (item, cluster) WHERE abs(p.weight - m.weight) < 1e-6`), topics * rows);
    }
  });
}

test("each column has its own type", () => {
  assert.equal(one("SELECT value FROM fuzzy_summary('docs', 'b', 'f', 'i', 'k=4') WHERE name = 'vector'"), "bit,float32,int8");
});

test("bytes of another type are refused without the option", () => {
  for (const column of ["i", "b", "d"]) assert.throws(() => weights("plain", column), /say what its BLOBs hold with vector=/, column);
  assert.deepEqual(weights("plain", "d", "vector=float64"), weights("docs", "f"));
});

test("a subtype that contradicts the option or the model is refused", () => {
  assert.throws(() => weights("docs", "i", "vector=float16"), /is marked as int8 by sqlite-vec, and the column is read as vector=float16/);
  assert.throws(() => one("SELECT fuzzy_assign('m_i', f) FROM docs"), /is marked as float32 by sqlite-vec/);
  db.exec("CREATE VIRTUAL TABLE m_d USING fuzzy_model(plain, d, vector=float64, k=4)");
  assert.equal(one("SELECT count(*) FROM docs JOIN plain USING (id) WHERE fuzzy_assign('m_d', docs.f) = fuzzy_assign('m_d', d)"), rows);
});
