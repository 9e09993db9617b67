package gap

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/published"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/eigen"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/weights/uncertainty"
)

// tolerance gives eigenvalues to about eight digits, and weights to a tenth of what
// refinement resolves. The vectors below a gap converge much further than that.
const tolerance = 1e-4

// decompose finds the eigenpairs that judge every k up to top, and lists the gaps.
func (g *search) decompose(top int) error {
	if err := g.solveWithinRange(min(top+1, g.p.N)); err != nil {
		return err
	}
	g.spectrum = nil
	for k := 2; k <= top; k++ {
		c := problem.Candidate{K: k, Eigenvalue: math.NaN(), Gap: math.NaN(), MinCertainty: math.NaN(), Valley: math.NaN(), Evidence: math.NaN()}
		if k < g.pairs.M {
			c.Eigenvalue = g.pairs.Values[k]
			c.Gap = c.Eigenvalue / g.pairs.Values[k-1]
		}
		if k == g.components {
			c.Gap = math.Inf(1)
		}
		c.Evaluated = k < g.pairs.M && !g.hasGap(c)
		g.spectrum = append(g.spectrum, c)
	}
	return nil
}

// solveWithinRange finds m eigenpairs. If the fastest rates are so far above the
// slowest that they drown it in round-off, it truncates them and solves again
// (Appendix A 3).
func (g *search) solveWithinRange(m int) (err error) {
	// Three cuts of at most 200 span the range between the strongest links that
	// preconditioning allows and typical ones, which must not be flattened.
	const cuts, deepest = 3, 200
	for cut := 0; ; cut++ {
		if g.pairs, err = eigen.Smallest(g.p.Env, g.net.Graph, g.net.Pi, m, eigen.Options{Tol: tolerance, LAPACK: true}); err != nil || m <= g.components {
			return err
		}
		excess := published.Excess(g.net.Graph, g.net.Pi, g.pairs.Values[g.components])
		if excess <= 1 {
			return nil
		}
		// Under balance=degree no rate is above 1 to begin with.
		if cut == cuts || g.p.Opts.Balance != "uniform" {
			g.warnings.Addf("the slowest eigenvalue is within round-off of zero, so the first gap is not reliable")
			return nil
		}
		g.net.Graph = truncated(g.net.Graph, g.p.Mass, min(2*excess, deepest))
	}
}

// truncated caps the similarities between single items at their greatest over factor.
func truncated(g *graph.Graph, mass []float64, factor float64) *graph.Graph {
	ceiling := 0.0
	for i := range g.N {
		to, s := g.Row(i)
		for e, j := range to {
			ceiling = max(ceiling, s[e]/(mass[i]*mass[j])/factor)
		}
	}
	return published.Map(g, func(i int, j int32, s float64) float64 { return min(s, ceiling*(mass[i]*mass[j])) })
}

const (
	// hardeningCost is the most that hard clusters may leak, in multiples of the
	// least that any clusters can, for their boundaries to count as real. Those
	// of separate groups give little over 1; cuts through an unbroken cloud cost
	// about the clusters' width in links.
	hardeningCost = 2
	// slowShare is the most that the window's last eigenvalue may be, as a share
	// of a typical node's rate. Above it, clusters are too few links wide for
	// hardeningCost to tell anything.
	slowShare = 0.01
)

// hasRealBoundaries reports whether the k slowest eigenvectors all vary between
// groups, not within them, so that a gap may lie beyond. It compares the rates
// of leaving k hard clusters with the eigenvalues, whose sum is their lower bound.
func (g *search) hasRealBoundaries(k int) (bool, error) {
	rates := g.net.Graph.Degrees()
	floats.Div(rates, g.net.Pi)
	if slices.Sort(rates); g.pairs.Values[k] > slowShare*rates[len(rates)/2] {
		return false, nil
	}
	c, err := uncertainty.Start(g.p.Env, g.pairs.Vectors, g.p.N, g.pairs.M, k, g.net.Pi)
	if err != nil {
		return false, err
	}
	label, mass := make([]int, g.p.N), make([]float64, k)
	for i, pi := range g.net.Pi {
		label[i] = floats.MaxIdx(c.Weights[i*k : (i+1)*k])
		mass[label[i]] += pi
	}
	leaving := 0.0
	for i, a := range label {
		to, s := g.net.Graph.Row(i)
		for e, j := range to {
			if label[j] != a {
				leaving += s[e] / mass[a]
			}
		}
	}
	return leaving <= hardeningCost*floats.Sum(g.pairs.Values[:k]), nil
}
