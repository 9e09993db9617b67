"use strict";

const fs = require("node:fs");
const path = require("node:path");

// Each system's library is in a folder of its name.
function getLoadablePath() {
  const windows = process.platform === "win32";
  const machine = { x64: "x86_64", arm64: "aarch64" }[process.arch] ?? process.arch;
  const system = `${windows ? "windows" : process.platform}-${machine}`;
  const library = path.join(__dirname, system, windows ? "fuzzycluster.dll" : "fuzzycluster.so");
  if (!fs.existsSync(library)) {
    const systems = fs.readdirSync(__dirname).filter((name) => /^(linux|windows)-/.test(name)).sort();
    throw new Error(`fuzzycluster: there is no library for ${system}; this package has ${systems.join(", ") || "none"}`);
  }
  return library;
}

function load(connection) {
  if (typeof connection?.loadExtension !== "function") {
    throw new TypeError("fuzzycluster: load needs a connection with a loadExtension method, such as better-sqlite3's");
  }
  connection.loadExtension(getLoadablePath());
}

module.exports = { load, getLoadablePath };
