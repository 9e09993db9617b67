package survey

import "github.com/sqlcluster/sqlcluster/engine/internal/graph"

const (
	// searchNodes is the size above which a network is contracted for the search.
	searchNodes = 20_000
	// spared is how many of the slowest nodes a contraction leaves apart: more
	// than there can be pieces, so that no small group is lost.
	spared = 160
)

// coarsen contracts a large network along its strong edges. Every node stays in
// it, and cuts keep their weight. It stops where that sheds few edges, which is
// in many dimensions: there the groups would straddle the boundaries.
func (s *Survey) coarsen() (err error) {
	for g := s.net.Graph; g.N > searchNodes; g = s.net.Graph {
		parent, count := g.Aggregate(g.Degrees(), s.net.Pi, spared)
		groups := graph.Group(parent, count)
		coarse, err := g.Contract(s.env, parent, groups)
		if err != nil {
			return err
		}
		if 4*len(coarse.To) >= len(g.To) {
			break
		}
		s.net.Graph, s.net.Pi = coarse, groups.Sum(s.net.Pi)
		if s.parent == nil {
			s.parent = parent
			continue
		}
		for i, a := range s.parent {
			s.parent[i] = parent[a]
		}
	}
	if s.parent != nil {
		s.net.Terrain, err = s.full.Terrain.Contract(s.env, s.parent, s.net.Graph.N)
	}
	return err
}

// Node returns the node of the searched network that holds node i.
func (s *Survey) Node(i int) int {
	if s.parent == nil {
		return i
	}
	return int(s.parent[i])
}
