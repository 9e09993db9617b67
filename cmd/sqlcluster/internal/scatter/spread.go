package scatter

import (
	"math"
	"slices"
)

// Spread makes a network's map easier to read. It narrows the gaps, which mean
// nothing, and parts the dots that cover one another, as leaves do their hub.
func (s *Plot) Spread() {
	const width, height = 480.0, 400.0 // of a plot on a page, in points
	xs, ys := make([]float64, len(s.Points)), make([]float64, len(s.Points))
	for i := range s.Points {
		xs[i], ys[i] = s.At(i)
	}
	even(xs, width)
	even(ys, height)
	const mostParted = 3000 // more are too small to be told apart anyway
	if len(s.Points) <= mostParted {
		s.part(xs, ys)
	}
	for i := range s.Points {
		s.Points[i].Features = []float64{xs[i], ys[i]}
	}
	s.place(asTheyAre)
}

// even moves shares of a length half way to their ranks, and scales them to it.
func even(shares []float64, length float64) {
	sorted := slices.Sorted(slices.Values(shares))
	for i, x := range shares {
		rank, _ := slices.BinarySearch(sorted, x)
		shares[i] = length * (x + float64(rank)/float64(len(shares))) / 2
	}
}

// part pushes overlapping dots apart, finding them through a grid.
func (s *Plot) part(xs, ys []float64) {
	const rounds = 60
	radii := make([]float64, len(xs))
	for i := range radii {
		// The golden angle parts dots that coincide.
		dy, dx := math.Sincos(2.39996 * float64(i))
		xs[i], ys[i], radii[i] = xs[i]+dx/100, ys[i]+dy/100, 1.3*s.Radius(i)
	}
	reach := 2 * slices.Max(radii)
	for range rounds {
		squares := map[[2]int][]int{}
		for i := range xs {
			column, row := int(math.Floor(xs[i]/reach)), int(math.Floor(ys[i]/reach))
			for near := range 9 {
				for _, j := range squares[[2]int{column + near%3 - 1, row + near/3 - 1}] {
					dx, dy, apart := xs[i]-xs[j], ys[i]-ys[j], radii[i]+radii[j]
					if d2 := dx*dx + dy*dy; d2 < apart*apart && d2 > 0 {
						push := (apart/math.Sqrt(d2) - 1) / 2
						xs[i], ys[i], xs[j], ys[j] = xs[i]+push*dx, ys[i]+push*dy, xs[j]-push*dx, ys[j]-push*dy
					}
				}
			}
			squares[[2]int{column, row}] = append(squares[[2]int{column, row}], i)
		}
	}
}
