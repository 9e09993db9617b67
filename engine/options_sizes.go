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
	outliersOption = option{"outliers", "stray rows: set them aside, keep them in clusters, or prune them in a loop; background sets all diffuse scatter aside",
		words(func(o *Options) *string { return &o.Outliers }, "auto", "keep", "prune", "background"),
		func(o *Options, input string) string {
			return when(o.Outliers == "background" && input == "similarity", "input=similarity when it is background, which needs distances")
		}}
	minSizeOption = option{"min_size", "no cluster is smaller; a smaller group joins a cluster that it touches, or else is outliers",
		sizeValue(func(o *Options) (*int, *float64) { return &o.MinSize, &o.MinShare }), sizeUnused}
	maxSizeOption = option{"max_size", "no cluster is larger; a larger group is cut into compact parts; with weight, a share is of the weight",
		sizeValue(func(o *Options) (*int, *float64) { return &o.MaxSize, &o.MaxShare }), sizeUnused}
)

func sizeUnused(o *Options, input string) string {
	return cmp.Or(when(o.Radius == 0, methodOnly("macrostate")(o, input)), when(o.Depth > 1, "depth="+strconv.Itoa(o.Depth)+", as each level has sizes of its own"))
}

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

// sizeValue is a count of items or a percentage of them, held in two fields.
func sizeValue(fields func(*Options) (count *int, share *float64)) value {
	v := value{accepted: "a count of items, or a share such as 2%"}
	v.fill = func(o *Options) {
		count, share := fields(o)
		*count, *share = 0, 0
	}
	v.get = func(o *Options) (any, bool) {
		count, share := fields(o)
		if *share != 0 {
			return strconv.FormatFloat(100**share, 'g', 12, 64) + "%", true
		}
		return int64(*count), *count != 0
	}
	v.valid = func(o *Options) bool {
		count, share := fields(o)
		return *count > 0 && *share == 0 || *count == 0 && 0 < *share && *share <= 1
	}
	v.parse = func(o *Options, text string) bool {
		count, share := fields(o)
		if percent, isShare := strings.CutSuffix(text, "%"); isShare {
			x, err := strconv.ParseFloat(strings.TrimSpace(percent), 64)
			*count, *share = 0, x/100
			return err == nil && v.valid(o)
		}
		n, ok := parseWhole(text)
		*count, *share = int(n), 0
		return ok && n <= math.MaxInt32 && v.valid(o)
	}
	return v.orAuto()
}
