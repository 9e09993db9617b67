package source

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
)

type pair struct {
	from, to int32
	value    float64
}

// edgeReader gathers batches of rows: two nodes, any value, and any weight.
type edgeReader struct {
	budget  *budget
	columns []string
	weight  string

	nodes   cell.List
	weights []float64 // of each node; 0 until it is known
	pairs   []pair
	// Integers, the usual ids, have a quicker map to themselves.
	integers map[int64]int32
	others   map[string]int32
	scratch  []byte
}

func (s *Source) readEdges(r *request.Request) (*Input, error) {
	columns, err := s.edgeColumns(r)
	if err != nil {
		return nil, err
	}
	e := &edgeReader{budget: newBudget(r.Options.MaxMemory), columns: columns, weight: r.Weight,
		integers: map[int64]int32{}, others: map[string]int32{}}
	read := slices.Clone(columns)
	if r.Weight != "" {
		read = append(read, r.Weight)
	}
	if err := s.scan(read, e.budget, func(batch *cell.List) error { return e.add(batch, len(read)) }); err != nil {
		return nil, err
	}
	// The pairs are held twice while they are split into the engine's arrays.
	if err := e.budget.take(16 * int64(len(e.pairs))); err != nil {
		return nil, err
	}
	in := &Input{Columns: columns, Bytes: e.budget.used, Edges: &engine.Edges{Distances: r.Input == "distance"}}
	in.Edges.ItemName = in.itemName
	if in.Warnings, err = s.checkKinds(e); err != nil {
		return nil, err
	}
	return in, s.conn.Wait(func(ctx context.Context) error { return e.finish(ctx, in) })
}

// edgeColumns returns the columns named, or else all but the key and those that
// have another use.
func (s *Source) edgeColumns(r *request.Request) ([]string, error) {
	columns := r.Columns
	if len(columns) == 0 {
		columns = slices.DeleteFunc(slices.Clone(s.visible), func(name string) bool {
			return slices.Equal(s.primary, []string{name}) || name == r.Weight || slices.Contains(r.Exclude, name)
		})
	}
	if len(columns) == 3 || len(columns) == 2 && r.Input == "similarity" {
		return columns, nil
	}
	wanted := "from, to and distance"
	if r.Input == "similarity" {
		wanted = "from, to and, if the pairs are not all alike, similarity"
	}
	return nil, fmt.Errorf("input=%s takes the columns %s; it has %d: %s", r.Input, wanted, len(columns), strings.Join(columns, ", "))
}

func (e *edgeReader) add(batch *cell.List, stride int) error {
	if err := reserve(e.budget, &e.pairs, e.budget.rows); err != nil {
		return err
	}
	for at := 0; at < batch.Len(); at += stride {
		from, to := batch.At(at), batch.At(at+1)
		p, err := e.pair(from, to)
		if err == nil && len(e.columns) == 3 {
			if p.value, err = batch.At(at + 2).Number(); err != nil {
				err = &valueError{e.columns[2], batch.At(at + 2), err}
			}
		}
		if err == nil && e.weight != "" {
			err = e.weigh(p.from, batch.At(at+stride-1))
		}
		if err != nil {
			return fmt.Errorf("pair (%s, %s), %w", from, to, err)
		}
		e.pairs = append(e.pairs, p)
	}
	return nil
}

func (e *edgeReader) pair(from, to cell.Value) (p pair, err error) {
	if p.from, err = e.node(from, e.columns[0]); err == nil {
		p.to, err = e.node(to, e.columns[1])
	}
	return p, err
}

// node returns the number of a node, in the order of first appearance.
func (e *edgeReader) node(id cell.Value, column string) (int32, error) {
	var number int32
	var known bool
	whole := id.Whole()
	switch whole.Type {
	case cell.Null:
		return 0, fmt.Errorf("column %q: a node cannot be NULL", column)
	case cell.Integer:
		// Of 1 and 1.0, which are one node, the integer is kept whichever comes first.
		if number, known = e.integers[whole.Word]; known && id.Type == cell.Integer {
			e.nodes.Cells[number] = cell.Cell{Word: id.Word, Type: cell.Integer}
		}
	default:
		e.scratch = append(binary.AppendVarint(append(e.scratch[:0], byte(id.Type)), id.Word), id.Bytes...)
		number, known = e.others[string(e.scratch)]
	}
	if known {
		return number, nil
	}
	if e.nodes.Len() == maxRows {
		return 0, fmt.Errorf("the source has more than %d nodes, the limit", maxRows)
	}
	if err := e.budget.take(2*(cell.CellBytes+int64(len(id.Bytes))) + mapEntryBytes); err != nil {
		return 0, err
	}
	if number = int32(e.nodes.Len()); whole.Type == cell.Integer {
		e.integers[whole.Word] = number
	} else {
		e.others[string(e.scratch)] = number
	}
	if e.nodes.Append(id); e.weight != "" {
		e.weights = append(e.weights, 0)
	}
	return number, nil
}

func (e *edgeReader) weigh(node int32, v cell.Value) error {
	w, err := priorWeight(e.weight, v)
	if err != nil {
		return err
	}
	if before := e.weights[node]; before != 0 && before != w {
		return &valueError{e.weight, v, fmt.Errorf("differs from %g, the weight of node %s in another row", before, e.nodes.At(int(node)))}
	}
	e.weights[node] = w
	return nil
}

// finish numbers the nodes in the order of their ids, and sorts the pairs.
func (e *edgeReader) finish(ctx context.Context, in *Input) error {
	order, err := keyOrder(ctx, e.budget, &e.nodes)
	if err != nil {
		return err
	}
	if order != nil {
		gather(&e.nodes.Cells, new([]cell.Cell), order)
		gather(&e.weights, new([]float64), order)
		rank := make([]int32, len(order))
		for i, node := range order {
			rank[node] = int32(i)
		}
		for i, p := range e.pairs {
			e.pairs[i].from, e.pairs[i].to = rank[p.from], rank[p.to]
		}
	}
	if node := slices.Index(e.weights, 0); node >= 0 {
		return fmt.Errorf("node %s has no weight, as it is never in column %q; give it one in a row that pairs it with itself",
			e.nodes.At(node), e.columns[0])
	}
	err = sortUntil(ctx, e.pairs, func(a, b pair) int {
		if x, y := int64(a.from)<<32|int64(a.to), int64(b.from)<<32|int64(b.to); x != y {
			return cmp.Compare(x, y)
		}
		return cmp.Compare(a.value, b.value)
	})

	edges, n := in.Edges, len(e.pairs)
	in.Keys, edges.Nodes, edges.Weights = e.nodes, e.nodes.Len(), e.weights
	if edges.From, edges.To = make([]int32, n), make([]int32, n); len(e.columns) == 3 {
		edges.Values = make([]float64, n)
	}
	for i, p := range e.pairs {
		if edges.From[i], edges.To[i] = p.from, p.to; edges.Values != nil {
			edges.Values[i] = p.value
		}
	}
	return err
}
