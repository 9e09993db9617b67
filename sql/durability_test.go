package sql_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

const (
	// The source has few distinct rows, on no grid, so that a fit is quick, and many rows,
	// so that writing the model takes several batches.
	durable = `
		CREATE TABLE t AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 20000) SELECT i % 40 / (1 + i % 40 / 77.0) + i % 2 * 500.5 AS x FROM n;
		CREATE VIEW source AS SELECT rowid AS id, x FROM t WHERE rowid <= (SELECT rows FROM wanted);
		CREATE TABLE wanted AS SELECT 100 AS rows;
		CREATE VIRTUAL TABLE m USING fuzzy_model(source, x, k=2);
		UPDATE wanted SET rows = 20000;
		UPDATE t SET x = x + 10000;`
	rebuild = "INSERT INTO m(m) VALUES ('rebuild')"
	create  = "CREATE VIRTUAL TABLE n USING fuzzy_model(source, x, k=2)"

	// state reads every part of the model.
	state = `SELECT (SELECT count(*) FROM m), (SELECT sum(size) FROM fuzzy_certainties('m')), fuzzy_assign('m', 2) IS NOT NULL,
		(SELECT count(*) FROM sqlite_master WHERE name GLOB 'n*')`
	oldState = "200|100|1|0"
	newState = "40000|20000|0|0"
)

func durableFile(t *testing.T, options string) (*sqltest.DB, string) {
	path := filepath.Join(t.TempDir(), "model.db")
	db := sqltest.Open(t, path+options)
	db.Run(durable)
	return db, path
}

func checkState(t *testing.T, db *sqltest.DB, want string) {
	t.Helper()
	if got, integrity := db.Text(state), db.Text("PRAGMA integrity_check"); got != want || integrity != "ok" {
		t.Errorf("the state is %s, not %s; integrity is %s", got, want, integrity)
	}
}

// eachWrite runs a test on a rebuild and a creation, alone and in a transaction
// that the caller then tries to commit.
func eachWrite(t *testing.T, test func(t *testing.T, db *sqltest.DB, statement string)) {
	for _, statement := range []string{rebuild, create} {
		for _, begin := range []string{"SELECT 1", "BEGIN"} {
			t.Run(begin+" "+statement[:6], func(t *testing.T) {
				db, _ := durableFile(t, "")
				db.Run(begin)
				test(t, db, statement)
				db.Try(t.Context(), "COMMIT")
				checkState(t, db, oldState)
				db.Run("PRAGMA max_page_count = 1000000;" + rebuild)
				checkState(t, db, newState)
			})
		}
	}
}

func TestAFullDiskLeavesTheOldModel(t *testing.T) {
	eachWrite(t, func(t *testing.T, db *sqltest.DB, statement string) {
		db.Run("PRAGMA max_page_count = " + db.Text("SELECT page_count + 100 FROM pragma_page_count"))
		_, err := db.ExecContext(t.Context(), statement)
		if e := (sqlite3.Error{}); !errors.As(err, &e) || e.Code != sqlite3.ErrFull {
			t.Errorf("got %v", err)
		}
	})
}

func TestAnInterruptLeavesTheOldModel(t *testing.T) {
	eachWrite(t, func(t *testing.T, db *sqltest.DB, statement string) {
		if got := interruptAt(t, db, "storing", statement); !strings.Contains(got.Error, "cancel") {
			t.Errorf("got %+v", got)
		}
	})
}

func TestARefusedWriteLeavesTheOldModel(t *testing.T) {
	eachWrite(t, func(t *testing.T, db *sqltest.DB, statement string) {
		refusing := true
		raw(t, db, func(c *sqlite3.SQLiteConn) error {
			c.RegisterAuthorizer(func(action int, table, _, _ string) int {
				if refusing && action == sqlite3.SQLITE_INSERT && strings.HasSuffix(table, "_fcmodel") {
					return sqlite3.SQLITE_DENY
				}
				return sqlite3.SQLITE_OK
			})
			return nil
		})
		db.Run(statement + ";\n-- error: not authorized")
		refusing = false
	})
}

// The test runs itself again, as the process that dies halfway through a write.
func TestAKilledProcessLeavesTheOldModel(t *testing.T) {
	if dsn := os.Getenv("DOOMED_DATABASE"); dsn != "" {
		db := sqltest.Open(t, dsn)
		onProgress(t, db, func(stage string, done float64) {
			if self, _ := os.FindProcess(os.Getpid()); stage == "storing" && done > 0.5 {
				_ = self.Kill()
				select {}
			}
		})
		db.Run("PRAGMA cache_size = 2;" + os.Getenv("DOOMED_STATEMENT"))
		return
	}
	for _, mode := range []string{"DELETE", "WAL"} {
		for _, statement := range []string{rebuild, create} {
			options := "?_journal_mode=" + mode
			db, path := durableFile(t, options)
			db.Close()
			child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
			child.Env = append(os.Environ(), "DOOMED_DATABASE="+path+options, "DOOMED_STATEMENT="+statement)
			out, _ := child.CombinedOutput()
			if leftovers, _ := filepath.Glob(path + "-*"); child.ProcessState.ExitCode() != -1 || len(leftovers) == 0 {
				t.Fatalf("the process did not die in a transaction: %s", out)
			}
			checkState(t, sqltest.Open(t, path+options), oldState)
		}
	}
}

func TestAReaderNeverSeesAMixture(t *testing.T) {
	writer, path := durableFile(t, "?_journal_mode=WAL")
	reader := sqltest.Open(t, path)
	onProgress(t, writer, func(stage string, _ float64) {
		if stage == "storing" {
			checkState(t, reader, oldState)
		}
	})
	writer.Run(rebuild)
	checkState(t, reader, newState)
	onProgress(t, writer, nil)

	// The model is replaced between any two reads that one call makes. The
	// authorizer is the hook, as it runs when each of them is prepared.
	for _, query := range []string{"SELECT fuzzy_assign('m', 10002) IS NOT NULL", "SELECT count(*) > 0 FROM m"} {
		writes := 0
		fresh := sqltest.Open(t, path)
		raw(t, fresh, func(c *sqlite3.SQLiteConn) error {
			c.RegisterAuthorizer(func(action int, table, _, _ string) int {
				if action == sqlite3.SQLITE_READ && strings.HasPrefix(table, "m_fc") {
					writes++
					writer.Run(fmt.Sprintf("UPDATE wanted SET rows = %d; %s", 20+writes, rebuild))
				}
				return sqlite3.SQLITE_OK
			})
			return nil
		})
		if got := fresh.Text(query); got != "1" || writes < 3 {
			t.Errorf("%s gave %s amid %d rebuilds", query, got, writes)
		}
	}
}

func TestARebuildUnderAScanIsNoticed(t *testing.T) {
	db, _ := durableFile(t, "")
	db.Run(rebuild)
	rows, err := db.QueryContext(t.Context(), "SELECT * FROM m")
	if err != nil || !rows.Next() {
		t.Fatal(err)
	}
	defer func() { _ = rows.Close() }()
	for db.Run(rebuild); rows.Next(); {
		continue
	}
	if err := rows.Err(); err == nil || !strings.Contains(err.Error(), `model "m" changed while this statement was reading it`) {
		t.Errorf("got %v", err)
	}
}

func TestReadOnlyAndBackup(t *testing.T) {
	db, path := durableFile(t, "")
	copied := sqltest.Open(t, ":memory:")
	raw(t, db, func(from *sqlite3.SQLiteConn) (err error) {
		raw(t, copied, func(to *sqlite3.SQLiteConn) error {
			backup, err := to.Backup("main", from, "main")
			if err == nil {
				_, err = backup.Step(-1)
				err = errors.Join(err, backup.Finish())
			}
			return err
		})
		return nil
	})
	checkState(t, copied, oldState)

	db.Close()
	readOnly := sqltest.Open(t, "file:"+path+"?mode=ro")
	readOnly.Run(rebuild + ";\n-- error: readonly\nSELECT count(*) FROM fuzzy_predict('m', 'source');\n-- expect: 20000")
	checkState(t, readOnly, oldState)
}

func TestDumpAndRestore(t *testing.T) {
	db, path := durableFile(t, "")
	restored := filepath.Join(t.TempDir(), "restored.db")
	// The restore has no extension, and so cannot be clustering again.
	restore := exec.CommandContext(t.Context(), sqltest.Need(t, "sqlite3"), "-bail", restored)
	restore.Stdin = strings.NewReader(sqltest.Shell(t, path, ".dump") + "SELECT count(*), round(sum(weight)) FROM m_fcweights;")
	if out, err := restore.CombinedOutput(); err != nil || string(out) != "200|100.0\n" {
		t.Fatalf("%v: %s", err, out)
	}
	again := sqltest.Open(t, restored)
	checkState(t, again, oldState)
	if query := "SELECT item, cluster, round(weight, 12) FROM m"; again.Text(query) != db.Text(query) {
		t.Error("the weights differ")
	}
}

func TestDefensiveMode(t *testing.T) {
	out := sqltest.Shell(t, ":memory:", ".dbconfig defensive on\n"+durable+"\nDELETE FROM m_fcweights;\nDROP TABLE m_fcmeta;\n"+
		rebuild+";\nALTER TABLE m RENAME TO o;\nALTER TABLE o RENAME TO m;\nVACUUM;\n"+state+";\nDROP TABLE m;\nSELECT count(*) FROM sqlite_master;")
	lines := strings.Split(out, "\n")
	if len(lines) != 6 || !strings.Contains(lines[1], "may not be modified") || !strings.Contains(lines[2], "may not be dropped") ||
		lines[3] != newState || lines[4] != "3" {
		t.Error(out)
	}
}
