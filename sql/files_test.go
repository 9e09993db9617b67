package sql_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

func TestARebuildFindsItsFileUnderAnyName(t *testing.T) {
	folder := t.TempDir()
	attach := func(file, schema string) string {
		return fmt.Sprintf("ATTACH '%s' AS %s;", filepath.Join(folder, file), schema)
	}
	for file, rows := range map[string]int{"a.db": 5, "b.db": 6} {
		sqltest.Open(t, filepath.Join(folder, file)).Run(sqltest.Blobs("t", 1, rows) +
			"CREATE VIRTUAL TABLE m USING fuzzy_model(main.t, x, k=1);")
	}
	sqltest.Open(t, filepath.Join(folder, "a.db")).Run(attach("models.db", "store") + attach("b.db", "first") + `
		CREATE VIRTUAL TABLE first.named USING fuzzy_model(first.t, x, k=1);
		CREATE VIRTUAL TABLE store.far USING fuzzy_model(t, x, k=1);
		CREATE VIRTUAL TABLE first.of_main USING fuzzy_model(main.t, x, k=1);`)

	sqltest.RunInShell(t, filepath.Join(folder, "b.db"), attach("models.db", "store")+`
		INSERT INTO far(far) VALUES ('rebuild');
		-- error: the source "t" was in a.db; to use 'main.t', create the model again with that name
		INSERT INTO of_main(of_main) VALUES ('rebuild');
		-- error: the source "main.t" was in a.db
		`+attach("a.db", "second")+`
		INSERT INTO far(far) VALUES ('rebuild');
		INSERT INTO second.m(m) VALUES ('rebuild');
		INSERT INTO named(named) VALUES ('rebuild');
		SELECT (SELECT count(*) FROM far), (SELECT count(*) FROM second.m), (SELECT count(*) FROM named);
		-- expect: 5|5|6
		DELETE FROM second.m_fcmeta;
		INSERT INTO second.m(m) VALUES ('rebuild');
		-- error: may be one of several; to use 'main.t' or 'second.t'`)
}

func TestIntegrityCheckFindsDamage(t *testing.T) {
	db := sample(t, ":memory:")
	db.Run(`UPDATE points SET name = upper(name), x = iif(id = 1, NULL, x);
		CREATE VIRTUAL TABLE m USING fuzzy_model(points, x, y, id=name, k=3);
		CREATE VIRTUAL TABLE network USING fuzzy_model(links, input=similarity);
		CREATE TABLE nothing_yet(x);
		CREATE VIRTUAL TABLE temp.empty USING fuzzy_model(nothing_yet, x);`)
	const one = " WHERE item = (SELECT name FROM points WHERE id = 7)"
	for damage, want := range map[string]string{
		"SELECT 1":                    "ok",
		"DELETE FROM m_fcitems" + one: `"m_fcitems" has 299 items, not 300`,
		"DELETE FROM m_fcweights" + one + " AND cluster = 3":  `"m_fcweights" does not give item`,
		"UPDATE m_fcitems SET axes = x'00'" + one:             "coordinates",
		"UPDATE m_fcitems SET status = 'fine'" + one:          `status "fine"`,
		"UPDATE m_fcitems SET weight = weight / 2" + one:      "has 1 weights that differ",
		"INSERT INTO m_fcweights VALUES ('stray', 1, 1)":      "has 1 rows that belong to no item",
		"DELETE FROM m_fcaliases" + one:                       `"m_fcaliases" has 299 rows, not 300`,
		"UPDATE m_fcaliases SET item = 'stray'" + one:         "has 299 aliases of items, not 300",
		"DELETE FROM m_fcfacts WHERE line = 2":                `"m_fcfacts" does not hold`,
		"UPDATE m_fcmodel SET bytes = substr(bytes, 2)":       "does not match its checksum",
		"DELETE FROM m_fcmeta WHERE name = 'k'":               `"m_fcmeta" has NULL for "k"`,
		"UPDATE m_fcmeta SET value = 9 WHERE name = 'format'": "is in format 9",
		"DROP TABLE m_fcfacts":                                "is missing",
	} {
		db.Run("BEGIN;" + damage)
		for _, check := range []string{"integrity_check", "quick_check"} {
			if got := db.Text("PRAGMA " + check); !strings.Contains(got, want) || (got == "ok") != (want == "ok") {
				t.Errorf("after %s, %s gives %q", damage, check, got)
			}
		}
		db.Run("ROLLBACK")
	}
}

func TestDefensiveModeProtectsModelsThatWereReadBeforeLoading(t *testing.T) {
	sqltest.Shell(t, ":memory:", "") // skips the test if the shell cannot load the library
	path := filepath.Join(t.TempDir(), "early.db")
	sample(t, path).Run("CREATE VIRTUAL TABLE m USING fuzzy_model(points, k=1)")
	for _, load := range []string{".load '%s'", "SELECT load_extension('%s') FROM points LIMIT 1;"} {
		shell := sqltest.Host(t, sqltest.Need(t, "sqlite3"), "-batch", path)
		shell.Stdin = strings.NewReader(".dbconfig defensive on\nSELECT count(*) FROM points;\n" +
			fmt.Sprintf(load, sqltest.Library(t)) + "\nDELETE FROM m_fcitems;\nSELECT 'left ' || count(*) FROM m;\n")
		if out, _ := shell.CombinedOutput(); !strings.Contains(string(out), "m_fcitems may not be modified") || !strings.Contains(string(out), "left 300") {
			t.Errorf("after %s:\n%s", load, out)
		}
	}
}
