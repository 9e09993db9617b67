package store

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/internal/vector"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

const (
	// pageValues is about how many weights or coordinates a page holds.
	pageValues = 1 << 14
	// slack allows for a .dump that has rounded the weights.
	slack = 1e-9
	// rowWidth is the columns of every shape's statement: item, cluster and two more.
	rowWidth = 4
)

// items streams a model's items, or looks them up by index, without loading it.
type items struct {
	*Model
	page    shim.Page
	aliaser aliaser
	// scan and lookup are prepared when first needed, and active is one of them.
	scan, lookup, active, build *shim.Stmt

	batch *cell.List // nil until it is read
	at    int
	seen  int
}

// Items returns the stream of the model's items. Closing it closes the model.
func (m *Model) Items(shape shim.Shape) shim.Stream {
	s := &items{Model: m, page: shim.Page{Shape: shape, Width: m.K}, aliaser: aliaser{conn: m.Conn}}
	if shape == shim.Axes {
		s.page.Width = m.axes
	}
	return s
}

func (s *items) Close() {
	for _, statement := range []*shim.Stmt{s.scan, s.lookup, s.build} {
		statement.Close()
	}
	s.aliaser.close()
	s.Model.Close()
}

func (s *items) query(where string) string {
	from := " FROM " + s.table(itemsTable) + " AS i"
	switch s.page.Shape {
	case shim.Labels:
		return "SELECT i.item, i.cluster, i.weight, i.status" + from + where + " ORDER BY i.item"
	case shim.Axes:
		return "SELECT i.item, i.cluster, i.axes, NULL" + from + where + " ORDER BY i.item"
	}
	return "SELECT i.item, i.cluster, w.cluster, w.weight" + from +
		" LEFT JOIN " + s.table(weightsTable) + " AS w ON w.item = i.item" + where + " ORDER BY i.item, w.cluster"
}

func (s *items) Seek(probe *shim.Probe) (_ *shim.Page, err error) {
	statement, where := &s.scan, ""
	var parameters []any
	if probe != nil {
		alias, err := s.aliaser.of(probe.Value)
		if err != nil {
			return nil, err
		}
		statement, where, parameters = &s.lookup, " WHERE i.item = ?1", []any{alias}
	}
	if *statement == nil {
		if probe != nil && s.aliases > 0 {
			where = " WHERE i.item IN (SELECT ?1 UNION ALL SELECT a.item FROM " + s.table(aliasesTable) + " AS a WHERE a.alias = ?1)"
		}
		if *statement, err = s.Conn.Prepare(s.query(where)); err != nil {
			return nil, err
		}
	}
	s.active, s.batch, s.seen = *statement, nil, 0
	if err := s.active.Start(parameters...); err != nil {
		return nil, err
	}
	return s.Next()
}

// unchanged returns an error if this connection has replaced the model, or
// rolled it back, while the stream was open.
func (s *items) unchanged() (err error) {
	if s.build == nil {
		if s.build, err = s.Conn.Prepare("SELECT value FROM " + s.table(metaTable) + " WHERE name = 'build'"); err != nil {
			return err
		}
	}
	rows, err := s.build.All()
	if err == nil && len(rows) == 0 {
		return s.damaged(metaTable, "has no build")
	}
	if err == nil && cell.Compare(rows[0][0], s.meta["build"]) != 0 {
		return fmt.Errorf("model %q changed while this statement was reading it", s.Name)
	}
	return err
}

func (s *items) Next() (*shim.Page, error) {
	if s.batch != nil && s.batch.Len() == 0 {
		return nil, nil
	}
	if err := s.unchanged(); err != nil {
		return nil, err
	}
	p := &s.page
	p.Values.Reset()
	p.Labels, p.Status, p.Weights, p.Strongest, p.Axes = p.Labels[:0], p.Status[:0], p.Weights[:0], p.Strongest[:0], p.Axes[:0]
	for p.Values.Len()*max(p.Width, 1) < pageValues && len(p.Values.Bytes) < partBytes {
		row, ok, err := s.row()
		if err == nil && ok {
			s.seen++
			err = s.add(row)
		}
		if err != nil {
			return nil, err
		}
		if ok {
			continue
		}
		if s.active == s.scan && s.seen != s.items {
			return nil, s.damaged(itemsTable, "has %d items, not %d", s.seen, s.items)
		}
		break
	}
	return p, nil
}

// row returns the statement's next row, which is valid until the one after.
func (s *items) row() (row [rowWidth]cell.Value, ok bool, err error) {
	if s.batch == nil || s.at == s.batch.Len() {
		if s.batch, err = s.active.Read(); err != nil {
			return row, false, err
		}
		if s.at = 0; s.batch.Len() == 0 {
			return row, false, nil
		}
	}
	for i := range row {
		row[i] = s.batch.At(s.at + i)
	}
	s.at += rowWidth
	return row, true, nil
}

func isWeight(v cell.Value) bool { return v.Float() >= 0 && v.Float() <= 1 }

// add checks the item that begins at row, and puts it on the page.
func (s *items) add(row [rowWidth]cell.Value) error {
	p := &s.page
	p.Values.Append(row[0])
	key, cluster := p.Values.At(p.Values.Len()-1), row[1]
	assigned := cluster.Type != cell.Null
	if assigned && (cluster.Type != cell.Integer || cluster.Word < 1 || cluster.Word > int64(s.K)) {
		return s.damaged(itemsTable, "puts item %s in cluster %s of %d", key, cluster, s.K)
	}
	p.Labels = append(p.Labels, int32(cluster.Word-1))

	switch {
	case p.Shape == shim.Labels:
		statuses := []engine.Status{engine.Assigned, engine.Outlier, engine.Missing}
		at := slices.IndexFunc(statuses, func(s engine.Status) bool { return s.String() == string(row[3].Bytes) })
		if at < 0 || assigned != (statuses[at] == engine.Assigned) || assigned != isWeight(row[2]) {
			return s.damaged(itemsTable, "gives item %s cluster %s, weight %s and status %s", key, cluster, row[2], row[3])
		}
		p.Status, p.Strongest = append(p.Status, statuses[at]), append(p.Strongest, row[2].Float())
	case p.Shape == shim.Axes && (!assigned || p.Width == 0):
		p.Axes = append(p.Axes, make([]float32, p.Width)...)
	case p.Shape == shim.Axes:
		axes, err := row[2].AppendVector(p.Axes, vector.Float32)
		if err != nil || len(axes) != len(p.Axes)+p.Width {
			return s.damaged(itemsTable, "does not give item %s its %d coordinates", key, p.Width)
		}
		p.Axes = axes
	case !assigned && row[2].Type == cell.Null:
		p.Weights = append(p.Weights, make([]float64, p.Width)...)
	default:
		return s.addWeights(key, int(cluster.Word), row)
	}
	return nil
}

// addWeights reads the K rows of an item, from the first.
func (s *items) addWeights(key cell.Value, strongest int, row [rowWidth]cell.Value) (err error) {
	sum, most, ok := 0.0, 0.0, strongest > 0
	for cluster := 1; cluster <= s.K && ok; cluster++ {
		if cluster > 1 {
			if row, ok, err = s.row(); err != nil {
				return err
			}
		}
		ok = ok && cell.Compare(row[0], key) == 0 && cell.Compare(row[2], cell.Int(cluster)) == 0 && isWeight(row[3])
		sum, most = sum+row[3].Float(), max(most, row[3].Float())
		s.page.Weights = append(s.page.Weights, row[3].Float())
	}
	if w := s.page.Weights; !ok || math.Abs(sum-1) > slack || w[len(w)-s.K+strongest-1] < most-slack {
		return s.damaged(weightsTable, "does not give item %s weights that fit its cluster and sum to 1", key)
	}
	return nil
}
