package source

import (
	"context"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
)

// Group is the part of a source that has one value of by=, or without that option all of it.
type Group struct {
	Value cell.Value
	// One of Table and Edges is set.
	Table *engine.Table
	Edges *engine.Edges
	// items has the place in the input's keys of each of its items, or is nil for all.
	items []int32
}

// Data returns the table or the edges.
func (g *Group) Data() engine.Data {
	if g.Table != nil {
		return g.Table
	}
	return g.Edges
}

// Key returns that of an item of a group.
func (in *Input) Key(group, item int) cell.Value {
	if items := in.Groups[group].items; items != nil {
		item = int(items[item])
	}
	return in.Keys.At(item)
}

// Items returns the number of those in a group.
func (in *Input) Items(group int) int {
	if items := in.Groups[group].items; items != nil {
		return len(items)
	}
	return in.Keys.Len()
}

// Find returns the group that has a value.
func (in *Input) Find(value cell.Value) (group int, found bool) {
	return slices.BinarySearchFunc(in.Groups, value, func(g Group, v cell.Value) int { return cell.Compare(g.Value, v) })
}

func (in *Input) namer(group int) func(item int) string {
	return func(item int) string { return in.Key(group, item).String() }
}

// Release drops the values, and keeps the keys.
func (in *Input) Release() {
	for g := range in.Groups {
		in.Groups[g].Table, in.Groups[g].Edges = nil, nil
	}
}

// groupBytes is about what a group costs beside its rows.
const groupBytes = 512

// grouper numbers the values of the column that by= names. They are told apart as by
// GROUP BY under the collation BINARY.
type grouper struct {
	numbers map[cell.Key]int32
	values  []cell.Value
	// last is the number that was asked for before. The next row often has it too.
	last int32
}

func (g *grouper) number(b *budget, v cell.Value) (int32, error) {
	if len(g.values) == 0 || cell.Compare(v, g.values[g.last]) != 0 {
		key := v.Key()
		var known bool
		if g.last, known = g.numbers[key]; !known {
			if err := b.take(groupBytes + 2*int64(len(v.Bytes))); err != nil {
				return 0, err
			}
			if g.numbers == nil {
				g.numbers = map[cell.Key]int32{}
			}
			g.last = int32(len(g.values))
			g.numbers[key], g.values = g.last, append(g.values, v.Clone())
		}
	}
	// Of 1 and 1.0, which are one group, the integer is kept whichever comes first.
	if v.Type == cell.Integer {
		g.values[g.last] = v
	}
	return g.last, nil
}

// sorted returns the groups by rising value, and renumbers some numbers to match.
func (g *grouper) sorted(ctx context.Context, numbers []int32) ([]Group, error) {
	order, rank := make([]int32, len(g.values)), make([]int32, len(g.values))
	for i := range order {
		order[i] = int32(i)
	}
	err := sortUntil(ctx, order, func(a, b int32) int { return cell.Compare(g.values[a], g.values[b]) })
	groups := make([]Group, len(order))
	for i, was := range order {
		groups[i].Value, rank[was] = g.values[was], int32(i)
	}
	for i, was := range numbers {
		numbers[i] = rank[was]
	}
	return groups, err
}

// deal tells each group its items, and returns the place of each item in its group.
func (in *Input) deal() (place []int32) {
	place = make([]int32, len(in.GroupOf))
	for item, g := range in.GroupOf {
		place[item] = int32(len(in.Groups[g].items))
		in.Groups[g].items = append(in.Groups[g].items, int32(item))
	}
	return place
}

// split gives each group its rows of a table.
func (in *Input) split(ctx context.Context, b *budget, table *engine.Table) error {
	if in.GroupOf == nil {
		table.ItemName = in.namer(0)
		in.Groups = []Group{{Table: table}}
		return nil
	}
	// The values are held twice for a moment.
	if err := b.take(in.Bytes); err != nil {
		return err
	}
	in.deal()
	for g := 0; g < len(in.Groups) && ctx.Err() == nil; g++ {
		in.Groups[g].Table = Pick(table, in.Groups[g].items)
		in.Groups[g].Table.ItemName = in.namer(g)
	}
	return ctx.Err()
}

// Pick returns a copy of some rows of a table, with only the categories that they use.
func Pick(t *engine.Table, rows []int32) *engine.Table {
	picked := &engine.Table{Columns: slices.Clone(t.Columns), Weights: rowsOf(t.Weights, 1, rows)}
	if t.ItemName != nil {
		picked.ItemName = func(item int) string { return t.ItemName(int(rows[item])) }
	}
	for i := range picked.Columns {
		c := &picked.Columns[i]
		c.Numbers, c.Codes, c.Vectors = rowsOf(c.Numbers, 1, rows), rowsOf(c.Codes, 1, rows), rowsOf(c.Vectors, c.Width, rows)
		c.Texts, c.Categories = rowsOf(c.Texts, 1, rows), keepUsed(c.Codes, c.Categories)
		pickLong(c, rows)
	}
	return picked
}

// keepUsed returns the names that some codes use, and renumbers the codes to match.
func keepUsed(codes []int32, names []string) []string {
	used := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(codes))), func(code int32) bool { return code < 0 })
	for row, code := range codes {
		if at, found := slices.BinarySearch(used, code); found {
			codes[row] = int32(at)
		}
	}
	return rowsOf(names, 1, used)
}

func rowsOf[T any](values []T, width int, rows []int32) []T {
	if len(values) == 0 {
		return values
	}
	picked := make([]T, 0, width*len(rows))
	for _, row := range rows {
		picked = append(picked, values[int(row)*width:][:width]...)
	}
	return picked
}
