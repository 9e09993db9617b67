package source

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/internal/vector"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

// Rows turns values into a table of the kinds and widths that a model takes.
// It reuses its memory from one table to the next.
type Rows struct {
	reader tableReader
	table  engine.Table
}

// NewRows returns the Rows for a model's columns, and the types of the BLOBs that
// it was fitted on. Any other BLOB is float32.
func NewRows(columns []engine.ModelColumn, types map[string]vector.Type) *Rows {
	// A table is a few megabytes at most, so no limit is needed.
	r := &Rows{reader: tableReader{budget: newBudget(1 << 62)}}
	for _, c := range columns {
		f := &feature{Column: engine.Column{Name: c.Name, Width: c.Width}, kind: numbers, fixed: true}
		if c.Categorical {
			f.kind, f.Codes = categories, []int32{}
		} else if c.Text {
			f.kind, f.Texts = texts, []string{}
		} else if c.Width > 0 {
			f.kind, f.elements = vectors, cmp.Or(types[c.Name], vector.Float32)
		}
		r.reader.features = append(r.reader.features, f)
	}
	return r
}

func (r *Rows) reset() {
	r.reader.keys.Reset()
	r.reader.groups, r.reader.groupOf = grouper{}, r.reader.groupOf[:0]
	for _, f := range r.reader.features {
		f.reset()
	}
}

// Declare has the values that stood for a missing one in a model's fit do so here.
func (r *Rows) Declare(model *engine.Model) {
	for j, f := range r.reader.features {
		f.absent = cell.NewCodes(model.MissingValues(j))
	}
}

// Table returns the rows gathered so far.
func (r *Rows) Table() *engine.Table {
	r.table.Columns = r.table.Columns[:0]
	for _, f := range r.reader.features {
		r.table.Columns = append(r.table.Columns, f.Column)
	}
	return &r.table
}

// One returns the table of a single row, whose values start at values[first].
func (r *Rows) One(values *cell.List, first int) (*engine.Table, error) {
	r.reset()
	r.reader.budget.rows = 1
	for i, f := range r.reader.features {
		if err := f.addAll(r.reader.budget, values, first+i, values.Len(), func(int) string { return "" }); err != nil {
			return nil, err
		}
	}
	return r.Table(), nil
}

// Stream reads a source in the order of its keys, a piece at a time.
type Stream struct {
	source *Source
	rows   *Rows
	// piece is how many rows to gather.
	piece int
	// scan and lookup are prepared when first needed, and active is one of them.
	scan, lookup, active *shim.Stmt
	// last is the key before, and met the groups in which it has come.
	last cell.Value
	met  map[cell.Key]bool
}

// Stream prepares to read a source into rows, for a model that gives each up to k weights. The
// request's columns stand for the model's, which by default are found by name.
func (s *Source) Stream(r *request.Request, rows *Rows, k int) (*Stream, error) {
	key, err := s.key(r.ID)
	if err != nil {
		return nil, err
	}
	st := &Stream{source: s, rows: rows, met: map[cell.Key]bool{}}
	reader := &st.rows.reader
	reader.by = r.By
	reader.key, st.rows.table.ItemName = key, func(i int) string { return reader.keys.At(i).String() }
	rowBytes := cell.CellBytes + 8*k
	for i, f := range reader.features {
		if len(r.Columns) > 0 {
			f.Name = r.Columns[i]
		} else if f.Name, err = s.Column(f.Name); err != nil {
			return nil, fmt.Errorf("the model's columns must be found by name, or be listed after the source: %w", err)
		}
		f.elements = cmp.Or(r.Vector, f.elements)
		rowBytes += cmp.Or(4*f.Width, 8)
		if f.kind == texts {
			rowBytes += 1 << 10
		}
	}
	// Enough rows to keep every core busy, and few enough to stay in the cache.
	const pieceBytes = 2 << 20
	st.piece = max(pieceBytes/rowBytes, 1)
	return st, nil
}

// CanSeek reports whether the source has an index that finds every row whose
// key may equal the probe.
func (st *Stream) CanSeek(probe *shim.Probe) bool {
	s, key := st.source, st.rows.reader.key
	switch {
	case !s.Ordinary:
		return false
	case slices.Contains(s.Rowid, key):
		return true
	case !slices.Equal(s.primary, []string{key}):
		return false
	}
	return (!probe.Numbers || s.declaredNumber(key)) && (!probe.Texts || probe.Binary)
}

// Start begins with the rows whose key equals the probe, or with all if it is nil.
func (st *Stream) Start(probe *shim.Probe) (err error) {
	statement, parameters := &st.scan, []any(nil)
	if probe != nil {
		statement, parameters = &st.lookup, []any{probe.Value}
	}
	if *statement == nil {
		if *statement, err = st.source.conn.Prepare(st.query(probe != nil)); err != nil {
			return err
		}
	}
	st.active, st.last = *statement, cell.Value{}
	return st.active.Start(parameters...)
}

func (st *Stream) query(lookup bool) string {
	s, key := st.source, shim.Quote("s", st.rows.reader.key)
	text := s.selection(st.rows.reader.columns())
	if lookup {
		text += " WHERE " + key + " = ?"
	} else if s.Ordinary && len(s.Rowid) > 0 {
		// A program that appends each result to the source must not meet them.
		rowid := shim.Quote("s", s.Rowid[0])
		text += " WHERE +" + rowid + " <= (SELECT max(" + rowid + ")" + s.from() + ")"
	}
	// In order, a repeated key shows without any record of the keys before it.
	return text + " ORDER BY " + key + " COLLATE BINARY"
}

// Next returns the next piece, which is empty at the end. It is valid until the
// call after.
func (st *Stream) Next() (cell.List, *engine.Table, error) {
	st.rows.reset()
	reader := &st.rows.reader
	keys := &reader.keys
	for keys.Len() < st.piece {
		batch, err := st.active.Read()
		if err == nil && batch.Len() == 0 {
			break
		}
		if err == nil {
			err = reader.budget.expect(keys.Len() + batch.Len()/len(reader.columns()))
		}
		if err == nil {
			err = reader.add(batch)
		}
		if err != nil {
			return *keys, nil, err
		}
	}
	for i := range keys.Len() {
		repeated := cell.Compare(st.last, keys.At(i)) == 0
		if reader.by != "" {
			if !repeated {
				clear(st.met)
			}
			group := reader.groups.values[reader.groupOf[i]].Key()
			repeated, st.met[group] = st.met[group], true
		}
		if repeated {
			return *keys, nil, repeatedKey(reader.key, st.last)
		}
		st.last = keys.At(i)
	}
	st.last = st.last.Clone()
	return *keys, st.rows.Table(), nil
}

// Groups returns the values of by= in the last piece, and which of them each row has.
func (st *Stream) Groups() (values []cell.Value, of []int32) {
	return st.rows.reader.groups.values, st.rows.reader.groupOf
}

// Close frees the statements.
func (st *Stream) Close() {
	st.scan.Close()
	st.lookup.Close()
}
