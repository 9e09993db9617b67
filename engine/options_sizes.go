package engine

import (
	"cmp"
	"math"
	"strconv"
	"strings"
)

// The options that bound the extent and size of a cluster, and say what is in none.
var (
	radiusOption = option{"radius", "rows within this distance share a cluster, and rows that no chain of such steps joins do not; in the metric's units, on unscaled columns",
		positive(func(o *Options) *float64 { return &o.Radius }, "a number above 0", 0, math.MaxFloat64, 0).described("none"),
		func(_ *Options, input string) string {
			return when(input == "similarity", "input=similarity, as it needs distances")
		}}
	minNeighborsOption = option{"min_neighbors", "with radius, only a row with so many within it, itself included, links others",
		whole(func(o *Options) *int { return &o.MinNeighbors }, 1, math.MaxInt32, 1), radiusOnly}
	linkageOption = option{"linkage", "with radius, average joins groups while their mean distance is within it, so that chains do not form",
		words(func(o *Options) *string { return &o.Linkage }, "single", "average"), radiusOnly}
	outliersOption = option{"outliers", "stray rows: set them aside, keep them in clusters, or prune them in a loop",
		words(func(o *Options) *string { return &o.Outliers }, "auto", "keep", "prune"), nil}
	minSizeOption = option{"min_size", "no cluster is smaller; a smaller group joins a cluster that it touches, or else is outliers", minSizeValue(),
		func(o *Options, input string) string {
			return cmp.Or(when(o.Radius == 0, methodOnly("macrostate")(o, input)), when(o.Depth > 1, "depth="+strconv.Itoa(o.Depth)+", as each level has sizes of its own"))
		}}
	maxSizeOption = option{"max_size", "no cluster is larger", whole(func(o *Options) *int { return &o.MaxSize }, 1, math.MaxInt32, 0), nil}
)

func radiusOnly(o *Options, _ string) string { return when(o.Radius == 0, "a fit without radius") }

// sizeConflict says why those options cannot go with the others, or is empty.
func (o *Options) sizeConflict() string {
	switch {
	case o.Method != "macrostate" && o.Outliers == "prune":
		return "outliers=prune needs method=macrostate"
	case o.Linkage == "average" && o.MinNeighbors > 1:
		return "min_neighbors is not used with linkage=average, as it is a rule for chains; min_size sets small groups aside"
	}
	return ""
}

// minSizeValue is a count of items or a percentage of them, held in two fields.
func minSizeValue() value {
	v := value{accepted: "a count of items, or a share such as 2%", fill: func(*Options) {}}
	v.get = func(o *Options) (any, bool) {
		if o.MinShare != 0 {
			return strconv.FormatFloat(100*o.MinShare, 'g', 12, 64) + "%", true
		}
		return int64(o.MinSize), o.MinSize != 0
	}
	v.valid = func(o *Options) bool {
		return o.MinSize > 0 && o.MinShare == 0 || o.MinSize == 0 && 0 < o.MinShare && o.MinShare <= 1
	}
	v.parse = func(o *Options, text string) bool {
		o.MinSize, o.MinShare = 0, 0
		if percent, isShare := strings.CutSuffix(text, "%"); isShare {
			x, err := strconv.ParseFloat(strings.TrimSpace(percent), 64)
			o.MinShare = x / 100
			return err == nil && v.valid(o)
		}
		n, ok := parseWhole(text)
		o.MinSize = int(n)
		return ok && n <= math.MaxInt32 && v.valid(o)
	}
	return v.defaulting(func(o *Options) { o.MinSize, o.MinShare = 0, 0 }).orAuto()
}
