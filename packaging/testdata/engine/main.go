package main

import (
	"context"
	"fmt"
	"log"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/engine/metrics"
)

func main() {
	var x, y []float64
	for i := range 300 {
		x, y = append(x, float64(i%3*40+i/3%10)), append(y, float64(i%3%2*40+i/30))
	}
	table := &engine.Table{Columns: []engine.Column{{Name: "x", Numbers: x}, {Name: "y", Numbers: y}}}
	result, err := engine.Fit(context.Background(), table, engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	var scores metrics.Contingency[int32]
	for i, cluster := range result.Labels {
		scores.Add(int32(i%3), cluster)
	}
	fmt.Printf("%d rows, %d clusters, ARI %.1f\n", len(result.Labels), result.K, scores.ARI())
}
