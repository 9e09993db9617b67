package consensus

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/propose"
	"github.com/sqlcluster/sqlcluster/engine/internal/sample"
	"github.com/sqlcluster/sqlcluster/engine/internal/tree"
	"github.com/sqlcluster/sqlcluster/engine/internal/tuning"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// level is one cut of a tree, into k clusters of the sample.
type level struct {
	k   int
	cut []int32
	// score is the criterion by which levels are chosen: the mean agreement of the
	// ensemble with the level, times the separation of its clusters.
	score float64
}

// choice is the level that is the answer.
type choice struct {
	k         int
	cut       []int32
	stability []float64
	// natural is the number of clusters without k or any bound on it.
	natural int
	// levels are those that were scored, and split the best evidence that a basin is more than one cloud.
	levels []level
	split  float64
	// overlap says that the clusters leak into one another, or are apt to change.
	overlap bool
}

// fewSegments is the number to aim at when one cloud must be cut. A few are of more use than many, or than two.
const fewSegments = 3

// choose reads the tree. Its answer is the best level, less the splits of any basin that is one cloud.
// Only where that breaks a bound, or k is given, is another level taken.
func (e *ensemble) choose() (c choice, err error) {
	opts, basin := &e.ground.Problem.Opts, e.rows(e.basins.label)
	t, err := e.link(e.Scales, max(opts.K, opts.MinK), basin)
	if err != nil {
		return c, err
	}
	best := t.level(e.basins.k, tree.KeepParts)
	if e.basins.kind != numerous {
		if c.levels, err = t.survey(e.ground.Problem.Env, max(2, best.k), e.most(), tree.KeepParts, anyK); err != nil {
			return c, err
		}
	}
	whole, final := best, e.basins.final()
	if !final {
		if best, c.split, err = e.prune(t, bestOf(c.levels, anyK, whole)); err != nil {
			return c, err
		}
	}
	if best.k == 1 && isPiles(e.ground) {
		best = level{k: len(basin), cut: graph.Nodes(len(basin))}
	}
	c.natural = best.k
	switch {
	case opts.K > 0:
		if t, err = e.atK(t, basin, whole.k, c.split); err != nil {
			return c, err
		}
		// Small islands get only the clusters that the large groups do not need.
		best = t.level(opts.K, opts.K >= c.natural)
	case best.k < opts.MinK:
		few := near(float64(max(opts.MinK, fewSegments)))
		best = bestOf(c.levels, within(opts.MinK, opts.MaxK, few), t.level(opts.MinK, tree.KeepParts))
	case best.k > opts.MaxK && whole.k >= opts.MaxK:
		best = t.level(opts.MaxK, tree.JoinParts)
	case best.k > opts.MaxK:
		if best, _, err = e.prune(t, bestOf(c.levels, within(0, opts.MaxK, anyK), whole)); err != nil {
			return c, err
		}
	}
	c.k, c.cut, c.stability = best.k, best.cut, e.stability(t, best)
	c.overlap = c.k > 1 && min(stat.Mean(graph.Gather(c.stability, c.cut), nil), sample.FlowOf(e.sample.Graph, c.cut, c.k).Cohesion()) < tuning.Sound
	return c, nil
}

// atK returns the tree that is cut at a given k. Partitions into k share its vote.
// t is the tree of the scales, and split the evidence that any of so many basins is more than one cloud.
func (e *ensemble) atK(t *grown, basin []int32, basins int, split float64) (_ *grown, err error) {
	p, given, share := e.ground.Problem, e.Given, tuning.Given
	// Within one cloud every border is as good as another, and only the most compact recurs.
	// A table must be within one deviation of a cloud, as faint groups are often missed there.
	clouds := split < 1.0/tuning.Sigmas
	if e.basins.kind == shape { // curves are better parted at a neck, however faint
		clouds = split < 1 && (basins == 1 || !isCurved(e.ground, e.basins.slow))
	}
	if e.sample.View != nil && p.Opts.K > basins && clouds {
		share = 0.9 // the rest only settles what it leaves open
		if given, err = propose.Segments(p.Env, e.sample, basin, p.Opts.K); err != nil {
			return nil, err
		}
	}
	if len(given) == 0 {
		return t, nil
	}
	return e.link(slices.Concat(given.Scaled(share), e.Scales.Scaled(1-share)), p.Opts.K, basin)
}

// most is the most clusters that a level may have.
func (e *ensemble) most() int {
	const clusterRows = 3
	most := problem.MostClusters
	if e.basins.kind == numerous {
		most = problem.MostDivided
	}
	return min(most, max(2, e.sample.Graph.N/clusterRows))
}

// stability is that of the ensemble, except that a cluster of whole basins is as stable as their valleys are deep.
func (e *ensemble) stability(t *grown, l level) []float64 {
	stability := t.stability(l.cut, l.k)
	if e.basins.kind == numerous {
		return stability
	}
	basin := e.rows(e.basins.label)
	piece, count := tree.Meet(l.cut, basin)
	inCluster, inBasin, pieces := make([]int, l.k), make([]int, e.basins.k), graph.Group(piece, count)
	for a := range count {
		row := pieces.Of(a)[0]
		inCluster[l.cut[row]]++
		inBasin[basin[row]]++
	}
	for a := range count {
		if row := pieces.Of(a)[0]; inCluster[l.cut[row]] == 1 && inBasin[basin[row]] == 1 {
			stability[l.cut[row]] = max(stability[l.cut[row]], e.basins.stability())
		}
	}
	return stability
}

// level cuts the tree into k clusters, or as many as it has.
func (t *grown) level(k int, parts tree.Parts) (l level) {
	l.cut, l.k = t.Cut(k, parts)
	if l.score = 1; t.consensus != nil && l.k > 1 {
		l.score = max(0, t.consensus.Agreement(l.cut, l.k)) * t.sample.Separation(l.cut, l.k)
	}
	return l
}

// A prior weighs the numbers of clusters.
type prior func(k int) float64

func anyK(int) float64 { return 1 }

func near(target float64) prior {
	return func(k int) float64 {
		return math.Exp(-math.Pow(math.Log(float64(k)/target)/tuning.Leeway, 2) / 2)
	}
}

func within(lo, hi int, p prior) prior {
	return func(k int) float64 {
		if k < lo || k > hi {
			return 0
		}
		return p(k)
	}
}

// survey scores the levels from lo to hi clusters: in steps of a twelfth, and then each one around the best.
func (t *grown) survey(env *work.Env, lo, hi int, parts tree.Parts, p prior) (levels []level, err error) {
	const fineness = 12
	var ks []int
	for k := lo; k <= hi; k += 1 + (k-lo)/fineness {
		ks = append(ks, k)
	}
	score := func(ks []int) {
		scored := make([]level, len(ks))
		err = env.For(len(ks), 1, func(at, _, _ int) { scored[at] = t.level(ks[at], parts) })
		levels = append(levels, scored...)
	}
	if score(ks); err == nil && len(ks) > 0 {
		var around []int
		best := bestOf(levels, p, levels[0]).k
		for k := max(lo, best-(best-lo)/fineness); k <= min(hi, best+(best-lo)/fineness); k++ {
			if !slices.Contains(ks, k) {
				around = append(around, k)
			}
		}
		score(around)
	}
	slices.SortStableFunc(levels, func(a, b level) int { return a.k - b.k })
	return slices.CompactFunc(levels, func(a, b level) bool { return a.k == b.k }), err
}

// bestOf returns the level with the highest score under a prior, or otherwise if none has any.
func bestOf(levels []level, p prior, otherwise level) level {
	best, most := otherwise, 0.0
	for _, l := range levels {
		if score := (l.score + 1e-9) * p(l.k); l.k > 1 && score > most {
			best, most = l, score
		}
	}
	return best
}

// isPiles says whether the table is scattered rows, each repeated often enough to
// be a cluster. Unless they fall into groups, each then is one.
func isPiles(g *kernel.Ground) bool {
	return g.Voids != nil && !g.Rounded && g.Graph.N <= g.Problem.Opts.MaxK && floats.Min(g.Terrain.Rows) >= valley.Smallest(math.MaxInt32)
}
