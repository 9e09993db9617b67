package cell

import (
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/vector"
)

func TestCompareFollowsSQL(t *testing.T) {
	rising := []Value{{}, Float(math.Inf(-1)), Float(-1e19), Int(math.MinInt64), Float(-0.5), Int(0), Float(0.5),
		Float(1 << 53), Int(1<<53 + 1), Float(1<<53 + 2), Int(math.MaxInt64), Float(1 << 63),
		String(""), String("1"), String("B"), String("a"), Bytes(nil), Bytes([]byte("1"))}
	for i, a := range rising {
		for j, b := range rising {
			if got := Compare(a, b); got != cmp.Compare(i, j) || (a.Key() == b.Key()) != (i == j) {
				t.Errorf("%v against %v gives %d", a, b, got)
			}
		}
	}
	if Compare(Int(3), Float(3)) != 0 || Int(0).Key() != Float(math.Copysign(0, -1)).Key() {
		t.Error("equal numbers of two types differ")
	}
}

func TestNumber(t *testing.T) {
	for text, want := range map[string]any{
		"12": 12.0, " -1.5e2\t": -150.0, "+.5": 0.5, "007": 7.0, "1e-999": 0.0,
		"": nil, "  ": nil, "na": nil, "N/A": nil, "NaN": nil, "NULL": nil, "?": nil,
		"inf": ErrInfinite, "-Infinity": ErrInfinite, "1e999": ErrInfinite,
		"0x10": ErrNotNumber, "0x1p2": ErrNotNumber, "1_000": ErrNotNumber, "1,5": ErrNotNumber, "-": ErrNotNumber, "-nan": ErrNotNumber, "12 kg": ErrNotNumber,
	} {
		x, err := String(text).Number()
		wantErr, _ := want.(error)
		if !errors.Is(err, wantErr) || err == nil && (want == nil) != math.IsNaN(x) || err == nil && want != nil && want != x {
			t.Errorf("%q gives %v, %v", text, x, err)
		}
	}
}

// FuzzVector holds the decoder to encoding/json on all that that accepts.
func FuzzVector(f *testing.F) {
	for _, seed := range []string{"[1,2.5,-3e2]", " [ 1 , null ] ", "[]", "[1,]", "[[1]]", "[1e39]", `["1"]`, "[", "\x00\x00\x80\x7f", "abcdefgh"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, kind := range []Type{Text, Blob} {
			got, err := Value{Type: kind, Bytes: data}.AppendVector([]float32{7}, vector.Float32)
			infinite := slices.ContainsFunc(got, func(x float32) bool { return math.IsInf(float64(x), 0) })
			if got[0] != 7 || (err == nil) != (len(got) > 1) || infinite || kind == Blob && err == nil && 4*(len(got)-1) != len(data) {
				t.Fatalf("%q gives %v, %v", data, got, err)
			}
		}
		var want []*float64
		if json.Unmarshal(data, &want) != nil || len(want) == 0 || len(want) > MaxWidth {
			return
		}
		got, err := Value{Type: Text, Bytes: data}.AppendVector(nil, vector.Float32)
		same := slices.EqualFunc(got, want, func(x float32, y *float64) bool {
			return y == nil && math.IsNaN(float64(x)) || y != nil && x == float32(*y)
		})
		tooLarge := slices.ContainsFunc(want, func(y *float64) bool { return y != nil && math.IsInf(float64(float32(*y)), 0) })
		if tooLarge != errors.Is(err, ErrInfinite) || !tooLarge && !same {
			t.Fatalf("%q gives %v, %v", data, got, err)
		}
	})
}
