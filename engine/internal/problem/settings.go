package problem

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
)

const (
	// MostClusters is the most that one eigenproblem holds, and the default of max_k.
	MostClusters = membership.MostDense
	// MostDivided is the limit on k, which the default method reaches by dividing the graph.
	MostDivided = 10_000
	// MostNeighbors is the limit on that option.
	MostNeighbors = 1000
)

// Settings are the options of a fit, with every default filled in except those
// that are chosen from the data. Options that do not apply are zero.
//
// engine.Options documents the fields and is converted to this type, so the
// compiler holds the two to the same list.
type Settings struct {
	K    int
	MaxK int

	Method string

	Missing string
	Scale   string
	Metric  string

	Kernel    string
	Neighbors int
	Sigma     float64
	Balance   string

	Select       string
	MinGap       float64
	MinCertainty float64
	Outliers     string
	Depth        int

	Solver   string
	Cut      string
	Rounding string
	Init     string

	Seed      int64
	Threads   int
	MaxMemory int64

	Progress func(stage string, done float64)

	MinK     int
	MinSize  int
	MinShare float64

	Importance map[string]float64

	Radius float64

	SkipProfile bool

	Tree bool

	MissingValues map[string][]string
	Period        map[string]float64

	MaxSize  int
	MaxShare float64

	MinNeighbors int
	Linkage      string

	Tokens string
}

// LeastSize returns the fewest items that min_size allows a cluster, among so many, or 0 if it is not given.
func (s *Settings) LeastSize(items float64) float64 {
	return max(float64(s.MinSize), math.Ceil(s.MinShare*items*(1-1e-12)))
}

// Choices pairs the words that an option takes with what each one selects.
type Choices[T any] []struct {
	Name  string
	Value T
}

// Names lists the words in order.
func (c Choices[T]) Names() []string {
	names := make([]string, len(c))
	for i := range c {
		names[i] = c[i].Name
	}
	return names
}

// Named returns what a word selects. Settings hold no word that is not listed.
func (c Choices[T]) Named(name string) T { return c[slices.Index(c.Names(), name)].Value }
