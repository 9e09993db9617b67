// Package survey chooses a partition, and with it the number of clusters.
//
// The slow eigenvectors and their valleys are asked first (package spectral). In
// the plane they see all that there is to see. In more dimensions, on few rows
// and on networks they miss clusters and find crumbs, so a panel of proposers
// votes too, and its winner is taken unless a deep valley says otherwise.
package survey

import (
	"cmp"
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/cloud"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/panel"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/propose/spectral"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Input is what is searched.
type Input struct {
	spectral.Network
	// Source has no points for a list of pairs.
	cloud.Source
	// Kindred counts the columns of categories that go with other columns.
	Kindred int
}

// Limits bound the number of clusters. K is 0 unless it is given.
type Limits struct{ K, Min, Max int }

// Survey is the outcome of the search.
type Survey struct {
	// K is the number of clusters asked for or chosen.
	K int
	// Levels has what is known of each number of clusters, or nil.
	Levels []*Level
	// Overlapping says that the clusters were told apart by their shapes, with no dip between them.
	Overlapping bool
	// Spectral holds the eigenpairs.
	Spectral *spectral.Search

	env    *work.Env
	in     Input
	limits Limits
	cloud  *cloud.Cloud // nil without points
	panel  *panel.Panel
	winner *panel.Candidate // nil if the partition is the spectral one

	extended extension
}

// Level is the case for one number of clusters.
type Level struct {
	// Evidence is that of its best test, on a scale where 1 is just beyond chance.
	Evidence float64
	// Depth is that of the shallowest valley, or NaN if it was not measured.
	Depth float64
}

// Accepted says whether the level is known, and beyond chance.
func (l *Level) Accepted() bool { return l != nil && l.Evidence >= 1 }

const (
	// leastVoters is the fewest nodes on which the panel sits.
	leastVoters = 10
	// Among fewer than fewNodes, the neighbours of a row reach across any valley.
	fewNodes = 48
)

// Run chooses the partition.
func Run(env *work.Env, in Input, limits Limits) (*Survey, error) {
	s := &Survey{env: env, in: in, limits: limits}
	err := s.search()
	if err != nil {
		return nil, err
	}
	s.K = s.Spectral.K
	for k, c := range s.Spectral.Best {
		if c != nil {
			s.note(k, Level{c.Figure, c.Depth})
		}
	}
	if s.K < limits.Min {
		s.K = 1
	}
	switch {
	case in.Graph.N < leastVoters:
	case limits.K > 0 && s.planar():
	case limits.K > 0:
		err = s.contest()
	case in.Graph.N < fewNodes && s.K == 1:
		err = s.elect()
	case s.planar():
		err = s.refine()
	default:
		err = s.elect()
	}
	switch {
	case err != nil:
		return nil, err
	case s.K < limits.Min:
		return s.force()
	}
	return s, s.Spectral.Cover(s.K)
}

// search asks the slow eigenvectors. If a panel on a cloud is sure to sit, its
// proposers work meanwhile, as neither job keeps every core busy.
func (s *Survey) search() error {
	jobs := []func() error{func() (err error) {
		s.Spectral, err = spectral.Run(s.env, s.in.Network, s.limits.K, s.limits.Max)
		return err
	}}
	if s.in.Points != nil && s.in.Graph.N >= leastVoters && !s.planar() {
		// The jobs write different fields, and the proposers do not use the terrain.
		// The search counts their memory as held, so the limit is on the two together.
		aside, held := s.env.Quiet(), s.cloudBytes()
		s.env.Held += held
		defer func() { s.env.Held -= held }()
		jobs = append(jobs, func() error { return s.propose(aside, clusterRows) })
	}
	return s.env.All(len(jobs), func(at int) error { return jobs[at]() })
}

// planar says that the rows lie in so few dimensions that a valley cannot be missed, given rows enough.
// Small groups make a plane seem to have more, which matters only if k is not given.
func (s *Survey) planar() bool {
	if s.limits.K == 0 && s.in.Points != nil && s.in.Points.Dim <= 2 {
		return true
	}
	return !s.in.Observed && s.in.Terrain.Chance.Flat() && (s.in.Points == nil || s.in.Points.Dim <= 3)
}

// note records a level, unless there is already a better case for it.
func (s *Survey) note(k int, level Level) {
	if k >= len(s.Levels) {
		s.Levels = append(s.Levels, make([]*Level, k+1-len(s.Levels))...)
	}
	switch old := s.Levels[k]; {
	case old == nil:
		s.Levels[k] = &level
	case level.Evidence > old.Evidence:
		if old.Evidence = level.Evidence; !math.IsNaN(level.Depth) {
			old.Depth = level.Depth
		}
	}
}

// Finest returns the most clusters that any test accepts, or 1.
func (s *Survey) Finest() int {
	for k := len(s.Levels) - 1; k > 1; k-- {
		if s.Levels[k].Accepted() {
			return k
		}
	}
	return 1
}

// Crowded says that the vote went to the finest level on offer, which hides whether a finer would have won.
func (s *Survey) Crowded() bool {
	const few = 24 // the slow eigenvectors look past a ceiling below this
	return s.winner != nil && s.limits.Max >= few && 6*s.K > 5*s.limits.Max
}

// force splits data that supports no more than min_k − 1 clusters, at a level near that.
func (s *Survey) force() (*Survey, error) {
	k := s.limits.Min
	if s.panel != nil {
		// Every level of one cloud has about the same merit, and a few segments are of more use than many.
		few := func(c *panel.Candidate) bool { return s.within(c) && c.K <= s.limits.Min+4 }
		if best := s.panel.Best(few); best != nil {
			k = best.K
		}
	}
	forced, err := Run(s.env, s.in, Limits{K: k, Max: cmp.Or(s.limits.Max, k)})
	if err != nil {
		return nil, err
	}
	best := math.NaN()
	for other, level := range s.Levels {
		if level == nil {
			continue
		}
		if forced.note(other, *level); !(level.Evidence <= best) {
			best = level.Evidence
		}
	}
	// Told k, a split is not weighed against one cloud, so it may have no more evidence than it had here.
	if k < len(s.Levels) && s.Levels[k] != nil {
		best = s.Levels[k].Evidence
	}
	if own := forced.Levels[k]; own.Evidence > best {
		own.Evidence = best
	}
	return forced, nil
}
