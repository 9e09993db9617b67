package engine_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/sqlcluster/sqlcluster/engine"
)

// customers returns 300 who spend little and 200 who spend much.
func customers() *engine.Table {
	rng := rand.New(rand.NewPCG(1, 1))
	spend, visits := make([]float64, 500), make([]float64, 500)
	for i := range spend {
		spend[i], visits[i] = 2000+200*rng.NormFloat64(), 12+rng.NormFloat64()
		if i >= 300 {
			spend[i], visits[i] = spend[i]+3000, visits[i]-7
		}
	}
	return &engine.Table{Columns: []engine.Column{{Name: "spend", Numbers: spend}, {Name: "visits", Numbers: visits}}}
}

func ExampleFit() {
	result, err := engine.Fit(context.Background(), customers(), engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for c, cluster := range result.Clusters {
		fmt.Printf("cluster %d: %d items, certainty %.2f\n", c, cluster.Size, cluster.Certainty)
	}
	fmt.Printf("item 7: cluster %d, weights %.2f\n", result.Labels[7], result.Weights[7*result.K:][:result.K])
	// Output:
	// cluster 0: 300 items, certainty 1.00
	// cluster 1: 200 items, certainty 1.00
	// item 7: cluster 0, weights [1.00 0.00]
}

func ExampleModel_Predict() {
	ctx := context.Background()
	result, err := engine.Fit(ctx, customers(), engine.Options{K: 2})
	if err != nil {
		log.Fatal(err)
	}
	stored, err := result.Model.MarshalBinary()
	if err != nil {
		log.Fatal(err)
	}

	var model engine.Model
	if err := model.UnmarshalBinary(stored); err != nil {
		log.Fatal(err)
	}
	weights, err := model.Predict(ctx, &engine.Table{Columns: []engine.Column{
		{Name: "spend", Numbers: []float64{5100, 90000}},
		{Name: "visits", Numbers: []float64{4, 4}},
	}}, 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n%.2f\n", weights[:2], weights[2:])
	// Output:
	// [0.00 1.00]
	// [NaN NaN]
}

func ExampleOptions_Set() {
	var options engine.Options
	fmt.Println(options.Set("neighbours", "10"))
	fmt.Println(options.Set("solver", "hierarchical"))
	fmt.Println(options.Check("features"))
	// Output:
	// no option "neighbours"; did you mean "neighbors"?
	// <nil>
	// option "solver" is not used with method=macrostate; it needs method=lsd
}
