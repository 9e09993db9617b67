package prose

import (
	"slices"
	"testing"
)

func TestKindOf(t *testing.T) {
	var names, codes []string
	for c := 'a'; c <= 'z'; c++ {
		names, codes = append(names, "Ann "+string(c)), append(codes, "order "+string(c)+"1")
	}
	for _, c := range []struct {
		values []string
		want   Kind
	}{
		{nil, Categories}, {[]string{"north", "south"}, Categories}, {codes, Categories}, {names, Names},
		{slices.Repeat([]string{"neither agree nor disagree", "I strongly agree"}, 5), Categories},
		{[]string{"the parcel is late", "I forgot my password"}, Sentences}, {[]string{"今天的天气很好"}, Sentences}, {[]string{`["a"]`}, Sentences},
	} {
		if got := KindOf(c.values); got != c.want {
			t.Errorf("%q is of kind %d, not %d", c.values, got, c.want)
		}
	}
}
