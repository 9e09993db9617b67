package consensus

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/tree"
	"github.com/sqlcluster/sqlcluster/engine/internal/tuning"
	"github.com/sqlcluster/sqlcluster/engine/internal/weights"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// addLevels gives a solution the coarser and finer levels of its tree. number has its cluster for each of the answer's, or −1.
func (f *fuzzy) addLevels(s *problem.Solution, number []int32, back *way, net *kernel.Network) (err error) {
	if f.ensemble == nil {
		if f.ensemble, err = drawEnsemble(f.ground, f.basins); err != nil {
			return err
		}
	}
	if err := f.addCoarser(s, number, net); err != nil {
		return err
	}
	return f.addFiner(s, number, back, net)
}

// next returns the best level from lo to hi clusters, of a tree that keeps the present one, or else one of no clusters.
// The basins are a level if they are in range.
func (e *ensemble) next(present []int32, k, lo, hi int, target float64) (l level, stability []float64, err error) {
	// Beyond two deviations the prior leaves a level next to no chance.
	if hi = min(hi, max(lo, int(target*math.Exp(2*tuning.Leeway)))); lo > hi {
		return l, nil, nil
	}
	t, err := e.link(e.Scales, min(hi, int(target)), present, e.rows(e.basins.label))
	if err != nil {
		return l, nil, err
	}
	parts, p := tree.Parts(lo > k), within(lo, hi, near(target))
	switch {
	case lo <= e.basins.k && e.basins.k <= hi && e.basins.kind == shape:
		l = t.level(e.basins.k, tree.KeepParts)
	case t.consensus == nil:
		l = t.level(min(max(int(target+0.5), lo), hi), parts)
	default:
		levels, err := t.survey(e.ground.Problem.Env, lo, hi, parts, p)
		if l = bestOf(levels, p, l); err != nil {
			return l, nil, err
		}
	}
	if l.k < lo {
		return level{}, nil, nil
	}
	return l, e.stability(t, l), nil
}

func (f *fuzzy) addCoarser(s *problem.Solution, number []int32, net *kernel.Network) error {
	env, below := f.ground.Problem.Env, s
	present, k := f.ensemble.rows(f.label), f.k
	for range tuning.Levels {
		l, stability, err := f.ensemble.next(present, k, 2, int(float64(k)/tuning.Differs), float64(k)/tuning.Coarser)
		if l.k == 0 || err != nil {
			return err
		}
		parent := make([]int32, below.K)
		for row, c := range present {
			if number[c] >= 0 {
				parent[number[c]] = l.cut[row]
			}
		}
		used := slices.Compact(slices.Sorted(slices.Values(parent)))
		number = graph.Places(used, l.k)
		below.Parent = graph.Gather(number, parent)
		m, err := weights.Regroup(env, below.Matrix(), len(s.Outlier), below.Parent, len(used))
		if err == nil {
			below, err = levelOf(env, net, m, graph.Gather(stability, used))
		}
		if err != nil {
			return err
		}
		s.Coarser, present, k = append(s.Coarser, below), l.cut, l.k
	}
	return nil
}

func (f *fuzzy) addFiner(s *problem.Solution, number []int32, back *way, net *kernel.Network) error {
	env, above := f.ground.Problem.Env, s
	label, k := f.label, f.k
	nested := weights.Labels(s.Matrix(), len(s.Outlier))
	for range tuning.Levels {
		present := f.ensemble.rows(label)
		lo := max(k+1, int(math.Ceil(float64(k)*tuning.Differs)))
		l, stability, err := f.ensemble.next(present, k, lo, f.ensemble.most(), max(fewSegments, float64(k)*tuning.Finer))
		if l.k == 0 || err != nil {
			return err
		}
		var margin []float64
		if label, margin, err = f.ensemble.extend(label, nil, l.cut, l.k); err != nil {
			return err
		}
		partition, err := f.partition(label, margin, l.k)
		if err != nil {
			return err
		}
		shares, err := weights.Shares(env, partition)
		if err == nil {
			shares, err = back.carry(&shares)
		}
		if err != nil {
			return err
		}
		parent := make([]int32, l.k)
		for row, c := range l.cut {
			parent[c] = number[present[row]]
		}
		m, kept, err := weights.Split(env, above.Matrix(), &shares, parent, nested)
		if err != nil || len(kept) == above.K {
			return err
		}
		if above, err = levelOf(env, net, m, graph.Gather(stability, kept)); err != nil {
			return err
		}
		above.Parent = graph.Gather(parent, kept)
		s.Finer, number, k = append(s.Finer, above), graph.Places(kept, l.k), l.k
	}
	return nil
}

func levelOf(env *work.Env, net *kernel.Network, m membership.Matrix, stability []float64) (*problem.Solution, error) {
	s := &problem.Solution{Stability: stability, Certainty: []float64{1}, Objective: math.NaN()}
	s.Adopt(m, net.Graph.N)
	return s, weights.Describe(env, net, s)
}
