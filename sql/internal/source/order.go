package source

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
)

// sortRows puts a table's rows in the order of their keys. It is done here and
// not by ORDER BY, which would copy every row through SQLite's sorter and would
// order text differently in a UTF-16 database.
func (in *Input) sortRows(ctx context.Context, b *budget, table *engine.Table) error {
	order, err := keyOrder(ctx, b, &in.Keys, in.GroupOf)
	if err != nil || order == nil {
		return err
	}
	gather(&in.Keys.Cells, new([]cell.Cell), order)
	gather(&in.GroupOf, new([]int32), order)
	for i := 1; i < in.Keys.Len(); i++ {
		if cell.Compare(in.Keys.At(i-1), in.Keys.At(i)) == 0 && (in.GroupOf == nil || in.GroupOf[i-1] == in.GroupOf[i]) {
			return repeatedKey(in.KeyColumn, in.Keys.At(i))
		}
	}
	var spareNumbers []float64
	var spareCodes []int32
	gather(&table.Weights, &spareNumbers, order)
	for i := 0; i < len(table.Columns) && ctx.Err() == nil; i++ {
		c := &table.Columns[i]
		gather(&c.Numbers, &spareNumbers, order)
		gather(&c.Codes, &spareCodes, order)
		gather(&c.Texts, new([]string), order)
		permuteRows(ctx, c.Vectors, c.Width, order)
	}
	return ctx.Err()
}

// keyOrder returns the positions of the keys by rising key and then group, or nil if they rise already.
func keyOrder(ctx context.Context, b *budget, keys *cell.List, group []int32) ([]int32, error) {
	n, rising, alike := keys.Len(), true, true
	for i := 1; i < n; i++ {
		rising = rising && cell.Compare(keys.At(i-1), keys.At(i)) < 0
		alike = alike && keys.Cells[i].Type == keys.Cells[0].Type
	}
	if rising {
		return nil, nil
	}
	// The entries below, the order, and a spare copy of the keys and of a column.
	const bytesPerKey = 16 + 4 + cell.CellBytes + 8
	if err := b.take(bytesPerKey * int64(n)); err != nil {
		return nil, err
	}
	// Keys of one type are mostly told apart by a word, which saves following
	// a pointer for each comparison.
	type entry struct {
		word uint64
		at   int32
	}
	entries := make([]entry, n)
	for i := range entries {
		if entries[i].at = int32(i); alike {
			entries[i].word = leadingWord(keys.At(i))
		}
	}
	err := sortUntil(ctx, entries, func(a, b entry) int {
		if a.word != b.word {
			return cmp.Compare(a.word, b.word)
		}
		if order := cell.Compare(keys.At(int(a.at)), keys.At(int(b.at))); order != 0 || group == nil {
			return order
		}
		return cmp.Compare(group[a.at], group[b.at])
	})
	order := make([]int32, n)
	for i, e := range entries {
		order[i] = e.at
	}
	return order, err
}

// leadingWord never falls as a value of one type rises.
func leadingWord(v cell.Value) uint64 {
	if v.Type == cell.Integer {
		return uint64(v.Word) ^ 1<<63
	}
	var head [8]byte
	copy(head[:], v.Bytes)
	return binary.BigEndian.Uint64(head[:])
}

// sortUntil sorts, unless it is cancelled: all elements then compare equal,
// which ends the sort in linear time.
func sortUntil[T any](ctx context.Context, s []T, compare func(a, b T) int) error {
	var err error
	comparisons := uint16(0)
	slices.SortFunc(s, func(a, b T) int {
		if comparisons++; comparisons == 0 {
			err = ctx.Err()
		}
		if err != nil {
			return 0
		}
		return compare(a, b)
	})
	return err
}

// gather reorders *s, if it is not empty, by way of *spare, and swaps the two.
func gather[T any](s, spare *[]T, order []int32) {
	if len(*s) == 0 {
		return
	}
	out := slices.Grow((*spare)[:0], len(order))[:len(order)]
	for i, from := range order {
		out[i] = (*s)[from]
	}
	*s, *spare = out, *s
}

// permuteRows reorders wide rows in place, a cycle of the permutation at a time.
func permuteRows(ctx context.Context, s []float32, width int, order []int32) {
	if width == 0 {
		return
	}
	row := func(i int) []float32 { return s[i*width : (i+1)*width] }
	placed, held := make([]bool, len(order)), make([]float32, width)
	for start := range order {
		if placed[start] {
			continue
		}
		copy(held, row(start))
		at := start
		for ; int(order[at]) != start; at = int(order[at]) {
			if at%1024 == 0 && ctx.Err() != nil {
				return
			}
			copy(row(at), row(int(order[at])))
			placed[at] = true
		}
		copy(row(at), held)
		placed[at] = true
	}
}
