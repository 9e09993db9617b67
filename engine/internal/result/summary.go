package result

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// figure returns a number as the value of a fact, which is nil if it does not apply.
func figure(x float64) any {
	if math.IsNaN(x) {
		return nil
	}
	return x
}

// summarize lists the facts of the run, then the options, then what the method adds.
func (in assembly) summarize(r *Result, s *problem.Solution, options []problem.Fact) {
	var statuses [Missing + 1]int64
	for _, status := range r.Status {
		statuses[status]++
	}
	for _, fact := range s.Facts {
		if at := slices.IndexFunc(options, func(f problem.Fact) bool { return f.Name == fact.Name }); at >= 0 {
			options[at] = fact
		} else {
			options = append(options, fact)
		}
	}
	var method, components any
	if in.Opts.Method != "" {
		method = in.Opts.Method
	}
	if s.Components > 0 || in.N == 0 {
		components = int64(s.Components)
	}
	converged := int64(0)
	if s.Converged {
		converged = 1
	}
	r.Summary = []problem.Fact{
		{Name: "method", Value: method}, {Name: "k", Value: int64(r.K)},
		{Name: "items", Value: int64(len(r.Status))}, {Name: "missing", Value: statuses[Missing]}, {Name: "outliers", Value: statuses[Outlier]}, {Name: "distinct", Value: int64(in.N)},
		{Name: "components", Value: components}, {Name: "objective", Value: r.Objective}, {Name: "converged", Value: converged},
	}
	for _, fact := range options {
		switch fact.Name {
		case "method", "k":
			continue
		case "missing", "outliers": // the counts have these names
			fact.Name += "_rule"
		case "sigma":
			if sigma, ok := fact.Value.(float64); ok {
				fact.Value = sigma / in.Unit
			}
		}
		r.Summary = append(r.Summary, fact)
	}
	r.Summary = append(r.Summary, in.Treatments...)

	r.Warnings = slices.Concat(in.Notes, []string(s.Warnings))
	// A method's own warning says more; this makes sure that there is one.
	if len(s.Warnings) == 0 && r.K == 1 && in.Opts.K != 1 && in.Opts.MaxK != 1 {
		r.Warnings = append(r.Warnings, problem.OneCluster(problem.NoStructure))
	}
	if !s.Converged {
		r.Warnings = append(r.Warnings, "the solver stopped before it converged, so the result is approximate")
	}
}
