// Package shim is the boundary between SQLite and Go. One body of C, written
// against sqlite3ext.h, serves the loadable library and the driver alike.
//
// It is written by hand because go-sqlite3's virtual tables need a build tag,
// lack rename and shadow tables, work only in its own copy of SQLite, and cross
// cgo for every value. Here rows cross in batches, and results are served from
// Go's arrays by a cursor in C.
//
// A [Conn] and its statements may be used only inside a call from SQLite, on
// the goroutine that received it.
package shim

/*
#cgo CFLAGS: -std=gnu11 -Wall -Wextra -Werror -Wno-unused-parameter
#include <stdlib.h>
#include "shim.h"
*/
import "C"

import (
	"errors"
	"fmt"
	"runtime/cgo"
	"slices"
	"strings"
	"sync/atomic"
	"unsafe"

	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
)

// MaxArguments is the most arguments of a table function.
const MaxArguments = C.FC_MAX_ARGUMENTS

// OnConnect adds the functions to a new connection. It is set once, at start-up.
var OnConnect func(*Conn) error

// IsShadow reports whether a stored table owns the tables with this suffix. It
// is set once, at start-up.
var IsShadow func(suffix string) bool

// Conn is one SQLite connection.
type Conn struct {
	// Progress, if set, is told how long work is going.
	Progress atomic.Pointer[func(stage string, done float64)]
	// Text must be set before any query runs.
	Text Text

	c         *C.fc_conn
	functions []Function
	closers   []func()
	// depth counts the calls from SQLite in progress, and tooDeep says that the
	// innermost was refused.
	depth   int
	tooDeep bool
}

// Text tells a cursor what its plan could not know, from the text of what is running.
type Text interface {
	// CheckRowValues is called when a lookup of a number finds text: an item, or if the table
	// is not keyed a by_value. It returns an error if the lookup may be part of a row-value IN.
	CheckRowValues(keyed bool) error
	// Collates reports whether the right of some IN chooses a collation.
	Collates() (bool, error)
}

// Function is one SQL name. Exactly one of Open, Scalar and Aggregate is set.
type Function struct {
	Name string
	// Arguments is how many it takes, or -1 for any number.
	Arguments int
	// Pure says that it depends on nothing but its arguments, so that an
	// untrusted schema may use it.
	Pure bool
	// Scores says that a scalar reads vectors and a stored model, and nothing
	// else. An untrusted schema may use it too.
	Scores bool

	// Open answers a table function. For a stored table, its arguments are the
	// table's schema, name and module arguments.
	Open func(arguments []string) (Stream, error)
	// Columns declares a table's columns, such as "weight REAL".
	Columns []string
	// Hidden declares those that SELECT * leaves out. The last is by_value. In a
	// page of the shape [Cells] they follow the others; any other has that one only.
	Hidden []string
	// Keyed says that the table's pages are not of the shape [Cells].
	Keyed bool
	// Stored, if set, makes it a module for CREATE VIRTUAL TABLE.
	Stored Stored

	// Scalar may keep in *memo what it derives from its first argument. The
	// memo lasts while that is unchanged, and for one run of a statement at most.
	Scalar    func(arguments *cell.List, memo *any) (cell.Value, error)
	Aggregate func() Aggregate
}

// Stored manages tables made by CREATE VIRTUAL TABLE.
type Stored interface {
	Create(schema, name string, arguments []string) error
	// Command runs INSERT INTO name(name) VALUES(command). Any other write
	// arrives as the empty command.
	Command(schema, name string, arguments []string, command string) error
	Rename(schema, name, newName string) error
	Drop(schema, name string) error
	// Check answers PRAGMA integrity_check, of which a plain error becomes a row.
	Check(schema, name string) error
}

// Aggregate is the state of an aggregate function over one group.
type Aggregate interface {
	// Add takes the arguments of some rows, one row after another.
	Add(rows *cell.List)
	Result() cell.Value
}

// Add registers a function.
func (c *Conn) Add(f Function) error {
	id, name := C.int(len(c.functions)), C.CString(f.Name)
	defer C.free(unsafe.Pointer(name))
	c.functions = append(c.functions, f)
	flags := bit(f.Pure)*C.FC_PURE | bit(f.Scores)*C.FC_SCORES | bit(f.Keyed)*C.FC_KEYED | bit(f.Stored != nil)*C.FC_STORED
	if f.Open == nil {
		return c.check(C.fc_add_function(c.c, id, name, C.int(f.Arguments), flags, bit(f.Aggregate != nil)))
	}
	flags |= bit(f.Arguments != 0 && f.Stored == nil) * C.FC_ARGUMENTS
	columns := slices.Clone(f.Columns)
	if f.Keyed {
		columns[1] += " COLLATE " + C.FC_SECOND_COLLATION
	}
	declaration := C.CString(strings.Join(columns, ", "))
	defer C.free(unsafe.Pointer(declaration))
	var list strings.Builder
	for _, column := range f.Hidden {
		// SQLite takes the affinity from the type before it strikes out HIDDEN, and that word alone gives NUMERIC.
		if !strings.Contains(column, " ") {
			column += " BLOB"
		}
		list.WriteString(column + ",")
	}
	hidden := C.CString(list.String())
	defer C.free(unsafe.Pointer(hidden))
	return c.check(C.fc_add_table(c.c, id, name, declaration, hidden, C.int(len(f.Columns)), flags))
}

func bit(b bool) C.int {
	if b {
		return 1
	}
	return 0
}

// OnClose has f run when the connection closes.
func (c *Conn) OnClose(f func()) { c.closers = append(c.closers, f) }

func (c *Conn) release() {
	for _, f := range c.closers {
		f()
	}
}

// Report passes progress on to whoever asked for it. Any goroutine may call it.
func (c *Conn) Report(stage string, done float64) {
	if report := c.Progress.Load(); report != nil {
		(*report)(stage, done)
	}
}

// guard returns a panic in f as an error. One that reached C would kill the host.
func guard(f func() error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("internal error: %v", r)
		}
	}()
	return f()
}

// Error is an error with one of SQLite's result codes, which the failing
// statement then returns.
type Error struct {
	Code    int
	Message string
}

func (e *Error) Error() string { return e.Message }

func (c *Conn) check(code C.int) error {
	switch code {
	case C.SQLITE_OK:
		return nil
	case C.SQLITE_NOMEM:
		return &Error{int(code), "out of memory"}
	}
	return &Error{int(code), C.GoString(C.fc_message(c.c))}
}

// codeOf returns the result code that err should give its statement.
func codeOf(err error) C.int {
	if e := (*Error)(nil); errors.As(err, &e) {
		return C.int(e.Code)
	}
	return C.SQLITE_ERROR
}

// IsPlain reports whether err is about the statement or the data, and not an
// interrupt, a lock, a refusal or a failure of the machine.
func IsPlain(err error) bool { return codeOf(err) == C.SQLITE_ERROR }

// Atomic runs the writes of a command, so that a failure undoes them all.
//
// A one-row INSERT has no statement journal, and no savepoint can be opened
// inside it. SQLite undoes its writes only after certain codes, by rolling back
// as far as it must, so every failure is given one of those.
func Atomic(write func() error) error {
	err := guard(write)
	if err == nil {
		return nil
	}
	switch codeOf(err) & 0xff {
	case C.SQLITE_INTERRUPT, C.SQLITE_FULL, C.SQLITE_IOERR, C.SQLITE_NOMEM:
		return err
	}
	return &Error{C.SQLITE_IOERR, err.Error() + "; the transaction was rolled back"}
}

// EntryPoint returns the C function that registers everything on a connection,
// with the signature of an extension's entry point.
func EntryPoint() unsafe.Pointer { return C.fc_register }

// LastRegistered returns the connection on which this thread last ran the entry
// point with success. That connection must still be open.
func LastRegistered() *Conn { return cgo.Handle(C.fc_last_registered()).Value().(*Conn) }
