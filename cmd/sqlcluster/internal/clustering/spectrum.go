package clustering

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// Spectrum is the evidence for each number of clusters.
type Spectrum struct {
	// Measures names the figures of a candidate: every one that holds any. The
	// first is the one that decided.
	Measures   []Measure
	Candidates []Candidate
}

// Measure is a column of fuzzy_spectrum.
type Measure struct{ Name, Meaning string }

// measures starts with the figure that decides. Early models do not have it, and
// the next that they do have is what decided for them.
var measures = []Measure{
	{"evidence", "how clearly the rows part into k; accepted from 1, rejected below"},
	{"valley", "how far the weakest boundary falls below the density beside it, from 0 to 1"},
	{"gap", "how many times harder one more split would be"},
	{"min_certainty", "the certainty of the least distinct cluster"},
	{"eigenvalue", "how hard one more split would be"},
}

// Candidate is a row of fuzzy_spectrum.
type Candidate struct {
	K       int
	Figures []float64
	Verdict string // chosen, accepted, rejected, or empty if it was not judged

	accepted bool
}

func (c *Clustering) loadSpectrum(ctx context.Context) error {
	s, columns := &c.Spectrum, "k, accepted, chosen"
	for _, m := range measures {
		columns += ", " + m.Name
	}
	err := c.each(ctx, columns, "fuzzy_spectrum", func(v []any) {
		k := Candidate{K: int(figure(v[0])), Verdict: map[float64]string{0: "rejected", 1: "accepted"}[figure(v[1])], accepted: figure(v[1]) == 1}
		switch chosen := figure(v[2]) == 1; {
		case chosen && k.Verdict == "rejected":
			k.Verdict = "rejected, but shown"
		case chosen:
			k.Verdict = "chosen"
		}
		for _, x := range v[3:] {
			k.Figures = append(k.Figures, figure(x))
		}
		s.Candidates = append(s.Candidates, k)
	})
	s.Measures = slices.Clone(measures)
	for i := len(s.Measures) - 1; i >= 0; i-- {
		if !slices.ContainsFunc(s.Candidates, func(k Candidate) bool { return !math.IsNaN(k.Figures[i]) }) {
			s.Measures = slices.Delete(s.Measures, i, i+1)
			for j := range s.Candidates {
				s.Candidates[j].Figures = slices.Delete(s.Candidates[j].Figures, i, i+1)
			}
		}
	}
	return err
}

// Nearby returns at most limit of the candidates that were judged: the chosen,
// the strongest, and then those closest to the chosen, in the order of k.
func (c *Clustering) Nearby(limit int) []Candidate {
	candidates := slices.DeleteFunc(slices.Clone(c.Spectrum.Candidates), func(k Candidate) bool {
		return k.Verdict == "" || len(k.Figures) == 0 || math.IsNaN(k.Figures[0])
	})
	if len(candidates) == 0 {
		return nil
	}
	strongest := slices.MaxFunc(candidates, func(a, b Candidate) int { return cmp.Compare(a.Figures[0], b.Figures[0]) })
	rank := func(k Candidate) float64 {
		distance := math.Abs(float64(k.K - len(c.Clusters)))
		if k.K == strongest.K {
			return min(distance, 0.5)
		}
		return distance
	}
	slices.SortStableFunc(candidates, func(a, b Candidate) int { return cmp.Compare(rank(a), rank(b)) })
	candidates = candidates[:min(limit, len(candidates))]
	slices.SortFunc(candidates, func(a, b Candidate) int { return a.K - b.K })
	return candidates
}

// Cells writes the candidate's figures. One just under 1 is not rounded up to it.
func (k Candidate) Cells() []string {
	cells := make([]string, len(k.Figures))
	for i, x := range k.Figures {
		if x > 0.99 && x < 1 {
			x = 0.99
		}
		if cells[i] = text.Round(x, 3); (i == 0 || math.Abs(x) >= 0.01) && math.Abs(x) < 10 || x == 0 {
			cells[i] = fmt.Sprintf("%.2f", x)
		}
	}
	return cells
}

// Verdict says how the number of clusters came about.
func (c *Clustering) Verdict() string {
	k := len(c.Clusters)
	var verdict string
	switch {
	case c.fact("radius") != "" && c.fact("linkage") == "average":
		return fmt.Sprintf("Groups are joined while the mean distance between their %ss is at most radius=%s.", c.Item(), c.fact("radius"))
	case c.fact("radius") != "" && c.fact("min_neighbors") != "" && c.fact("min_neighbors") != "1":
		return fmt.Sprintf("Rows share a cluster if steps of at most radius=%s join them, each from a row that has min_neighbors=%s within that distance.",
			c.fact("radius"), c.fact("min_neighbors"))
	case c.fact("radius") != "":
		return fmt.Sprintf("Rows share a cluster if steps of at most radius=%s join them.", c.fact("radius"))
	case c.level() < 0:
		return fmt.Sprintf("Level %d joins the clusters of level 0 into %d. Any evidence shown is for level 0.", c.level(), k)
	case c.level() > 0:
		return fmt.Sprintf("Level %d divides the clusters of level 0 into %d. Any evidence shown is for level 0.", c.level(), k)
	case c.askedLevel() != 0:
		verdict = "This is level 0, as there is no level " + c.Request.Option("level") + "."
	case !c.isKFree():
		verdict = fmt.Sprintf("You asked for k=%d.", k)
	case c.Request.Stored:
		verdict = fmt.Sprintf("The model has k=%d.", k)
	case c.Segments:
		verdict = fmt.Sprintf("No split had enough evidence, and k=%d describes the rows best; add k=N to ask for another number.", k)
	case k < 2:
		verdict = "No split into several clusters had enough evidence."
	default:
		verdict = fmt.Sprintf("k=%d was chosen from the data; add k=N to ask for another number.", k)
	}
	if most := c.fact("max_size"); most != "" {
		return verdict + " None may be larger than max_size=" + most + ", so a natural group may have been cut."
	}
	others := slices.DeleteFunc(c.Nearby(math.MaxInt), func(other Candidate) bool { return !other.accepted || other.K == k })
	if len(others) == 0 {
		return verdict
	}
	slices.SortStableFunc(others, func(a, b Candidate) int { return cmp.Compare(b.Figures[0], a.Figures[0]) })
	var names []string
	for _, other := range others {
		names = append(names, fmt.Sprintf("k=%d", other.K))
	}
	verdict += " The evidence also supports " + text.Some(names, 3) + "."
	if own := c.Nearby(1)[0]; c.isKFree() && own.Figures[0] < others[0].Figures[0] && c.fact("select") == "auto" {
		verdict += " Of those that are accepted, the choice goes to the one that describes the rows best, not to the highest figure."
	}
	return verdict
}
