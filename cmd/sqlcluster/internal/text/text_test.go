package text

import (
	"math"
	"strings"
	"testing"
)

func TestFormats(t *testing.T) {
	tenth := 0.1
	for _, c := range [][2]string{
		{Name(`a"b`), `"a""b"`},
		{Literal(`it's`), `'it''s'`},
		{Safe("\x1b[31mred\a\r\u009b\u202e\xff"), `\x1b[31mred\x07\x0d\u009b\u202e\xff`},
		{Safe("é\t阔\r\n"), "é\t阔\r\n"},
		{Line("a\r\nb\tc"), "a b c"},
		{Pad("阔", 4) + PadLeft("é", 2), "阔   é"},
		{Clip("abcdef", 4), "abc…"},
		{strings.Join(Wrap("aa bb cc ddddddd e", 5), "|"), "aa bb|cc|ddddddd|e"},
		{Count(1, "row") + ", " + Count(1234567, "row"), "1 row, 1,234,567 rows"},
		{Round(4201.75, 3), "4202"},
		{Round(-0.012345, 3), "-0.0123"},
		{Round(1.5e-12, 3), "1.5e-12"},
		{Round(math.NaN(), 3) + Round(math.Inf(1), 3), "-∞"},
		{Real(3, false), "3.0"},
		{Real(1e20, true), "1.0e+20"},
		{Real(tenth+0.2, false), "0.3"},
		{Real(tenth+0.2, true), "0.30000000000000004"},
		{List([]string{"a", "b", "c"}), "a, b and c"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
