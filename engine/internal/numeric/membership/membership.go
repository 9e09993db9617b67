// Package membership holds rows of weights in clusters: in full up to
// [MostDense] clusters, and beyond that only the weights that matter, so that
// nothing takes rows × clusters of memory.
package membership

import (
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

const (
	// MostDense is the most clusters for which every weight is held.
	MostDense = 100
	// Least is the smallest weight that is held beyond that.
	Least = 0.001
)

// Matrix is dense if Start is nil, with K Values to a row and NaN in a row that
// has no weights. Otherwise row i is Values[Start[i]:Start[i+1]], which is empty
// if it has none, and Clusters has the cluster of each, rising within a row.
type Matrix struct {
	K        int
	Values   []float64
	Start    []int
	Clusters []int32
}

// New returns an empty matrix of the form that suits k clusters, with room for some rows.
func New(k, rows int) Matrix {
	if k <= MostDense {
		return Matrix{K: k, Values: make([]float64, 0, rows*k)}
	}
	return NewSparse(k, rows)
}

// NewSparse is [New] of the sparse form, whatever k is.
func NewSparse(k, rows int) Matrix {
	return Matrix{K: k, Values: make([]float64, 0, rows), Start: make([]int, 1, rows+1), Clusters: make([]int32, 0, rows)}
}

// RowBytes is about what a row takes among k clusters. A sparse one seldom has over two weights.
func RowBytes(k int) int64 {
	if k <= MostDense {
		return 8 * int64(k)
	}
	return 8 + 2*12
}

// FromLabels gives each row the weight 1 in its cluster, or none if its label is negative.
func FromLabels(k int, label []int32) Matrix {
	m, one := New(k, len(label)), []float64{1}
	for i, c := range label {
		if c < 0 {
			m.Append(nil, nil)
		} else {
			m.Append(label[i:i+1], one)
		}
	}
	return m
}

var counting = func() (numbers [MostDense]int32) {
	for c := range numbers {
		numbers[c] = int32(c)
	}
	return numbers
}()

// Holds says whether the matrix is of the form that suits its K, and has so many rows.
func (m *Matrix) Holds(rows int) bool {
	if m.K > MostDense {
		return len(m.Start) == rows+1
	}
	return m.Start == nil && len(m.Values) == rows*m.K
}

// Slots returns the clusters and the values that are held for a row, NaN or not.
// The clusters of a dense matrix must not be changed.
func (m *Matrix) Slots(i int) ([]int32, []float64) {
	if m.Start != nil {
		return m.Clusters[m.Start[i]:m.Start[i+1]], m.Values[m.Start[i]:m.Start[i+1]]
	}
	return counting[:m.K], m.Values[i*m.K:][:m.K]
}

// Row is [Matrix.Slots], but returns nothing for a row that has no weights.
func (m *Matrix) Row(i int) ([]int32, []float64) {
	clusters, weights := m.Slots(i)
	if len(weights) == 0 || math.IsNaN(weights[0]) {
		return nil, nil
	}
	return clusters, weights
}

// At returns the weight of a row in one cluster.
func (m *Matrix) At(i int, cluster int32) float64 {
	if m.Start == nil {
		return m.Values[i*m.K+int(cluster)]
	}
	clusters, weights := m.Row(i)
	if at, found := slices.BinarySearch(clusters, cluster); found {
		return weights[at]
	}
	return 0
}

// AddTo adds a multiple of a row to K sums.
func (m *Matrix) AddTo(sums []float64, i int, factor float64) {
	clusters, weights := m.Row(i)
	for e, w := range weights {
		sums[clusters[e]] += factor * w
	}
}

// Strongest returns the cluster in which a row has the most weight, or −1.
func (m *Matrix) Strongest(i int) int32 {
	clusters, weights := m.Row(i)
	if len(weights) == 0 {
		return -1
	}
	return clusters[slices.Index(weights, slices.Max(weights))]
}

// Append adds a row, whose clusters rise.
func (m *Matrix) Append(clusters []int32, weights []float64) {
	if m.Start != nil {
		m.Values, m.Clusters = append(m.Values, weights...), append(m.Clusters, clusters...)
		m.Start = append(m.Start, len(m.Values))
		return
	}
	at := len(m.Values)
	m.Values = append(m.Values, make([]float64, m.K)...)
	row := m.Values[at:]
	for c := 0; len(weights) == 0 && c < m.K; c++ {
		row[c] = math.NaN()
	}
	for e, c := range clusters {
		row[c] = weights[e]
	}
}

// Concat joins one or more matrices of one form, which it takes over.
func Concat(parts []Matrix) Matrix {
	all := parts[0]
	for _, part := range parts[1:] {
		for i := 1; i < len(part.Start); i++ {
			all.Start = append(all.Start, len(all.Values)+part.Start[i])
		}
		all.Values, all.Clusters = append(all.Values, part.Values...), append(all.Clusters, part.Clusters...)
	}
	return all
}

// Pick returns the given rows. A negative one has no weights.
func (m *Matrix) Pick(rows []int32) Matrix {
	picked := New(m.K, len(rows))
	for _, i := range rows {
		if i < 0 {
			picked.Append(nil, nil)
		} else {
			picked.Append(m.Row(int(i)))
		}
	}
	return picked
}

// Move gives cluster c the number place[c].
func (m *Matrix) Move(env *work.Env, place []int) error {
	rows := len(m.Start) - 1
	if m.Start == nil {
		rows = len(m.Values) / max(m.K, 1)
	}
	return env.For(rows, 8192, func(lo, hi, _ int) { m.move(place, lo, hi) })
}

func (m *Matrix) move(place []int, lo, hi int) {
	var sum Sum
	old := make([]float64, min(m.K, MostDense))
	for i := lo; i < hi; i++ {
		clusters, weights := m.Row(i)
		if m.Start == nil {
			copy(old, weights)
			for c := range weights {
				weights[place[c]] = old[c]
			}
			continue
		}
		sum.Reset()
		for e, c := range clusters {
			sum.Add(int32(place[c]), weights[e])
		}
		copy(clusters, sum.Clusters)
		copy(weights, sum.Weights)
	}
}
