package neighbors

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func TestRecallInManyDimensions(t *testing.T) {
	for _, c := range []struct {
		name      string
		n, dim, k int
		fill      shape
	}{
		{"blobs", 20000, 32, 15, blobs},
		{"many neighbours", 14000, 24, 40, blobs},
		{"manhattan", 12000, 33, 15, blobs},
		{"embedded", 8000, 256, 15, embedded(256)},
	} {
		t.Run(c.name, func(t *testing.T) {
			pts := generate(c.n, c.dim, c.fill)
			pts.Manhattan = c.name == "manhattan"
			l := mustFind(t, work.Background(), pts, c.k)
			r := recall(t, pts, l, someRows(c.n, 150))
			if r < 0.89 || l.Recall == 1 || l.Recall > r+0.04 {
				t.Errorf("recall = %.3f, estimated as %.3f", r, l.Recall)
			}
		})
	}
}

func TestRecallOnAwkwardShapes(t *testing.T) {
	for name, fill := range awkward {
		pts := generate(6000, 128, fill)
		if r := recall(t, pts, mustFind(t, work.Background(), pts, 15), someRows(pts.N, 40)); r < 0.87 {
			t.Errorf("%s: recall = %.3f", name, r)
		}
	}
}

// withSmallGroup makes every step-th point part of a group that is as spread as
// the rest, and lies off in a direction in which the rest do not vary.
func withSmallGroup(step int) shape {
	return func(rng *rand.Rand, i int, row []float32) {
		if gaussian(rng, i, row[:min(8, len(row)-1)]); i%step == 0 {
			row[len(row)-1] = 30
		}
	}
}

func TestASmallGroupKeepsItsNeighbours(t *testing.T) {
	const size = 50
	for dim, n := range map[int]int{2: 500000, 17: 100000} {
		pts := generate(n, dim, withSmallGroup(n/size))
		l := mustFind(t, work.Background(), pts, 15)
		var rows []int32
		for i := 0; i < n; i += n / size {
			rows = append(rows, int32(i))
		}
		group, hits := pts.Subset(rows), 0
		for i, row := range rows {
			index, _ := l.Row(int(row))
			for _, want := range bruteForce(group, group.Row(i), 15, i) {
				if slices.Contains(index, rows[want.Index]) {
					hits++
				}
			}
		}
		if hits != 15*size {
			t.Errorf("%d dimensions: the group has %d of its %d neighbours", dim, hits, 15*size)
		}
	}
}

func TestIndexInManyDimensions(t *testing.T) {
	const step = 500
	pts, queries := generate(25000, 24, withSmallGroup(step)), generate(60, 24, withSmallGroup(2))
	x := mustIndex(t, pts)
	if x.cells == nil {
		t.Fatal("the index is exact")
	}
	var hits atomic.Int64
	var wg sync.WaitGroup
	for i := range queries.N {
		wg.Go(func() {
			q := queries.Row(i)
			want, got := bruteForce(pts, q, 200, -1), x.Nearest(q, 15, nil)
			for e, n := range got {
				if i%2 == 0 && n.Index != want[e].Index {
					t.Errorf("query %d is in the small group, and got %v for %v", i, n, want[e])
				}
				if slices.ContainsFunc(want[:15], func(m Neighbor) bool { return m.Index == n.Index && agree(m.Dist, n.Dist) }) {
					hits.Add(1)
				}
			}
			if got := x.NearestExactly(q, 200, nil); !sameDistances(got, want) {
				t.Errorf("query %d: the exact search found %v", i, got)
			}
			if got := x.Within(pts.Row(i), 0, nil); len(got) != 1 || got[0] != (Neighbor{Index: int32(i)}) {
				t.Errorf("a radius of 0 around point %d holds %v", i, got)
			}
			if got := x.Within(q, float64(want[29].Dist+want[30].Dist)/2, got); !sameDistances(got, want[:30]) {
				t.Errorf("query %d: %d points within the radius, want 30", i, len(got))
			}
		})
	}
	wg.Wait()
	if r := float64(hits.Load()) / float64(15*queries.N); r < 0.9 {
		t.Errorf("recall = %.3f", r)
	}
	if got := x.Nearest(queries.Row(1), 3000, nil); len(got) != 3000 {
		t.Errorf("got %d of 3000 neighbours", len(got))
	}
}

func TestCellsOfCentres(t *testing.T) {
	centres, queries := generate(3*flatSize, 12, blobs), generate(100, 12, blobs)
	router, err := newRouter(work.Background(), centres)
	if err != nil || router.router == nil {
		t.Fatalf("the router is flat: %v", err)
	}
	var hits atomic.Int64
	err = router.searchRows(work.Background(), queries, graph.Nodes(queries.N), 1, routerProbes(1), func(i int, keys []space.Key) {
		if keys[0].ID() == bruteForce(centres, queries.Row(i), 1, -1)[0].Index {
			hits.Add(1)
		}
	})
	if err != nil || hits.Load() < 95 {
		t.Errorf("%d of 100 found their nearest centre: %v", hits.Load(), err)
	}
}

func TestASearchWidensUntilItHasEnough(t *testing.T) {
	pts := generate(5000, 20, gaussian)
	c, err := newCells(work.Background(), pts)
	if err != nil {
		t.Fatal(err)
	}
	err = c.searchRows(work.Background(), pts, graph.Nodes(3), 2000, 1, func(i int, keys []space.Key) {
		if keys[0].ID() != int32(i) || keys[1999].ID() == space.None {
			t.Errorf("row %d: the list runs from %d to %d", i, keys[0].ID(), keys[1999].ID())
		}
	})
	if err != nil {
		t.Fatal(err)
	}
}

// The work per point is bounded if no cell is large, or if a leaf scans few others.
func TestWorkStaysBounded(t *testing.T) {
	for name, fill := range awkward {
		c, err := newCells(work.Background(), generate(20000, 24, fill))
		if err != nil {
			t.Fatal(err)
		}
		for cell := range c.count() {
			if size := (c.start[cell+1] - c.start[cell]) * lanes; size > 3*minCell {
				t.Errorf("%s: a cell of %d points", name, size)
			}
		}
		for dim := 1; dim <= 3; dim++ {
			pts := generate(30000, dim, fill)
			tree, err := newTree(work.Background(), pts)
			if err != nil {
				t.Fatal(err)
			}
			p := &packet{env: work.Background(), tree: tree, pts: pts, budget: 25 * pts.N}
			for block := range tree.blocks.Len() {
				p.search(block, 16)
			}
			if p.scans > p.budget {
				t.Errorf("%s in %d dimensions: over 25 blocks a point", name, dim)
			}
		}
	}
}

func TestResultsDoNotDependOnThreads(t *testing.T) {
	for _, dim := range []int{2, 10, 40} {
		pts := generate(22000, dim, blobs)
		if !reflect.DeepEqual(mustFind(t, withThreads(1), pts, 15), mustFind(t, withThreads(5), pts, 15)) {
			t.Errorf("%d dimensions: the lists differ", dim)
		}
		one, _ := Order(withThreads(1), pts)
		if five, _ := Order(withThreads(5), pts); !slices.Equal(one, five) {
			t.Errorf("%d dimensions: the orders differ", dim)
		}
	}
}

func TestOrderKeepsNearPointsTogether(t *testing.T) {
	for _, dim := range []int{1, 2, 30} {
		pts := islands(20000, dim, 200)
		order, err := Order(work.Background(), pts)
		if err != nil || !slices.Equal(slices.Sorted(slices.Values(order)), graph.Nodes(pts.N)) {
			t.Fatalf("%d dimensions: not a permutation: %v", dim, err)
		}
		var before, after float64
		for i := 1; i < pts.N; i++ {
			before += pts.Distance(i-1, i)
			after += pts.Distance(int(order[i-1]), int(order[i]))
		}
		if after > before/3 {
			t.Errorf("%d dimensions: the path shrinks only from %g to %g", dim, before, after)
		}
	}
}

// countdown is a context that is cancelled once it has been asked so many times.
type countdown struct {
	context.Context
	left atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellationAndMemoryLimit(t *testing.T) {
	for _, pts := range []*space.Points{generate(5000, 2, blobs), generate(6000, 128, blobs)} {
		for name, run := range map[string]func(*work.Env) error{
			"Find":     func(env *work.Env) error { _, err := Find(env, pts, 15); return err },
			"NewIndex": func(env *work.Env) error { _, err := NewIndex(env, pts); return err },
			"Bridges":  func(env *work.Env) error { _, err := Bridges(env, pts, cyclicLabels(pts.N, 3), 3); return err },
			"Order":    func(env *work.Env) error { _, err := Order(env, pts); return err },
		} {
			for checks := int64(0); ; checks = 1 + 2*checks {
				ctx := &countdown{Context: context.Background()}
				ctx.left.Store(checks)
				err := run(&work.Env{Ctx: ctx, Threads: 1})
				if ctx.left.Load() >= 0 {
					break
				}
				if !errors.Is(err, context.Canceled) {
					t.Fatalf("%s in %d dimensions, cancelled at check %d: %v", name, pts.Dim, checks, err)
				}
			}
			err := run(&work.Env{Ctx: context.Background(), Threads: 1, MaxMemory: 1000})
			if err == nil || !strings.Contains(err.Error(), "max_memory") {
				t.Errorf("%s under a memory limit: %v", name, err)
			}
		}
	}
}
