package space

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

// dims lie on either side of the lengths of the kernels' loops.
var dims = []int{1, 2, 3, 7, 8, 9, 16, 31, 32, 33, 47, 64, 100, 257}

func randomPoints(rng *rand.Rand, n, dim int, manhattan bool) *Points {
	p := &Points{N: n, Dim: dim, X: make([]float32, n*dim), Manhattan: manhattan}
	for i := range p.X {
		p.X[i] = 1000 + float32(rng.NormFloat64())
	}
	return p
}

func firstRows(n int) []int32 {
	rows := make([]int32, n)
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}

func near(got, want float32) bool {
	return got == want || math.Abs(float64(got-want)) <= 1e-5*float64(want)
}

// eachCase runs a test on 30 points, which leave two lanes of a block spare, and two more to query with.
func eachCase(test func(rng *rand.Rand, p *Points, b *Blocks)) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, dim := range dims {
		for _, manhattan := range []bool{false, true} {
			p := randomPoints(rng, Lanes, dim, manhattan)
			b := NewBlocks(p, 1)
			b.Pack(0, p, firstRows(30))
			test(rng, p, b)
		}
	}
}

func TestDistance(t *testing.T) {
	p := &Points{N: 2, Dim: 2, X: []float32{1, 5, 4, 1}}
	if got := p.Distance(0, 1); got != 5 {
		t.Errorf("Euclidean distance = %g, want 5", got)
	}
	if p.Manhattan = true; p.Distance(0, 1) != 7 {
		t.Errorf("Manhattan distance = %g, want 7", p.Distance(0, 1))
	}
}

func TestMeasure(t *testing.T) {
	eachCase(func(_ *rand.Rand, p *Points, b *Blocks) {
		var got Costs
		b.Measure(0, p.Row(30), p.Row(31), 0, 0, &got)
		limit := [2]float32{got[0][3], got[1][20]}
		var lanes [2]uint32
		lanes[0], lanes[1] = b.Measure(0, p.Row(30), p.Row(31), limit[0], limit[1], &got)
		for query := range 2 {
			q := p.Row(30 + query)
			var twin, rows, rowsTwin [Lanes]float32
			measureGo(b.coordinates(0), q, 0, &twin, p.Manhattan)
			p.Measure(q, b.IDs(0), 1<<30-1, &rows)
			gatherGo(p.X, q, b.IDs(0), 1<<30-1, &rowsTwin, p.Manhattan)
			for lane := range 30 {
				want := float32(p.DistanceTo(lane, q))
				for kernel, cost := range []float32{got[query][lane], twin[lane], rows[lane], rowsTwin[lane]} {
					if !near(p.FromCost(cost), want) {
						t.Fatalf("dim %d, kernel %d: distance %g, want %g", p.Dim, kernel, p.FromCost(cost), want)
					}
				}
			}
			if want := atMost(&got[query], limit[query]); lanes[query] != want || want == 0 || want>>30 != 0 {
				t.Fatalf("dim %d: lanes %032b, want %032b", p.Dim, lanes[query], want)
			}
		}
	})
}

func TestReachRoundsAsMeasureDoes(t *testing.T) {
	eachCase(func(_ *rand.Rand, p *Points, b *Blocks) {
		q := p.Row(31)
		var costs Costs
		if b.Measure(0, q, q, 0, 0, &costs); costs[0] != costs[1] {
			t.Fatalf("dim %d: a query costs %v if first and %v if second", p.Dim, costs[0], costs[1])
		}
		if below, equal := b.Reach(0, q, q, &costs[0]); below != 0 || equal != math.MaxUint32 {
			t.Fatalf("dim %d: below %b, equal %b", p.Dim, below, equal)
		}
		for lane := range 30 {
			if gap := b.Gap(q, q, p.Row(lane), p.Row(lane)); gap > costs[0][lane] || gap < 0.999*costs[0][lane] {
				t.Fatalf("dim %d: gap %g for a cost of %g", p.Dim, gap, costs[0][lane])
			}
		}
		measureGo(b.coordinates(0), q, 0, &costs[0], p.Manhattan)
		if below, equal := reachGo(b.coordinates(0), q, q, &costs[0], p.Manhattan); below != 0 || equal != math.MaxUint32 {
			t.Fatalf("dim %d, pure Go: below %b, equal %b", p.Dim, below, equal)
		}
	})
}

func TestReachABox(t *testing.T) {
	eachCase(func(rng *rand.Rand, p *Points, b *Blocks) {
		lo, hi := make([]float32, p.Dim), make([]float32, p.Dim)
		b.Bound(0, 3, lo, hi)
		var limit [Lanes]float32
		var want uint32
		for lane := range 30 {
			gap := b.Gap(p.Row(lane), p.Row(lane), lo, hi)
			if lane < 3 && gap != 0 {
				t.Fatalf("dim %d: a point is outside its own box", p.Dim)
			}
			if limit[lane] = 0.99 * gap; rng.IntN(2) == 0 {
				limit[lane], want = 1.01*gap+1e-9, want|1<<lane
			}
		}
		got, _ := b.Reach(0, lo, hi, &limit)
		if twin, _ := reachGo(b.coordinates(0), lo, hi, &limit, p.Manhattan); got != want || twin != want {
			t.Fatalf("dim %d: got %b and %b, want %b", p.Dim, got, twin, want)
		}
	})
}

func TestShortlistsKeepTheLeast(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, k := range []int{1, 4, 15, 16, 17, 41} {
		var lists Shortlists
		lists.Reset(3, k)
		twin := slices.Clone(lists.List(1))
		all := slices.Clone(twin)
		for range 10 {
			var cost [Lanes]float32
			var id [Lanes]int32
			lanes := rng.Uint32()
			for rest := lanes; rest != 0; rest &= rest - 1 {
				lane := bits.TrailingZeros32(rest)
				cost[lane], id[lane] = float32(rng.IntN(20)), rng.Int32N(None)
				all = append(all, MakeKey(cost[lane], id[lane]))
			}
			lists.Offer(1, lanes, &cost, &id)
			offerGo(twin, lanes, &cost, &id)
			if slices.Sort(all); !slices.Equal(lists.List(1), all[:k]) || !slices.Equal(twin, all[:k]) {
				t.Fatalf("k = %d: got %x and %x, want %x", k, lists.List(1), twin, all[:k])
			}
		}
		if lists.List(0)[0].ID() != None || lists.List(2)[0].Cost() != Inf {
			t.Errorf("k = %d: another query's list changed", k)
		}
	}
}
