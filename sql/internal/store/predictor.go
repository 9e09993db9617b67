package store

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
)

// Predictor is what scores new rows: a model for each group, by rising value. Without
// by= there is one, whose value is NULL. There is none for an edge list or an empty source.
type Predictor struct {
	Values []cell.Value
	Models []*engine.Model
	// Trees has the levels of each group's items. An edge list has these too, from format 3.
	Trees []*engine.Tree
	// Bytes is about how much memory it takes.
	Bytes int64
}

// Find returns the group that has a value.
func (p *Predictor) Find(value cell.Value) (group int, found bool) {
	return slices.BinarySearchFunc(p.Values, value, cell.Compare)
}

// frameBytes is the size of what comes before each group's value and model: the
// value's type, its number, the length of its bytes, and that of the model.
const frameBytes = 1 + 3*8

// EncodePredictor fills in c.Predictor. It does not use the connection.
func (c *Contents) EncodePredictor(ctx context.Context) error {
	for _, g := range c.Groups {
		if ctx.Err() != nil {
			break
		}
		marshal := g.Result.Model.MarshalBinary
		if g.Result.Model == nil {
			marshal = g.Result.Tree.MarshalBinary
		}
		model, err := marshal()
		if err != nil || c.Origin.By == "" {
			c.Predictor = model
			return err
		}
		c.Predictor = append(c.Predictor, byte(g.Value.Type))
		for _, word := range []int64{g.Value.Word, int64(len(g.Value.Bytes)), int64(len(model))} {
			c.Predictor = binary.LittleEndian.AppendUint64(c.Predictor, uint64(word))
		}
		c.Predictor = append(append(c.Predictor, g.Value.Bytes...), model...)
	}
	return ctx.Err()
}

// unframe takes one group's value and model from the front of some bytes.
func unframe(encoded []byte) (value cell.Value, model, rest []byte, ok bool) {
	if len(encoded) < frameBytes || cell.Type(encoded[0]) > cell.Blob {
		return value, nil, nil, false
	}
	word := func(i int) uint64 { return binary.LittleEndian.Uint64(encoded[1+8*i:]) }
	if rest = encoded[frameBytes:]; word(1) > uint64(len(rest)) || word(2) > uint64(len(rest))-word(1) {
		return value, nil, nil, false
	}
	value = cell.Value{Type: cell.Type(encoded[0]), Word: int64(word(0)), Bytes: rest[:word(1)]}
	return value.Clone(), rest[word(1):][:word(2)], rest[word(1)+word(2):], true
}

// Predictor loads what scores new rows.
func (m *Model) Predictor() (*Predictor, error) {
	total, err := m.Conn.Query("SELECT sum(length(bytes)) FROM " + m.table(predictorTable))
	if err != nil {
		return nil, err
	}
	// It is held both encoded and decoded for a moment.
	p := &Predictor{Bytes: total[0][0].Word}
	if 2*p.Bytes > engine.DefaultMaxMemory() {
		return nil, fmt.Errorf("loading model %q would need about %d MB of memory, more than half of what the process may use", m.Name, p.Bytes>>19)
	}
	encoded := make([]byte, 0, p.Bytes)
	err = m.scan("SELECT bytes FROM "+m.table(predictorTable)+" ORDER BY part", func(batch *cell.List) error {
		encoded = append(encoded, batch.Bytes...)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return p, m.Conn.Wait(func(ctx context.Context) error {
		if checksum(encoded) != m.Checksum {
			return m.damaged(predictorTable, "does not match its checksum")
		}
		return m.decode(ctx, p, encoded)
	})
}

func (m *Model) decode(ctx context.Context, p *Predictor, encoded []byte) error {
	for len(encoded) > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		value, bytes, ok := cell.Value{}, encoded, true
		if encoded = nil; m.grouped {
			value, bytes, encoded, ok = unframe(bytes)
		}
		if !ok || len(p.Values) > 0 && cell.Compare(p.Values[len(p.Values)-1], value) >= 0 {
			return m.damaged(predictorTable, "does not list its groups in order")
		}
		if err := p.add(value, bytes, m.Origin.Input); err != nil {
			return m.damaged(predictorTable, "cannot be read (%v)", err)
		}
	}
	if p.Models == nil {
		return nil
	}
	most := 0
	for _, model := range p.Models {
		if !slices.Equal(model.Columns(), p.Models[0].Columns()) {
			return m.damaged(predictorTable, "gives its groups different columns")
		}
		most = max(most, model.K())
	}
	if most != m.K {
		return m.damaged(predictorTable, "has %d clusters, not %d", most, m.K)
	}
	return nil
}

// add decodes the next group.
func (p *Predictor) add(value cell.Value, encoded []byte, input string) (err error) {
	tree := new(engine.Tree)
	if input == request.Features {
		model := new(engine.Model)
		err = model.UnmarshalBinary(encoded)
		p.Models, tree = append(p.Models, model), model.Tree()
	} else {
		err = tree.UnmarshalBinary(encoded)
	}
	p.Values, p.Trees = append(p.Values, value), append(p.Trees, tree)
	return err
}

// Keys returns the items in the order that the fit had them, and under by= the group of
// each in the predictor. sizes says how many the predictor has in each group.
func (m *Model) Keys(p *Predictor, sizes []int) (keys cell.List, groupOf []int32, err error) {
	type item struct {
		cell.Cell
		group int32
	}
	var items []item
	query, left := "SELECT item, NULL FROM "+m.table(itemsTable), slices.Clone(sizes)
	if m.grouped {
		query = "SELECT i.item, g.by_value FROM " + m.table(itemsTable) + " AS i" + m.joinGroups()
	}
	broken := m.damaged(itemsTable, "does not have the items of %q", m.name(predictorTable))
	err = m.scan(query, func(batch *cell.List) error {
		for at := 0; at < batch.Len(); at += 2 {
			g, found := p.Find(batch.At(at + 1))
			if !found || left[g] == 0 {
				return broken
			}
			keys.Append(batch.At(at))
			items, keys.Cells, left[g] = append(items, item{keys.Cells[0], int32(g)}), keys.Cells[:0], left[g]-1
		}
		return nil
	})
	if err == nil && slices.ContainsFunc(left, func(n int) bool { return n > 0 }) {
		err = broken
	}
	if err != nil {
		return keys, nil, err
	}
	// They are in order already, unless they are text in a UTF-16 database.
	value := func(i item) cell.Value { return (&cell.List{Cells: []cell.Cell{i.Cell}, Bytes: keys.Bytes}).At(0) }
	slices.SortStableFunc(items, func(a, b item) int { return cell.Compare(value(a), value(b)) })
	for _, i := range items {
		if keys.Cells = append(keys.Cells, i.Cell); m.grouped {
			groupOf = append(groupOf, i.group)
		}
	}
	return keys, groupOf, nil
}
