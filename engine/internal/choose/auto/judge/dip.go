package judge

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/choose/auto/cloud"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/density"
)

// Dips is what the rows show along the directions that best part the clusters.
// That uses every row, where a cut of the graph counts a few edges, and so has
// power in many dimensions and on small tables. It means nothing for a curved cluster.
type Dips struct {
	// Sigmas is the depth of the dip at each cluster's border, in standard errors.
	Sigmas []float64
	// Share is each cluster's share of the rows.
	Share []float64
	// Clearance is the typical distance of each one's rows from its border, in deviations of that distance.
	Clearance []float64
	// Hollow marks the rings and arcs, which get neither. See [Hollow].
	Hollow []bool
	rows   int
}

// A cluster's profile spans so many typical margins each way, in bins of a sixteenth of one.
const span, perMargin = 3, 16

// DipsOf measures a partition into k clusters.
func DipsOf(c *cloud.Cloud, label []int32, k int) Dips {
	// Enough directions to hold k centres, and few enough that the rows cannot be parted by chance.
	directions := min(max(10, 2*k), max(4, len(label)/8))
	margins, mass := marginsOf(c.Lead(directions), label, k)
	d := Dips{
		Sigmas: make([]float64, k), Clearance: make([]float64, k),
		Share: floats.ScaleTo(mass, 1/floats.Sum(mass), mass), Hollow: Hollow(c, label, k), rows: len(label),
	}
	inside := make([][]float64, k)
	for i, a := range label {
		inside[a] = append(inside[a], margins.Row(int(a))[i])
	}
	squares, counts := 0.0, dense.New((k+3)&^3, 2*border)
	for a, own := range inside {
		mean := floats.Sum(own) / float64(len(own))
		for _, m := range own {
			squares += (m - mean) * (m - mean)
		}
		if middle := features.Median(own); middle > 0 && !d.Hollow[a] {
			d.Clearance[a] = middle
			tally(counts.Row(a), margins.Row(a), middle)
		}
	}
	smooth := dense.Product(counts, smoothers())
	for a := range k {
		d.Sigmas[a] = max(dip(smooth.Row(a)[:2*border]), dip(smooth.Row(a)[2*border:]))
	}
	scale := 0.0
	if len(label) > k {
		scale = 1 / math.Sqrt(squares/float64(len(label)-k)+1e-300)
	}
	floats.Scale(scale, d.Clearance)
	return d
}

// marginsOf returns, for each cluster, how far every row is inside its border,
// or minus how far outside. Distances are whitened by the scatter within clusters.
func marginsOf(c *cloud.Cloud, label []int32, k int) (margins dense.Matrix, mass []float64) {
	n := c.X.Rows
	centres, mass := cloud.Centres(c.X, c.Weight, label, k)
	offsets, scatter := dense.New(n, c.X.Cols), dense.New(c.X.Cols, c.X.Cols)
	for i, a := range label {
		floats.SubTo(offsets.Row(i), c.X.Row(i), centres.Row(int(a)))
	}
	for lo := 0; lo < n; lo += dense.Panel {
		panel := offsets.Slice(lo, min(n, lo+dense.Panel))
		dense.TMulAdd(scatter, panel, panel)
	}
	floats.AddScaledTo(scatter.Data, c.Blur.Data, 1/float64(n), scatter.Data)
	cloud.Round(scatter, float64(n-k), 4)
	whiten, _ := cloud.Whitening(scatter)
	// Each row is moved out to where it lies from the centre of the others in its
	// cluster. In many dimensions its own pull on the centre would look like a gap.
	for i, a := range label {
		others := max(mass[a]-c.Weight[i], c.Weight[i])
		floats.AddScaledTo(offsets.Row(i), c.Blurred.Row(i), c.Weight[i]/others, offsets.Row(i))
	}
	centres = dense.Product(centres, whiten)
	perGap := dense.New(k, k)
	cloud.Squares(centres, centres, func(a int, squares []float64) {
		for b, square := range squares {
			perGap.Row(a)[b] = 0.5 / math.Sqrt(max(square, 1e-12))
		}
	})
	margins = dense.New(k, n)
	moved := dense.Product(offsets, whiten)
	noise, x := 0.0, dense.New(1, c.X.Cols)
	for i, a := range label {
		floats.SubTo(x.Data, moved.Row(i), centres.Row(int(a)))
		noise += floats.Dot(x.Data, x.Data) / float64(n)
	}
	cloud.Squares(moved, centres, func(i int, squares []float64) {
		for a := range squares { // the centre of a few rows is off by chance, and so seems farther
			squares[a] -= noise / (mass[a] + 1)
		}
		nearest, least := floats.MinIdx(squares), math.Inf(1)
		for a, per := range perGap.Row(nearest) {
			if a != nearest {
				outside := (squares[a] - squares[nearest]) * per
				margins.Data[a*n+i], least = -outside, min(least, outside)
			}
		}
		margins.Data[nearest*n+i] = least
	})
	return margins, mass
}

// border is the bin at which a cluster's margins are 0.
const border = span * perMargin

// smoothers has, as rows, what one count in each bin becomes under a narrow
// Gaussian, which shows a gap, and then under a broad one, which shows a dip.
var smoothers = sync.OnceValue(func() dense.Matrix {
	m, one := dense.New(2*border, 4*border), dense.Identity(2*border)
	for bin := range m.Rows {
		copy(m.Row(bin), slices.Concat(density.Smooth(one.Row(bin), 3), density.Smooth(one.Row(bin), 6)))
	}
	return m
})

// tally counts a cluster's margins into bins.
func tally(counts, margins []float64, typical float64) {
	for _, m := range margins {
		if at := m/typical*perMargin + border; 0 <= at && at < 2*border {
			counts[int(at)]++
		}
	}
}

// dip returns the depth of the lowest place within half a typical margin of the border.
func dip(smooth []float64) (sigmas float64) {
	const lo, hi = border - perMargin/2, border + perMargin/2
	var left [hi - lo + 1]float64
	highest := floats.Max(smooth[:lo])
	for at := range left {
		highest = max(highest, smooth[lo+at])
		left[at] = highest
	}
	highest = floats.Max(smooth[hi:])
	for at := hi; at >= lo; at-- {
		highest = max(highest, smooth[at])
		sigmas = max(sigmas, density.Sigmas(min(left[at-lo], highest), smooth[at]))
	}
	return sigmas
}

// Hollow marks the clusters whose centre does not lie among their rows, as that of a ring or an arc does not.
func Hollow(c *cloud.Cloud, label []int32, k int) []bool {
	centres, _ := cloud.Centres(c.X, c.Weight, label, k)
	nearest, reach := slices.Repeat([]float64{math.Inf(1)}, k), make([][]float64, k)
	for i, a := range label {
		square := 0.0
		for axis, x := range centres.Row(int(a)) {
			square += (x - c.X.Row(i)[axis]) * (x - c.X.Row(i)[axis])
		}
		nearest[a], reach[a] = min(nearest[a], square), append(reach[a], c.Reach[i])
	}
	hollow := make([]bool, k)
	for a, own := range reach {
		hollow[a] = math.Sqrt(nearest[a]) > features.Median(own)
	}
	return hollow
}

// Evidence is 1 where chance can no longer give such dips, or such clearance. It is
// that of the typical cluster, so a few doubtful borders do not void the sound ones.
func (d Dips) Evidence() float64 { return max(WeightedMedian(d.Sigmas, d.Share)/dipBar, d.clear()) }

// Weakest is the evidence of the least distinct cluster.
func (d Dips) Weakest() float64 { return floats.Min(d.Sigmas) / dipBar }

// dipBar is the depth, in standard errors, that the best cut of one cloud seldom reaches.
const dipBar = 3.4

// clear is the evidence of the clearance, which shows clusters too small for a dip.
// Slices of one cloud have at most about 2, and more by chance on few rows. It
// says nothing where one cluster is the whole cloud, and the rest its far tail.
func (d Dips) clear() float64 {
	if floats.Max(d.Share) > 0.75*floats.Sum(d.Share) {
		return 0
	}
	return WeightedMedian(d.Clearance, d.Share) / (2.2 + 8/math.Sqrt(float64(d.rows)))
}

// WeightedMedian returns the most that values with over half of the weight reach.
func WeightedMedian(values, weights []float64) float64 {
	sorted, order := slices.Clone(values), make([]int, len(values))
	floats.Argsort(sorted, order)
	left := floats.Sum(weights) / 2
	for at, a := range order {
		if left -= weights[a]; left <= 0 {
			return sorted[at]
		}
	}
	return 0
}
