// What the tests in Node share. make test-node runs them.
const Database = require("better-sqlite3");

exports.connect = () => {
  const db = new Database(":memory:");
  db.loadExtension(process.env.FUZZYCLUSTER);
  return db;
};

// Returns a source of uniform numbers in (0, 1): Park and Miller's generator.
exports.uniform = (state) => () => (state = (state * 48271) % 2147483647) / 2147483647;
