package problem

import (
	"fmt"
	"slices"
)

// Warnings lists what the reader of a result should know, each text once.
type Warnings []string

// Add appends the texts that are not yet listed.
func (w *Warnings) Add(texts ...string) {
	for _, text := range texts {
		if !slices.Contains(*w, text) {
			*w = append(*w, text)
		}
	}
}

// Addf is [Warnings.Add] of one formatted text.
func (w *Warnings) Addf(format string, args ...any) { w.Add(fmt.Sprintf(format, args...)) }

// Wordings that several stages share.
const (
	// NoStructure is the reason for one cluster when a search finds nothing.
	NoStructure = "no cluster structure was found"

	stoppedEarly  = "the solver stopped before it converged"
	roughClusters = ", so the clusters are approximate"

	// RoughWeights, RoughClusters and RoughEigenvectors report an iteration that
	// ran out of steps.
	RoughWeights      = stoppedEarly + ", so the weights are approximate"
	RoughClusters     = stoppedEarly + roughClusters
	RoughEigenvectors = "the eigenvectors did not converge" + roughClusters
)

// OneCluster words the warning that there is one cluster for the given reason.
func OneCluster(reason string) string { return reason + ", so there is one cluster" }
