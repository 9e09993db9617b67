package macrostate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/uncertainty"
)

// mostRefits bounds the fits that look for k clusters of min_size.
const mostRefits = 8

// analyseSized is [analyse] under min_size. Small clusters are given up. If that
// leaves fewer than were asked for, it asks for as many more and starts again.
func analyseSized(p *problem.Problem) (*analysis, error) {
	items := floats.Sum(p.Count)
	least, wanted := p.Opts.LeastSize(items), max(p.Opts.K, p.Opts.MinK, 1)
	if least*float64(wanted) > items {
		return nil, problem.Unmetf(int(items/least), "min_size cannot be met: %d clusters of %.0f items need more than the %.0f that there are", wanted, least, items)
	}
	q, most := *p, 1
	for refit := 0; ; refit++ {
		a, err := analyse(&q)
		if err != nil || least <= 1 {
			return a, err
		}
		found, largest := a.K, floats.Max(a.Sizes(a.p))
		if err := a.giveUpSmall(least, max(p.Opts.K, p.Opts.MaxK)); err != nil {
			return nil, err
		}
		if a.K >= wanted {
			return a, nil
		}
		if most = max(most, a.K); wanted == 1 {
			return nil, problem.Unmetf(0, "min_size cannot be met: the rows fall into separate groups of at most %.0f items, not %.0f", largest, least)
		}
		if q.Opts.K, q.Opts.MinK = found+wanted-a.K, 0; refit == mostRefits || q.Opts.K > min(p.N, problem.MostClusters) {
			return nil, problem.TooFewLarge(most, wanted, least)
		}
	}
}

// giveUpSmall takes the smallest cluster, while it is under least or there are
// over most. It joins the cluster that it touches most, or else its items are outliers.
func (a *analysis) giveUpSmall(least float64, most int) (err error) {
	had := a.K
	for a.K > 0 {
		sizes := a.Sizes(a.p)
		small := floats.MinIdx(sizes)
		if sizes[small] >= least && a.K <= most {
			break
		}
		if err := a.p.Env.Err(); err != nil {
			return err
		}
		a.remove(small, a.touched(small))
	}
	if a.K == had || a.K == 0 {
		return nil
	}
	a.Warnings.Add(problem.GivenUp(had-a.K, had))
	for i := range a.Spectrum {
		a.Spectrum[i].Chosen = a.Spectrum[i].K == a.K
	}
	pi := slices.Clone(a.net.Pi)
	for v := range pi {
		if a.IsOutlier(v) {
			pi[v] = 0
		}
	}
	a.Certainty, a.Objective, err = uncertainty.Certainties(a.p.Env, a.Weights, a.K, pi)
	return err
}

// touched returns the cluster with which c exchanges the most, or −1. A graph of
// distances also links groups that are far apart, by edges that do not count here.
func (a *analysis) touched(c int) int {
	const faint = 1e-3 // of a node's heaviest edge
	shared := make([]float64, a.K)
	for v := range a.p.N {
		to, w := a.net.Graph.Row(v)
		if len(to) == 0 || a.Label(v) != c {
			continue
		}
		bar := faint * floats.Max(w)
		for e, j := range to {
			if other := a.Label(int(j)); other >= 0 && other != c && (w[e] > bar || a.p.ListsSimilarities()) {
				shared[other] += w[e]
			}
		}
	}
	if best := floats.MaxIdx(shared); shared[best] > 0 {
		return best
	}
	return -1
}

// remove adds cluster c's weights to those of another. If that is −1, its items become outliers.
func (a *analysis) remove(c, into int) {
	if a.Outlier == nil {
		a.Outlier = make([]bool, a.p.N)
	}
	k, kept := a.K, a.Weights[:0]
	for v := range a.p.N {
		row := a.Weights[v*k:][:k]
		if into >= 0 {
			row[into] += row[c]
		} else if a.Label(v) == c {
			a.Outlier[v] = true
		} else {
			floats.Scale(1/math.Max(1-row[c], 1e-12), row)
		}
		kept = append(append(kept, row[:c]...), row[c+1:]...)
	}
	a.K, a.Weights = k-1, kept
}
