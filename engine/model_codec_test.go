package engine_test

import (
	"bytes"
	"encoding"
	"encoding/binary"
	"hash/crc32"
	"math"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/sqlcluster/sqlcluster/engine"
	. "github.com/sqlcluster/sqlcluster/engine/internal/enginetest"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
)

// codecCases has a small model of each kind, and rows to try it on.
func codecCases(t testing.TB) (models []*engine.Model, tables []*engine.Table) {
	plain := func(seed uint64) Sample { return DrawBlobs(seed, 12, 2, 2, 9) }
	mixed := func(seed uint64) Sample {
		s := plain(seed).WithCategories(func(i int) string { return strconv.Itoa(i % 2) })
		s.Columns = append(s.Columns, plain(seed + 9).AsVectors().Columns[0])
		s.Columns[0].Numbers[3] = math.NaN()
		return s
	}
	for _, c := range []struct {
		draw    func(seed uint64) Sample
		options string
	}{
		{plain, ""}, {plain, "metric=haversine"}, {plain, "metric=cosine"}, {plain, "metric=mahalanobis"},
		{mixed, "metric=manhattan"}, {mixed, "missing=mean scale=standard"}, {mixed, "metric=correlation"},
	} {
		models, tables = append(models, trueModel(t, c.draw(1), c.options)), append(tables, c.draw(1).Table)
	}
	hard, err := engine.AssembleGiven(t, plain(1).Table, engine.Options{}, problem.Solution{K: 2}, func(i int) []float64 {
		return [][]float64{{1, 0}, {0, 1}, nil}[i%3]
	})
	if err != nil {
		t.Fatal(err)
	}
	empty := FitSound(t, NumberTable(nil, nil), "")
	models, tables = append(models, hard.Model, empty.Model), append(tables, plain(2).Table, plain(2).Table)
	for _, options := range []string{"radius=2", "radius=0.001"} {
		models, tables = append(models, FitSound(t, DrawBlobs(1, 105, 2, 2, 9).Table, options).Model), append(tables, plain(1).Table)
	}
	tree := lineTree(t, 1)
	return append(models, tree.Model), append(tables, lineTable())
}

func mustMarshal(t testing.TB, m *engine.Model) []byte {
	t.Helper()
	data, err := m.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestModelSurvivesEncoding(t *testing.T) {
	models, tables := codecCases(t)
	for i, m := range models {
		var back engine.Model
		data := mustMarshal(t, m)
		if err := back.UnmarshalBinary(data); err != nil {
			t.Fatalf("model %d: %v", i, err)
		}
		before, _ := m.PredictSparse(t.Context(), tables[i], 0)
		after, err := back.PredictSparse(t.Context(), tables[i], 0)
		if err != nil || !reflect.DeepEqual(before, after) || !bytes.Equal(mustMarshal(t, &back), data) {
			t.Errorf("model %d changed", i)
		}
	}
}

func TestDamagedModelsAreRefused(t *testing.T) {
	models, _ := codecCases(t)
	expectDamageIsNoticed(t, mustMarshal(t, models[5]), new(engine.Model))
	expectDamageIsNoticed(t, mustMarshal(t, models[len(models)-1]), new(engine.Model))
	tree, err := lineTree(t, 1).Tree.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	expectDamageIsNoticed(t, tree, new(engine.Tree))
}

func expectDamageIsNoticed(t *testing.T, data []byte, into encoding.BinaryUnmarshaler) {
	for at := range data {
		flipped := slices.Clone(data)
		flipped[at] ^= 1 << (at % 8)
		if into.UnmarshalBinary(flipped) == nil || into.UnmarshalBinary(data[:at]) == nil {
			t.Fatalf("damage at byte %d went unnoticed", at)
		}
		if at < len(data)-crc32.Size && into.UnmarshalBinary(sealed(data[:at])) == nil {
			t.Fatalf("a model cut at byte %d passed with a fresh checksum", at)
		}
	}
	data[len("FZMD")] = 4 // the version follows the magic
	ExpectError(t, into.UnmarshalBinary(data), "the model has format 4, and this version reads up to format 3")
}

func sealed(body []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clone(body), crc32.ChecksumIEEE(body))
}

// The fuzzer's bytes get a right checksum, so that they reach the decoder.
// Whatever that accepts must predict probabilities or nothing.
func FuzzModel(f *testing.F) {
	models, _ := codecCases(f)
	for _, m := range models {
		data := mustMarshal(f, m)
		f.Add(data[:len(data)-crc32.Size])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		var m engine.Model
		if m.UnmarshalBinary(sealed(body)) != nil || m.K() == 0 {
			return
		}
		row := &engine.Table{}
		for _, c := range m.Columns() {
			column := engine.Column{Width: c.Width, Numbers: []float64{3}, Vectors: slices.Repeat([]float32{2}, c.Width)}
			if c.Categorical {
				column.Codes, column.Categories = []int32{0}, []string{"1"}
			}
			row.Columns = append(row.Columns, column)
		}
		_, finest := m.Tree().Range()
		level, err := m.Level(t.Context(), finest)
		if err != nil {
			t.Fatal(err)
		}
		sparse, err := level.PredictSparse(t.Context(), row, 1)
		if err != nil {
			ExpectError(t, err, "item 0, column")
			return
		}
		if len(sparse.Weights) > 0 {
			strongestOf(t, sparse.Weights, len(sparse.Weights))
		}
		if _, err := m.Anomalies(t.Context(), row, 1); err != nil {
			ExpectError(t, err, "older than anomaly scores")
		}
	})
}
