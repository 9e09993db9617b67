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

const (
	// maxAxes bounds those that a file may claim. It is far above what any fit gives.
	maxAxes = 10000
	// MostLineages bounds the lineages that a file may claim, far short of where a count would overflow.
	MostLineages = 1 << 60
)

// Model is a stored model, open for reading. Until it is closed, it is not
// changed by what other connections commit.
type Model struct {
	Place
	Origin Origin
	// K is the number of clusters, or under by= the most in any group.
	K int
	// Checksum identifies the predictor.
	Checksum string

	format, axes, items, aliases int
	grouped                      bool
	meta                         map[string]cell.Value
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
	found, err := p.survey()
	if err != nil {
		return err
	}
	return p.intact(found)
}

func (p Place) intact(found survey) error {
	for _, s := range layout(found.grouped) {
		if !found.ours[s.suffix] {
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
	found, err := m.survey()
	if err != nil {
		return err
	}
	// The format comes first, as a newer one may have other tables.
	if m.grouped = found.grouped; found.ours[metaTable] {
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
	if err := m.intact(found); err != nil {
		return err
	}

	for _, field := range []struct {
		name      string
		to        *int
		low, high int
	}{
		{"format", &m.format, 1, format}, {"k", &m.K, 0, math.MaxInt32}, {"axes", &m.axes, 0, maxAxes},
		{"items", &m.items, 0, math.MaxInt32}, {"aliases", &m.aliases, 0, math.MaxInt32},
	} {
		if *field.to, err = m.integer(field.name, field.low, field.high); err != nil {
			return err
		}
	}
	if m.Checksum = m.meta["checksum"].Text(); json.Unmarshal(m.meta["origin"].Bytes, &m.Origin) != nil || m.grouped != (m.Origin.By != "") {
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

// LastLineage returns the highest lineage that was ever given, or 0 if that is lost. Every table must be there.
func (p Place) LastLineage() (int64, error) {
	rows, err := p.Conn.Query("SELECT max(value) FROM (SELECT value FROM "+p.table(metaTable)+" WHERE name = 'lineages' UNION ALL "+
		"SELECT value FROM "+p.table(factsTable)+" WHERE listing = 'fuzzy_certainties' AND name = 'lineage') "+
		"WHERE typeof(value) = 'integer' AND value BETWEEN 0 AND ?", int64(MostLineages))
	if err != nil {
		return 0, err
	}
	return rows[0][0].Word, nil
}

// scan passes the rows of a query to take, a batch at a time.
func (p Place) scan(query string, take func(batch *cell.List) error, parameters ...any) error {
	statement, err := p.Conn.Prepare(query)
	if err != nil {
		return err
	}
	defer statement.Close()
	for err = statement.Start(parameters...); err == nil; {
		var batch *cell.List
		if batch, err = statement.Read(); err != nil || batch.Len() == 0 {
			break
		}
		err = take(batch)
	}
	return err
}

// joinGroups is the SQL that gives the table of items, as i, that of the groups, as g.
func (m *Model) joinGroups() string {
	return " LEFT JOIN " + m.table(groupsTable) + " AS g ON g.by_number = i.by_number"
}
