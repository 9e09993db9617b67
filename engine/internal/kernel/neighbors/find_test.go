package neighbors

import (
	"fmt"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func mustFind(t testing.TB, env *work.Env, pts *space.Points, k int) *Lists {
	t.Helper()
	l, err := Find(env, pts, k)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// recall checks that the given rows are well formed, and returns the share of
// their entries that are no farther than the true K-th neighbour.
func recall(t *testing.T, pts *space.Points, l *Lists, rows []int) float64 {
	t.Helper()
	hits := 0
	for _, i := range rows {
		index, dist := l.Row(i)
		farthest := bruteForce(pts, pts.Row(i), l.K, i)[l.K-1].Dist
		for e, j := range index {
			if int(j) == i || !agree(dist[e], float32(pts.Distance(i, int(j)))) {
				t.Fatalf("row %d lists %d at %g", i, j, dist[e])
			}
			if e > 0 && (dist[e] < dist[e-1] || dist[e] == dist[e-1] && j <= index[e-1]) {
				t.Fatalf("row %d is out of order: %v at %v", i, index, dist)
			}
			if dist[e] <= farthest || agree(dist[e], farthest) {
				hits++
			}
		}
	}
	return float64(hits) / float64(len(rows)*l.K)
}

func someRows(n, count int) []int {
	rows := []int{min(7, n-1)}
	for i := 1; i < min(n, count); i++ {
		rows = append(rows, i*7919%n)
	}
	return rows
}

func TestFindIsExactOnSmallTables(t *testing.T) {
	for name, fill := range awkward {
		for _, c := range []struct{ n, dim, k int }{{2, 1, 15}, {33, 2, 40}, {900, 1, 15}, {1500, 2, 15}, {700, 3, 1}, {600, 9, 40}, {300, 70, 6}} {
			for _, manhattan := range []bool{false, true} {
				t.Run(fmt.Sprint(name, c, manhattan), func(t *testing.T) {
					pts := generate(c.n, c.dim, fill)
					pts.Manhattan = manhattan
					l := mustFind(t, work.Background(), pts, c.k)
					if l.K != min(c.k, c.n-1) || l.Recall != 1 {
						t.Fatalf("K = %d, Recall = %g", l.K, l.Recall)
					}
					if r := recall(t, pts, l, someRows(c.n, 40)); r != 1 {
						t.Errorf("recall = %g", r)
					}
				})
			}
		}
	}
}

func TestTiesGoToTheLowestIndex(t *testing.T) {
	for _, name := range []string{"identical", "lattice", "few values", "one-hot"} {
		pts := generate(2000, 4, awkward[name])
		l := mustFind(t, work.Background(), pts, 15)
		for _, i := range someRows(pts.N, 100) {
			index, _ := l.Row(i)
			want := bruteForce(pts, pts.Row(i), 15, i)
			if !slices.EqualFunc(index, want, func(j int32, n Neighbor) bool { return j == n.Index }) {
				t.Fatalf("%s: row %d lists %v, want %v", name, i, index, want)
			}
		}
	}
}

func TestFindWithNoOthers(t *testing.T) {
	for n := range 2 {
		if l := mustFind(t, work.Background(), generate(n, 3, gaussian), 15); l.N != n || l.K != 0 {
			t.Errorf("%d points: N = %d, K = %d", n, l.N, l.K)
		}
	}
}
