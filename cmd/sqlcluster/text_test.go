package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestProseIsClusteredWhenThereIsNothingBetter(t *testing.T) {
	topics := [][]string{strings.Fields("oven flour bake dough salt crust"), strings.Fields("mast sail keel wind rope deck")}
	f := newFolder(t, table("body,stars,desk", 120, func(i int, random *rand.Rand) string {
		body := "the"
		for range 8 {
			body += " " + topics[i%2][random.IntN(6)]
		}
		return fmt.Sprint(body, ",", 1+random.IntN(5), ",", []string{"east", "west"}[random.IntN(2)])
	}))
	summary := f.ok("t.csv", ".cluster k=2")
	f.contains(f.result(summary), "compared by the words of body", "body: ", "keel", "typical rows, by body")
	f.recovers(summary, 2)
}

func TestCountsAndSeriesAreShownByItem(t *testing.T) {
	f := newFolder(t, table("who,what,n", 240, func(i int, random *rand.Rand) string {
		return fmt.Sprint(i/6, ",", i%6, ",", 1+random.Float64()+float64((i/6+i%6/3)%2*9))
	}))
	f.contains(f.result(f.ok("t.csv", ".cluster input=counts k=2")), "2 clusters in 40 items", "what: ")
	f.contains(f.result(f.ok("t.csv", ".cluster input=series k=2")), "2 clusters in 40 items", "n@")
	f.ok("t.csv", ".report r.html input=series k=2")
}
