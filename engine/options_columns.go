package engine

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// The options that say how the columns of a table are read.
var (
	missingOption = option{"missing", "what to do with a row that lacks a value",
		words(func(o *Options) *string { return &o.Missing }, "skip", "mean", "error"), nil}
	missingValuesOption = option{"missing_values", "values that stand for a missing one", value{get: func(*Options) (any, bool) { return nil, false }, fill: func(*Options) {}}, featuresOnly}
	periodOption        = option{"period", "the length after which each named column wraps round", value{get: func(*Options) (any, bool) { return nil, false }, fill: func(*Options) {}}, featuresOnly}
	importanceOption    = option{"importance", "multiplies the differences in the named columns, after scaling", importanceValue(),
		func(o *Options, input string) string {
			return cmp.Or(featuresOnly(o, input), when(o.Metric == "haversine" || o.Metric == "mahalanobis", "metric="+o.Metric+", which has units of its own"))
		}}
)

// columnConflict says why those options cannot go with the others, or is empty.
func (o *Options) columnConflict(input string) string {
	switch {
	case o.Missing == "mean" && input != "features":
		return "missing=mean is not used with input=" + input + "; accepted: skip, error"
	case o.Missing == "mean" && o.Metric == "haversine":
		return "missing=mean is not used with metric=haversine, as half a position places nothing; accepted: skip, error"
	}
	return ""
}

// widestImportance bounds a factor, and its inverse. Beyond it the lesser
// columns are lost in the seven digits of a point.
const widestImportance = 1e6

// importanceValue is a list of column:factor. A name may hold colons and
// commas, as an entry ends only where a number follows a colon.
func importanceValue() value {
	v := value{accepted: "column:factor, comma-separated, with factors from 1e-6 to 1e6", byDefault: "1 for every column", fill: func(*Options) {}}
	v.get = func(o *Options) (any, bool) {
		var entries []string
		for _, name := range slices.Sorted(maps.Keys(o.Importance)) {
			entries = append(entries, name+":"+strconv.FormatFloat(o.Importance[name], 'g', -1, 64))
		}
		return strings.Join(entries, ","), len(entries) > 0
	}
	v.valid = func(o *Options) bool {
		for _, factor := range o.Importance {
			if !(1/widestImportance <= factor && factor <= widestImportance) {
				return false
			}
		}
		return true
	}
	v.parse = func(o *Options, text string) bool {
		o.Importance = map[string]float64{}
		entry := ""
		for piece := range strings.SplitSeq(text, ",") {
			entry += piece
			colon := strings.LastIndexByte(entry, ':')
			factor, err := strconv.ParseFloat(strings.TrimSpace(entry[colon+1:]), 64)
			if colon < 0 || err != nil {
				entry += ","
				continue
			}
			name := strings.TrimSpace(entry[:colon])
			if _, twice := o.Importance[name]; twice || name == "" {
				return false
			}
			o.Importance[name], entry = factor, ""
		}
		return entry == "" && v.valid(o)
	}
	return v
}
