// Package propose draws an ensemble of partitions of a sample: from several
// proposers, at many scales, and each on different rows. No one of them is trusted.
package propose

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/propose/mixture"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample"
	"github.com/sqlcluster/sqlcluster/engine/internal/tree"
	"github.com/sqlcluster/sqlcluster/engine/internal/tuning"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// largeNetwork is the number of nodes above which there is time for fewer scales, down to fewestScales.
	largeNetwork, fewestScales = 30_000, 6
	// clusterRows is the fewest rows of a mean cluster at the finest scale, and
	// fittedRows the fewest on which one is fitted if the sample has as many.
	clusterRows, fittedRows = 5, 10
)

func finest(s *sample.Sample) int {
	return max(2, min(tuning.Finest, s.Graph.N/clusterRows))
}

// Proposals are the partitions of one sample.
type Proposals struct {
	// Scales has partitions at every scale.
	Scales tree.Ensemble
	// Given has those into a given number of clusters, if there is one.
	Given tree.Ensemble
}

// Gather runs every proposer at so many scales, and at k unless that is 0. slow has the partitions
// that the slow eigenvectors of the whole graph made, at most one for each number of clusters.
func Gather(env *work.Env, s *sample.Sample, scales, k int, slow [][]int32) (p Proposals, err error) {
	n, repeats := s.Graph.N, 0
	if k > 0 {
		repeats = scales / tuning.ScalesPerRepeat
	}
	if n > largeNetwork {
		scales, repeats = min(scales, max(fewestScales, scales*largeNetwork/n)), min(repeats, 1)
	}
	held := 4*int64(n)*int64(len(proposers)*(scales+repeats)) + 24*int64(env.Threads)*int64(len(s.Graph.To))
	if err := env.Fits("the proposals", held); err != nil {
		return p, err
	}
	ready, quiet := make([]proposer, len(proposers)), env.Quiet()
	err = env.All(len(ready), func(at int) (err error) {
		ready[at], err = proposers[at](quiet, s, k)
		return err
	})
	if err != nil {
		return p, err
	}
	ready = slices.DeleteFunc(ready, func(p proposer) bool { return p == nil })
	for _, label := range slow {
		// There is one for each k, where the scales thin out as 1/k.
		if count := graph.Renumber(label); count > 1 {
			p.Scales = append(p.Scales, atScale(s, label, count, float64(scales)/math.Log(tuning.Finest)/float64(count)))
		}
	}
	drawn := make([]tree.Ensemble, (scales+repeats)*len(ready)+min(repeats, 1))
	err = env.All(len(drawn), func(job int) error {
		at := len(drawn) - 1 - job // the dearest first
		step := at / len(ready)
		r := newRequest(env, s, at, k, (float64(step)+0.5)/float64(scales))
		if step == scales+repeats {
			drawn[at] = slowAtK(env, s, p.Scales, r, repeats)
			return nil
		}
		label, err := ready[at%len(ready)](r)
		if label != nil && err == nil {
			drawn[at] = weigh(env, s, label, r)
		}
		return err
	})
	p.Scales = slices.Concat(p.Scales, slices.Concat(drawn[:scales*len(ready)]...)).Scaled(1)
	p.Given = byMerit(slices.Concat(drawn[scales*len(ready):]...))
	return p, err
}

// newRequest asks for the scale that is the share along of the way from the coarsest to the finest or, beyond 1, for k clusters.
func newRequest(env *work.Env, s *sample.Sample, stream, k int, along float64) request {
	r := request{rng: rand.New(rand.NewPCG(env.Seed, uint64(stream))), k: k}
	if along < 1 {
		const coarsest = 1.6 // which gives 2 its share after rounding
		r.k, r.resolution = int(between(coarsest, float64(finest(s)), along)+0.5), between(tuning.LeastResolution, tuning.MostResolution, along)
	}
	rows := max(s.Graph.N/2, fittedRows*r.k)
	if along >= 1 { // these are few, and are told apart by their fit, which needs every row that there is time for
		rows = max(rows, tuning.SampleRows/2)
	}
	r.rows = some(r.rng, s.Graph.N, rows)
	return r
}

// slowAtK weighs the slow eigenvectors' partition into the requested k, which counts as all of a proposer's repeats.
func slowAtK(env *work.Env, s *sample.Sample, slow tree.Ensemble, r request, repeats int) tree.Ensemble {
	at := slices.IndexFunc(slow, func(p tree.Partition) bool { return p.K == r.k })
	if at < 0 {
		return nil
	}
	made := weigh(env, s, slices.Clone(slow[at].Label), r)
	for i := range made {
		made[i].Weight += math.Log(float64(repeats))
	}
	return made
}

func between(lo, hi, along float64) float64 { return lo * math.Pow(hi/lo, along) }

// some picks up to count of n rows, in their order.
func some(rng *rand.Rand, n, count int) (rows []int32) {
	for i := range n {
		if rng.IntN(n-i) < count-len(rows) {
			rows = append(rows, int32(i))
		}
	}
	return rows
}

// weigh makes members of the ensemble from what a proposer drew. One cluster is no proposal.
//
// On a table a mixture first redraws the borders. At a given k that also shows how well the
// partition fits, and both forms take part, with the logarithm of their merit for a weight.
func weigh(env *work.Env, s *sample.Sample, label []int32, r request) (made tree.Ensemble) {
	k, given := graph.Renumber(label), r.resolution == 0
	forms, likelihood := [][]int32{label}, 0.0
	if s.View != nil && k > 1 && (given || k <= tuning.MostPolished) {
		start, polished := graph.Gather(label, r.rows), make([]int32, len(label))
		data := mixture.Data{X: dense.Pick(s.X, r.rows), Weight: graph.Gather(s.Weight, r.rows), Blur: s.Blur}
		likelihood = mixture.Fit(env, data, start, graph.Renumber(start)).Classify(s.X, polished, nil)
		if forms = append(forms, polished); !given {
			forms = forms[1:]
		}
	}
	for _, label := range forms {
		switch k = graph.Renumber(label); {
		case k < 2:
		case !given:
			made = append(made, atScale(s, label, k, 1))
		case s.View == nil:
			made = append(made, tree.Partition{Label: label, K: k, Weight: tuning.Modularity * math.Log(modularity(s, label, k))})
		default:
			cohesion, silhouette := max(sample.FlowOf(s.Graph, label, k).Cohesion(), faint), max(s.Silhouette(label, k), faint)
			merit := tuning.Likelihood*likelihood + tuning.Cohesion*math.Log(cohesion) + math.Log(silhouette)
			made = append(made, tree.Partition{Label: label, K: k, Weight: merit})
		}
	}
	return made
}

// atScale is a partition of the given weight. On a network that is times the square of its
// modularity, as the coarsest resolutions only cut crumbs from one large part.
func atScale(s *sample.Sample, label []int32, k int, weight float64) tree.Partition {
	if s.View == nil {
		weight *= math.Pow(modularity(s, label, k), 2)
	}
	return tree.Partition{Label: label, K: k, Weight: weight}
}

// faint stands for any measure of a partition that is lower.
const faint = 1e-3

func modularity(s *sample.Sample, label []int32, k int) float64 {
	return max(sample.FlowOf(s.Graph, label, k).Modularity(), faint)
}

// byMerit turns logarithms of merit into weights.
func byMerit(e tree.Ensemble) tree.Ensemble {
	best := math.Inf(-1)
	for _, p := range e {
		best = max(best, p.Weight)
	}
	for at := range e {
		e[at].Weight = math.Exp(e[at].Weight - best)
	}
	return e.Scaled(1)
}
