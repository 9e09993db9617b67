package shim

// #include "shim.h"
import "C"

import (
	"strings"

	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
)

// A batch starts small, for the many statements that give a row or two, and
// grows until it is about the size of a processor's second-level cache.
const (
	firstRows  = 4
	batchCells = 1 << 13
	batchBytes = 1 << 18
)

// Stmt is a prepared statement.
type Stmt struct {
	conn    *Conn
	c       *C.sqlite3_stmt
	columns int
	batch   cell.List
	bound   cell.List
	last    C.fc_batch
}

// Quote returns a name, or a dotted path of names, as SQL.
func Quote(names ...string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return strings.Join(quoted, ".")
}

// Prepare compiles one statement.
func (c *Conn) Prepare(text string) (*Stmt, error) {
	var statement *C.sqlite3_stmt
	var columns C.int
	if err := c.check(C.fc_prepare(c.c, chars(text), C.int(len(text)), &statement, &columns)); err != nil {
		return nil, err
	}
	return &Stmt{conn: c, c: statement, columns: int(columns)}, nil
}

// Query runs a statement to its end, and returns all its rows.
func (c *Conn) Query(text string, parameters ...any) ([][]cell.Value, error) {
	s, err := c.Prepare(text)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	return s.All(parameters...)
}

// Exec runs a statement that gives no rows.
func (c *Conn) Exec(text string) error {
	_, err := c.Query(text)
	return err
}

// All runs the statement from its start to its end, and returns all its rows.
func (s *Stmt) All(parameters ...any) ([][]cell.Value, error) {
	var rows [][]cell.Value
	err := s.Start(parameters...)
	for err == nil {
		var batch *cell.List
		if batch, err = s.Read(); err != nil || batch.Len() == 0 {
			break
		}
		values := make([]cell.Value, batch.Len())
		for i := range values {
			values[i] = batch.At(i).Clone()
		}
		for at := 0; at < len(values); at += s.columns {
			rows = append(rows, values[at:at+s.columns])
		}
	}
	return rows, err
}

// Start rewinds the statement and sets its parameters.
func (s *Stmt) Start(parameters ...any) error {
	s.last = C.fc_batch{}
	s.bound.Reset()
	s.bound.Add(parameters...)
	return s.conn.check(C.fc_bind(s.c, cellsOf(&s.bound), bytesOf(&s.bound), C.int(s.bound.Len())))
}

// Hold steps onto the first row, which [Stmt.Read] will still return. Until the
// statement moves on, the connection keeps its view of that database.
func (s *Stmt) Hold() error {
	_, err := s.read(s.columns)
	s.last.unread = bit(s.last.code == C.SQLITE_ROW)
	return err
}

// Read returns the next rows, one after another, or none at the end. They are
// valid until the next call.
func (s *Stmt) Read() (*cell.List, error) {
	room := max(cap(s.batch.Cells), firstRows*s.columns, 1)
	if s.last.code == C.SQLITE_ROW && s.last.unread == 0 && room < batchCells {
		room *= 2
	}
	for {
		batch, err := s.read(room)
		if err != nil || batch.Len() > 0 || s.last.unread == 0 {
			return batch, err
		}
	}
}

func (s *Stmt) read(room int) (*cell.List, error) {
	b := &s.batch
	if b.Reset(); s.last.code == C.SQLITE_DONE {
		return b, nil
	}
	if cap(b.Cells) < room {
		b.Cells = make([]cell.Cell, 0, room)
	}
	if needed := int(s.last.needed); s.last.unread != 0 && needed > 0 && (s.last.count == 0 || cap(b.Bytes) < batchBytes) {
		b.Bytes = make([]byte, 0, needed+min(needed+256, batchBytes))
	}
	s.last = C.fc_read(s.c, s.last.unread, cellsOf(b), C.int64_t(room), bytesOf(b), C.int64_t(cap(b.Bytes)))
	if code := s.last.code; code != C.SQLITE_ROW && code != C.SQLITE_DONE {
		return nil, s.conn.check(code)
	}
	b.Cells, b.Bytes = b.Cells[:s.last.count], b.Bytes[:s.last.used]
	return b, nil
}

// Write runs the statement, which has at least one parameter and gives no rows,
// once for each row of parameters.
func (s *Stmt) Write(rows *cell.List) error {
	return s.conn.check(C.fc_write(s.c, cellsOf(rows), bytesOf(rows), C.int64_t(rows.Len())))
}

// Close frees the statement. It does nothing to a nil or closed one.
func (s *Stmt) Close() {
	if s != nil && s.c != nil {
		C.fc_finalize(s.c)
		s.c = nil
	}
}
