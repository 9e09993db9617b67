package auto

import (
	"fmt"
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/survey"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// spectrumOf lists the evidence for each number of clusters.
func spectrumOf(found *survey.Survey) []problem.Candidate {
	var spectrum []problem.Candidate
	search := found.Spectral
	for k := 2; k < len(found.Levels); k++ {
		nan := math.NaN()
		row := problem.Candidate{K: k, Eigenvalue: nan, Gap: search.Gap(k), MinCertainty: nan, Valley: nan, Evidence: nan, Chosen: k == found.K}
		if k < search.Pairs.M {
			row.Eigenvalue = search.Pairs.Values[k]
		}
		if level := found.Levels[k]; level != nil {
			row.Valley, row.Evidence = max(0, -math.Expm1(-level.Depth)), shown(level)
			row.Evaluated, row.Accepted = true, level.Accepted()
		}
		if row.Evaluated || k < search.Pairs.M-2 {
			spectrum = append(spectrum, row)
		}
	}
	return spectrum
}

// shown returns a level's evidence as it is reported.
func shown(level *survey.Level) float64 { return min(max(0, level.Evidence), overwhelming) }

// evidenceOf returns the summary's facts about the choice.
func evidenceOf(found *survey.Survey) []problem.Fact {
	facts := []problem.Fact{{Name: "evidence", Value: nil}, {Name: "next_k", Value: nil}, {Name: "searched_nodes", Value: int64(found.Spectral.Pairs.N)}}
	if found.K > 1 {
		facts[0].Value = shown(found.Levels[found.K])
	}
	if next := nextBest(found); next > 0 {
		facts[1].Value = int64(next)
	}
	return facts
}

const (
	// convincing is the strength from which a clustering needs no warning.
	convincing = 1.25
	// plainGap is the papers' least gap, which makes a narrow miss worth a warning.
	plainGap = 3
	// overwhelming stands for any greater strength, up to that of parts with no edge between them.
	overwhelming = 100
)

// nextBest returns the other number of clusters with the best evidence, or 0.
// In place of one that is not accepted, that is the one that would be chosen.
func nextBest(found *survey.Survey) (next int) {
	if finest := found.Finest(); found.K > 1 && finest > 1 && !found.Levels[found.K].Accepted() {
		return finest
	}
	best := 0.0
	for k, c := range found.Levels {
		if c != nil && k != found.K && c.Evidence > best {
			next, best = k, c.Evidence
		}
	}
	return next
}

func tooManyGroups(p *problem.Problem) string {
	if p.Opts.K > 0 {
		return fmt.Sprintf("there are many more than k=%d separate groups, so some share a cluster", p.Opts.K)
	}
	return fmt.Sprintf("there are more than max_k=%d separate groups, so some share a cluster; raise max_k to part them", p.Opts.MaxK)
}

// verdictOn returns the warnings that the evidence calls for.
func verdictOn(p *problem.Problem, found *survey.Survey) []string {
	advice := ""
	if next := nextBest(found); next > 0 {
		advice = fmt.Sprintf("; the next best to try is k=%d", next)
	}
	if found.K == 1 {
		return []string{problem.OneCluster(problem.NoStructure+": no gap, neck or dip in density is deeper than chance gives") + advice}
	}
	chosen := found.Levels[found.K]
	switch {
	case p.Opts.K == 0 && found.Spectral.Supported(len(found.Levels)) > p.Opts.MaxK:
		return []string{tooManyGroups(p)}
	case p.Opts.K == 0 && found.Crowded():
		return []string{fmt.Sprintf("the %d clusters are about as many as max_k=%d allows, so there may be more; raise max_k to see", found.K, p.Opts.MaxK)}
	case !chosen.Accepted() && p.Opts.MinK > 1 && found.Finest() == 1:
		return []string{fmt.Sprintf("%s, so the %d clusters that min_k=%d asks for are segments of a single cloud", problem.NoStructure, found.K, p.Opts.MinK)}
	case found.Overlapping:
		return []string{fmt.Sprintf("the structure is weak: the rows are not one cloud, but many of the %d clusters overlap with no clear dip between them", found.K) + advice}
	case !chosen.Accepted() && p.Opts.K == 0 && p.Opts.MinK <= 1:
		return []string{fmt.Sprintf("there are only %d distinct rows and they form no groups, so each is a cluster", found.K)}
	case !chosen.Accepted():
		return []string{fmt.Sprintf("the structure is weak: no clear valley parts some of the %d clusters, so they may be slices of one group", found.K) + advice}
	case chosen.Evidence < convincing && p.Opts.K == 0:
		return []string{fmt.Sprintf("the structure is weak: some of the %d clusters are only just distinct", found.K) + advice}
	}
	for k := found.K + 1; k < len(found.Levels) && p.Opts.K == 0; k++ {
		if c := found.Levels[k]; c != nil && c.Evidence >= 1/convincing && found.Spectral.Gap(k) > plainGap {
			return []string{fmt.Sprintf("some of the %d clusters may hold more than one group: k=%d fits nearly as well, and is worth trying", found.K, k)}
		}
	}
	return nil
}
