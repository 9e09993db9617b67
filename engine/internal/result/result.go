// Package result turns a method's solution on the nodes into a result on the
// items: it checks the weights, numbers the clusters, finds their typical items,
// and writes the summary.
package result

import (
	"github.com/sqlcluster/sqlcluster/engine/internal/model"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// Result is a clustering of items. engine.Result is made from it, and documents
// the fields of the types in this file.
type Result struct {
	K, Axes int

	Weights   membership.Matrix
	Labels    []int32
	Status    []Status
	Embedding []float32

	// Level is level 0, and Others has the rest by number.
	Level
	Others map[int]Level
	Tree   *model.Tree

	Spectrum []problem.Candidate
	Summary  []problem.Fact
	Warnings []string

	Model *model.Model
}

// Status says whether an item was assigned to the clusters.
type Status uint8

// The statuses, with the values of those in package engine.
const (
	Assigned Status = iota
	Outlier
	Missing
)

// Cluster describes one cluster.
type Cluster struct {
	Certainty      float64
	Size           int
	Mass           float64
	Representative int
	Path           string
}
