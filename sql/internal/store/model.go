package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/internal/vector"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

// maxWidth bounds the clusters and the axes that a file may claim, and so what
// is allocated for one item. It is far above what any fit gives.
const maxWidth = 10000

// Model is a stored model, open for reading. Until it is closed, it is not
// changed by what other connections commit.
type Model struct {
	Place
	Origin Origin
	K      int
	// Checksum identifies the predictor.
	Checksum string

	axes, items, aliases int
	meta                 map[string]cell.Value
	// snapshot is a read left in progress.
	snapshot *shim.Stmt
}

// damage is the error of a model whose tables hold what no fit writes.
type damage struct{ model, detail, remedy string }

func (d *damage) Error() string {
	return fmt.Sprintf("model %q is damaged: %s; %s", d.model, d.detail, d.remedy)
}

// IsDamage reports whether err is about what a model's tables hold.
func IsDamage(err error) bool {
	var d *damage
	return errors.As(err, &d)
}

func (p Place) damaged(suffix, format string, values ...any) error {
	return &damage{p.Name, fmt.Sprintf("table %q ", p.name(suffix)) + fmt.Sprintf(format, values...), "rebuild it"}
}

// Open checks a model's format and reads its sizes.
func (p Place) Open() (*Model, error) {
	m := &Model{Place: p, meta: map[string]cell.Value{}}
	if err := m.open(); err != nil {
		m.Close()
		return nil, err
	}
	return m, nil
}

// Previous returns the origin of the model that is about to be replaced, or nil
// if that is damaged.
func (p Place) Previous() (*Origin, error) {
	m, err := p.Open()
	if IsDamage(err) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	m.Close()
	return &m.Origin, nil
}

// Close ends the read.
func (m *Model) Close() { m.snapshot.Close() }

// Intact returns an error unless every shadow table is there and is ours.
func (p Place) Intact() error {
	ours, err := p.survey()
	if err != nil {
		return err
	}
	return p.intact(ours)
}

func (p Place) intact(ours map[string]bool) error {
	for _, s := range shadows {
		if !ours[s.suffix] {
			return &damage{p.Name, fmt.Sprintf("table %q is missing or is not the model's own", p.name(s.suffix)), "drop it and create it again"}
		}
	}
	return nil
}

func (m *Model) open() (err error) {
	if m.snapshot, err = m.Conn.Prepare("SELECT 1 FROM " + shim.Quote(m.Schema, "sqlite_master")); err != nil {
		return err
	}
	if err := m.snapshot.Hold(); err != nil {
		return err
	}
	ours, err := m.survey()
	if err != nil {
		return err
	}
	// The format comes first, as a newer one may have other tables.
	if ours[metaTable] {
		rows, err := m.Conn.Query("SELECT name, value FROM " + m.table(metaTable))
		if err != nil {
			return err
		}
		for _, row := range rows {
			m.meta[row[0].Text()] = row[1]
		}
	}
	if v := m.meta["format"]; v.Type == cell.Integer && v.Word > format {
		return fmt.Errorf("model %q is in format %d, and this version reads up to format %d; upgrade fuzzycluster", m.Name, v.Word, format)
	}
	if err := m.intact(ours); err != nil {
		return err
	}

	for _, field := range []struct {
		name      string
		to        *int
		low, high int
	}{
		{"format", new(int), 1, format}, {"k", &m.K, 0, maxWidth}, {"axes", &m.axes, 0, maxWidth},
		{"items", &m.items, 0, math.MaxInt32}, {"aliases", &m.aliases, 0, math.MaxInt32},
	} {
		if *field.to, err = m.integer(field.name, field.low, field.high); err != nil {
			return err
		}
	}
	if m.Checksum = m.meta["checksum"].Text(); json.Unmarshal(m.meta["origin"].Bytes, &m.Origin) != nil {
		return m.damaged(metaTable, "has %s for the origin", m.meta["origin"])
	}
	for column, elements := range m.Origin.Vectors {
		if !slices.Contains(vector.Types, elements) {
			return m.damaged(metaTable, "has %q for the type of column %q", elements, column)
		}
	}
	return nil
}

func (m *Model) integer(name string, low, high int) (int, error) {
	v := m.meta[name]
	if v.Type != cell.Integer || v.Word < int64(low) || v.Word > int64(high) {
		return 0, m.damaged(metaTable, "has %s for %q", v, name)
	}
	return int(v.Word), nil
}

// Listing returns the rows that were kept for a table function. A column that
// is newer than the model is NULL throughout.
func (m *Model) Listing(name string, columns []string) (values cell.List, err error) {
	lines, err := m.integer(linesOf(name), 0, math.MaxInt32)
	if err != nil {
		return values, err
	}
	facts, err := m.Conn.Query("SELECT line, name, value FROM "+m.table(factsTable)+" WHERE listing = ? ORDER BY line, name", name)
	if err != nil {
		return values, err
	}
	broken := m.damaged(factsTable, "does not hold the %d whole rows of %s", lines, name)
	if lines == 0 && len(facts) == 0 {
		return values, nil
	}
	if lines == 0 || len(facts) == 0 || len(facts)%lines != 0 {
		return values, broken
	}
	width := len(facts) / lines
	for line := range lines {
		row := make([]cell.Value, len(columns))
		for i, fact := range facts[line*width:][:width] {
			if cell.Compare(fact[0], cell.Int(line+1)) != 0 || cell.Compare(fact[1], facts[i][1]) != 0 {
				return values, broken
			}
			if at := slices.Index(columns, fact[1].Text()); at >= 0 {
				row[at] = fact[2]
			}
		}
		values.Append(row...)
	}
	return values, nil
}
