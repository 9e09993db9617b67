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
		words(func(o *Options) *string { return &o.Missing }, "skip", "mean", "estimate", "error"), nil}
	missingValuesOption = option{"missing_values", "values that stand for a missing one", missingValuesValue(), featuresOnly}
	periodOption        = option{"period", "the length after which each named column wraps round",
		byColumn(func(o *Options) *map[string]float64 { return &o.Period }, "column:length, comma-separated, with lengths from 1e-100 to 1e100", "none", 1e100),
		func(o *Options, input string) string {
			straight := o.Metric == "" || o.Metric == "euclidean" || o.Metric == "mahalanobis"
			return cmp.Or(featuresOnly(o, input), when(!straight, "metric="+o.Metric+", under which a circle is not the same all round"))
		}}
	importanceOption = option{"importance", "multiplies the differences in the named columns, after scaling",
		byColumn(func(o *Options) *map[string]float64 { return &o.Importance },
			"column:factor, comma-separated, with factors from 1e-6 to 1e6", "1 for every column", widestImportance),
		func(o *Options, input string) string {
			return cmp.Or(featuresOnly(o, input), when(o.Metric == "haversine" || o.Metric == "mahalanobis", "metric="+o.Metric+", which has units of its own"))
		}}
)

// columnConflict says why those options cannot go with the others, or is empty.
func (o *Options) columnConflict(input string) string {
	fills := o.Missing == "mean" || o.Missing == "estimate"
	switch {
	case fills && input != "features":
		return "missing=" + o.Missing + " is not used with input=" + input + "; accepted: skip, error"
	case fills && o.Metric == "haversine":
		return "missing=" + o.Missing + " is not used with metric=haversine, as half a position places nothing; accepted: skip, error"
	case o.Missing == "estimate" && o.Radius != 0:
		return "missing=estimate is not used with radius, as an estimate cannot tell whether two rows are within it; accepted: skip, mean, error"
	}
	return ""
}

// widestImportance bounds a factor, and its inverse. Beyond it the lesser
// columns are lost in the seven digits of a point.
const widestImportance = 1e6

// byColumn is a list of column:number, with numbers from 1/widest to widest. A name may hold
// colons and commas, as an entry ends only where a number follows a colon.
func byColumn(field func(*Options) *map[string]float64, accepted, byDefault string, widest float64) value {
	v := value{accepted: accepted, byDefault: byDefault, fill: func(*Options) {}}
	v.get = func(o *Options) (any, bool) {
		var entries []string
		for _, name := range slices.Sorted(maps.Keys(*field(o))) {
			entries = append(entries, name+":"+strconv.FormatFloat((*field(o))[name], 'g', -1, 64))
		}
		return strings.Join(entries, ","), len(entries) > 0
	}
	v.valid = func(o *Options) bool {
		for _, factor := range *field(o) {
			if !(1/widest <= factor && factor <= widest) {
				return false
			}
		}
		return true
	}
	v.parse = func(o *Options, text string) bool {
		*field(o) = map[string]float64{}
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
			if _, twice := (*field(o))[name]; twice || name == "" {
				return false
			}
			(*field(o))[name], entry = factor, ""
		}
		return entry == "" && v.valid(o)
	}
	return v
}

// missingValuesValue is a list of value or column:value. The first colon ends the
// name, so a value that holds one, and is for every column, starts with another.
func missingValuesValue() value {
	v := value{accepted: "values, comma-separated, each perhaps as column:value", byDefault: "none", fill: func(*Options) {}}
	v.get = func(o *Options) (any, bool) {
		var entries []string
		for _, name := range slices.Sorted(maps.Keys(o.MissingValues)) {
			for _, text := range o.MissingValues[name] {
				if name != "" || strings.Contains(text, ":") {
					text = name + ":" + text
				}
				entries = append(entries, text)
			}
		}
		return strings.Join(entries, ","), len(o.MissingValues) > 0
	}
	v.valid = func(o *Options) bool {
		for _, values := range o.MissingValues {
			if len(values) == 0 || slices.Contains(values, "") {
				return false
			}
		}
		return true
	}
	v.parse = func(o *Options, text string) bool {
		o.MissingValues = map[string][]string{}
		for entry := range strings.SplitSeq(text, ",") {
			name, code, named := strings.Cut(entry, ":")
			if !named {
				name, code = "", entry
			}
			name = strings.TrimSpace(name)
			o.MissingValues[name] = append(o.MissingValues[name], strings.TrimSpace(code))
		}
		return v.valid(o)
	}
	return v
}

// MissingValues returns the values that stand for a missing one in column j of
// [Model.Columns]. Predictions heed them, but a reader of text may need them too.
func (m *Model) MissingValues(j int) []string {
	if m.empty() || j < 0 || j >= len(m.fitted.Transform.Columns) {
		return nil
	}
	return slices.Clone(m.fitted.Transform.Columns[j].Absent)
}
