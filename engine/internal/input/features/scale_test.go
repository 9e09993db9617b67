package features

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// even has 101 values at even steps, over the given width.
func even(width float64) Column {
	return generated("x", 101, func(i int) float64 { return width * (0.003 + float64(i)/100) })
}

// drawn has 600 values from a generator of its own.
func drawn(name string, seed uint64, value func(rng *rand.Rand, i int) float64) Column {
	rng := rand.New(rand.NewPCG(seed, 1))
	return generated(name, 600, func(i int) float64 { return value(rng, i) })
}

func asCategories(c Column) Column {
	var names []string
	for _, x := range c.Numbers {
		names = append(names, strconv.Itoa(int(x)))
	}
	return categories(c.Name, names...)
}

func twoModes(rng *rand.Rand, i int) float64  { return rng.NormFloat64() + float64(i%2*8) }
func logNormal(rng *rand.Rand, _ int) float64 { return math.Exp(2 * rng.NormFloat64()) }
func coin(rng *rand.Rand, _ int) float64      { return float64(rng.IntN(2)) }

func TestColumnsInOneUnitStayAsTheyAre(t *testing.T) {
	stray := even(1)
	stray.Numbers[50] = 1e9
	row := drawn("row", 1, func(rng *rand.Rand, i int) float64 { return rng.NormFloat64() + float64(i%6*9) })
	across := drawn("across", 2, func(rng *rand.Rand, _ int) float64 { return rng.NormFloat64() })
	for name, c := range map[string]struct {
		columns []Column
		want    string
	}{
		"like ranges":          {[]Column{even(1), even(2.5)}, "none"},
		"different units":      {[]Column{even(1), even(15)}, "auto"},
		"one narrow of many":   {[]Column{even(0.2), even(1), even(1), even(1), even(2)}, "none"},
		"a row of round spots": {[]Column{row, across}, "none"},
		"a constant column":    {[]Column{even(1), even(0)}, "none"},
		"a wild value":         {[]Column{even(1), stray}, "none"},
		"long tails":           {[]Column{drawn("a", 1, logNormal), drawn("b", 2, logNormal)}, "auto"},
		"with categories":      {[]Column{across, asCategories(drawn("c", 3, coin))}, "auto"},
	} {
		if got := place(t, Settings{}, c.columns...).Scale; got != c.want {
			t.Errorf("%s: scale=%s, want %s", name, got, c.want)
		}
	}
}

func TestPrincipalComponentsStayAsTheyAre(t *testing.T) {
	// Sines of whole periods have no mean, and no correlation with one another.
	waves := func(shift, mixing float64) (columns []Column) {
		for a := 1.0; a < 5; a++ {
			columns = append(columns, generated("pc", 600, func(i int) float64 {
				turn := 2 * math.Pi * float64(i) / 600
				return (math.Sin(a*turn) + mixing*math.Sin(7*turn) + shift) / math.Pow(4, a)
			}))
		}
		return columns
	}
	for want, tables := range map[string][][]Column{"none": {waves(0, 0)}, "auto": {waves(0.02, 0), waves(0, 0.3)}} {
		for at, columns := range tables {
			if got := place(t, Settings{}, columns...).Scale; got != want {
				t.Errorf("table %d: scale=%s, want %s", at, got, want)
			}
		}
	}
}

func TestPreparedDistancesDoNotDependOnUnits(t *testing.T) {
	columns := func(a, b, offset float64) []Column {
		return []Column{
			drawn("modes", 1, func(rng *rand.Rand, i int) float64 { return offset + a*twoModes(rng, i) }),
			drawn("money", 2, func(rng *rand.Rand, i int) float64 { return b * logNormal(rng, i) }),
			drawn("flag", 3, func(_ *rand.Rand, i int) float64 { return offset + b*float64(i%2) }),
		}
	}
	want := place(t, Settings{}, columns(1, 1, 0)...)
	for _, units := range [][3]float64{{1000, 0.01, 0}, {1e-9, 1e12, 0}, {3, 64, 1024}} {
		got := place(t, Settings{}, columns(units[0], units[1], units[2])...)
		for i := 1; i < 50; i++ {
			if ratio := got.distance(0, i) / want.distance(0, i); math.Abs(ratio-1) > 1e-3 {
				t.Fatalf("units %v: a distance is %v times what it was", units, ratio)
			}
		}
	}
}

func TestALongTailIsReadByItsLogarithm(t *testing.T) {
	money := drawn("money", 1, logNormal)
	copy(money.Numbers, []float64{2, 10, 50, 0})
	p := place(t, Settings{}, money)
	if ratio := p.distance(0, 1) / p.distance(1, 2); math.Abs(ratio-1) > 0.01 || !strings.Contains(p.Treatment(0), "logarithm") {
		t.Errorf("equal ratios are %v times as far apart; %s", ratio, p.Treatment(0))
	}
	if d := p.distance(0, 3) / p.distance(0, 1); !(d > 1 && d < 5) {
		t.Errorf("zero is %v fivefold steps below 2", d)
	}
}

func TestDiscreteColumnsCountAsFarAsTheyGoWithOthers(t *testing.T) {
	x, y := drawn("x", 1, twoModes), drawn("y", 2, twoModes)
	follows := func(share float64) Column {
		return drawn("flag", 3, func(rng *rand.Rand, i int) float64 {
			if rng.Float64() < share {
				return float64(i % 2)
			}
			return coin(rng, i)
		})
	}
	for _, kind := range []func(Column) Column{asCategories, func(c Column) Column { return c }} {
		var shares []float64
		for _, share := range []float64{0, 0.5, 1} {
			p := place(t, Settings{}, x, y, kind(follows(share)))
			if shares = append(shares, p.shares[2]); len(p.Warnings) > 0 || strings.Contains(p.Treatment(2), "unrelated") != (share == 0) {
				t.Errorf("following %v: %q, warnings %q", share, p.Treatment(2), p.Warnings)
			}
		}
		if shares[0] != 0 || shares[1] < 0.2 || shares[1] > 0.7 || shares[2] < 0.95 {
			t.Errorf("shares %v", shares)
		}
		if p := place(t, Settings{Importance: map[string]float64{"FLAG": 2}}, x, y, kind(follows(0))); p.shares[2] != 1 {
			t.Errorf("with importance: %s", p.Treatment(2))
		}
	}
}

func TestImportanceMultipliesDifferences(t *testing.T) {
	for _, scale := range []string{"auto", "none", "range", "standard"} {
		money, other := drawn("money", 1, logNormal), drawn("other", 2, twoModes)
		money.Numbers[1], other.Numbers[2] = money.Numbers[0], other.Numbers[0]
		plain := place(t, Settings{Scale: scale}, money, other)
		p := place(t, Settings{Scale: scale, Importance: map[string]float64{"money": 3}}, money, other)
		near(t, scale+", the other column", p.distance(0, 1), plain.distance(0, 1))
		near(t, scale+", the named column", p.distance(0, 2), 3*plain.distance(0, 2))
	}
}

func TestGridStep(t *testing.T) {
	for want, value := range map[float64]func(rng *rand.Rand, _ int) float64{
		0:    logNormal,
		1:    coin,
		0.25: func(rng *rand.Rand, _ int) float64 { return math.Round(12*rng.NormFloat64()) / 4 },
		5:    func(rng *rand.Rand, i int) float64 { return float64(5*rng.IntN(9) + 1000*(i%2)) },
	} {
		if got := gridStep(slices.Sorted(slices.Values(drawn("x", 1, value).Numbers))); got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestInformationAgainstItsDefinition(t *testing.T) {
	const n = 4000
	a, b := classes{make([]uint8, n), 3}, classes{make([]uint8, n), 3}
	for i := range n { // they differ in a tenth of the rows
		a.of[i], b.of[i] = uint8(i%2), uint8((i+max(0, 1-i/2%10))%2)
	}
	want := math.Ln2 + 0.1*math.Log(0.1) + 0.9*math.Log(0.9)
	near(t, "less chance", information(a, b), want-(1+2*math.Sqrt2)/2/n)
}

func TestAutoKeepsTheShapeOfVectors(t *testing.T) {
	v := vectors("v", 2, 0, 0, 300, 0, 0, 4)
	near(t, "alone", place(t, Settings{}, v).distance(0, 2), 4)
	p := place(t, Settings{}, v, numbers("x", 0, 0, 0), categories("c", "a", "a", "a"))
	near(t, "beside constants", p.distance(0, 2), 4)
	p = place(t, Settings{}, vectors("v", 2, 0, 0, 300, 0, 0, 4, 0, 0), numbers("x", 0, 0, 0, 1e-3))
	near(t, "coordinates", p.distance(0, 1)/p.distance(0, 2), 75)
	if ratio := p.distance(1, 2) / p.distance(0, 3); ratio < 0.5 || ratio > 2 {
		t.Errorf("the vector counts for %v columns", ratio)
	}
}
