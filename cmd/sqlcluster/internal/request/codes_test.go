package request

import "testing"

func TestMissingCodes(t *testing.T) {
	const list = "-999, n.d., WET, in: %:0,sky:refused"
	for _, c := range []struct {
		column string
		value  any
		want   bool
	}{
		{"heat", -999.0, true}, {"heat", "-999.0", true}, {"heat", " N.D. ", true}, {"heat", int64(0), false}, {"heat", "refused", false},
		{"wet, in: %", int64(0), true}, {"Sky", "Refused", true}, {"sky", nil, false},
	} {
		if got := MissingCodes(list, c.column)(c.value); got != c.want {
			t.Errorf("%v in %q: got %t", c.value, c.column, got)
		}
	}
}
