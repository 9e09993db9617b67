package survey

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/cloud"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/judge"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/panel"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/propose/spectral"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// The fewest rows that make a cluster, and the fewest nodes of a network.
const clusterRows, clusterNodes = 5, 3

func (s *Survey) cloudBytes() int64 {
	return cloud.Bytes(s.in.Graph.N, s.in.Points.Dim, s.env.Threads)
}

// propose has a new panel gather partitions into the given number of clusters,
// or else into every number that leaves each so many nodes.
func (s *Survey) propose(env *work.Env, nodes int) (err error) {
	s.panel = panel.OnNetwork(env, s.in.Graph, s.in.Observed)
	if s.in.Points != nil {
		if err := env.Fits("the proposals", s.cloudBytes()); err != nil {
			return err
		}
		if s.cloud, err = cloud.New(env, s.in.Source); err != nil {
			return err
		}
		s.panel = panel.OnCloud(env, s.cloud)
	}
	if k := s.limits.K; k > 0 {
		return s.panel.Gather(k, k)
	}
	return s.panel.Gather(2, min(s.limits.Max, max(s.in.Graph.N/nodes, s.limits.Min, 2)))
}

// convene proposes, unless that is done, and puts the spectral partitions before the panel too.
func (s *Survey) convene(nodes int) error {
	if s.env.Report("proposals", 0); s.panel == nil {
		if err := s.propose(s.env, nodes); err != nil {
			return err
		}
	}
	var given [][]int32
	for _, c := range s.Spectral.Best {
		if c != nil && cmp.Or(s.limits.K, 2) <= c.K && c.K <= cmp.Or(s.limits.K, s.limits.Max) {
			given = append(given, s.onPanel(c))
		}
	}
	return s.panel.Admit(given)
}

// onPanel returns the labels that a spectral candidate gives to the panel's nodes.
func (s *Survey) onPanel(c *spectral.Candidate) []int32 {
	if s.cloud == nil {
		return s.Spectral.Labels(c, nil)
	}
	return s.Spectral.Labels(c, s.cloud.Node)
}

// poll convenes the panel, and has it vote.
func (s *Survey) poll(nodes int) error {
	if err := s.convene(nodes); err != nil {
		return err
	}
	return s.panel.Vote()
}

func (s *Survey) within(c *panel.Candidate) bool { return s.limits.Min <= c.K && c.K <= s.limits.Max }

// contest picks among the partitions into the given number of clusters.
func (s *Survey) contest() error {
	if err := s.convene(clusterRows); err != nil {
		return err
	}
	winner, err := s.panel.Final(s.K)
	if winner == nil || err != nil {
		return err
	}
	valleys, err := s.valleys(winner)
	if err != nil || s.stands(winner, valleys) {
		return err
	}
	s.adopt(winner, valleys, max(s.panel.Evidence(winner), s.Levels[s.K].Evidence))
	return nil
}

// elect takes the winner of the vote, if the data is more than one cloud and no deep valley overrules it.
func (s *Survey) elect() error {
	fewest := clusterRows
	if s.in.Observed {
		fewest = clusterNodes
	}
	if err := s.poll(fewest); err != nil {
		return err
	}
	levels, err := s.panel.Levels()
	if err != nil {
		return err
	}
	// A winner needs some sign of dips, if any leader has one. Clusters of a few rows cannot show any.
	// That is no reason to go much finer, where there are always pockets with dips.
	const sign, fewRows = 0.6, 20
	first := s.panel.Best(s.within)
	faint := func(c *panel.Candidate) bool {
		return s.within(c) && c.Rivals(first) && (s.cloud == nil || 2*c.K <= 3*first.K) && (s.cloud != nil && len(c.Label) < fewRows*c.K || s.panel.Evidence(c) >= sign)
	}
	sound := func(c *panel.Candidate) bool { return s.within(c) && s.panel.Evidence(c) >= 1 }
	winner := cmp.Or(s.panel.Best(faint), first)
	if winner == nil {
		return nil
	}
	evidence := max(s.panel.Evidence(winner), s.vouched())
	if evidence < 1 && s.cloud != nil {
		blend, err := s.blend(winner)
		if err != nil {
			return err
		}
		s.Overlapping, evidence = blend >= 1, max(evidence, blend)
	}
	if evidence < 1 {
		if fallback := s.panel.Best(sound); fallback != nil {
			winner, evidence = fallback, s.panel.Evidence(fallback)
		}
	}
	winner = s.panel.Polish(winner)
	valleys, err := s.valleys(winner)
	if err != nil {
		return err
	}
	if s.stands(winner, valleys) || s.unbroken(winner, valleys) {
		s.Overlapping = false
		return nil
	}
	if evidence < 1 && s.cloud != nil && (s.in.Terrain.Chance.Wide() || s.in.Grain != nil) {
		// A neck with no dip is the waist of a long cloud, or a step in a discrete column.
		s.K = 1
		for _, level := range s.Levels {
			if level != nil {
				level.Evidence = min(level.Evidence, evidence)
			}
		}
	}
	for _, c := range levels {
		s.note(c.K, Level{s.panel.Evidence(c), math.NaN()})
	}
	if evidence >= 1 {
		s.adopt(winner, valleys, evidence)
	}
	return nil
}

// vouched is the evidence that the valleys of a network give any winner. Where they find
// clusters at any level, the data is not one cloud, and the vote sets the level.
func (s *Survey) vouched() float64 {
	if s.K < 2 || s.cloud != nil {
		return 0
	}
	return s.Levels[s.K].Evidence
}

// Categories have no order along which one cloud could stretch, so kindred of them that go together are groups.
const kindred = 3

// blend is the evidence for groups that overlap with no dip between them.
func (s *Survey) blend(winner *panel.Candidate) (float64, error) {
	if s.in.Kindred >= kindred {
		return float64(s.in.Kindred) / kindred, nil
	}
	if s.cloud.X.Cols < 3 || s.bent() { // a cloud that curves is a blend too
		return 0, nil
	}
	starts := [][]int32{winner.Label}
	for k := 2; k <= 3; k++ {
		if c := s.panel.Best(func(c *panel.Candidate) bool { return c.K == k }); c != nil && c != winner {
			starts = append(starts, c.Label)
		}
	}
	return judge.Blend(s.env, s.cloud, starts)
}

// refine looks, in the plane, for clusters whose valleys hold too few rows to pass by themselves.
func (s *Survey) refine() error {
	// More rows than this give a valley all the power that a dip has, and a cluster of fewer shows no dip.
	const mostRows, fewest = 20_000, 12
	if s.in.Points == nil || s.in.Graph.N > mostRows || s.in.Graph.N/fewest <= s.K {
		return nil
	}
	// A dip is also a valley, if a faint one, where the eigenvectors were enough to show it.
	const faint = 0.4
	if 2*s.K+1 < len(s.Levels) && !slices.ContainsFunc(s.Levels[s.K+1:], func(l *Level) bool { return l != nil && l.Evidence >= faint }) {
		return nil
	}
	if err := s.poll(fewest); err != nil {
		return err
	}
	winner := s.panel.Best(func(c *panel.Candidate) bool { return s.within(c) && s.panel.Weakest(c) >= valley.Doubtful })
	if winner == nil || winner.K <= s.K {
		return nil
	}
	dips := s.newDips(winner)
	valleys, err := s.valleysOf(winner, s.splitBy(winner))
	if evidence := max(dips.Evidence(), valleys.typical.Strength); err == nil && evidence >= 1 && valleys.typical.Strength >= valley.Doubtful {
		s.adopt(s.panel.Polish(winner), valleys, evidence)
	}
	return err
}

// newDips measures only the clusters that c splits off. Borders that are already known must not vouch for them.
func (s *Survey) newDips(c *panel.Candidate) judge.Dips {
	dips := judge.DipsOf(s.cloud, c.Label, c.K)
	floats.Mul(dips.Share, s.splitBy(c))
	return dips
}

// splitBy has 1 for each cluster of c that is a piece of one of the spectral clusters, and 0 for one that is whole.
func (s *Survey) splitBy(c *panel.Candidate) []float64 {
	if s.K < 2 {
		return slices.Repeat([]float64{1}, c.K)
	}
	shared, pieces, split := dense.New(c.K, s.K), make([]int, s.K), make([]float64, c.K)
	for i, a := range s.onPanel(s.Spectral.Best[s.K]) {
		shared.Row(int(c.Label[i]))[a]++
	}
	for a := range c.K {
		pieces[floats.MaxIdx(shared.Row(a))]++
	}
	for a := range c.K {
		split[a] = float64(min(1, pieces[floats.MaxIdx(shared.Row(a))]-1))
	}
	return split
}

func (s *Survey) adopt(winner *panel.Candidate, valleys boundaries, evidence float64) {
	s.K, s.winner = winner.K, winner
	s.note(s.K, Level{max(evidence, valleys.weakest.Strength), math.NaN()})
	s.Levels[s.K].Depth = valleys.weakest.Depth
}
