package engine

import (
	"math"
	"slices"
)

const notConverged = "the solver stopped before it converged, so the weights are approximate"

// summarize lists the facts of the run, then the options, then what the method adds.
func (in *prepared) summarize(r *Result, s *solution) {
	var statuses [Missing + 1]int64
	for _, status := range r.Status {
		statuses[status]++
	}
	options := in.opts.facts()
	for _, fact := range s.facts {
		if at := slices.IndexFunc(options, func(f Fact) bool { return f.Name == fact.Name }); at >= 0 {
			options[at] = fact
		} else {
			options = append(options, fact)
		}
	}
	var components, objective any
	if s.components > 0 || in.n == 0 {
		components = int64(s.components)
	}
	if !math.IsNaN(s.objective) {
		objective = s.objective
	}
	converged := int64(0)
	if s.converged {
		converged = 1
	}
	r.Summary = []Fact{
		{"method", in.opts.Method}, {"k", int64(r.K)},
		{"items", int64(len(r.Status))}, {"missing", statuses[Missing]}, {"outliers", statuses[Outlier]}, {"distinct", int64(in.n)},
		{"components", components}, {"objective", objective}, {"converged", converged},
	}
	for _, fact := range options {
		switch fact.Name {
		case "method", "k":
			continue
		case "missing", "outliers": // the counts have these names
			fact.Name += "_rule"
		case "sigma":
			if sigma, ok := fact.Value.(float64); ok {
				fact.Value = sigma / in.unit
			}
		}
		r.Summary = append(r.Summary, fact)
	}

	r.Warnings = slices.Concat(in.notes, s.warnings)
	// A method's own warning says more; these make sure that there is one.
	if len(s.warnings) == 0 && r.K == 1 && in.opts.K != 1 && in.opts.MaxK != 1 {
		r.Warnings = append(r.Warnings, "no cluster structure was found, so there is one cluster")
	}
	if len(s.warnings) == 0 && !s.converged {
		r.Warnings = append(r.Warnings, notConverged)
	}
}
