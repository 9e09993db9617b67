package metrics

import (
	"math"
	"math/rand/v2"
	"testing"
)

func count(classes, clusters []int) *Contingency[int] {
	var c Contingency[int]
	for i := range classes {
		c.Add(classes[i], clusters[i])
	}
	return &c
}

func near(t *testing.T, name string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) < 1e-12) {
		t.Errorf("%s = %v, want %v", name, got, want)
	}
}

// The figures are those of scikit-learn 1.2.1 on the same labels.
func TestAgainstScikitLearn(t *testing.T) {
	var c Contingency[int]
	for i := range 60 {
		class := i * i % 7 % 4
		cluster := class
		if i%5 == 0 {
			cluster++
		}
		if i%11 == 0 {
			cluster += 2
		}
		c.Add(class, cluster%5)
	}
	near(t, "ARI", c.ARI(), 0.46850474305602946)
	near(t, "Rand", c.Rand(), 0.7762711864406779)
	near(t, "NMI", c.NMI(), 0.4778712865943633)
}

func TestAgainstBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		n, rows, cols := 20+rng.IntN(60), 2+rng.IntN(5), 2+rng.IntN(5)
		classes, clusters := make([]int, n), make([]int, n)
		var table [6][6]float64
		var size [6]float64
		for i := range n {
			classes[i], clusters[i] = rng.IntN(1+rng.IntN(rows)), rng.IntN(1+rng.IntN(cols))
			table[classes[i]][clusters[i]]++
			size[clusters[i]]++
		}
		var pairs, both, inClass, inCluster, entropy float64
		for i := range n {
			entropy -= math.Log2(table[classes[i]][clusters[i]]/size[clusters[i]]) / float64(n)
			for j := range i {
				pairs++
				if classes[i] == classes[j] {
					inClass++
				}
				if clusters[i] == clusters[j] {
					inCluster++
				}
				if classes[i] == classes[j] && clusters[i] == clusters[j] {
					both++
				}
			}
		}
		var best func(row, used int) float64
		best = func(row, used int) (most float64) {
			for col := 0; row < 6 && col < 6; col++ {
				if used>>col&1 == 0 {
					most = max(most, table[row][col]+best(row+1, used|1<<col))
				}
			}
			return most
		}
		c, chance := count(classes, clusters), inClass*inCluster/pairs
		near(t, "ARI", c.ARI(), (both-chance)/((inClass+inCluster)/2-chance))
		near(t, "Rand", c.Rand(), (pairs+2*both-inClass-inCluster)/pairs)
		near(t, "perplexity", c.Perplexity(), math.Exp2(entropy))
		near(t, "misclassification", c.Misclassification(), 1-best(0, 0)/float64(n))
	}
}

func TestDegeneratePartitions(t *testing.T) {
	scores := func(c *Contingency[int]) [5]float64 {
		return [5]float64{c.ARI(), c.Rand(), c.NMI(), c.Misclassification(), c.Perplexity()}
	}
	for _, v := range scores(count(nil, nil)) {
		if !math.IsNaN(v) {
			t.Errorf("an empty table scores %v", v)
		}
	}
	for _, labels := range [][]int{{7}, {1, 1, 1}, {1, 2, 3}} {
		if got := scores(count(labels, labels)); got != [5]float64{1, 1, 1, 0, 1} {
			t.Errorf("%v against itself: %v", labels, got)
		}
	}
	if got := scores(count([]int{1, 2, 3, 4}, []int{0, 0, 0, 0})); got != [5]float64{0, 0, 0, 0.75, 4} {
		t.Errorf("singletons against one cluster: %v", got)
	}
}

// A dense table of these labels would take 20 GB.
func TestManyLabels(t *testing.T) {
	var c Contingency[int]
	for i := range 100_000 {
		c.Add(i/2, (i+1)/2)
	}
	near(t, "misclassification", c.Misclassification(), 0.5)
}
