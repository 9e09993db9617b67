package neighbors

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

type shape func(rng *rand.Rand, i int, row []float32)

func generate(n, dim int, fill shape) *space.Points {
	rng := rand.New(rand.NewPCG(uint64(n), uint64(dim)))
	pts := &space.Points{N: n, Dim: dim, X: make([]float32, n*dim)}
	for i := range n {
		fill(rng, i, pts.Row(i))
	}
	return pts
}

func gaussian(rng *rand.Rand, _ int, row []float32) {
	for d := range row {
		row[d] = float32(rng.NormFloat64())
	}
}

// blobs makes ten overlapping groups of full rank.
func blobs(rng *rand.Rand, i int, row []float32) {
	gaussian(rng, i, row)
	row[rng.IntN(10)%len(row)] += 5
}

// embedded lays blobs on a subspace of 16 dimensions, with noise.
func embedded(dim int) shape {
	basis := generate(dim, 16, gaussian)
	return func(rng *rand.Rand, i int, row []float32) {
		var hidden [16]float32
		blobs(rng, i, hidden[:])
		for d := range row {
			var sum float32
			for h, v := range basis.Row(d) {
				sum += v * hidden[h]
			}
			row[d] = sum/float32(math.Sqrt(float64(dim))) + 0.05*float32(rng.NormFloat64())
		}
	}
}

// awkward holds the shapes that defeat careless searches.
var awkward = map[string]shape{
	"gaussian":  gaussian,
	"identical": func(*rand.Rand, int, []float32) {},
	"lattice": func(_ *rand.Rand, i int, row []float32) {
		for d := range row {
			row[d], i = float32(i%37), i/37
		}
	},
	"few values": func(rng *rand.Rand, _ int, row []float32) {
		for d := range row {
			row[d] = float32(rng.IntN(3) - 1)
		}
	},
	"one-hot": func(rng *rand.Rand, _ int, row []float32) {
		for ; len(row) > 0; row = row[min(8, len(row)):] {
			row[rng.IntN(min(8, len(row)))] = 1
		}
	},
	"outlier": func(rng *rand.Rand, i int, row []float32) {
		if gaussian(rng, i, row); i == 7 {
			row[0] = space.Limit
		}
	},
	"far from the origin": func(rng *rand.Rand, i int, row []float32) {
		gaussian(rng, i, row)
		for d := range row {
			row[d] += float32(i%2) * 1e5
		}
	},
	"many scales": func(rng *rand.Rand, i int, row []float32) {
		gaussian(rng, i, row)
		scale := float32(math.Exp(40*rng.Float64() - 20))
		for d := range row {
			row[d] *= scale
		}
	},
}

// bruteForce returns the k points nearest to q, leaving out skip.
func bruteForce(pts *space.Points, q []float32, k, skip int) []Neighbor {
	var best []Neighbor
	for j := range pts.N {
		n := Neighbor{int32(j), float32(pts.DistanceTo(j, q))}
		if j != skip && (len(best) < k || n.Dist < best[k-1].Dist) {
			at, _ := slices.BinarySearchFunc(best, n, byDistance)
			best = slices.Insert(best[:min(len(best), k-1)], at, n)
		}
	}
	return best
}

func agree(a, b float32) bool { return math.Abs(float64(a-b)) <= 1e-5*float64(b) }

func withThreads(threads int) *work.Env {
	env := work.Background()
	env.Threads = threads
	return env
}
