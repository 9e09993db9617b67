package request

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

const levelName = "level"

// setLevel takes any integer, also one that is written as a real.
func setLevel(r *Request, _ *Scope, value string) error {
	const beyondAny = 1000
	x, err := strconv.ParseFloat(value, 64)
	if err != nil || x != math.Trunc(x) || math.IsInf(x, 0) || strings.ContainsAny(value, "xX_") {
		return fmt.Errorf("level cannot be %s; accepted: an integer, such as -1 for coarser clusters or 1 for finer ones", quote(value))
	}
	r.Level = int(min(max(x, -beyondAny), beyondAny))
	return nil
}

// HasLevel says whether that option was given.
func (r *Request) HasLevel() bool { return slices.Contains(r.Given, levelName) }

// ParseForModel reads the arguments that follow the name of a stored model.
func ParseForModel(model string, arguments []string) (*Request, error) {
	for _, argument := range arguments {
		if name, _, isOption := strings.Cut(argument, "="); !isOption || !Same(strings.TrimSpace(name), levelName) {
			return nil, fmt.Errorf("%q is a stored model, and takes no columns or options but level=", model)
		}
	}
	return Parse(&Scope{Source: model}, arguments)
}
