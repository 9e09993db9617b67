package published

import (
	"fmt"
	"sync/atomic"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/neighbors"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// DenseRows is the most rows that may all be within reach of one another,
	// as they are in many dimensions or under a wide kernel.
	DenseRows = 10_000
	// MaxPairs is the most pairs that may be within reach, among any number of rows.
	MaxPairs = DenseRows * DenseRows / 2
	// pairBytes is a pair as it is found, in the graph, and in one copy of that.
	pairBytes = 12 + 24 + 24
	// probes is the rows from which the number of pairs is estimated.
	probes = 128
)

// TooDenseError reports that a kernel would link more than [MaxPairs] pairs.
type TooDenseError struct {
	Rows  int
	Pairs float64 // an estimate
}

func (e *TooDenseError) Error() string {
	return fmt.Sprintf("would link about %.0f million pairs among these %d rows; the limit is %d million, which is every pair of %d rows",
		e.Pairs/1e6, e.Rows, MaxPairs/1_000_000, DenseRows)
}

// OnPoints returns the similarities of all the pairs of points within reach.
func (k *Kernel) OnPoints(env *work.Env, pts *space.Points) (*graph.Graph, error) {
	env.Report("neighbours", 0)
	index, err := neighbors.NewIndex(env, pts)
	if err != nil {
		return nil, err
	}
	if pts.N > DenseRows {
		// Refuse a hopeless case before searching from every row. A sample
		// gives the kernel's width only roughly, hence the margin.
		const margin = 8
		trial := *k
		if pairs, err := trial.survey(env, pts, index, probes); err == nil && pairs > margin*MaxPairs {
			return nil, &TooDenseError{pts.N, pairs}
		}
	}
	pairs, err := k.survey(env, pts, index, pts.N)
	if err != nil {
		return nil, err
	}
	if pairs > MaxPairs {
		return nil, &TooDenseError{pts.N, pairs}
	}
	if err := env.Fits("the kernel matrix", int64(pairs*pairBytes)); err != nil {
		return nil, err
	}
	return k.link(env, pts, index)
}

// survey calibrates the kernel on an even sample of rows, and estimates the
// number of pairs within reach.
func (k *Kernel) survey(env *work.Env, pts *space.Points, index *neighbors.Index, sample int) (float64, error) {
	nearest := make([]float64, sample)
	err := env.For(sample, 16, func(lo, hi, _ int) {
		var found []neighbors.Neighbor
		for s := lo; s < hi; s++ {
			found = index.NearestExactly(pts.Row(s*pts.N/sample), 2, found) // the first is the row itself
			nearest[s] = float64(found[len(found)-1].Dist)
		}
	})
	if err != nil {
		return 0, err
	}
	if err := k.calibrate(nearest); err != nil {
		return 0, err
	}
	sample = min(probes, pts.N)
	var others atomic.Int64
	err = env.For(sample, 1, func(s, _, _ int) {
		others.Add(int64(len(index.Within(pts.Row(s*pts.N/sample), k.reach, nil)) - 1))
	})
	return float64(others.Load()) / float64(sample) * float64(pts.N) / 2, err
}

// link finds the pairs. Each is measured once, from its lower end, so the graph
// is exactly symmetric.
func (k *Kernel) link(env *work.Env, pts *space.Points, index *neighbors.Index) (*graph.Graph, error) {
	const grain = 16
	pieces := make([]*graph.Graph, work.Chunks(pts.N, grain))
	var pairs, searched atomic.Int64
	// The estimate can miss a small, dense clump, so the limits still apply.
	refusal := func() error {
		if n := pairs.Load(); n > MaxPairs {
			return &TooDenseError{pts.N, float64(n)}
		}
		return env.Fits("the kernel matrix", pairs.Load()*pairBytes)
	}
	err := env.For(pts.N, grain, func(lo, hi, _ int) {
		if refusal() != nil {
			return
		}
		var found []neighbors.Neighbor
		piece := &graph.Graph{N: hi - lo, Start: make([]int, 1, grain+1)}
		for i := lo; i < hi; i++ {
			found = index.Within(pts.Row(i), k.reach, found)
			for _, other := range found {
				if int(other.Index) > i {
					piece.To, piece.W = append(piece.To, other.Index), append(piece.W, k.similarity(float64(other.Dist)))
				}
			}
			piece.Start = append(piece.Start, len(piece.To))
		}
		pieces[lo/grain] = piece
		pairs.Add(int64(len(piece.To)))
		if done := searched.Add(1); done%256 == 0 {
			env.Report("neighbours", float64(done)/float64(len(pieces)))
		}
	})
	if err == nil {
		err = refusal()
	}
	if err != nil {
		return nil, err
	}
	return mirror(env, pts.N, pieces)
}

// mirror stacks pieces of an upper triangle into a symmetric graph.
func mirror(env *work.Env, n int, pieces []*graph.Graph) (*graph.Graph, error) {
	each := func(visit func(i, j int32, w float64)) error {
		i := int32(0)
		for _, piece := range pieces {
			if err := env.Err(); err != nil {
				return err
			}
			for row := range piece.N {
				to, w := piece.Row(row)
				for e, j := range to {
					visit(i, j, w[e])
					visit(j, i, w[e])
				}
				i++
			}
		}
		return nil
	}
	// Start is shifted by one while it serves as each row's write position.
	start := make([]int, n+2)
	if err := each(func(i, _ int32, _ float64) { start[i+2]++ }); err != nil {
		return nil, err
	}
	for i := range n {
		start[i+2] += start[i+1]
	}
	g := &graph.Graph{N: n, Start: start[:n+1], To: make([]int32, start[n+1]), W: make([]float64, start[n+1])}
	return g, each(func(i, j int32, w float64) {
		g.To[start[i+1]], g.W[start[i+1]] = j, w
		start[i+1]++
	})
}
