package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/survey"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/adaptive"
)

// solveAuto is select=auto, with or without k.
func solveAuto(p *problem, net *network) (*solution, error) {
	in, kept := withoutStrays(p, net)
	// The similarity and the flux stay in memory beside the eigenvectors.
	held := 20 * int64(len(net.graph.To))
	if kept != nil {
		held *= 2
	}
	p.env.Held += held
	defer func() { p.env.Held -= held }()
	if in.Components > adaptive.MostJoined {
		return gatherComponents(p, net, in, kept)
	}
	found, err := search(p, net, in, p.opts.K)
	if err != nil {
		return nil, err
	}
	n := in.Graph.N
	s := uniformSolution(n)
	if found.K > 1 {
		fuzzy, err := found.Weights()
		if err != nil {
			return nil, err
		}
		s = &solution{k: found.K, weights: fuzzy.Weights, certainty: fuzzy.Certainty, objective: fuzzy.Phi, converged: fuzzy.Converged}
		if !s.converged {
			s.warnings = []string{notConverged}
		}
	}
	s.spectrum, s.facts = spectrumOf(found), evidenceOf(found)
	s.warnings = append(s.warnings, verdictOn(p, found)...)
	for i, c := range s.spectrum {
		if c.Chosen {
			s.spectrum[i].MinCertainty = slices.Min(s.certainty)
		}
	}
	s.axes = max(1, s.k-1)
	if err := p.env.Fits("the embedding", 8*int64(n)*int64(s.k+s.axes)); err != nil {
		return nil, err
	}
	s.embedding = make([]float64, n*s.axes)
	for i := range n {
		copy(s.embedding[i*s.axes:][:s.axes], found.Pairs.Vectors[found.Node(i)*found.Pairs.M+1:])
	}
	return s.amongOutliers(kept, p.n), nil
}

// chooseK is the choice of select=auto, for the other methods.
func chooseK(p *problem, net *network) (k int, spectrum []Candidate, warnings []string, err error) {
	in, _ := withoutStrays(p, net)
	if in.Components > adaptive.MostJoined {
		return p.opts.MaxK, nil, []string{tooManyGroups(p)}, nil
	}
	found, err := search(p, net, in, 0)
	if err != nil {
		return 0, nil, nil, err
	}
	return found.K, spectrumOf(found), verdictOn(p, found), nil
}

// withoutStrays returns the network to search. kept lists its nodes, or is nil for all.
func withoutStrays(p *problem, net *network) (in survey.Network, kept []int32) {
	in = survey.Network{Graph: net.graph, Pi: net.pi, Components: net.components, Observed: p.edges != nil && !p.distances}
	if net.adaptive != nil {
		in.Terrain = net.adaptive.Terrain
	} else {
		in.Terrain = valley.FromSimilarities(net.graph, p.count)
	}
	if stray := strayNodes(p, net); stray != nil {
		for i, is := range stray {
			if !is {
				kept = append(kept, int32(i))
			}
		}
		in.Graph, in.Pi, in.Terrain = in.Graph.Subgraph(kept), gather(in.Pi, kept), in.Terrain.Subset(kept)
		if !bridged(p, net) {
			_, in.Components = in.Graph.Components()
		}
	}
	return in, kept
}

func search(p *problem, net *network, in survey.Network, k int) (*survey.Survey, error) {
	found, err := survey.Run(p.env, in, k, p.opts.MaxK)
	if err == nil && found.K == 1 && isHandful(p, net) && p.n <= p.opts.MaxK {
		return survey.Run(p.env, in, in.Graph.N, 0)
	}
	return found, err
}

// handful is the number of distinct rows that are too few to have a shape.
const handful = 16

// isHandful says whether the table is a few scattered rows, each repeated often
// enough to be a cluster. Unless they fall into groups, each then is one.
func isHandful(p *problem, net *network) bool {
	return net.adaptive != nil && !net.adaptive.Rounded && p.n <= handful && floats.Min(p.count) >= valley.Smallest(math.MaxInt32)
}
