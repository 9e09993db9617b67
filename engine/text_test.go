package engine_test

import (
	"hash/crc32"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
)

// notes draws texts in which every other word is of the text's topic.
func notes(seed uint64, n, topics int) (s Sample) {
	rng, texts := rand.New(rand.NewPCG(seed, 0)), make([]string, n)
	for i := range texts {
		for w := range 8 + rng.IntN(20) {
			texts[i] += string([]rune{rune('a' + w%2*(1+i%topics)), rune('a' + rng.IntN(1+rng.IntN(26))), rune('a' + rng.IntN(3)), ' '})
		}
		s.Truth = append(s.Truth, i%topics)
	}
	s.Table = textTable(texts...)
	return s
}

func textTable(texts ...string) *engine.Table {
	return &engine.Table{Columns: []engine.Column{{Name: "body", Texts: texts}}}
}

func TestTopicsDependOnNeitherOrderNorThreads(t *testing.T) {
	s := notes(1, 600, 4)
	r := FitSound(t, s.Table, "threads=1")
	ExpectGroups(t, s, r, 4, 0.97)
	texts := slices.Clone(s.Columns[0].Texts)
	slices.Reverse(texts)
	again := FitSound(t, textTable(texts...), "threads=5")
	for i := range texts {
		if a, b := r.Weights[4*i:][:4], again.Weights[4*(len(texts)-1-i):][:4]; !SameBits(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b))) {
			t.Fatalf("text %d has weights %v, and then %v", i, a, b)
		}
	}
}

func TestWordsAtRandomAreOneCluster(t *testing.T) {
	table := notes(2, 300, 1).Table
	if r := FitSound(t, table, ""); r.K != 1 || !HasWarning(r, "by chance") {
		t.Errorf("%d clusters; %v", r.K, r.Warnings)
	}
	if r := FitSound(t, table, "k=3"); !HasWarning(r, "may mean nothing") {
		t.Errorf("warnings %v", r.Warnings)
	}
}

func TestFewAndOddTexts(t *testing.T) {
	for _, c := range []struct {
		texts []string
		k     int
	}{
		{[]string{}, 0}, {[]string{"", " "}, 0}, {[]string{"one"}, 0}, {[]string{"one", "two"}, 0},
		{[]string{"same", "SAME"}, 1}, {[]string{"hello ann", "hello bob", "hello cy"}, 1},
		{slices.Repeat([]string{"red", "green", "blue"}, 10), 3},
	} {
		if r := FitSound(t, textTable(c.texts...), ""); r.K != c.k {
			t.Errorf("%q: %d clusters, not %d", c.texts, r.K, c.k)
		}
	}
}

func TestBadTextCountsAndSeries(t *testing.T) {
	for text, c := range map[string]engine.Column{
		"the limit is 4194304":   {Texts: []string{strings.Repeat("a", 4<<20+1)}},
		"does not rise":          {Counts: &engine.Counts{Start: []int{0, 2}, Codes: []int32{0}}},
		"beyond its 0 features":  {Counts: &engine.Counts{Start: []int{0, 1}, Codes: []int32{0}}},
		"differ in length":       {Series: &engine.Series{Start: []int{0, 1}, Times: []float64{0}}},
		"+Inf at time 0 is out ": {Series: &engine.Series{Start: []int{0, 1}, Times: []float64{0}, Values: []float64{math.Inf(1)}}},
	} {
		_, err := FitText(t, &engine.Table{Columns: []engine.Column{c}}, "")
		ExpectError(t, err, text)
	}
	_, err := FitText(t, notes(3, 2000, 2).Table, "max_memory=1MB")
	ExpectError(t, err, "max_memory is 1MB")
}

// A stored model predicts its own rows as the fit had them, and no damage to it passes as a crash.
func TestModelsOfTextCountsAndSeries(t *testing.T) {
	counts := &engine.Counts{Start: []int{0, 2, 4, 5, 6}, Codes: []int32{0, 1, 0, 1, 2, 2}, Features: []string{"a", "b", "c"}, Amounts: []float64{1, 2, 2, 3, 1, 5}}
	series := &engine.Series{Start: []int{0, 3, 6, 9}, Times: []float64{0, 1, 2, 0, 1, 2, 1, 2, 3}, Values: []float64{1, 2, 3, 1, 2, 4, 9, 8, 7}}
	texts := textTable("red hat", "red hat pin", "old dog", "old dog bed", "lone")
	for options, table := range map[string]*engine.Table{
		"k=2": texts, "radius=0.5 tokens=letters min_neighbors=2": texts,
		"k=2 seed=1": {Columns: []engine.Column{{Counts: counts}}}, "k=2 seed=2": {Columns: []engine.Column{{Series: series}}},
	} {
		r := FitSound(t, table, options)
		stored := mustMarshal(t, r.Model)
		var model engine.Model
		if err := model.UnmarshalBinary(stored); err != nil {
			t.Fatal(err)
		}
		if weights, err := model.Predict(t.Context(), table, 1); err != nil || !SameBits(weights, r.Weights) {
			t.Errorf("%s: weights %v, not %v; %v", options, weights, r.Weights, err)
		}
		_, err := model.Predict(t.Context(), NumberTable([]float64{1}), 1)
		ExpectError(t, err, "holds numbers")
		for at := range 3 * (len(stored) - crc32.Size) {
			damaged := slices.Clone(stored[:len(stored)-crc32.Size])
			if damaged[at/3] += []byte{1, 0x40, 0xff}[at%3]; model.UnmarshalBinary(sealed(damaged)) != nil {
				continue
			}
			if _, err := model.PredictSparse(t.Context(), table, 1); err != nil && strings.Contains(err.Error(), "internal error") {
				t.Fatalf("%s, byte %d: %v", options, at/3, err)
			}
		}
	}
}
