// Package auto is select=auto, the default way of choosing the number of
// clusters. It sets stray rows aside, has package survey search the rest, and
// reports the evidence for the choice.
package auto

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/cloud"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/cores"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/propose/spectral"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/survey"
	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/valley"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel/adaptive"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/graph"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/internal/large"
)

// Rule is select=auto, with or without k.
type Rule struct{}

// Solve implements choose.Rule. It may release the network's terrain.
func (Rule) Solve(p *problem.Problem, net *problem.Network) (s *problem.Solution, lone []int32, err error) {
	if p.Opts.Outliers != "prune" {
		s, err = solve(p, net)
		return s, nil, err
	}
	if _, isolated := net.Isolated(p); isolated != nil {
		return nil, isolated, nil
	}
	keeping := *p
	keeping.Opts.Outliers = "keep"
	if s, err = solve(&keeping, net); err != nil {
		return nil, nil, err
	}
	return s, s.LoneNodes(p), nil
}

func solve(p *problem.Problem, net *problem.Network) (*problem.Solution, error) {
	in, kept := withoutStrays(p, net)
	// The similarity and the flux stay in memory beside the eigenvectors.
	held := 20 * int64(len(net.Graph.To))
	if kept != nil {
		held *= 2
	}
	p.Env.Held += held
	defer func() { p.Env.Held -= held }()
	if in.Components > adaptive.MostJoined {
		return gatherComponents(p, net, in, kept)
	}
	n := in.Graph.N
	found, err := search(p, net, in, p.Opts.K)
	if err != nil {
		return nil, err
	}
	s := problem.Uniform(n)
	if found.K > 1 {
		partition, err := found.Partition()
		if err != nil {
			return nil, err
		}
		found.Release()
		net.ReleaseTerrain()
		fuzzy, err := cores.Weights(p.Env, partition)
		if err != nil {
			return nil, err
		}
		s = &problem.Solution{K: found.K, Weights: fuzzy.Weights, Certainty: fuzzy.Certainty, Objective: fuzzy.Phi, Converged: fuzzy.Converged}
	}
	s.Spectrum, s.Facts = spectrumOf(found), evidenceOf(found)
	s.Warnings = verdictOn(p, found)
	for i, c := range s.Spectrum {
		if c.Chosen {
			s.Spectrum[i].MinCertainty = slices.Min(s.Certainty)
		}
	}
	s.Axes = max(1, s.K-1)
	if err := p.Env.Fits("the embedding", 8*int64(n)*int64(s.K+s.Axes)); err != nil {
		return nil, err
	}
	pairs := found.Spectral.Pairs
	s.Embedding = large.Unset[float64](n * s.Axes)
	for i := range n {
		copy(s.Embedding[i*s.Axes:][:s.Axes], pairs.Vectors[found.Spectral.Node(i)*pairs.M+1:])
	}
	return s.AmongOutliers(kept, p.N), nil
}

// K is the number of clusters that [Rule] would choose, for the methods that
// find their own weights.
func K(p *problem.Problem, net *problem.Network) (k int, spectrum []problem.Candidate, warnings []string, err error) {
	in, _ := withoutStrays(p, net)
	if in.Components > adaptive.MostJoined {
		return p.Opts.MaxK, nil, []string{tooManyGroups(p)}, nil
	}
	found, err := search(p, net, in, 0)
	if err != nil {
		return 0, nil, nil, err
	}
	return found.K, spectrumOf(found), verdictOn(p, found), nil
}

// withoutStrays returns the network to search. kept lists its nodes, or is nil for all.
func withoutStrays(p *problem.Problem, net *problem.Network) (in survey.Input, kept []int32) {
	in = survey.Input{
		Network: spectral.Network{Graph: net.Graph, Pi: net.Pi, Components: net.Components, Observed: p.ListsSimilarities()},
		Source:  cloud.Source{Points: p.Points, Mass: p.Mass, Grain: p.MeanGrain()}, Kindred: p.Kindred,
	}
	if in.Observed {
		if in.Graph = temperHubs(net.Graph); in.Graph != net.Graph && p.Opts.Balance == "degree" {
			in.Pi = slices.Clone(net.Pi)
			floats.Add(in.Pi, floats.SubTo(make([]float64, p.N), in.Graph.Degrees(), net.Graph.Degrees()))
		}
	}
	if net.Adaptive != nil {
		in.Terrain = net.Adaptive.Terrain
	} else {
		in.Terrain = valley.FromSimilarities(in.Graph, p.Count)
	}
	if kept = Kept(p, net); kept != nil {
		in.Graph, in.Pi, in.Terrain = in.Graph.Subgraph(kept), graph.Gather(in.Pi, kept), in.Terrain.Subset(kept)
		in.Nodes, in.Mass = kept, graph.Gather(p.Mass, kept)
		if !bridged(p, net) {
			_, in.Components = in.Graph.Components()
		}
	}
	if in.Spacing = in.Terrain.Step; bridged(p, net) {
		in.Redraw = func(nodes []int32) (spectral.Network, []int32, error) { return redraw(p, kept, nodes) }
	}
	return in, kept
}

// redraw is [spectral.Network.Redraw], for a network on the kept nodes of p.
func redraw(p *problem.Problem, kept, nodes []int32) (spectral.Network, []int32, error) {
	own := nodes
	if kept != nil {
		own = graph.Gather(kept, nodes)
	}
	q := p.Subset(own)
	q.Env, q.Recall = p.Env.Quiet(), 0.9 // its cuts hold far fewer edges
	net, err := kernel.Network(q)
	if err != nil {
		return spectral.Network{}, nil, err
	}
	in, left := withoutStrays(q, net)
	switch {
	case in.Components > adaptive.MostJoined:
		nodes = nil
	case left != nil:
		nodes = graph.Gather(nodes, left)
	}
	return in.Network, nodes, nil
}

func search(p *problem.Problem, net *problem.Network, in survey.Input, k int) (*survey.Survey, error) {
	found, err := survey.Run(p.Env, in, survey.Limits{K: k, Min: p.Opts.MinK, Max: p.Opts.MaxK})
	if err == nil && found.K == 1 && isHandful(p, net) && p.N <= p.Opts.MaxK {
		return survey.Run(p.Env, in, survey.Limits{K: in.Graph.N})
	}
	return found, err
}

// handful is the number of distinct rows that are too few to have a shape.
const handful = 16

// isHandful says whether the table is a few scattered rows, each repeated often
// enough to be a cluster. Unless they fall into groups, each then is one.
func isHandful(p *problem.Problem, net *problem.Network) bool {
	return net.Adaptive != nil && !net.Adaptive.Rounded && p.N <= handful && floats.Min(p.Count) >= valley.Smallest(math.MaxInt32)
}
