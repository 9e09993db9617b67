// Package driver is a database/sql driver for SQLite with sqlcluster's
// functions built in. Import it for its side effect, and open "sqlcluster":
//
//	db, err := sql.Open("sqlcluster", "shop.db")
//	rows, err := db.Query("SELECT * FROM fuzzy_labels('customers', 'spend', 'visits')")
//
// It is github.com/mattn/go-sqlite3 underneath, with the same data source names
// and the same connections from [database/sql.Conn.Raw], and needs no build
// tag. Cancelling a query's context stops a clustering. Connections that are
// opened through go-sqlite3's own driver are left as they are.
package driver

/*
#cgo CFLAGS: -std=gnu11 -Wall -Wextra -Werror -Wno-unused-parameter
#cgo LDFLAGS: -lm
#cgo linux LDFLAGS: -ldl
#include "driver.h"

// go-sqlite3 links SQLite into the program.
int sqlite3_auto_extension(void (*entry)(void));

typedef int entry_point(void *db, char **error, const void *api);

// SQLite runs an automatic extension for every connection of the process. This
// one acts only while its thread is inside our Open.
static _Thread_local entry_point *wanted;
static _Thread_local int math_version;

static int if_wanted(void *db, char **error, const void *api) {
	entry_point *entry = wanted;
	wanted = 0;
	if (!entry) return 0;
	int code = entry(db, error, api);
	return code ? code : fc_add_math(db, api, math_version);
}

static int want(void *entry, int version) {
	math_version = version;
	wanted = (entry_point *)entry;
	return entry ? sqlite3_auto_extension((void (*)(void))if_wanted) : 0;
}
*/
import "C"

import (
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"weak"

	"github.com/mattn/go-sqlite3"

	_ "github.com/sqlcluster/sqlcluster/sql" // defines the functions
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

// Name is the name under which the driver is registered.
const Name = "sqlcluster"

func init() { sql.Register(Name, clusterDriver{}) }

// open maps a weak pointer to each open *sqlite3.SQLiteConn to its *shim.Conn.
var open sync.Map

// mathVersion is the version of SQLite whose math functions the driver supplies.
// Versions differ in the last bit, so it is that of the system's library, through
// which the sqlite3 shell and Python will read the same files.
var mathVersion = sync.OnceValue(func() int { return int(C.fc_system_version()) })

type clusterDriver struct{}

func (clusterDriver) Open(dsn string) (driver.Conn, error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	defer C.want(nil, 0)
	if code := C.want(shim.EntryPoint(), C.int(mathVersion())); code != 0 {
		return nil, fmt.Errorf("sqlcluster: %w", sqlite3.ErrNo(code))
	}
	base := sqlite3.SQLiteDriver{ConnectHook: func(conn *sqlite3.SQLiteConn) error {
		key, ours := weak.Make(conn), shim.LastRegistered()
		open.Store(key, ours)
		ours.OnClose(func() { open.Delete(key) })
		return nil
	}}
	return base.Open(dsn)
}

// SetProgress has report told the stage of any clustering on conn, and the
// share of that stage that is done. It may be called from any goroutine, though
// never from two at once, and must not use conn. The setting lasts as long as
// the underlying connection; nil removes it.
func SetProgress(conn *sql.Conn, report func(stage string, done float64)) error {
	return conn.Raw(func(raw any) error {
		base, _ := raw.(*sqlite3.SQLiteConn)
		ours, ok := open.Load(weak.Make(base))
		if !ok {
			return errors.New(`sqlcluster: the connection is not from the driver "sqlcluster"`)
		}
		if progress := &ours.(*shim.Conn).Progress; report == nil {
			progress.Store(nil)
		} else {
			progress.Store(&report)
		}
		return nil
	})
}
