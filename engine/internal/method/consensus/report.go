package consensus

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/propose/spectral"
	"github.com/sqlcluster/sqlcluster/engine/internal/tuning"
)

// report adds the evidence for an answer to its solution.
func (f *fuzzy) report(s *problem.Solution, net *kernel.Network) {
	s.Components, s.Spectrum = net.Components, f.spectrum()
	for i, c := range s.Spectrum {
		if c.Chosen {
			s.Spectrum[i].MinCertainty = slices.Min(s.Certainty)
		}
	}
	s.Facts = slices.Concat(net.Facts, f.facts())
	s.Warnings.Add(slices.Concat(f.warnings(), net.Warnings)...)
}

// evidence is the case for k clusters, from 1 if they are beyond chance, or NaN if they were not looked at.
// That of a level within the basins is the evidence against one cloud, if it scores nearly as well as the best.
func (a *answer) evidence(k int) float64 {
	b, evidence := a.basins, math.NaN()
	if c := b.candidate(k); c != nil && b.kind == shape {
		evidence = min(max(0, c.Figure), overwhelming)
	}
	best := bestOf(a.levels, anyK, level{})
	at := slices.IndexFunc(a.levels, func(l level) bool { return l.k == k })
	switch {
	case k == b.k || k < b.k && b.kind != shape:
		return b.evidence
	case k == a.natural && k > b.k:
		return a.split
	case b.kind != shape && at >= 0:
		return max(0, min(a.split, a.levels[at].score/best.score/tuning.Rival))
	case k == a.k && math.IsNaN(evidence):
		return 0
	}
	return evidence
}

func (b *basins) candidate(k int) *spectral.Candidate {
	if b.slow == nil || k >= len(b.slow.Best) {
		return nil
	}
	return b.slow.Best[k]
}

// spectrum lists the evidence for each number of clusters.
func (a *answer) spectrum() (spectrum []problem.Candidate) {
	slow := a.basins.slow
	for k := 2; slow != nil && k <= problem.MostClusters; k++ {
		nan := math.NaN()
		row := problem.Candidate{K: k, Eigenvalue: nan, Gap: slow.Gap(k), MinCertainty: nan, Valley: nan, Evidence: a.evidence(k), Chosen: k == a.k}
		if k < slow.Pairs.M {
			row.Eigenvalue = slow.Pairs.Values[k]
		}
		// A valley is shown only for the partition that has the evidence.
		if c := a.basins.candidate(k); c != nil && (k <= a.basins.k || a.basins.kind == shape && k != a.k) {
			row.Valley = max(0, -math.Expm1(-c.Depth))
		}
		row.Evaluated, row.Accepted = !math.IsNaN(row.Evidence), row.Evidence >= 1
		if row.Evaluated || k < slow.Pairs.M-2 {
			spectrum = append(spectrum, row)
		}
	}
	return spectrum
}

// facts returns the summary's facts about the choice.
func (a *answer) facts() []problem.Fact {
	if a.basins.slow == nil {
		return nil
	}
	facts := []problem.Fact{{Name: "evidence"}, {Name: "next_k"}, {Name: "searched_nodes", Value: int64(a.basins.slow.Pairs.N)}}
	if a.k > 1 {
		facts[0].Value = a.evidence(a.k)
	}
	if next := a.nextBest(); next > 0 {
		facts[1].Value = int64(next)
	}
	return facts
}

// nextBest returns the number of clusters that would have been chosen or, if that is this one, the other with the best case.
func (a *answer) nextBest() (next int) {
	if a.natural > 1 && a.natural != a.k {
		return a.natural
	}
	if a.basins.kind != shape {
		return bestOf(a.levels, func(k int) float64 { return min(1, math.Abs(float64(k-a.k))) }, level{}).k
	}
	best := 0.0
	for _, c := range a.basins.candidates() {
		if c.K != a.k && c.Figure > best {
			next, best = c.K, c.Figure
		}
	}
	return next
}

const (
	// convincing is the evidence from which a clustering needs no warning.
	convincing = 1.25
	// plainGap is the papers' least gap, which makes a narrow miss worth a warning.
	plainGap = 3
)

// warnings returns those that the evidence calls for.
func (a *answer) warnings() []string {
	if text := a.warning(); text != "" {
		return []string{text}
	}
	return nil
}

func (a *answer) warning() string {
	opts, b, advice := &a.ground.Problem.Opts, a.basins, ""
	if next := a.nextBest(); next > 0 {
		advice = fmt.Sprintf("; the next best to try is k=%d", next)
	}
	evidence, crowded := a.evidence(a.k), b.more || a.k < a.natural && b.k > a.k
	switch {
	case crowded && opts.K == 0:
		return fmt.Sprintf("there are more than max_k=%d separate groups, so some share a cluster; raise max_k to part them", opts.MaxK)
	case crowded && (b.more || b.kind == numerous):
		return fmt.Sprintf("there are more than k=%d separate groups, so some share a cluster", opts.K)
	case a.k == 1 && a.natural == 1:
		return problem.OneCluster(problem.NoStructure+": the rows are no more clustered than one cloud is by chance") + advice
	case a.k < a.natural && opts.K == 0:
		return fmt.Sprintf("there are more than max_k=%d clusters, so some are joined; raise max_k to see %d", opts.MaxK, a.natural)
	case a.natural == 1 && opts.MinK > 1:
		return fmt.Sprintf("%s, so the %d clusters that min_k=%d asks for are segments of a single cloud", problem.NoStructure, a.k, opts.MinK)
	case evidence < 1 && opts.K == 0 && a.k == a.natural:
		return fmt.Sprintf("there are only %d distinct rows and they form no groups, so each is a cluster", a.k)
	case evidence < 1:
		return fmt.Sprintf("the structure is weak: no clear valley parts some of the %d clusters, so they may be slices of one group", a.k) + advice
	case opts.K > 0:
		return ""
	case a.k > b.k && a.overlap:
		return fmt.Sprintf("the structure is weak: the rows are not one cloud, but the %d clusters overlap, and others would fit nearly as well", a.k) + advice
	case evidence < convincing:
		return fmt.Sprintf("the structure is weak: some of the %d clusters are only just distinct", a.k) + advice
	case 6*a.k > 5*problem.MostClusters && opts.MaxK == problem.MostClusters:
		return fmt.Sprintf("the %d clusters are about as many as max_k=%d allows, so there may be more; raise max_k to see", a.k, opts.MaxK)
	}
	for _, c := range b.candidates() {
		if c.K > a.k && c.Figure >= 1/convincing && b.slow.Gap(c.K) > plainGap {
			return fmt.Sprintf("some of the %d clusters may hold more than one group: k=%d fits nearly as well, and is worth trying", a.k, c.K)
		}
	}
	return ""
}
