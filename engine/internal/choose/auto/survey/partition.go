package survey

import (
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/cores"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/panel"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
)

// Partition returns the chosen partition of the whole network.
func (s *Survey) Partition() (p cores.Partition, err error) {
	p = cores.Partition{Graph: s.in.Graph, Pi: s.in.Pi, K: s.K, Drawn: s.winner == nil}
	if s.winner != nil {
		p.Label, p.Margin, err = s.extend(s.winner)
		return p, err
	}
	p.Label = s.Spectral.Labels(s.Spectral.Best[s.K], nil)
	p.Margin, err = s.Spectral.Margins(s.Spectral.Best[s.K])
	return p, err
}

// extension is a candidate on every node.
type extension struct {
	of     *panel.Candidate
	label  []int32
	margin []float64
}

// extend gives every node a label and a margin. The last answer is kept, as the winner is asked for twice.
func (s *Survey) extend(c *panel.Candidate) (label []int32, margin []float64, err error) {
	if s.extended.of != c {
		if label, margin, err = s.classify(c); err != nil {
			return nil, nil, err
		}
		s.extended = extension{c, label, margin}
	}
	return s.extended.label, s.extended.margin, nil
}

func (s *Survey) classify(c *panel.Candidate) (label []int32, margin []float64, err error) {
	n := s.in.Graph.N
	margin = make([]float64, n)
	if s.cloud == nil {
		return c.Label, margin, dense.Each(s.env, n, func(i int) { margin[i] = 2*cores.OwnShare(s.in.Graph, c.Label, i) - 1 })
	}
	label = make([]int32, n)
	m := s.panel.MixtureOf(c)
	err = s.env.For(n, dense.Grain, func(lo, hi, _ int) {
		nodes, x := make([]int32, hi-lo), dense.New(hi-lo, s.cloud.X.Cols)
		for at := range nodes {
			nodes[at] = int32(lo + at)
		}
		s.cloud.Place(x, nodes)
		m.Classify(x, label[lo:hi], margin[lo:hi])
		for i := lo; i < hi; i++ {
			margin[i] = math.Tanh(margin[i] / 2) // from the logarithm of odds to 2p − 1
		}
	})
	// The sample keeps its own labels, so that no cluster is lost.
	for at, i := range s.cloud.Node {
		if label[i] != c.Label[at] {
			label[i], margin[i] = c.Label[at], 0
		}
	}
	return label, margin, err
}

// Release lets go of all but the evidence and the eigenpairs.
func (s *Survey) Release() {
	s.in, s.extended = Input{}, extension{}
	s.Spectral.Release()
}
