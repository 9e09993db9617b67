import assert from "node:assert";
import { createRequire } from "node:module";
import Database from "better-sqlite3";
import * as fuzzycluster from "fuzzycluster";

const require = createRequire(import.meta.url);
assert.equal(require("fuzzycluster").load, fuzzycluster.load);
assert.throws(() => fuzzycluster.load("shop.db"), /needs a connection/);

const db = new Database(":memory:");
fuzzycluster.load(db);
assert.equal(db.prepare("SELECT fuzzy_version()").pluck().get(), require("fuzzycluster/package.json").version);
db.exec(process.argv[2]);
console.log(db.prepare("SELECT line FROM answer").pluck().get());
db.close();
