package adaptive

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/order"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// scales describes the spacing of the nodes.
type scales struct {
	// own is each node's σ, and local its geometric mean over the neighbourhood.
	own, local []float64
	// group is the distance within which a node finds enough rows to make a cluster.
	group []float64
	// typical is the median σ.
	typical float64
	// scatter is the unevenness of the spacing: 1 for random draws, less for
	// points that were laid out, such as pixels or samples along a curve.
	scatter float64
	// rounded says that rows repeat because they were rounded to a grid, so
	// that a node's count is a measurement of density.
	rounded bool
}

const (
	// tiny stands in for a distance of zero between distinct nodes.
	tiny = 1e-20
	// leastScatter keeps the kernel on a perfect grid wide enough to reach the next row.
	leastScatter = 0.3
	// jump caps σ at this many times the reach of the smallest possible cluster.
	// Otherwise a group with fewer rows than the rank would take its σ from the
	// gap around it, and hide that gap.
	jump = 4
)

func measureScales(env *work.Env, in Input) (*scales, error) {
	l := in.Lists
	rank := max(1, l.K/2)
	s := &scales{own: make([]float64, l.N), local: make([]float64, l.N), group: make([]float64, l.N), scatter: 1, rounded: isRounded(in)}
	logs := make([]float64, l.N)
	err := env.For(l.N, grain, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			s.group[i] = s.reach(in, i, valley.Smallest(l.N)-1)
			s.own[i] = min(s.reach(in, i, float64(rank)), jump*s.group[i])
			logs[i] = math.Log(s.own[i])
		}
	})
	if err != nil {
		return nil, err
	}
	err = env.For(l.N, grain, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			to, _ := row(l, i)
			sum := logs[i]
			for _, j := range to {
				sum += logs[j]
			}
			s.local[i] = math.Exp(sum / float64(len(to)+1))
		}
	})
	s.typical = order.Median(sample(l.N, func(i int) float64 { return s.own[i] }))
	if !s.rounded {
		s.scatter = scatter(in, rank)
	}
	return s, err
}

// reach returns the distance from node i within which there are so many other
// rows, but at least that to the nearest node. Repeats count only on a grid:
// elsewhere they say nothing of how far apart the positions are.
func (s *scales) reach(in Input, i int, rows float64) float64 {
	to, d := row(in.Lists, i)
	if s.rounded {
		rows -= in.Count[i] - 1
	}
	distance := 0.0
	for e, j := range to {
		if distance, rows = float64(d[e]), rows-1; s.rounded {
			rows -= in.Count[j] - 1
		}
		if rows <= 0 && distance > 0 {
			break
		}
	}
	return max(distance, tiny)
}

// sample evaluates f at a few thousand evenly spread nodes.
func sample(n int, f func(i int) float64) []float64 {
	var values []float64
	for i := 0; i < n; i += 1 + n/4096 {
		if v := f(i); !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	return values
}

// isRounded says whether rows repeat and most of them are one step along a
// single axis from their nearest neighbour.
func isRounded(in Input) bool {
	if in.Points == nil || in.Points.N < 3 { // two values show no grid
		return false
	}
	var rows, stepped float64
	for i, count := range in.Count {
		rows += count
		if to, _ := row(in.Lists, i); count > 1 && len(to) > 0 {
			differing := 0
			for c, x := range in.Points.Row(int(to[0])) {
				if x != in.Points.Row(i)[c] {
					differing++
				}
			}
			if differing == 1 {
				stepped += count
			}
		}
	}
	return stepped > rows/2
}

// scatter compares the spread of log(d_rank/d_1) with its mean. For random
// draws in any number of dimensions, that logarithm is a sum of exponentials
// with means 1, 1/2, …, 1/(rank−1), times a constant that cancels.
func scatter(in Input, rank int) float64 {
	ratios := sample(in.Lists.N, func(i int) float64 {
		_, d := row(in.Lists, i)
		if len(d) < rank || d[0] == 0 {
			return math.NaN()
		}
		return math.Log(float64(d[rank-1] / d[0]))
	})
	if rank < 3 || len(ratios) < 2 {
		return 1
	}
	var sum, squares float64
	for j := 1.0; j < float64(rank); j++ {
		sum, squares = sum+1/j, squares+1/(j*j)
	}
	mean, deviation := stat.MeanStdDev(ratios, nil)
	if mean == 0 {
		return 1
	}
	// Two standard errors are added, so that a small random table is not taken for a regular one.
	measured := deviation / mean / (math.Sqrt(squares) / sum) * (1 + 2/math.Sqrt(float64(len(ratios))))
	return min(1, max(leastScatter, measured))
}
