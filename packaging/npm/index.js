"use strict";

const path = require("node:path");

function getLoadablePath() {
  return path.join(__dirname, "fuzzycluster.so");
}

function load(connection) {
  if (typeof connection?.loadExtension !== "function") {
    throw new TypeError("fuzzycluster: load needs a connection with a loadExtension method, such as better-sqlite3's");
  }
  connection.loadExtension(getLoadablePath());
}

module.exports = { load, getLoadablePath };
