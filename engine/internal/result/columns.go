package result

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/dense"
)

// decisive is the share of the differences between clusters from which columns decide them.
const decisive = 0.9

// decidingColumns returns a warning if one or two columns, among several more,
// hold nearly all of the variance between the clusters, and otherwise "".
func (in assembly) decidingColumns(label []int32, k int) string {
	type column struct {
		name   string
		lo, hi int
		share  float64
	}
	var columns []column
	for j, span := range in.Transform.Spans() {
		if span[1] > span[0] {
			columns = append(columns, column{name: in.Transform.Columns[j].Name, lo: span[0], hi: span[1]})
		}
	}
	// Of two coordinates of one space, either may part the clusters.
	spare := 1
	if in.Opts.Scale == "none" {
		spare = 2
	}
	if k < 2 || len(columns) <= spare {
		return ""
	}
	between := in.between(label, k)
	for at, c := range columns {
		columns[at].share = floats.Sum(between[c.lo:c.hi]) / floats.Sum(between)
	}
	slices.SortStableFunc(columns, func(a, b column) int { return cmp.Compare(b.share, a.share) })
	const advice = "% of the differences between the clusters; if that is not meant, use exclude= or importance="
	switch first, second := columns[0], columns[1]; {
	case first.share >= decisive:
		return fmt.Sprintf("column %q decides the result, with %.0f%s", first.name, 100*first.share, advice)
	case first.share+second.share >= decisive && len(columns) >= 4:
		return fmt.Sprintf("columns %q and %q decide the result, with %.0f%s", first.name, second.name, 100*(first.share+second.share), advice)
	}
	return ""
}

// between returns each coordinate's sum of squares between the clusters.
func (in assembly) between(label []int32, k int) []float64 {
	const enough = 20_000 // nodes
	sums, mass := dense.New(k+1, in.Points.Dim), make([]float64, k+1)
	for v := 0; v < in.N; v += 1 + in.N/enough {
		if label[v] < 0 {
			continue
		}
		for _, c := range []int{int(label[v]), k} { // the last is for all
			mass[c] += in.Mass[v]
			for a, x := range in.Points.Row(v) {
				sums.Row(c)[a] += in.Mass[v] * float64(x)
			}
		}
	}
	between := make([]float64, in.Points.Dim)
	for c, m := range mass[:k] {
		for a := 0; a < len(between) && m > 0; a++ {
			offset := sums.Row(c)[a]/m - sums.Row(k)[a]/mass[k]
			between[a] += m * offset * offset
		}
	}
	return between
}
