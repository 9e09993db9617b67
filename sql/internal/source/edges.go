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

type pair struct {
	from, to int32
	value    float64
}

// edgeReader gathers batches of rows: two nodes, any value, any group and any weight.
type edgeReader struct {
	*nodeReader
	pairs []pair
}

func (s *Source) readEdges(r *request.Request) (*Input, error) {
	columns, err := s.rowColumns(r)
	if err != nil {
		return nil, err
	}
	e := &edgeReader{nodeReader: newNodeReader(r, columns, "node")}
	read := e.read()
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

func (e *edgeReader) add(batch *cell.List, stride int) error {
	if err := reserve(e.budget, &e.pairs, e.budget.rows); err != nil {
		return err
	}
	for at := 0; at < batch.Len(); at += stride {
		if err := e.enter(batch, at); err != nil {
			return err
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

// finish numbers the nodes in the order of their ids, and sorts the pairs.
func (e *edgeReader) finish(ctx context.Context, in *Input, distances bool) error {
	rank, err := e.sort(ctx, in)
	if err != nil || len(e.pairs) == 0 {
		return err
	}
	for i := 0; i < len(e.pairs) && rank != nil; i++ {
		p := &e.pairs[i]
		p.from, p.to = rank[p.from], rank[p.to]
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
