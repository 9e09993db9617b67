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
)

// row is one of any shape's statement: the item, its cluster and two more values,
// and under by= the number, value, clusters and axes of its group.
type row [8]cell.Value

const plainWidth = 4

// items streams a model's items, or looks them up by index, without loading it.
type items struct {
	*Model
	page    shim.Page
	aliaser aliaser
	// scan and lookup are prepared when first needed, and active is one of them.
	scan, lookup, active, build *shim.Stmt

	batch *cell.List // nil until it is read
	at    int
	row   row
	seen  int
}

// Items returns the stream of the model's items. Closing it closes the model.
func (m *Model) Items(shape shim.Shape) shim.Stream {
	s := &items{Model: m, page: shim.Listed(shape), aliaser: aliaser{conn: m.Conn}}
	if m.grouped {
		return shim.Interleave(s)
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
	from, columns, order := " FROM "+s.table(itemsTable)+" AS i", "", " ORDER BY i.item"
	weights := " LEFT JOIN " + s.table(weightsTable) + " AS w ON w.item = i.item"
	if s.grouped {
		from, columns, order = from+s.joinGroups(), ", g.by_number, g.by_value, g.k, g.axes", order+", i.by_number"
		weights += " AND w.by_number = i.by_number"
	}
	switch s.page.Shape {
	case shim.Labels:
		return "SELECT i.item, i.cluster, i.weight, i.status" + columns + from + where + order
	case shim.Axes:
		return "SELECT i.item, i.cluster, i.axes, NULL" + columns + from + where + order
	}
	return "SELECT i.item, i.cluster, w.cluster, w.weight" + columns + from + weights + where + order + ", w.cluster"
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
	p.Reset()
	for {
		if err := s.peek(); err != nil {
			return nil, err
		}
		switch {
		case s.batch.Len() == 0 && s.active == s.scan && s.seen != s.items:
			return nil, s.damaged(itemsTable, "has %d items, not %d", s.seen, s.items)
		case s.batch.Len() == 0 || max(p.Values.Len(), len(p.Parts)) >= pageValues || len(p.Values.Bytes)+len(p.By.Bytes) >= partBytes:
			return p, nil
		}
		s.seen++
		if err := s.add(); err != nil {
			return nil, err
		}
	}
}

func (s *items) width() int {
	if s.grouped {
		return len(s.row)
	}
	return plainWidth
}

// peek puts the statement's present row in s.row, or leaves the batch empty at the end.
func (s *items) peek() error {
	if s.batch == nil || s.at == s.batch.Len() {
		batch, err := s.active.Read()
		if err != nil {
			return err
		}
		s.batch, s.at = batch, 0
	}
	for i := range min(s.width(), s.batch.Len()) {
		s.row[i] = s.batch.At(s.at + i)
	}
	return nil
}

func isWeight(v cell.Value) bool { return v.Float() >= 0 && v.Float() <= 1 }

func isCount(v cell.Value, least, most int) bool {
	return v.Type == cell.Integer && v.Word >= int64(least) && v.Word <= int64(most)
}

// add checks the item that begins at the present row, puts it on the page, and moves past it.
func (s *items) add() error {
	p, row := &s.page, &s.row
	p.Values.Append(row[0])
	key, cluster, k, width := p.Values.At(p.Values.Len()-1), row[1], s.K, s.axes
	if s.grouped {
		if !isCount(row[6], 0, k) || !isCount(row[7], 0, width) {
			return s.damaged(groupsTable, "does not describe the group of item %s", key)
		}
		p.By.Append(row[5])
		k, width = int(row[6].Word), int(row[7].Word)
	}
	assigned := cluster.Type != cell.Null
	if assigned && !isCount(cluster, 1, k) {
		return s.damaged(itemsTable, "puts item %s in cluster %s of %d", key, cluster, k)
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
	case p.Shape == shim.Axes && assigned && width > 0:
		axes, err := row[2].AppendVector(p.Axes, vector.Float32)
		if err != nil || len(axes) != len(p.Axes)+width {
			return s.damaged(itemsTable, "does not give item %s its %d coordinates", key, width)
		}
		for axis := range int32(width) {
			p.Axes, p.Parts = axes, append(p.Parts, axis)
		}
	case p.Shape == shim.Weights && (assigned || row[2].Type != cell.Null):
		return s.addWeights(key, cluster.Word, k)
	}
	if s.at += s.width(); p.Start != nil {
		p.Start = append(p.Start, len(p.Parts))
	}
	return nil
}

// addWeights reads the rows of an item: one for each of k clusters, or some of them if they are many.
func (s *items) addWeights(key cell.Value, strongest int64, k int) error {
	p, row := &s.page, &s.row
	group, first := row[4].Word, len(p.Parts)
	sum, most, own, last, ok := 0.0, 0.0, -1.0, 0, true
	for ok && s.batch.Len() > 0 && row[4].Word == group && cell.Compare(row[0], key) == 0 {
		ok = isCount(row[2], last+1, k) && isWeight(row[3])
		w := row[3].Float()
		if sum, most, last = sum+w, max(most, w), int(row[2].Word); row[2].Word == strongest {
			own = w
		}
		p.Parts, p.Weights, s.at = append(p.Parts, int32(last-1)), append(p.Weights, w), s.at+s.width()
		if err := s.peek(); err != nil {
			return err
		}
	}
	if p.Start = append(p.Start, len(p.Parts)); !ok || math.Abs(sum-1) > slack || own < most-slack || k <= engine.MostDense && len(p.Parts)-first != k {
		return s.damaged(weightsTable, "does not give item %s weights that fit its cluster and sum to 1", key)
	}
	return nil
}
