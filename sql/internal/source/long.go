package source

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
)

// longReader gathers counts or series, in which an item has many rows: the item,
// a feature or a time, a value unless counts have none, any group and any weight.
type longReader struct {
	*nodeReader
	series bool
	// keys reads the features or times, and values the amounts or values. itemOf has the item of each row.
	keys, values *feature
	itemOf       []int32
}

// ReadLong reads counts or series as a table of one column, which is named after the feature or the value.
// absent lists a model's values that stand for a missing one there.
func (s *Source) ReadLong(r *request.Request, absent []string) (*Input, error) {
	columns, err := s.rowColumns(r)
	if err != nil {
		return nil, err
	}
	l := &longReader{nodeReader: newNodeReader(r, columns, "item"), series: r.Input == request.Series}
	l.keys = &feature{Column: engine.Column{Name: columns[1]}, kind: categories, fixed: true}
	l.values = &feature{Column: engine.Column{Name: columns[len(columns)-1]}, kind: numbers, fixed: true}
	if l.series {
		l.keys.kind, l.values.absent = numbers, cell.NewCodes(append(r.MissingIn(l.values.Name), absent...))
	}
	read := l.read()
	if err := s.scan(read, l.budget, func(batch *cell.List) error { return l.add(batch, len(read)) }); err != nil {
		return nil, err
	}
	// The rows are held again while they are sorted.
	if err := l.budget.take(32 * int64(len(l.itemOf))); err != nil {
		return nil, err
	}
	in := &Input{Columns: columns, Bytes: l.budget.used, MaxMemory: l.budget.limit}
	if warning := l.keys.mixture(); warning != "" {
		in.Warnings = append(in.Warnings, warning)
	}
	return in, s.conn.Wait(func(ctx context.Context) error { return l.finish(ctx, in) })
}

func (l *longReader) add(batch *cell.List, stride int) error {
	if err := reserve(l.budget, &l.itemOf, l.budget.rows); err != nil {
		return err
	}
	name := func(row int) string { return "item " + batch.At(row*stride).String() }
	for at := 0; at < batch.Len(); at += stride {
		if err := l.enter(batch, at); err != nil {
			return err
		}
		item, err := l.node(batch.At(at), l.columns[0])
		if err != nil {
			return err
		}
		if l.itemOf = append(l.itemOf, item); l.weight == "" {
			continue
		}
		if err := l.weigh(item, batch.At(at+stride-1)); err != nil {
			return fmt.Errorf("%s, %w", name(at/stride), err)
		}
	}
	if err := l.keys.addAll(l.budget, batch, 1, stride, name); err != nil || len(l.columns) == 2 {
		return err
	}
	return l.values.addAll(l.budget, batch, 2, stride, name)
}

// finish puts the items in the order of their ids, and the rows of each in the order of their contents.
func (l *longReader) finish(ctx context.Context, in *Input) error {
	rank, err := l.sort(ctx, in)
	if err != nil || l.nodes.Len() == 0 {
		return err
	}
	l.keys.sortCategories()
	start, order := make([]int, l.nodes.Len()+1), make([]int32, len(l.itemOf))
	for row, item := range l.itemOf {
		if rank != nil {
			l.itemOf[row] = rank[item]
		}
		start[l.itemOf[row]+1]++
	}
	for item := range l.nodes.Len() {
		start[item+1] += start[item]
	}
	next := slices.Clone(start)
	for row, item := range l.itemOf {
		order[next[item]] = int32(row)
		next[item]++
	}
	for item := 0; item < l.nodes.Len() && err == nil; item++ {
		err = cmp.Or(sortUntil(ctx, order[start[item]:start[item+1]], l.compare), ctx.Err())
	}
	if err != nil {
		return err
	}
	var spare []float64
	gather(&l.keys.Codes, new([]int32), order)
	gather(&l.keys.Numbers, &spare, order)
	gather(&l.values.Numbers, &spare, order)
	column := engine.Column{Name: l.keys.Name, Counts: &engine.Counts{Start: start, Codes: l.keys.Codes, Features: l.keys.Categories, Amounts: l.values.Numbers}}
	if l.series {
		column = engine.Column{Name: l.values.Name, Series: &engine.Series{Start: start, Times: l.keys.Numbers, Values: l.values.Numbers, Dates: l.keys.spelt[cell.Date] > 0}}
	}
	return in.split(ctx, l.budget, &engine.Table{Columns: []engine.Column{column}, Weights: l.weights})
}

func (l *longReader) compare(a, b int32) (order int) {
	if l.series {
		order = cmp.Compare(l.keys.Numbers[a], l.keys.Numbers[b])
	} else {
		order = cmp.Compare(l.keys.Codes[a], l.keys.Codes[b])
	}
	if order != 0 || l.values.Numbers == nil {
		return order
	}
	return cmp.Compare(l.values.Numbers[a], l.values.Numbers[b])
}

// pickLong gives a column copies of the counts or series of some rows, if it has those.
func pickLong(c *engine.Column, rows []int32) {
	entriesOf := func(start []int) (picked []int, entries []int32) {
		picked = make([]int, 1, len(rows)+1)
		for _, row := range rows {
			for e := start[row]; e < start[row+1]; e++ {
				entries = append(entries, int32(e))
			}
			picked = append(picked, len(entries))
		}
		return picked, entries
	}
	if all := c.Counts; all != nil {
		start, entries := entriesOf(all.Start)
		c.Counts = &engine.Counts{Start: start, Codes: rowsOf(all.Codes, 1, entries), Amounts: rowsOf(all.Amounts, 1, entries)}
		c.Counts.Features = keepUsed(c.Counts.Codes, all.Features)
	}
	if all := c.Series; all != nil {
		start, entries := entriesOf(all.Start)
		c.Series = &engine.Series{Start: start, Times: rowsOf(all.Times, 1, entries), Values: rowsOf(all.Values, 1, entries), Dates: all.Dates}
	}
}
