package neighbors

import (
	"math"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func mustIndex(t testing.TB, pts *space.Points) *Index {
	t.Helper()
	x, err := NewIndex(work.Background(), pts)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func sameDistances(a, b []Neighbor) bool {
	return slices.EqualFunc(a, b, func(a, b Neighbor) bool { return agree(a.Dist, b.Dist) })
}

func TestIndexAgreesWithBruteForce(t *testing.T) {
	for name, fill := range awkward {
		for _, c := range []struct{ n, dim int }{{0, 2}, {5, 1}, {1000, 2}, {1000, 5}, {300, 40}} {
			pts, queries := generate(c.n, c.dim, fill), generate(12, c.dim, fill)
			pts.Manhattan = c.dim == 5
			x := mustIndex(t, pts)
			for i := range queries.N {
				q := queries.Row(i)
				all := bruteForce(pts, q, c.n, -1)
				got := x.Nearest(q, 15, nil)
				if !sameDistances(got, all[:min(15, c.n)]) {
					t.Fatalf("%s %v: nearest are %v, want %v", name, c, got, all[:min(15, c.n)])
				}
				everything := x.Within(q, math.Inf(1), nil)
				if !sameDistances(everything, all) {
					t.Fatalf("%s %v: an infinite radius holds %d points", name, c, len(everything))
				}
				if c.n > 0 {
					radius := got[len(got)-1].Dist
					want := slices.DeleteFunc(everything, func(n Neighbor) bool { return n.Dist > radius })
					if got = x.Within(q, float64(radius), got); !slices.Equal(got, want) {
						t.Fatalf("%s %v: within %g are %v, want %v", name, c, radius, got, want)
					}
				}
			}
		}
	}
}
