package neighbors

import (
	"fmt"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// eachWorkload runs a benchmark on tables named as rows×columns.
func eachWorkload(b *testing.B, run func(b *testing.B, pts *space.Points)) {
	for _, n := range []int{10_000, 100_000, 1_000_000} {
		for _, dim := range []int{2, 8, 32, 256} {
			b.Run(fmt.Sprintf("%dx%d", n, dim), func(b *testing.B) {
				fill := blobs
				if dim == 256 {
					fill = embedded(dim)
				}
				run(b, generate(n, dim, fill))
			})
		}
	}
}

func BenchmarkFind(b *testing.B) {
	eachWorkload(b, func(b *testing.B, pts *space.Points) {
		for b.Loop() {
			b.ReportMetric(mustFind(b, work.Background(), pts, 15).Recall, "recall")
		}
	})
}

func BenchmarkBridges(b *testing.B) {
	for _, dim := range []int{2, 32, 256} {
		for _, count := range []int{10, 5000} {
			b.Run(fmt.Sprintf("100000x%d/%d", dim, count), func(b *testing.B) {
				pts, label := islands(100_000, dim, count), cyclicLabels(100_000, count)
				for b.Loop() {
					if _, err := Bridges(work.Background(), pts, label, count); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

func BenchmarkNewIndex(b *testing.B) {
	eachWorkload(b, func(b *testing.B, pts *space.Points) {
		for b.Loop() {
			mustIndex(b, pts)
		}
	})
}

func BenchmarkNearest(b *testing.B) {
	eachWorkload(b, func(b *testing.B, pts *space.Points) {
		x := mustIndex(b, pts)
		var found []Neighbor
		for i := 0; b.Loop(); i++ {
			found = x.Nearest(pts.Row(i%pts.N), 15, found)
		}
	})
}
