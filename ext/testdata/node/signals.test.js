// Node installs its signal handlers when it first needs them, and without SA_ONSTACK.
const assert = require("node:assert");
const { spawn } = require("node:child_process");
const { once } = require("node:events");
const { test } = require("node:test");
const { setImmediate } = require("node:timers/promises");
const { Worker, isMainThread, parentPort, workerData } = require("node:worker_threads");
const { connect, uniform } = require("./host.js");

// Fits and scores until finished() is true, and returns how many rounds that was.
async function cluster(finished, started = () => {}) {
  const db = connect(), random = uniform(1);
  db.exec("CREATE TABLE t(id INTEGER PRIMARY KEY, x, y)");
  const insert = db.prepare("INSERT INTO t(x, y) VALUES (?, ?)");
  for (let i = 0; i < 1500; i++) insert.run((i % 3) * 10 + random(), random());
  db.exec("CREATE VIRTUAL TABLE m USING fuzzy_model(t, x, y, k=3)");
  const round = db.prepare(`SELECT fuzzy_ari(cluster, fuzzy_assign('m', x + 0.001, y))
    FROM fuzzy_labels('t', 'k=3', 'seed=' || ?) JOIN t ON id = item`).pluck();
  started();
  let rounds = 0;
  for (; !finished(); await setImmediate()) assert.equal(round.get(++rounds), 1);
  db.close();
  return rounds;
}

// Sends this process a stream of signals for as long as its input is open.
function shower() {
  const script = `process.stdin.on("end", () => process.exit()).resume();
    setInterval(() => { for (let i = 0; i < 40; i++) process.kill(${process.pid}, i % 2 ? "SIGUSR2" : "SIGCHLD") }, 1)`;
  return spawn(process.execPath, ["-e", script], { stdio: ["pipe", "inherit", "inherit"] });
}

async function stop(sender) {
  sender.stdin.end();
  assert.deepEqual(await once(sender, "exit"), [0, null]);
}

const options = { skip: process.platform !== "linux", timeout: 600_000 };

if (isMainThread) {
  connect().close(); // before any handler exists

  test("a stream of signals, while the main thread clusters", options, async () => {
    let seen = 0, rounds = 0;
    process.on("SIGUSR2", () => seen++);
    const sender = shower();
    await cluster(() => seen > 2000 && ++rounds > 60);
    await stop(sender);
  });

  test("the same while a worker clusters, and the end of every child is noticed", options, async () => {
    const done = new Int32Array(new SharedArrayBuffer(4));
    const worker = new Worker(__filename, { workerData: done });
    await once(worker, "message");
    const sender = shower(), ended = once(worker, "message");
    for (let batch = 0; batch < 40; batch++) {
      const exits = await Promise.all([0, 1, 2, 3].map((code) => once(spawn("sh", ["-c", `exit ${code}`]), "exit")));
      assert.deepEqual(exits.map(([code]) => code), [0, 1, 2, 3]);
    }
    Atomics.store(done, 0, 1);
    assert.ok((await ended)[0] > 0);
    await stop(sender);
  });

  test("no signal is lost", options, async () => {
    // Each is sent only when the one before it has been seen.
    const total = 200;
    const script = `process.stdin.on("data", () => process.kill(${process.pid}, "SIGHUP"))`;
    const sender = spawn(process.execPath, ["-e", script], { stdio: ["pipe", "inherit", "inherit"] });
    let seen = 0;
    process.on("SIGHUP", () => ++seen < total && sender.stdin.write("."));
    await cluster(() => seen === total, () => sender.stdin.write("."));
    await stop(sender);
    assert.equal(seen, total);
  });
} else {
  cluster(() => Atomics.load(workerData, 0), () => parentPort.postMessage(0)).then((rounds) => parentPort.postMessage(rounds));
}
