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

// edgeReader gathers batches of rows: two nodes, any value, any group and any weight.
type edgeReader struct {
	budget     *budget
	columns    []string
	by, weight string

	nodes   cell.List
	weights []float64 // of each node; 0 until it is known
	pairs   []pair
	// An id is another node in each group. group is that of the row being read.
	groups  grouper
	groupOf []int32
	group   int32
	// Integers, the usual ids, have a quicker map to themselves if there are no groups.
	integers map[int64]int32
	others   map[string]int32
	scratch  []byte
}

func (s *Source) readEdges(r *request.Request) (*Input, error) {
	columns, err := s.edgeColumns(r)
	if err != nil {
		return nil, err
	}
	e := &edgeReader{budget: newBudget(r.Options.MaxMemory), columns: columns, by: r.By, weight: r.Weight,
		integers: map[int64]int32{}, others: map[string]int32{}}
	read := slices.Clone(columns)
	for _, name := range []string{r.By, r.Weight} {
		if name != "" {
			read = append(read, name)
		}
	}
	if err := s.scan(read, e.budget, func(batch *cell.List) error { return e.add(batch, len(read)) }); err != nil {
		return nil, err
	}
	// The pairs are held twice while they are split into the engine's arrays.
	if err := e.budget.take(16 * int64(len(e.pairs))); err != nil {
		return nil, err
	}
	in := &Input{Columns: columns, Bytes: e.budget.used, MaxMemory: e.budget.limit}
	if in.Warnings, err = s.checkKinds(e); err != nil {
		return nil, err
	}
	return in, s.conn.Wait(func(ctx context.Context) error { return e.finish(ctx, in, r.Input == "distance") })
}

// edgeColumns returns the columns named, or else all but the key and those that
// have another use.
func (s *Source) edgeColumns(r *request.Request) ([]string, error) {
	columns := r.Columns
	if len(columns) == 0 {
		columns = slices.DeleteFunc(slices.Clone(s.visible), func(name string) bool {
			return slices.Equal(s.primary, []string{name}) || name == r.Weight || name == r.By || slices.Contains(r.Exclude, name)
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
		if e.by != "" {
			var err error
			if e.group, err = e.groups.number(e.budget, batch.At(at+len(e.columns))); err != nil {
				return err
			}
		}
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
	quick := whole.Type == cell.Integer && e.by == ""
	switch {
	case whole.Type == cell.Null:
		return 0, fmt.Errorf("column %q: a node cannot be NULL", column)
	case quick:
		number, known = e.integers[whole.Word]
	default:
		e.scratch = binary.AppendVarint(append(e.scratch[:0], byte(whole.Type)), int64(e.group))
		e.scratch = append(binary.AppendVarint(e.scratch, whole.Word), id.Bytes...)
		number, known = e.others[string(e.scratch)]
	}
	// Of 1 and 1.0, which are one node, the integer is kept whichever comes first.
	if known && id.Type == cell.Integer {
		e.nodes.Cells[number] = cell.Cell{Word: id.Word, Type: cell.Integer}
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
	if number = int32(e.nodes.Len()); quick {
		e.integers[whole.Word] = number
	} else {
		e.others[string(e.scratch)] = number
	}
	if e.by != "" {
		e.groupOf = append(e.groupOf, e.group)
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
func (e *edgeReader) finish(ctx context.Context, in *Input, distances bool) (err error) {
	if in.Groups, err = e.groups.sorted(ctx, e.groupOf); err != nil || len(e.pairs) == 0 {
		return err
	}
	order, err := keyOrder(ctx, e.budget, &e.nodes, e.groupOf)
	if err != nil {
		return err
	}
	if order != nil {
		gather(&e.nodes.Cells, new([]cell.Cell), order)
		gather(&e.weights, new([]float64), order)
		gather(&e.groupOf, new([]int32), order)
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
	in.Keys, in.GroupOf = e.nodes, e.groupOf
	e.split(in, distances)
	return err
}

// split gives each group its pairs, on its own numbers for the nodes.
func (e *edgeReader) split(in *Input, distances bool) {
	if e.by == "" {
		in.Groups = make([]Group, 1)
	}
	place, pairs := in.deal(), make([]int, len(in.Groups))
	groupOf := func(p pair) int32 {
		if e.by == "" {
			return 0
		}
		return in.GroupOf[p.from]
	}
	for _, p := range e.pairs {
		pairs[groupOf(p)]++
	}
	for g, n := range pairs {
		edges := &engine.Edges{Nodes: e.nodes.Len(), Weights: e.weights, Distances: distances, ItemName: in.namer(g), From: make([]int32, 0, n), To: make([]int32, 0, n)}
		if items := in.Groups[g].items; items != nil {
			edges.Nodes, edges.Weights = len(items), rowsOf(e.weights, 1, items)
		}
		if in.Groups[g].Edges = edges; len(e.columns) == 3 {
			edges.Values = make([]float64, 0, n)
		}
	}
	for _, p := range e.pairs {
		edges := in.Groups[groupOf(p)].Edges
		if e.by != "" {
			p.from, p.to = place[p.from], place[p.to]
		}
		if edges.From, edges.To = append(edges.From, p.from), append(edges.To, p.to); edges.Values != nil {
			edges.Values = append(edges.Values, p.value)
		}
	}
}
