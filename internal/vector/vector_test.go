package vector

import (
	"encoding/binary"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"
)

func TestEveryHalf(t *testing.T) {
	for half := range 1 << 16 {
		exponent, fraction := half>>10&31, float64(half&1023)
		want := math.Ldexp(1024+fraction, exponent-25)
		switch exponent {
		case 0:
			want = math.Ldexp(fraction, -24)
		case 31:
			want = math.Inf(1) + 0/(1-min(fraction, 1))
		}
		want = math.Copysign(want, float64(1-half>>15*2))
		if got := float64(fromHalf(uint16(half))); got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
			t.Fatalf("%#x is %g, not %g", half, got, want)
		}
	}
}

func TestAppend(t *testing.T) {
	for _, c := range []struct {
		Type
		blob string
		want []float32 // nil for an infinity
	}{
		{Float32, "\x00\x00\xc0\xbf", []float32{-1.5}}, {Float32, "\x00\x00\x80\xff", nil},
		{Float64, "\x00\x00\x00\x00\x00\x00\xf8\xbf", []float32{-1.5}}, {Float64, "\x00\x00\x00\x00\x00\x00\x00\x7f", nil},
		{Float16, "\x00\xbe\x00\x40", []float32{-1.5, 2}}, {Float16, "\x00\x7c", nil},
		{Int8, "\x80\x7f\xff", []float32{-128, 127, -1}},
		{Bit, "\x83", []float32{1, 1, 0, 0, 0, 0, 0, 1}},
	} {
		got, err := c.Append([]float32{7}, []byte(c.blob))
		if !slices.Equal(got, append([]float32{7}, c.want...)) || errors.Is(err, ErrInfinite) != (c.want == nil) {
			t.Errorf("%s %q gives %v, %v", c.Type, c.blob, got, err)
		}
	}
}

const width = 64

// encode stores values as a type, and reads the bytes back as float32.
func encode(t Type, values []float64) []float32 {
	var blob []byte
	largest := max(slices.Max(values), -slices.Min(values))
	for i, x := range values {
		switch t {
		case Float32:
			blob = binary.LittleEndian.AppendUint32(blob, math.Float32bits(float32(x)))
		case Float64:
			blob = binary.LittleEndian.AppendUint64(blob, math.Float64bits(x))
		case Float16:
			half := sort.Search(0x7bff, func(h int) bool { return float64(fromHalf(uint16(h))) >= math.Abs(x) })
			blob = binary.LittleEndian.AppendUint16(blob, uint16(half)|uint16(math.Float64bits(x)>>48)&0x8000)
		case Int8:
			blob = append(blob, byte(int8(127*x/largest)))
		case Bit:
			if i%8 == 0 {
				blob = append(blob, 0)
			}
			if x > values[(i+width)%len(values)] {
				blob[i/8] |= 1 << (i % 8)
			}
		}
	}
	read := make([]float32, len(blob)/4)
	for i := range read {
		read[i] = math.Float32frombits(binary.LittleEndian.Uint32(blob[4*i:]))
	}
	return read
}

func TestJudge(t *testing.T) {
	var random *rand.Rand
	for name, draw := range map[string]func(i int) float64{
		"embedding": func(int) float64 { return random.NormFloat64() / 20 },
		"widened":   func(int) float64 { return float64(float32(random.NormFloat64())) },
		"uniform":   func(int) float64 { return random.Float64() },
		"pixels":    func(int) float64 { return float64(random.IntN(256)) },
		"tenths":    func(int) float64 { return float64(random.IntN(80)) / 10 },
		"sparse":    func(int) float64 { return max(random.NormFloat64()-1.5, 0) },
		"flags":     func(int) float64 { return float64(random.IntN(2)) },
		"units":     func(i int) float64 { return random.Float64() * math.Pow10(i%7-3) },
		"softmax":   func(int) float64 { return math.Exp(-30 * random.Float64()) },
	} {
		for seed := range uint64(200) {
			// Each case starts its own stream, as the order of a map differs between runs.
			random = rand.New(rand.NewPCG(seed, 2))
			rows := 20
			if seed == 0 {
				rows = 3000
			}
			values := make([]float64, rows*width)
			for i := range values {
				values[i] = draw(i % width)
			}
			for _, kind := range Types {
				read := encode(kind, values)
				if got := Judge(read, len(read)/rows); (got == Plausible) != (kind == Float32) {
					t.Errorf("seed %d, %d rows of %s as %s: verdict %d", seed, rows, name, kind, got)
				}
			}
		}
	}
}
