package engine

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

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
