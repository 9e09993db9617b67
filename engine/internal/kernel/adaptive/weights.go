package adaptive

import (
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
	"github.com/sqlcluster/sqlcluster/internal/large"
)

// regime is the shape of the kernel. It slides between two settings with the
// share of neighbours that are mutual, which falls as the dimension rises.
type regime struct {
	// oneSided weighs an edge that only one end lists. In few dimensions such
	// edges are the ones that jump gaps; in many they are most of the graph.
	oneSided float64
	// sharpness multiplies d²/σσ, and fluxSharpness d/σ.
	sharpness, fluxSharpness float64
	chance                   valley.Chance
}

// Clouds in the plane have a mutual share above flatShare, and those in about
// six dimensions or more have one below wideShare.
const flatShare, wideShare = 0.78, 0.63

func regimeOf(mutual, scatter float64) regime {
	wide := min(1, max(0, (flatShare-mutual)/(flatShare-wideShare)))
	between := func(flat, far float64) float64 { return math.Pow(flat, 1-wide) * math.Pow(far, wide) }
	// Evenly laid points have no accidental voids to bridge, so their kernel can be narrower.
	scatter = between(scatter, 1)
	return regime{
		oneSided: between(0.1, 1), sharpness: between(1, 0.5) / (scatter * scatter), fluxSharpness: 1 / scatter,
		chance: valley.Chance{Scatter: scatter * scatter * scatter, Clumping: between(1, 0.33)},
	}
}

const (
	// tail is the height of a slowly falling floor under the Gaussian. It keeps
	// long edges negligible, yet ordered by length and far above round-off.
	tail = 1e-4
	// contrast bounds how far from the typical σ tempering follows a node's own.
	contrast = 30
	// farthest is where the flux stops falling exponentially, short of underflow.
	farthest = 100
)

// weigh turns the signed lengths of g into similarities, and returns the flux.
//
// The similarity is exp(−d²/σᵢσⱼ). With σ set by the neighbours, a sparse region
// conducts as well as a dense one, and a valley is no barrier. Tempering divides
// by σ², as White and Shalloway's Eq. 24 divides by d², which makes it one again.
//
// The flux is exp(−d/σ)/σ, with the smoothed σ. The edges across a cut number
// about the density times its area times σ, hence the division. The exponential
// makes a valley's depth proportional to the width of a gap, and so to the
// number of rows that are missing from it.
func weigh(env *work.Env, g *graph.Graph, in Input, s *scales, r regime) (*valley.Terrain, error) {
	t := &valley.Terrain{
		Flux:  &graph.Graph{N: g.N, Start: g.Start, To: g.To, W: large.Unset[float64](len(g.W))},
		Noise: make([]float64, g.N), Step: make([]float64, g.N), Rows: in.Count, Chance: r.chance,
	}
	// Each node's factors, side by side as an edge needs them all.
	type factors struct{ perOwn, perLocal, temper, mass, perCount float64 }
	nodes := make([]factors, g.N)
	for i := range nodes {
		f := factors{perOwn: 1 / s.own[i], perLocal: 1 / math.Sqrt(s.local[i]), temper: 1, mass: math.Sqrt(in.Mass[i]), perCount: 1}
		if in.Temper {
			relative := min(contrast, max(1.0/contrast, s.local[i]/s.typical))
			f.temper = 1 / (relative * relative)
		}
		if s.rounded { // an edge then stands for many pairs of rows, and is that much steadier
			f.perCount = 1 / math.Sqrt(in.Count[i])
		}
		nodes[i], t.Step[i] = f, s.local[i]/s.typical
	}
	return t, env.For(g.N, grain, func(lo, hi, _ int) {
		for i := lo; i < hi; i++ {
			a := nodes[i]
			for e := g.Start[i]; e < g.Start[i+1]; e++ {
				b, d := &nodes[g.To[e]], math.Abs(g.W[e])
				square, perLength, mass := r.sharpness*d*d*(a.perOwn*b.perOwn), a.perLocal*b.perLocal, a.mass*b.mass
				x := r.fluxSharpness * d * perLength
				if x > farthest {
					x = farthest + math.Log(x/farthest)
				}
				similarity, share := decay(square)+tail/(1+min(square, 1/tail)), decay(x)
				if math.Signbit(g.W[e]) {
					similarity, share = similarity*r.oneSided, share/2
				}
				unit := mass * s.typical * perLength
				g.W[e], t.Flux.W[e] = similarity*min(a.temper, b.temper)*mass, share*unit
				t.Noise[i] += share * unit * unit * a.perCount * b.perCount
			}
		}
	})
}
