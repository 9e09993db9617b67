package vector

import "math"

// Verdict says whether bytes that were read as float32 look like it.
type Verdict int

// The verdicts.
const (
	Plausible Verdict = iota
	Doubtful          // real data could look so, but other types more often do
	Absurd
)

// judged is about how many values [Judge] looks at.
const judged = 1 << 16

// Judge looks at rows of some width that were read as float32.
func Judge(values []float32, width int) Verdict {
	var t tally
	rows := len(values) / width
	for row := 0; row < rows; row += 1 + len(values)/judged {
		for i, x := range values[row*width:][:width] {
			t.add(x, i)
		}
	}
	switch {
	case t.count == 0:
		return Plausible
	// Random bits put a quarter of the values at each extreme, and float64 an eighth.
	case min(t.huge, t.tiny) > max(t.count/20, 1):
		return Absurd
	// A whole number as float64 has a low word of 0, and a high one that reads as 1.875 to 15.
	// Sparse float16 leaves the upper half empty in every other value.
	case t.huge > t.count/100, t.tiny > t.count/4, t.halvesAlike(), width%2 == 0 && t.highWords == t.count:
		return Doubtful
	}
	return Plausible
}

// tally counts the values other than 0 and NaN.
type tally struct {
	count, huge, tiny, highWords int
	// exponents counts those of each half of a value, if it is not 0, as a float16.
	exponents [2][32]int
}

func (t *tally) add(x float32, place int) {
	size := math.Abs(float64(x))
	if !(size > 0) {
		return
	}
	t.count++
	switch {
	case size > 0x1p60:
		t.huge++
	case size < 0x1p-60:
		t.tiny++
	case place%2 == 1 && size >= 1.875 && size < 15:
		t.highWords++
	}
	for i := range t.exponents {
		if half := uint16(math.Float32bits(x) >> (16 * i)); half != 0 {
			t.exponents[i][half>>10&31]++
		}
	}
}

// halvesAlike reports whether the two halves of the values are distributed
// alike, as they are for any narrower type. In a float32 one half is an exponent
// and the other is noise, and they overlap by a tenth or so.
func (t *tally) halvesAlike() bool {
	const least = 16 // fewer may agree by chance
	shared, all := 0, 0
	for e, low := range t.exponents[0] {
		shared, all = shared+2*min(low, t.exponents[1][e]), all+low+t.exponents[1][e]
	}
	return t.count >= least && 3*shared > 2*all
}
