package survey

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/judge"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/panel"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
)

// boundaries sums up the valleys around the clusters of a partition.
type boundaries struct {
	// typical is what the clusters of half the rows reach.
	weakest, typical valley.Evidence
}

func (s *Survey) valleys(c *panel.Candidate) (boundaries, error) {
	return s.valleysOf(c, slices.Repeat([]float64{1}, c.K))
}

// valleysOf takes the typical valley among the clusters that count.
func (s *Survey) valleysOf(c *panel.Candidate, counts []float64) (b boundaries, err error) {
	label, _, err := s.extend(c)
	if err != nil {
		return b, err
	}
	all, err := s.Spectral.Boundaries(label, c.K)
	sizes := graph.Group(label, c.K).Sum(s.in.Mass)
	var depths, strengths, shares []float64
	b.weakest = valley.Certain()
	for _, one := range all {
		b.weakest = b.weakest.Weaker(one.Evidence)
		depths, strengths, shares = append(depths, one.Depth), append(strengths, one.Strength), append(shares, sizes[one.From]*counts[one.From])
	}
	b.typical = valley.Evidence{Depth: judge.WeightedMedian(depths, shares), Strength: judge.WeightedMedian(strengths, shares)}
	return b, err
}

// unbroken says that the graph shows a winner to be slices of a ring, a sheet or
// a lattice. Those have dips along straight lines, and communities, but no valleys.
func (s *Survey) unbroken(winner *panel.Candidate, b boundaries) bool {
	const shallow = 0.5 // a dip of 40%
	seen := max(b.typical.Strength/valley.Doubtful, b.typical.Depth/shallow)
	switch {
	case s.cloud != nil:
		return seen < 1 && s.bent()
	case s.K > 1:
		return seen < 1
	}
	// Where no level has valleys of its own, the winner's must be twice as plain.
	// But hubs fill the valleys between communities that leak.
	return seen < 2 && (s.panel.Leak(winner) < 1.0/3 || evenDegrees(s.in.Graph))
}

// evenDegrees says that few nodes have under a third of the mean number of
// edges, as in a graph that was made from distances.
func evenDegrees(g *graph.Graph) bool {
	poor := 0
	for i := range g.N {
		if to, _ := g.Row(i); 3*len(to)*g.N < len(g.To) {
			poor++
		}
	}
	return 10*poor < g.N
}

// bent says that the rows lie on a curve or a sheet that goes around their centre.
func (s *Survey) bent() bool {
	return !s.in.Terrain.Chance.Wide() && judge.Hollow(s.cloud, make([]int32, len(s.cloud.Node)), 1)[0]
}

const (
	// sealed is a leak that is as good as none.
	sealed = 0.003
	// tighter is how many times less a partition must leak than the winner, to overrule it.
	tighter = 3
)

// stands says whether the spectral partition overrules the winner of the vote,
// which favours round clusters of like size. It does where its valleys are deep,
// and its clusters are either of another shape or wholly apart.
func (s *Survey) stands(winner *panel.Candidate, valleys boundaries) bool {
	if s.K < 2 {
		return false
	}
	evidence := s.Levels[s.K].Evidence
	own := s.panel.Measure(s.onPanel(s.Spectral.Best[s.K]))
	leak := s.panel.Leak(own)
	if own.K < s.K { // it has clusters too small for the sample
		return evidence >= 1 && (own.K < 2 || panel.Agreement(own, winner) >= panel.Same || leak < sealed)
	}
	tight := evidence >= 1 && tighter*(leak+sealed) < s.panel.Leak(winner)
	if s.cloud == nil {
		// One outlying community leaks little too, and says nothing against those in the rest.
		lopsided := slices.Max(graph.Group(own.Label, own.K).Sum(s.in.Mass)) > 0.75*floats.Sum(s.in.Mass) && !evenDegrees(s.in.Graph)
		return tight && !lopsided && valleys.typical.Strength < 1 && own.Merit > winner.Merit/2
	}
	dips := judge.DipsOf(s.cloud, own.Label, own.K)
	hollow := 0.0
	for a, is := range dips.Hollow {
		if is {
			hollow += dips.Share[a]
		}
	}
	switch {
	case hollow > 1.0/3 && evidence >= valley.Doubtful && !s.in.Terrain.Chance.Wide() && s.in.Kindred < kindred: // no mean of categories is a row
		return true
	case tight && own.Apart < 0.8*s.panel.Apart() && slices.Max(dips.Share) < 0.9:
		return true
	case evidence >= 1 && own.K > winner.K && dips.Weakest() >= 1 && panel.Agreement(own, winner) >= panel.Same:
		return true // it adds small groups, which a vote cannot see
	}
	apart := leak < sealed || tight && own.K < winner.K && own.Merit > winner.Merit
	if evidence < 1 || !apart || dips.Evidence() < 1 || own.Merit <= winner.Merit/2 {
		return false
	}
	return own.K >= winner.K || s.newDips(winner).Evidence() < 1
}
