"""The library inside Python: hosts.py LIBRARY TEST... The Go tests beside this run it."""
import ctypes
import gc
import os
import random
import resource
import shutil
import signal
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import unittest
from pathlib import Path

LIBRARY = sys.argv.pop(1)
CYCLES = int(os.environ.get("CYCLES", "300"))
SANITIZED = "LD_PRELOAD" in os.environ
LABELS = "SELECT * FROM fuzzy_labels('points', 'x', 'y', 'k=3')"


def connect(path=":memory:", library=LIBRARY, **options):
    db = sqlite3.connect(path, isolation_level=None, **options)
    db.enable_load_extension(True)
    db.load_extension(library)
    return db


def fill(db, rows=300):
    rng = random.Random(1)
    db.execute("BEGIN")
    db.execute("CREATE TABLE points(id INTEGER PRIMARY KEY, name, x, y, c)")
    db.executemany("INSERT INTO points VALUES(?, ?, ?, ?, NULL)",
                   ((i, f"p{i}", rng.gauss(i % 3 * 7, 1), rng.gauss(0, 1)) for i in range(rows)))
    db.execute("COMMIT")
    return db


def status(name, of="", base=10):
    """A figure from /proc, in kilobytes if it is a size."""
    return next(int(line.split()[1], base) for line in Path("/proc/self", of, "status").read_text().splitlines()
                if line.startswith(name + ":"))


class Hosts(unittest.TestCase):
    def setUp(self):
        self.folder = tempfile.mkdtemp()
        self.addCleanup(shutil.rmtree, self.folder)
        self.path = os.path.join(self.folder, "test.db")

    def needs_plain_linux(self):
        if SANITIZED or sys.platform != "linux":
            self.skipTest("this reads /proc, and a sanitizer would change what it finds")

    def test_a_renamed_file_loads(self):
        db = connect(library=shutil.copy(LIBRARY, os.path.join(self.folder, "other.so")))
        self.assertEqual(len(fill(db).execute(LABELS).fetchall()), 300)

    def test_loading_twice_is_harmless(self):
        db = fill(connect())
        first = db.execute(LABELS).fetchall()
        db.load_extension(LIBRARY)
        self.assertEqual(db.execute(LABELS).fetchall(), first)
        cursor = db.execute(LABELS)
        begun = cursor.fetchmany(5)
        db.load_extension(LIBRARY)
        self.assertEqual(begun + cursor.fetchall(), first)
        self.assertEqual(db.execute(LABELS).fetchall(), first)
        db.close()

    def test_a_second_copy_of_sqlite_is_refused(self):
        self.needs_plain_linux()
        db = fill(connect())
        shared = [line.split()[-1] for line in Path("/proc/self/maps").read_text().splitlines() if "libsqlite3" in line]
        if not shared:
            self.skipTest("this Python has SQLite built in")
        other = ctypes.CDLL(shutil.copy(shared[0], os.path.join(self.folder, "other.so")), os.RTLD_DEEPBIND)
        handle, message = ctypes.c_void_p(), ctypes.c_char_p()
        other.sqlite3_open(b":memory:", ctypes.byref(handle))
        other.sqlite3_enable_load_extension(handle, 1)
        self.assertEqual(other.sqlite3_load_extension(handle, LIBRARY.encode(), None, ctypes.byref(message)), 1)
        self.assertIn(b"already loaded into another copy of SQLite", message.value)
        self.assertEqual(len(db.execute(LABELS).fetchall()), 300)

    def test_joins_read_once_and_use_the_index(self):
        db, read, served = fill(connect()), [], []
        db.create_function("read", 1, lambda x: read.append(x) or x)
        db.create_function("served", 1, lambda x: served.append(x) or 1)
        db.execute("CREATE VIEW v AS SELECT id, name, read(x) AS x, y FROM points")
        forms = Path(__file__).parents[2] / "sql/testdata/join_forms.txt"
        for key in "id", "name":
            for form in forms.read_text().splitlines():
                query = form.replace("$F", f"fuzzy_labels('v', 'x', 'y', 'k=3', 'id={key}') AS f")
                # The second run must read again, as the source may have changed.
                for _ in range(2):
                    del read[:], served[:]
                    db.execute(query.replace("$ON", f"served(f.status) AND f.item = p.{key}")).fetchall()
                    self.assertEqual(len(read), 300, form)
                    self.assertTrue(300 <= len(served) <= 900, (form, len(served)))

    def test_a_join_reads_once_for_each_set_of_arguments(self):
        db, read = fill(connect()), []
        db.create_function("read", 1, lambda x: read.append(x) or x)
        db.executescript("CREATE VIEW v AS SELECT id, read(x) AS x FROM points; "
                         "CREATE TABLE ks(k); INSERT INTO ks VALUES (1), (2), (3)")
        for form in (Path(__file__).parents[2] / "sql/testdata/rereading_forms.txt").read_text().splitlines():
            reads, query = form.split(" ", 1)
            for _ in range(2):
                del read[:]
                db.execute(query).fetchall()
                self.assertEqual(len(read), 300 * int(reads), query)

    def test_an_open_cursor_hands_nothing_to_another_statement(self):
        db = fill(connect())
        old = db.execute("SELECT item FROM fuzzy_labels('points', 'x', 'k=1')")
        db.execute("DELETE FROM points WHERE id >= 5")
        # This opens its cursor at once, and uses it only for the third row.
        new = db.execute("SELECT f.item FROM (VALUES (0), (0), (1)) AS v "
                         "LEFT JOIN fuzzy_labels('points', 'x', 'k=1') AS f ON v.column1")
        old.close()
        self.assertEqual(len(new.fetchall()), 2 + 5)

    def test_right_join_works_or_says_what_to_do(self):
        db = fill(connect())
        try:
            rows = db.execute("SELECT * FROM points RIGHT JOIN fuzzy_labels('points', 'k=3') ON item = id + 5")
            self.assertEqual(len(rows.fetchall()), 300)
        except sqlite3.OperationalError as error:
            self.assertIn("use LEFT JOIN", str(error))

    def test_threads(self):
        expected, answers = fill(connect(self.path)).execute(LABELS).fetchall(), []
        shared = connect(self.path, check_same_thread=False, cached_statements=0)

        def work(seed):
            for db in connect(self.path), shared:
                db.execute("SELECT * FROM fuzzy_cluster('points', 'k=2', ?)", (f"seed={seed}",)).fetchall()
                answers.append(db.execute(LABELS).fetchall() == expected)

        threading.stack_size(1 << 18)
        threads = [threading.Thread(target=work, args=(seed,)) for seed in range(8)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        self.assertEqual(answers, [True] * 16)

    def test_a_forked_child_gets_errors(self):
        db = fill(connect())
        db.execute("CREATE VIRTUAL TABLE m USING fuzzy_model(points, x, y, k=3)")
        unfinished = db.execute("SELECT fuzzy_assign('m', 0, 0), * FROM m")
        child = os.fork()
        if not child:
            refused = 0
            for attempt in [connect] + [lambda q=q: db.execute(q).fetchall() for q in (
                    LABELS, "SELECT fuzzy_assign('m', 0, 0)", "SELECT fuzzy_ari(1, 1)", "SELECT * FROM m")]:
                try:
                    attempt()
                except sqlite3.OperationalError as error:
                    refused += "spawn" in str(error)
            unfinished.close()
            db.close()
            os._exit(refused)
        self.assertEqual(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), 5)
        self.assertEqual(len(unfinished.fetchall()), 900)

    def assert_stops_the_fit(self, db, act):
        def last_row(x):
            # Reading is over in a moment, and the fit takes far longer than this.
            threading.Timer(0.02, act).start()
            return x

        db.create_function("last_row", 1, last_row)
        db.execute("CREATE VIEW v AS SELECT id, iif(id = 99999, last_row(x), x) AS x, y FROM points")
        with self.assertRaisesRegex(sqlite3.OperationalError, "^fuzzy_labels: interrupted$"):
            db.execute("SELECT count(*) FROM fuzzy_labels('v', 'k=100')")
        db.set_progress_handler(None, 0)
        db.execute("DELETE FROM points WHERE id >= 300")
        self.assertEqual(len(db.execute(LABELS).fetchall()), 300)

    def test_an_interrupt_stops_the_fit(self):
        db = fill(connect(), 100000)
        self.assert_stops_the_fit(db, db.interrupt)

    def test_ctrl_c_stops_the_fit_and_reaches_python(self):
        if sys.platform != "linux":
            self.skipTest("only on Linux")
        seen = []
        signal.signal(signal.SIGINT, lambda *_: seen.append(1))
        self.assert_stops_the_fit(fill(connect(), 100000), lambda: os.kill(os.getpid(), signal.SIGINT))
        self.assertEqual(seen, [1])

    def test_every_poll_calls_a_progress_handler(self):
        db, calls = fill(connect(), 100000), []
        db.set_trace_callback(lambda text: calls.append(0) if "fuzzy_poll" in text else None)

        def progress():
            if calls:
                calls[-1] += 1
            return len(calls) > 3

        db.set_progress_handler(progress, 10000)
        self.assert_stops_the_fit(db, lambda: None)
        self.assertGreaterEqual(min(calls[:4]), 1)

    def test_go_runs_with_the_hosts_signals_blocked(self):
        self.needs_plain_linux()
        db, masks = fill(connect()), []
        db.create_function("mask", 1, lambda x: masks.append(signal.pthread_sigmask(signal.SIG_BLOCK, [])) or x)
        db.execute("CREATE VIEW v AS SELECT id, mask(x) AS x, y FROM points")
        signal.pthread_sigmask(signal.SIG_SETMASK, [signal.SIGUSR1])
        db.execute("SELECT * FROM fuzzy_labels('v', 'k=3')").fetchall()
        # The host's callbacks, and the host afterwards, have the mask that it chose.
        self.assertEqual(masks + [signal.pthread_sigmask(signal.SIG_BLOCK, [])], [{signal.SIGUSR1}] * 301)
        others = set(os.listdir("/proc/self/task")) - {str(os.getpid())}
        self.assertGreater(len(others), 1)
        for thread in others:
            blocked = status("SigBlk", f"task/{thread}", 16)
            for number in signal.SIGCHLD, signal.SIGPROF, signal.SIGINT, signal.SIGUSR2, signal.SIGRTMIN:
                self.assertTrue(blocked >> number - 1 & 1, (thread, number))

    def test_late_handlers_neither_crash_nor_miss_a_signal(self):
        if sys.platform != "linux":
            self.skipTest("only on Linux")
        db = fill(connect(), 2000)
        db.execute("CREATE VIRTUAL TABLE m USING fuzzy_model(points, x, y, k=3)")
        # Python's own handler, put back without SA_ONSTACK, writes each signal to the pipe.
        libc, numbers = ctypes.CDLL(None), (signal.SIGUSR2, signal.SIGCHLD, signal.SIGPROF)
        libc.signal.restype = ctypes.c_void_p
        for number in numbers:
            signal.signal(number, lambda *_: None)
            libc.signal(number, ctypes.c_void_p(libc.signal(number, None)))
        receipts, wakeup = os.pipe()
        os.set_blocking(wakeup, False)
        signal.set_wakeup_fd(wakeup)
        # The sender waits for each signal's receipt, so one that is lost ends it with an alarm.
        sender = subprocess.Popen([sys.executable, "-c", f"""if True:
            import os, signal
            for number in {[int(n) for n in numbers]} * 5000:
                signal.alarm(120)
                os.kill({os.getpid()}, number)
                assert os.read(0, 1)[0] == number"""], stdin=receipts)
        seed = 0
        while sender.poll() is None:
            seed += 1
            db.execute("SELECT sum(fuzzy_assign('m', x + 0.001, y)), (SELECT sum(cluster) FROM "
                       "fuzzy_labels('points', 'x', 'y', 'k=3', ?)) FROM points", [f"seed={seed}"]).fetchall()
        self.assertEqual(sender.returncode, 0)

    def test_the_authorizer_is_respected(self):
        db = fill(connect())
        db.execute(LABELS).fetchall()
        db.set_authorizer(lambda action, table, column, *_:
                          sqlite3.SQLITE_DENY if (action, column) == (sqlite3.SQLITE_READ, "y") else sqlite3.SQLITE_OK)
        with self.assertRaisesRegex(sqlite3.DatabaseError, "access to points.y is prohibited"):
            db.execute(LABELS)
        self.assertEqual(len(db.execute("SELECT * FROM fuzzy_labels('points', 'x', 'k=3')").fetchall()), 300)

    def test_cycles_leave_nothing(self):
        with fill(connect(self.path), 30) as db:
            db.execute("CREATE VIRTUAL TABLE m USING fuzzy_model(points, x, y, id=name, k=3)")
        db.close()
        import _sqlite3
        sqlite_bytes = ctypes.CDLL(getattr(_sqlite3, "__file__", None)).sqlite3_memory_used
        sqlite_bytes.restype = ctypes.c_int64

        def run(cycles):
            for _ in range(cycles):
                db = connect(self.path)
                db.execute("SELECT fuzzy_ari(name, fuzzy_assign('m', x, y)), (SELECT cluster FROM "
                           "fuzzy_labels('points', 'id=name', 'k=3') WHERE item = name) FROM points").fetchall()
                for failing in "fuzzy_cluster('points', 'name')", "fuzzy_predict('m', 'points', 'x', 'name')":
                    self.assertRaises(sqlite3.OperationalError, db.execute, "SELECT * FROM " + failing)
                abandoned = [db.execute(query) for query in (
                    LABELS, "SELECT * FROM m", "SELECT * FROM fuzzy_predict('m', 'points')")]
                db.close()
                del abandoned, db
            gc.collect()
            return sqlite_bytes(), len(os.listdir("/dev/fd"))

        before = run(50)
        self.assertEqual(run(CYCLES), before)
        self.needs_plain_linux()

        # One reading may fall anywhere between a collection and the 32 MB of garbage that start the next.
        def resident(cycles, readings=25):
            return statistics.median(run(cycles // readings) and status("VmRSS") for _ in range(readings))

        early, threads = resident(CYCLES // 4), status("Threads")
        run(CYCLES - CYCLES // 4)
        self.assertLess(resident(CYCLES // 4), early + 16000)
        self.assertLessEqual(status("Threads"), threads + os.cpu_count())

    def test_memory_goes_back_to_the_system(self):
        self.needs_plain_linux()
        db = connect()
        db.execute("CREATE VIEW v AS WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n LIMIT 20000) "
                   "SELECT id, zeroblob(4096) AS e FROM n")
        before = status("VmRSS")
        db.execute("SELECT count(*) FROM fuzzy_labels('v', 'e')").fetchall()
        self.assertGreater(status("VmHWM"), before + 80000)
        for _ in range(300):
            if status("VmRSS") < before + 25000:
                return
            time.sleep(0.1)
        self.fail(f"{status('VmRSS') - before} KB are still held")

    def test_refusals_under_a_cap_on_memory_and_time(self):
        self.needs_plain_linux()
        db = fill(connect(), 100000)
        db.execute("CREATE VIEW endless AS WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n) "
                   "SELECT id, zeroblob(65536) AS e, zeroblob(300000) AS long FROM n")
        resource.setrlimit(resource.RLIMIT_AS, ((status("VmSize") << 10) + (1 << 30),) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
        for arguments, message in [
                ("'endless', 'e'", r"would need at least .* and max_memory is \d+MB"),
                ("'endless', 'long'", "more than 65536 values"),
                ("'endless', 'k=100000'", "from 1 to 10000"),
                ("'endless', 'depth=1000'", "from 1 to 10"),
                ("'points', 'k=100', 'max_memory=20MB'", "would need about .* and max_memory is 20MB")]:
            with self.assertRaisesRegex(sqlite3.OperationalError, message):
                db.execute(f"SELECT * FROM fuzzy_cluster({arguments})")


unittest.main()
