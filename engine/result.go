package engine

import (
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/result"
)

// Status says whether an item was assigned to the clusters.
type Status uint8

// The statuses of an item.
const (
	Assigned Status = iota
	Outlier
	Missing
)

// String returns "ok", "outlier" or "missing".
func (s Status) String() string {
	switch s {
	case Outlier:
		return "outlier"
	case Missing:
		return "missing"
	}
	return "ok"
}

// Result is a fuzzy clustering. Clusters are indexed from 0 by falling size,
// ties by smallest item. A figure that does not apply is NaN.
type Result struct {
	// K is the number of clusters.
	K int
	// Weights holds K weights per item, which sum to 1. They are NaN for an
	// item that is not [Assigned]. If K is above [MostDense], Sparse is set instead.
	Weights []float64
	// Labels holds each item's strongest cluster, or -1 if it is not [Assigned].
	Labels []int32
	Status []Status

	Clusters    []Cluster
	Spectrum    []Candidate
	Profile     []Feature
	Transitions []Transition

	// Embedding holds Axes spectral coordinates per item, NaN for an item that
	// is not [Assigned].
	Embedding []float32
	Axes      int

	// Summary lists facts about the run and every option as resolved.
	Summary []Fact
	// Warnings lists what a reader of this result should know.
	Warnings []string

	// Model scores new rows. It is nil for a fit on [Edges].
	Model *Model

	// Sparse stands for Weights if K is above [MostDense], and at a level other than 0.
	Sparse *Sparse

	// Stability has, for each cluster, the Jaccard overlap to expect between it and its
	// best match in a fit of slightly different rows. Only the default method gives it.
	Stability []float64
	// Tree is nil unless [Options.Tree] asked for it. [Result.Level] reads its levels.
	Tree *Tree
	// Parents has each cluster's cluster at the next coarser level, or is nil if there is none.
	Parents []int32

	// levels describes the clusters of the other levels of the tree.
	levels map[int]result.Level
	// places says that the rows are latitudes and longitudes.
	places bool
}

// MostDense is the most clusters for which every weight is kept: 100.
const MostDense = membership.MostDense

// Sparse holds only the weights of 0.001 or more, or for a [Result.Level] of up to
// [MostDense] clusters all that are not 0. Those of an item sum to 1, and are
// Weights[Start[item]:Start[item+1]]. An item without a cluster has none.
type Sparse struct {
	Start []int
	// Clusters has the cluster of each weight, rising within an item.
	Clusters []int32
	Weights  []float64
}

// Row returns the clusters in which an item has a weight, and those weights,
// whatever K is. It returns none unless the item is [Assigned]. They must not be changed.
func (r *Result) Row(item int) (clusters []int32, weights []float64) { return r.matrix().Row(item) }

// Cluster describes one cluster.
type Cluster struct {
	Certainty      float64 // ⟨w|w⟩/⟨1|w⟩; NaN for a hard clustering
	Size           int     // items whose strongest cluster it is
	Mass           float64 // sum of its weights
	Representative int     // its most typical item
	// Path is its place in a hierarchy, such as "2.1".
	Path string
}

// Candidate is the evidence for one number of clusters.
type Candidate struct {
	K            int
	Eigenvalue   float64 // γ(K)
	Gap          float64 // γ(K)/γ(K−1)
	MinCertainty float64
	// Valley is how far the weakest boundary between the K clusters falls
	// below the density on either side of it.
	Valley float64
	// Evaluated says whether Accepted was decided at all.
	Evaluated bool
	Accepted  bool
	Chosen    bool
	// Evidence is the figure by which K was accepted or rejected: 1 is just enough.
	Evidence float64
}

// Feature describes one column, or one category of it, within one cluster.
type Feature struct {
	Cluster      int
	Name         string
	Mean, StdDev float64
}

// Transition relates two clusters.
type Transition struct {
	Source, Target int
	Rate           float64 // ⟨w_target|Γ|w_source⟩
	Overlap        float64 // ⟨w_target|w_source⟩
}

// Fact is one line of a summary. Its Value is an int64, a float64, a string or nil.
type Fact struct {
	Name  string
	Value any
}
