package spectral

import "github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"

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
func (s *Search) coarsen() (err error) {
	if s.net.Observed {
		// A dangling chain is slow to leave, and would take an eigenvector.
		// Where trees are most of the network, they are its structure.
		parent, count := s.net.Graph.FoldTrees()
		if count < len(parent) && count > max(len(parent)/2, s.K) {
			if _, err := s.contract(parent, count, 1); err != nil {
				return err
			}
		}
	}
	if s.net.Terrain.Chance.Wide() {
		if err := s.sample(); err != nil || s.net.Graph != s.full.Graph && !s.net.Observed {
			return err
		}
	}
	for shed := !s.net.Terrain.Chance.Wide(); shed && s.net.Graph.N > searchNodes; {
		s.env.Report("contraction", 0)
		parent, count := s.net.Graph.Aggregate(s.net.Graph.Degrees(), s.net.Pi, spared)
		if shed, err = s.contract(parent, count, 0.25); err != nil {
			return err
		}
	}
	if s.parent != nil {
		s.net.Terrain, err = s.full.Terrain.Contract(s.env, s.parent, s.net.Graph.N)
	}
	return err
}

// contract merges the nodes that have the same parent, if that leaves at most the given share of the edges.
func (s *Search) contract(parent []int32, count int, share float64) (done bool, err error) {
	groups := graph.Group(parent, count)
	coarse, err := s.net.Graph.Contract(s.env, parent, groups)
	if err != nil || float64(len(coarse.To)) > share*float64(len(s.net.Graph.To)) || count == len(parent) {
		return false, err
	}
	s.net.Graph, s.net.Pi = coarse, groups.Sum(s.net.Pi)
	if s.parent == nil {
		s.parent = parent
		return true, nil
	}
	for i, a := range s.parent {
		s.parent[i] = parent[a]
	}
	return true, nil
}

// Node returns the node of the searched network that holds node i.
func (s *Search) Node(i int) int {
	if s.parent == nil {
		return i
	}
	return int(s.parent[i])
}
