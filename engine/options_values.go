package engine

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/engine/internal/memory"
)

// value is the type of an option, bound to its field of [Options].
type value struct {
	accepted, byDefault string   // for help and errors
	choices             []string // nil unless the option takes words

	// parse stores text in the field, and reports whether it is acceptable.
	parse func(o *Options, text string) bool
	// get returns the field as a Fact's value, and whether it is set.
	get   func(o *Options) (v any, set bool)
	valid func(o *Options) bool
	// fill gives an unset field its default.
	fill func(o *Options)
}

func (v value) defaulting(fill func(*Options)) value {
	v.fill = fill
	return v
}

func (v value) described(byDefault string) value {
	v.byDefault = byDefault
	return v
}

// words is an option that takes one of some words, the first by default.
func words(field func(*Options) *string, choices ...string) value {
	v := value{accepted: strings.Join(choices, ", "), byDefault: choices[0], choices: choices}
	v.get = func(o *Options) (any, bool) { return *field(o), *field(o) != "" }
	v.valid = func(o *Options) bool { return slices.Contains(choices, *field(o)) }
	v.fill = func(o *Options) { *field(o) = choices[0] }
	v.parse = func(o *Options, text string) bool {
		*field(o) = strings.ToLower(text)
		return v.valid(o)
	}
	return v
}

// whole is an integer option. With a default of 0 it is chosen later, and
// takes the word "auto" as well.
func whole(field func(*Options) *int, lo, hi, byDefault int) value {
	v := value{accepted: "an integer from " + strconv.Itoa(lo) + " to " + strconv.Itoa(hi), byDefault: strconv.Itoa(byDefault)}
	v.get = func(o *Options) (any, bool) { return int64(*field(o)), *field(o) != 0 }
	v.valid = func(o *Options) bool { return lo <= *field(o) && *field(o) <= hi }
	v.fill = func(o *Options) { *field(o) = byDefault }
	v.parse = func(o *Options, text string) bool {
		n, ok := parseWhole(text)
		*field(o) = int(n)
		return ok && int64(lo) <= n && n <= int64(hi)
	}
	if byDefault == 0 {
		return v.orAuto()
	}
	return v
}

// parseWhole reads an integer, also as SQL writes one that is held as a real:
// 3.0, or 1.0e+15. Above 2^53 a real no longer tells one integer from the next.
func parseWhole(text string) (int64, bool) {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return n, true
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || x != math.Trunc(x) || math.Abs(x) >= 1<<53 || strings.ContainsAny(text, "xX_") {
		return 0, false
	}
	return int64(x), true
}

// number is a positive real option, with a default as in [whole].
func number(field func(*Options) *float64, accepted string, lo, hi, byDefault float64) value {
	v := positive(field, accepted, lo, hi, byDefault)
	if byDefault == 0 {
		return v.orAuto()
	}
	return v
}

// positive is [number] without the word "auto".
func positive(field func(*Options) *float64, accepted string, lo, hi, byDefault float64) value {
	v := value{accepted: accepted, byDefault: strconv.FormatFloat(byDefault, 'g', -1, 64)}
	v.get = func(o *Options) (any, bool) { return *field(o), *field(o) != 0 }
	v.valid = func(o *Options) bool { x := *field(o); return x > 0 && lo <= x && x <= hi }
	v.fill = func(o *Options) { *field(o) = byDefault }
	v.parse = func(o *Options, text string) bool {
		x, err := strconv.ParseFloat(text, 64)
		*field(o) = x
		return err == nil && v.valid(o)
	}
	return v
}

func (v value) orAuto() value {
	parse, unset := v.parse, v.fill
	v.accepted, v.byDefault = "auto, or "+v.accepted, "auto"
	v.parse = func(o *Options, text string) bool {
		if strings.EqualFold(text, "auto") {
			unset(o)
			return true
		}
		return parse(o, text)
	}
	return v
}

func seedValue() value {
	return value{
		accepted: "an integer", byDefault: "0",
		get:   func(o *Options) (any, bool) { return o.Seed, true },
		valid: func(*Options) bool { return true },
		parse: func(o *Options, text string) (ok bool) {
			o.Seed, ok = parseWhole(text)
			return ok
		},
	}
}

func memoryValue() value {
	return value{
		accepted: "a size such as 500MB or 4GB",
		get:      func(o *Options) (any, bool) { return o.MaxMemory, o.MaxMemory != 0 },
		valid:    func(o *Options) bool { return o.MaxMemory > 0 },
		fill:     func(o *Options) { o.MaxMemory = DefaultMaxMemory() },
		parse: func(o *Options, text string) bool {
			o.MaxMemory = parseSize(text)
			return o.MaxMemory > 0
		},
	}
}

// parseSize reads a number of bytes, with units in powers of 1024. It returns
// 0 for anything else.
func parseSize(text string) int64 {
	text = strings.ToUpper(text)
	digits := strings.TrimRight(text, "KMGTIB ")
	unit, shift := strings.TrimSpace(text[len(digits):]), -1
	for i, prefix := range []string{"", "K", "M", "G", "T"} {
		if unit == prefix || unit == prefix+"B" || i > 0 && unit == prefix+"IB" {
			shift = 10 * i
		}
	}
	x, err := strconv.ParseFloat(digits, 64)
	if x = math.Ldexp(x, shift); err == nil && shift >= 0 && x >= 1 && x < 1<<62 {
		return int64(x)
	}
	return 0
}

// DefaultMaxMemory returns the default of max_memory, in bytes: half of what
// the process may use, given the machine, its container and its resource limits.
func DefaultMaxMemory() int64 { return max(memory.Limit()/2, 1) }
