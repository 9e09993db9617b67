// Package mixture fits a mixture of Student's t distributions to a partition. It lets
// clusters have their own size, stretch and tilt, which neither a graph nor
// k-means knows of. gonum has the distributions, but no fitting of mixtures.
package mixture

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample"
	"github.com/sqlcluster/sqlcluster/engine/internal/tuning"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Data is what a mixture is fitted to.
type Data struct {
	X      dense.Matrix
	Weight []float64
	// Blur is added to every covariance, so that no cluster can shrink onto one value of a code. It may be empty.
	Blur dense.Matrix
}

// Mixture is a fitted model.
type Mixture struct {
	shared dense.Matrix // whitens the pooled covariance
	means  dense.Matrix
	parts  []part
}

type part struct {
	whiten dense.Matrix
	height float64 // the logarithm of its share times its density at its mean, less a constant
}

const tails = tuning.MixtureTails

// borrowed is the rows, for each dimension, that a cluster's covariance takes from the pooled one.
const borrowed = 2

// rivals is how many clusters a row may be shared among: the nearest, by the pooled covariance.
const rivals = 3

// member is a row's part in a cluster.
type member struct {
	row int32
	// share is its probability, and pull that times what a heavy tail leaves of it.
	share, pull float64
}

// Fit takes a few steps of expectation and maximization from a partition that uses all
// of k labels. A row with a negative label joins after the first.
func Fit(env *work.Env, data Data, label []int32, k int) *Mixture {
	members := make([][]member, k)
	for i, a := range label {
		if a >= 0 {
			members[a] = append(members[a], member{int32(i), 1, 1})
		}
	}
	m := data.maximize(members)
	for step := 1; step < tuning.MixtureSteps && env.Err() == nil; step++ {
		members, _ = m.expect(data.X)
		m = data.maximize(members)
	}
	return m
}

// padded is the width from which the products of rows of d values are fastest.
func padded(d int) int { return (d + 3) &^ 3 }

// offsets calls use on the members' differences from a mean, a panel at a time. Its rows are padded with zeros.
func offsets(x dense.Matrix, members []member, mean []float64, use func(some []member, rows dense.Matrix)) {
	panel := dense.New(min(dense.Panel, len(members)), padded(x.Cols))
	for some := range slices.Chunk(members, dense.Panel) {
		for r, m := range some {
			floats.SubTo(panel.Row(r)[:x.Cols], x.Row(int(m.row)), mean)
		}
		use(some, panel.Slice(0, len(some)))
	}
}

func (data Data) maximize(members [][]member) *Mixture {
	k, d := len(members), data.X.Cols
	m := &Mixture{means: dense.New(k, d), parts: make([]part, k)}
	mass, pooled := make([]float64, k), dense.New(d, d)
	wide := dense.New(padded(d), padded(d))
	for a, own := range members {
		own = slices.DeleteFunc(own, func(m member) bool { return m.share < 1e-3 })
		mean, pull, scatter := m.means.Row(a), math.SmallestNonzeroFloat64, dense.New(d, d)
		wide.Zero()
		for _, v := range own {
			w := data.Weight[v.row]
			floats.AddScaled(mean, w*v.pull, data.X.Row(int(v.row)))
			mass[a], pull = mass[a]+w*v.share, pull+w*v.pull
		}
		for c := range mean {
			mean[c] /= pull
		}
		offsets(data.X, own, mean, func(some []member, rows dense.Matrix) {
			for r, v := range some {
				floats.Scale(math.Sqrt(data.Weight[v.row]*v.pull), rows.Row(r))
			}
			dense.TMulAdd(wide, rows, rows)
		})
		scatter.Copy(wide.Slice(0, d).Columns(0, d))
		floats.Add(pooled.Data, scatter.Data)
		m.parts[a].whiten = scatter
	}
	total, prior := floats.Sum(mass), borrowed*float64(d)
	floats.Scale(1/total, pooled.Data)
	sample.Round(pooled, float64(data.X.Rows-k))
	whitening := func(covariance dense.Matrix) (dense.Matrix, float64) {
		if data.Blur.Data != nil {
			floats.Add(covariance.Data, data.Blur.Data)
		}
		w, height := sample.Whitening(covariance)
		whiten := dense.New(d, padded(d))
		whiten.Columns(0, d).Copy(w)
		return whiten, height
	}
	for a := range m.parts {
		p := &m.parts[a]
		floats.AddScaled(p.whiten.Data, prior, pooled.Data)
		floats.Scale(1/(mass[a]+prior), p.whiten.Data)
		p.whiten, p.height = whitening(p.whiten)
		p.height += math.Log(max(mass[a]/total, 1e-300))
	}
	m.shared, _ = whitening(pooled)
	return m
}

// shortlist gives each row to its nearest few clusters.
func (m *Mixture) shortlist(x dense.Matrix) [][]member {
	members := make([][]member, len(m.parts))
	if len(members) <= rivals {
		for a := range members {
			members[a] = make([]member, x.Rows)
			for i := range members[a] {
				members[a][i].row = int32(i)
			}
		}
		return members
	}
	for a := range members {
		members[a] = make([]member, 0, 3*rivals*x.Rows/len(members)/2)
	}
	sample.Squares(dense.Product(x, m.shared), dense.Product(m.means, m.shared), func(i int, squares []float64) {
		for range rivals {
			a := floats.MinIdx(squares)
			members[a], squares[a] = append(members[a], member{row: int32(i)}), math.Inf(1)
		}
	})
	return members
}

// expect shares each row among the clusters, and returns the logarithm of the density there.
func (m *Mixture) expect(x dense.Matrix) (members [][]member, density []float64) {
	members, density = m.shortlist(x), slices.Repeat([]float64{math.Inf(-1)}, x.Rows)
	white, d := dense.New(dense.Panel, padded(x.Cols)), float64(x.Cols)
	for a, p := range m.parts {
		offsets(x, members[a], m.means.Row(a), func(some []member, rows dense.Matrix) {
			clear(white.Data)
			dense.MulAdd(white.Slice(0, len(some)), rows.Columns(0, x.Cols), p.whiten)
			for r := range some {
				v, square := &some[r], floats.Dot(white.Row(r), white.Row(r))
				v.share, v.pull = p.height-(tails+d)/2*math.Log1p(square/tails), (tails+d)/(tails+square)
				density[v.row] = max(density[v.row], v.share)
			}
		})
	}
	sums := make([]float64, x.Rows)
	for _, own := range members {
		for at, v := range own {
			own[at].share = math.Exp(v.share - density[v.row])
			sums[v.row] += own[at].share
		}
	}
	for _, own := range members {
		for at, v := range own {
			own[at].share /= sums[v.row]
			own[at].pull *= own[at].share
		}
	}
	for i, sum := range sums {
		density[i] += math.Log(sum)
	}
	return members, density
}

// Classify writes each row's likeliest cluster and, unless odds is nil, the logarithm
// of its odds over the rest. It returns the mean, up to a constant, of the rows' log density less
// the entropy of their clusters. A mixture gains by that only if its parts are distinct,
// as in the ICL criterion of Biernacki, Celeux and Govaert (2000).
func (m *Mixture) Classify(x dense.Matrix, label []int32, odds []float64) (likelihood float64) {
	members, density := m.expect(x)
	best, rest := make([]float64, x.Rows), make([]float64, x.Rows)
	for a, own := range members {
		for _, v := range own {
			if rest[v.row] += min(v.share, best[v.row]); v.share > best[v.row] {
				best[v.row], label[v.row] = v.share, int32(a)
			}
			if v.share > 1e-6 {
				likelihood += v.share * math.Log(v.share)
			}
		}
	}
	for i := range odds {
		odds[i] = math.Log(best[i]) - math.Log(max(rest[i], 1e-300))
	}
	return (likelihood + floats.Sum(density)) / float64(x.Rows)
}
