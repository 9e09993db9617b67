package engine

import (
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/input"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/result"
)

// resultOf assembles a solution, and gives it the public types.
func resultOf(in *input.Prepared, s *problem.Solution) (*Result, error) {
	opts := Options(in.Opts) // with what the input settled
	r, err := result.Assemble(in, s, opts.facts())
	if err != nil {
		return nil, err
	}
	public := &Result{
		K: r.K, Labels: r.Labels, Embedding: r.Embedding, Axes: r.Axes, Warnings: r.Warnings,
		Status:   statusesOf(r.Status),
		Spectrum: convert(r.Spectrum, func(c problem.Candidate) Candidate { return Candidate(c) }),
		Summary:  convert(r.Summary, func(f problem.Fact) Fact { return Fact(f) }),
		places:   in.Table != nil && in.Transform.Metric == "haversine",
	}
	if public.describe(r.Level); opts.Tree {
		public.Tree, public.levels, public.Parents = &Tree{r.Tree}, r.Others, slices.Clone(r.Tree.Parents(0))
	}
	if r.K > MostDense {
		public.Sparse = sparseOf(r.Weights)
	} else {
		public.Weights = r.Weights.Values
	}
	if r.Model != nil {
		public.Model = &Model{r.Model}
	}
	if in.Table != nil && !opts.SkipProfile {
		if public.Profile, err = public.profile(in.Env, in.Table, in.Prior); err != nil {
			return nil, err
		}
	}
	return public, nil
}

// describe copies what is known of the clusters of a level.
func (r *Result) describe(level result.Level) {
	r.Clusters = convert(level.Clusters, func(c result.Cluster) Cluster { return Cluster(c) })
	r.Transitions, r.Stability = transitionsOf(level.Transitions), slices.Clone(level.Stability)
}

func statusesOf(list []result.Status) []Status {
	return convert(list, func(s result.Status) Status { return Status(s) })
}

func sparseOf(m membership.Matrix) *Sparse {
	return &Sparse{Start: m.Start, Clusters: m.Clusters, Weights: m.Values}
}

// matrix shares the weights, in whichever form they are.
func (r *Result) matrix() *membership.Matrix {
	if s := r.Sparse; s != nil {
		return &membership.Matrix{K: r.K, Values: s.Weights, Start: s.Start, Clusters: s.Clusters}
	}
	return &membership.Matrix{K: r.K, Values: r.Weights}
}

func transitionsOf(list []problem.Transition) []Transition {
	return convert(list, func(t problem.Transition) Transition { return Transition(t) })
}

// convert maps a list, and keeps a nil one nil.
func convert[From, To any](list []From, one func(From) To) []To {
	if list == nil {
		return nil
	}
	converted := make([]To, len(list))
	for i, v := range list {
		converted[i] = one(v)
	}
	return converted
}
