package engine

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/internal/suggest"
)

// OptionInfo describes one option for help and completion.
type OptionInfo struct {
	Name string
	// Values says what is accepted, and Default what applies if nothing is given.
	Values, Default string
	Help            string
	// Choices lists the values of an option that takes words.
	Choices []string
}

// OptionList describes every option that [Options.Set] takes.
func OptionList() []OptionInfo {
	list := make([]OptionInfo, len(optionTable))
	for i, opt := range optionTable {
		list[i] = OptionInfo{opt.name, opt.accepted, opt.byDefault, opt.help, slices.Clone(opt.choices)}
	}
	return list
}

// Set sets one option from text, as the SQL argument 'name=value' does. Case
// and surrounding space are ignored. After an error o is unchanged.
func (o *Options) Set(name, value string) error {
	name, value = strings.TrimSpace(name), strings.TrimSpace(value)
	var names []string
	for _, opt := range optionTable {
		if !strings.EqualFold(opt.name, name) {
			names = append(names, opt.name)
			continue
		}
		changed := *o
		if !opt.parse(&changed, value) {
			return opt.refuse(value)
		}
		*o = changed
		return nil
	}
	if near := suggest.Closest(name, names); near != "" {
		return fmt.Errorf("no option %q; did you mean %q?", name, near)
	}
	return fmt.Errorf("no option %q; accepted: %s", name, strings.Join(names, ", "))
}

func (opt *option) refuse(text string) error {
	message := fmt.Sprintf("%s cannot be %q; accepted: %s", opt.name, text, opt.accepted)
	if near := suggest.Closest(text, opt.choices); near != "" {
		message += fmt.Sprintf("; did you mean %q?", near)
	}
	return errors.New(message)
}

// Check returns the error that [Fit] would give for these options, before any
// data is read: a value out of range, or an option that the method, kernel or
// input does not use. The input is "features", "similarity" or "distance".
func (o *Options) Check(input string) error {
	_, err := o.resolve(input)
	return err
}

// resolve returns the options with every default filled in, except those that
// are chosen from the data. Options that do not apply stay zero.
func (o *Options) resolve(input string) (Options, error) {
	r := *o
	if input != "features" && input != "similarity" && input != "distance" {
		return r, fmt.Errorf("input cannot be %q; accepted: features, similarity, distance", input)
	}
	for _, opt := range optionTable {
		v, set := opt.get(&r)
		why := opt.whyUnused(&r, input)
		switch {
		case set && !opt.valid(&r):
			return r, opt.refuse(fmt.Sprint(v))
		case set && why != "":
			return r, fmt.Errorf("option %q is not used with %s", opt.name, why)
		case !set && why == "":
			opt.fill(&r)
		}
	}
	if why := r.conflict(input); why != "" {
		return r, errors.New(why)
	}
	return r, nil
}

func (opt *option) whyUnused(o *Options, input string) string {
	if o.Radius != 0 && !slices.Contains(withRadius, opt.name) {
		return "radius, which alone decides the clusters"
	}
	if opt.unused == nil {
		return ""
	}
	return opt.unused(o, input)
}

// facts lists resolved options for the summary, with nil for those that did
// not apply or that the method has yet to report.
func (o *Options) facts() []problem.Fact {
	facts := make([]problem.Fact, len(optionTable))
	for i, opt := range optionTable {
		facts[i].Name = opt.name
		if v, set := opt.get(o); set {
			facts[i].Value = v
		}
	}
	return facts
}
