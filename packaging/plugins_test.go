package main

import (
	"flag"
	"net/url"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

var hosts = flag.String("hosts", "", "the `folder` of a Python environment that has Datasette and sqlite-utils")

// newPluginUser installs the wheel beside the hosts, and returns their Python.
func newPluginUser(t *testing.T) (u *user, python string) {
	u, python = newUser(t), filepath.Join(*hosts, "bin/python")
	if *hosts == "" {
		sqltest.Lack(t, "no -hosts")
	}
	u.run(python, "-m", "pip", "install", "--no-index", "--disable-pip-version-check", "--find-links", *dist, "--target", "site", "fuzzycluster")
	u.env = append(u.env, "PYTHONPATH="+filepath.Join(u.home, "site"))
	return u, python
}

func (u *user) expectWithin(got, want string) {
	u.Helper()
	if !strings.Contains(got, want) {
		u.Errorf("no %q in %q", want, got)
	}
}

// models has the layout that docs/install.md gives for keeping a model apart from its data.
const models = `CREATE TABLE t AS WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 60) SELECT i / 41 * 100 + i % 7 AS x FROM n;
	ATTACH 'models.db' AS models;
	CREATE VIRTUAL TABLE models.m USING fuzzy_model(t, x, k=2)`

func (u *user) makeModels(python string) {
	u.Helper()
	u.run(python, "-c", "import sys, sqlite_utils; sqlite_utils.Database('shop.db').executescript(sys.argv[1])", models)
}

func TestSqliteUtilsPlugin(t *testing.T) {
	u, python := newPluginUser(t)
	u.expectWithin(u.run(python, "-m", "sqlite_utils", "plugins"), `"name": "fuzzycluster"`)
	u.expectAnswer(python, "-W", "error::RuntimeWarning", "-c", `import sys, sqlite_utils, fuzzycluster
db = sqlite_utils.Database(memory=True)
db.executescript(sys.argv[1])
fuzzycluster.load(db.conn)  # as a program does that was written before there was a plugin
print(db.execute("SELECT line FROM answer").fetchone()[0])`, u.job)

	u.makeModels(python)
	u.expectWithin(u.run(python, "-m", "sqlite_utils", "query", "shop.db", "--attach", "models", "models.db",
		"SELECT count(*) AS n FROM t JOIN fuzzy_labels('models.m') ON item = t.rowid WHERE cluster = 1"), `"n": 40`)
	// Neither file needs the extension for this.
	u.expectWithin(u.run(python, "-c", `import sqlite3
print(sqlite3.connect("shop.db").execute("SELECT group_concat(name) FROM sqlite_master").fetchone(),
      sqlite3.connect("models.db").execute("SELECT count(*) FROM m_fcitems").fetchone())`), "('t',) (60,)")
}

func TestDatasettePlugin(t *testing.T) {
	u, python := newPluginUser(t)
	u.makeModels(python)
	get := func(path string) string {
		return u.run(python, "-m", "datasette", "shop.db", "models.db", "--setting", "sql_time_limit_ms", "600000", "--get", path)
	}
	query := func(database, sql string) string {
		return get("/" + database + ".json?_shape=array&sql=" + url.QueryEscape(sql))
	}
	u.expectWithin(get("/-/plugins.json"), `"name": "fuzzycluster"`)
	u.expectWithin(query("shop", "SELECT count(*) AS n FROM fuzzy_labels('t', 'k=2') WHERE cluster = 1"), `"n": 40`)
	u.expectWithin(query("models", "SELECT fuzzy_assign('m', 103) AS cluster"), `"cluster": 2`)
	u.expectWithin(get("/models/m.json?_shape=array"), `"weight"`)
}

func TestAConnectionOpensThoughThePluginCannotLoad(t *testing.T) {
	u, python := newPluginUser(t)
	u.expectWithin(u.run(python, "-c", `import sysconfig, warnings, sqlite_utils
sysconfig.get_platform = lambda: "macosx-14.0-arm64"
with warnings.catch_warnings(record=True) as said:
    db = sqlite_utils.Database(memory=True)
print(db.execute("SELECT 6 * 7").fetchone()[0], said[0].message)`), "42 the fuzzy_* functions are not available: fuzzycluster: there is no library for macosx")
}
