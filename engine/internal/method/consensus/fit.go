package consensus

import (
	"errors"

	"github.com/sqlcluster/sqlcluster/engine/internal/jitter"
	"github.com/sqlcluster/sqlcluster/engine/internal/kernel"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/view"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/tuning"
	"github.com/sqlcluster/sqlcluster/engine/internal/weights"
)

// Fit clusters two or more nodes, and returns their network too.
func Fit(p *problem.Problem) (*problem.Solution, *kernel.Network, error) {
	q := *p
	if max(q.Opts.K, q.Opts.MaxK) > problem.MostClusters {
		if s, net, err := jittered(&q, true); s != nil || err != nil {
			return s, net, err
		}
		q.Opts.MaxK = min(q.Opts.MaxK, problem.MostClusters)
	}
	if err := lighten(&q); err != nil {
		return nil, nil, err
	}
	s, net, err := jittered(&q, false)
	if err == nil && q.Points != p.Points {
		s.Facts = append(s.Facts, problem.Fact{Name: "searched_dimensions", Value: int64(q.Points.Dim)})
	}
	return s, net, err
}

// Solve is [Fit] on a network that is already built, and on the rows as they are.
func Solve(p *problem.Problem, net *kernel.Network) (*problem.Solution, error) {
	s, _, err := solve(p, net, nil, false)
	return s, err
}

// largeTable is the number of nodes above which time counts for more than the last of the quality.
const largeTable = 20_000

// lighten makes a large table quicker to search.
//
// Where every cut holds thousands of edges, near neighbours serve as well as the nearest.
// Of a long point, the principal directions decide which those are; the rest cost most of the time, and add noise.
func lighten(p *problem.Problem) (err error) {
	const recall = 0.6
	if p.Opts.Kernel != "adaptive" || p.Points == nil || p.N <= largeTable {
		return nil
	}
	if p.Recall = recall; p.Points.Dim > 2*tuning.SampleAxes && !p.Points.Manhattan && p.Grain == nil {
		p.Env.Report("directions", 0)
		p.Points, err = view.Shadow(p.Env, p.Points, tuning.SampleAxes)
	}
	return err
}

// errLost says that the clusters that were asked for exist only among the copies of the rows.
var errLost = errors.New("a cluster was lost")

// jittered solves for rows whose rounding and merging are undone, where that is needed and serves.
func jittered(p *problem.Problem, many bool) (*problem.Solution, *kernel.Network, error) {
	build := func(q *problem.Problem, copies *jitter.Copies) (*problem.Solution, *kernel.Network, error) {
		net, err := kernel.Build(q)
		if err != nil {
			return nil, nil, err
		}
		return solve(p, net, copies, many)
	}
	if p.Opts.Kernel == "adaptive" {
		copies, err := jitter.Of(p)
		if err != nil {
			return nil, nil, err
		}
		if copies != nil {
			if s, net, err := build(copies.Problem, copies); !errors.Is(err, errLost) {
				return s, net, err
			}
		}
	}
	return build(p, nil)
}

// solve clusters p on a network, which is that of the copies if there are any. It returns the network on p's own nodes.
func solve(p *problem.Problem, net *kernel.Network, copies *jitter.Copies, many bool) (*problem.Solution, *kernel.Network, error) {
	searched := p
	if copies != nil {
		searched = copies.Problem
	}
	ground := kernel.GroundOf(searched, net)
	// The similarity and the flux stay in memory beside the eigenvectors.
	held := 20 * int64(len(net.Graph.To))
	if ground.Kept != nil {
		held, net.Adaptive = 2*held, nil
	}
	p.Env.Held += held
	defer func() { p.Env.Held -= held }()
	f, err := weigh(ground, many)
	if f == nil || err != nil {
		return nil, nil, err
	}
	p.Env.Report("result", 0)
	back, err := wayBack(p, f, copies)
	if err == nil && copies != nil {
		net, err = copies.Contract(net)
	}
	if err != nil {
		return nil, nil, err
	}
	s, number, err := back.solution(f)
	if err == nil {
		err = weights.Describe(p.Env, net, s)
	}
	if err == nil && p.Opts.Tree {
		err = f.addLevels(s, number, back, net)
	}
	if err != nil {
		return nil, nil, err
	}
	f.report(s, net)
	return s, net, nil
}
