package metrics_test

import (
	"fmt"

	"github.com/sqlcluster/sqlcluster/engine/metrics"
)

func ExampleContingency() {
	species := []string{"cat", "cat", "cat", "dog", "dog", "dog"}
	clusters := []string{"1", "1", "2", "2", "2", "2"}
	var table metrics.Contingency[string]
	for i := range species {
		table.Add(species[i], clusters[i])
	}
	fmt.Printf("ARI %.3f, misclassified %.3f\n", table.ARI(), table.Misclassification())
	// Output: ARI 0.324, misclassified 0.167
}
