package space

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/guard"
)

// operands makes the arguments of kernels. Each ends at a guard page, and holds
// small whole numbers, which no kernel rounds, so twins must agree exactly.
type operands struct {
	*testing.T
	rng *rand.Rand
	dim int
}

// eachDimension runs a test on every remainder of the kernels' loops, after none, one and two of the longest.
func eachDimension(t *testing.T, test func(o operands)) {
	if !vectorized {
		t.Skip("no vector instructions")
	}
	for dim := range 3 * 32 {
		t.Run(fmt.Sprint(dim), func(t *testing.T) { test(operands{t, rand.New(rand.NewPCG(uint64(dim), 1)), dim}) })
	}
}

func (o operands) vector(n int) []float32 {
	v := make([]float32, n)
	for i := range v {
		v[i] = float32(o.rng.IntN(199) - 99)
	}
	return guard.Copy(o, v)
}

func (o operands) lanes() *[Lanes]float32 { return (*[Lanes]float32)(o.vector(Lanes)) }

func (o operands) ids(below int32) *[Lanes]int32 {
	id := make([]int32, Lanes)
	for lane := range id {
		id[lane] = o.rng.Int32N(below)
	}
	return (*[Lanes]int32)(guard.Copy(o, id))
}

func (o operands) choices() []uint32 {
	return []uint32{0, 1, 1 << (Lanes - 1), o.rng.Uint32(), math.MaxUint32}
}

func TestMeasureMatchesItsTwin(t *testing.T) {
	eachDimension(t, func(o operands) {
		x, p, q := o.vector(o.dim*Lanes), o.vector(o.dim), o.vector(o.dim)
		for _, manhattan := range []bool{false, true} {
			var want Costs
			measureGo(x, p, 0, &want[0], manhattan)
			measureGo(x, q, 0, &want[1], manhattan)
			got := &guard.Copy(o, make([]Costs, 1))[0]
			for lane := range Lanes {
				pLimit, qLimit := want[0][lane], want[1][lane]
				pNear, qNear := measureVector(x, p, q, pLimit, qLimit, got, manhattan)
				if *got != want || pNear != atMost(&want[0], pLimit) || qNear != atMost(&want[1], qLimit) {
					o.Fatalf("Manhattan %t, limit of lane %d: got %v, %b and %b, want %v", manhattan, lane, *got, pNear, qNear, want)
				}
			}
		}
	})
}

func TestReachMatchesItsTwin(t *testing.T) {
	eachDimension(t, func(o operands) {
		x, lo, hi, limit := o.vector(o.dim*Lanes), o.vector(o.dim), o.vector(o.dim), o.lanes()
		for d := range lo {
			lo[d], hi[d] = min(lo[d], hi[d]), max(lo[d], hi[d])
		}
		for _, manhattan := range []bool{false, true} {
			for lane := range Lanes {
				limit[lane] = float32(o.rng.IntN(3) - 1) // just below the cost, at it, or just above
				for d := range lo {
					limit[lane] += term(max(lo[d]-x[d*Lanes+lane], x[d*Lanes+lane]-hi[d], 0), manhattan)
				}
			}
			below, equal := reachVector(x, lo, hi, limit, manhattan)
			if wantBelow, wantEqual := reachGo(x, lo, hi, limit, manhattan); below != wantBelow || equal != wantEqual {
				o.Fatalf("Manhattan %t: got %b and %b, want %b and %b", manhattan, below, equal, wantBelow, wantEqual)
			}
		}
	})
}

func TestGatherMatchesItsTwin(t *testing.T) {
	const rows = 9
	eachDimension(t, func(o operands) {
		x, q, id := o.vector(rows*o.dim), o.vector(o.dim), o.ids(rows)
		id[0] = rows - 1
		for _, manhattan := range []bool{false, true} {
			for _, lanes := range o.choices() {
				got := o.lanes()
				want := *got
				gatherVector(x, q, id, lanes, got, manhattan)
				if gatherGo(x, q, id, lanes, &want, manhattan); *got != want {
					o.Fatalf("Manhattan %t, lanes %b: got %v, want %v", manhattan, lanes, *got, want)
				}
			}
		}
	})
}

func TestOfferMatchesItsTwin(t *testing.T) {
	eachDimension(t, func(o operands) {
		var lists Shortlists
		lists.Reset(1, o.dim+1)
		got, want := guard.Copy(o, lists.keys), lists.keys
		for _, lanes := range append(o.choices(), o.choices()...) {
			cost, id := o.lanes(), o.ids(None)
			for lane, c := range cost {
				cost[lane] = max(c, 0)
			}
			offerVector(got, lanes, cost, id)
			if offerGo(want, lanes, cost, id); !slices.Equal(got, want) {
				o.Fatalf("lanes %b: got %x, want %x", lanes, got, want)
			}
		}
	})
}

func TestAddDifferenceMatchesItsTwin(t *testing.T) {
	eachDimension(t, func(o operands) {
		got, a, b := o.vector(o.dim), o.vector(o.dim), o.vector(o.dim)
		want := slices.Clone(got)
		AddDifference(got, a, b)
		if addDifferenceGo(want, a, b); !slices.Equal(got, want) {
			o.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestSubtractMatchesItsTwin(t *testing.T) {
	eachDimension(t, func(o operands) {
		a, b, want := o.vector(o.dim), o.vector(o.dim), make([]float32, (o.dim+7)&^7)
		got := guard.Copy(o, want)
		norm, peak := subtractVector(got, a, b)
		if wantNorm, wantPeak := subtractGo(want, a, b); norm != wantNorm || peak != wantPeak || !slices.Equal(got, want) {
			o.Fatalf("got %v, norm %g, peak %g; want %v, %g, %g", got, norm, peak, want, wantNorm, wantPeak)
		}
	})
}

func TestQuantizeMatchesItsTwin(t *testing.T) {
	eachDimension(t, func(o operands) {
		src, want := o.vector(o.dim&^7), make([]uint64, o.dim&^7/2)
		got := guard.Copy(o, want)
		// A half makes ties, and the other scale reaches the peak.
		for _, scale := range []float32{0.5, pointPeak / 99.0} {
			quantizeVector(got, src, scale)
			if quantizeGo(want, src, scale); !slices.Equal(got, want) {
				o.Fatalf("scale %g: got %x, want %x", scale, got, want)
			}
		}
	})
}

func TestWidenMatchesItsTwin(t *testing.T) {
	eachDimension(t, func(o operands) {
		point, want := o.vector(o.dim), make([]float64, o.dim)
		copy(point, []float32{-0.1, Limit, 1e-30, math.SmallestNonzeroFloat32})
		got := guard.Copy(o, want)
		Widen(got, point)
		if widenGo(want, point); !slices.Equal(got, want) {
			o.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestSiftMatchesItsTwin(t *testing.T) {
	const n = 3*Lanes + 4
	eachDimension(t, func(o operands) {
		p := &Points{N: n, Dim: o.dim, X: o.vector(n * o.dim)}
		centre := make([]float32, o.dim)
		s := sketchOf(p, n, centre)
		// The query is the last point, so that a tight limit passes over the first blocks.
		var v Probe
		s.Aim(&v, p.Row(n-1), centre, false)
		heads, codes, code := guard.Copy(o, s.heads), guard.Copy(o, s.codes), guard.Copy(o, v.code)
		for row := range n {
			h, lane := &heads[row/Lanes], row%Lanes
			h.step[lane], h.norm[lane] = float32(8+o.rng.IntN(2)), float32(o.rng.IntN(999))
		}
		// The last slack makes most positive products saturate.
		for _, slack := range []int16{0, sureSlack, math.MaxInt16 - 99} {
			for _, limit := range []float32{-1e6, -2e5, -1e5, 0, Inf} {
				const base, weight, doubt = 500, 1.0 / (1 << 16), -2e4
				got, want := o.lanes(), new([Lanes]float32)
				block, lanes, doubtful := siftVector(heads, codes, code, slack, base, weight, limit, doubt, got)
				wantBlock, wantLanes, wantDoubtful := siftGo(heads, codes, code, slack, base, weight, limit, doubt, want)
				if block != wantBlock || lanes != wantLanes || doubtful != wantDoubtful {
					o.Fatalf("slack %d, limit %g: got %d %b %b, want %d %b %b", slack, limit, block, lanes, doubtful, wantBlock, wantLanes, wantDoubtful)
				}
				for lane := range Lanes {
					// AVX2 leaves another sum below a product's last digit, which adds less than one step.
					if lanes>>lane&1 != 0 && math.Abs(float64(got[lane]-want[lane])) > float64(heads[block].step[lane]) {
						o.Fatalf("slack %d, lane %d: estimate %g, want %g", slack, lane, got[lane], want[lane])
					}
				}
			}
		}
	})
}
