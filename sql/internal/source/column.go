package source

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/internal/vector"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
)

type kind int

const (
	undecided kind = iota // every value so far is missing
	numbers
	vectors
	categories
	texts
	rejected // found not to be numbers
)

// mapEntryBytes is about what an entry of a map costs, beside its key's bytes.
const mapEntryBytes = 64

// feature gathers the values of one column.
type feature struct {
	engine.Column
	kind kind
	rows int
	// optional says that it was picked automatically, and may be rejected.
	optional bool
	// fixed says that a model has decided its kind and width.
	fixed bool
	// absent has the values that missing_values= gave it.
	absent *cell.Codes

	// elements is the type in its BLOBs, or empty until one has come. assumed
	// says that nothing but the default chose it.
	elements vector.Type
	assumed  bool

	// A column counts its values, and remembers the first that is not a number,
	// with its row and any unit. unitCount counts those that have the same unit.
	numberCount, vectorCount, otherCount, unitCount int
	spelt                                           [cell.Truth + 1]int
	objection                                       error
	objectionAt                                     int
	unit                                            string
	// glanced has the first values that are not numbers.
	glanced []string

	codes   map[string]int32
	scratch []byte
}

// valueError is a value that its column cannot take. It does not yet name the item.
type valueError struct {
	column string
	value  cell.Value
	reason error
}

func (e *valueError) Error() string {
	return fmt.Sprintf("column %q: the value %s %v", e.column, e.value, e.reason)
}

func (f *feature) refuse(v cell.Value, reason error) error {
	return &valueError{f.Name, v.Clone(), reason}
}

// makeRoom reserves the rows that the budget expects.
func (f *feature) makeRoom(b *budget) error {
	switch f.kind {
	case numbers:
		return reserve(b, &f.Numbers, b.rows)
	case vectors:
		return reserve(b, &f.Vectors, b.rows*f.Width)
	case categories:
		return reserve(b, &f.Codes, b.rows)
	case texts:
		return reserve(b, &f.Texts, b.rows)
	}
	return nil
}

// addAll takes the values at, at+stride, ... of a batch. name gives the item of
// one of its rows, for messages.
func (f *feature) addAll(b *budget, batch *cell.List, at, stride int, name func(row int) string) error {
	if err := f.makeRoom(b); err != nil {
		return err
	}
	for ; at < batch.Len(); at, f.rows = at+stride, f.rows+1 {
		// Most values are plain finite reals.
		if c := batch.Cells[at]; c.Type == cell.Real && f.kind == numbers && f.absent == nil {
			if x := math.Float64frombits(uint64(c.Word)); math.Abs(x) <= math.MaxFloat64 {
				f.Numbers = append(f.Numbers, x+0)
				f.numberCount++
				continue
			}
		}
		err := f.add(b, batch.At(at))
		if err == nil {
			continue
		}
		var bad *valueError
		if !errors.As(err, &bad) {
			return err
		}
		if item := name(at / stride); item != "" {
			err = fmt.Errorf("%s, %w", item, err)
		}
		if f.objection, f.objectionAt, f.unit = err, f.rows, unitOf(bad.value); f.fixed || !f.optional && !errors.Is(bad.reason, cell.ErrNotNumber) {
			return f.advised()
		}
		b.used -= 8 * int64(cap(f.Numbers))
		f.kind, f.Numbers = rejected, nil
		f.tally(batch.At(at))
	}
	return nil
}

func (f *feature) add(b *budget, v cell.Value) error {
	if f.absent.Has(v) {
		v = cell.Value{}
	}
	if f.kind == undecided && !v.Missing() {
		if err := f.decide(b, v); err != nil {
			return err
		}
	}
	switch f.kind {
	case numbers:
		x, spelling, err := f.number(v)
		if err != nil {
			return f.refuse(v, err)
		}
		if f.Numbers = append(f.Numbers, x); !math.IsNaN(x) {
			f.numberCount++
			f.spelt[spelling]++
		}
	case vectors:
		return f.addVector(v)
	case categories:
		return f.addCategory(b, v)
	case texts:
		return f.addText(b, v)
	case rejected:
		f.tally(v)
	}
	return nil
}

// number reads a value. Dates and words of truth count only in a column that was named.
func (f *feature) number(v cell.Value) (float64, cell.Spelling, error) {
	if f.optional {
		x, err := v.Number()
		return x, cell.Digits, err
	}
	return v.Measurement()
}

// decide takes the kind of the column from its first value, and fills in the
// missing ones before it.
func (f *feature) decide(b *budget, first cell.Value) error {
	if first.IsVector() && !f.optional && !isTags(first) {
		values, err := f.decode(nil, first)
		if err != nil {
			return err
		}
		f.kind, f.Width = vectors, len(values)
	} else if _, _, err := f.number(first); err != nil {
		return f.refuse(first, err)
	} else {
		f.kind = numbers
	}
	return f.backfill(b)
}

func (f *feature) backfill(b *budget) error {
	err := f.makeRoom(b)
	for i := 0; i < f.rows && err == nil; i++ {
		err = f.add(b, cell.Value{})
	}
	return err
}

func (f *feature) tally(v cell.Value) {
	x, _, err := f.number(v)
	if errors.Is(err, cell.ErrNotNumber) {
		f.glanceAt(v)
	}
	switch {
	case err == nil && math.IsNaN(x):
	case err == nil || errors.Is(err, cell.ErrInfinite):
		f.numberCount++
	case v.IsVector() && !isTags(v):
		f.vectorCount++
	default:
		if f.otherCount++; f.unit != "" && f.otherCount <= glance && unitOf(v) == f.unit {
			f.unitCount++
		}
	}
}

func (f *feature) addCategory(b *budget, v cell.Value) error {
	f.scratch = v.AppendCategory(f.scratch[:0])
	code, known := f.codes[string(f.scratch)]
	if len(f.scratch) == 0 {
		code = -1
	} else if !known {
		if err := b.take(int64(len(f.scratch)) + mapEntryBytes); err != nil {
			return err
		}
		if f.codes == nil {
			f.codes = map[string]int32{}
		}
		name := string(f.scratch)
		code = int32(len(f.Categories))
		f.codes[name], f.Categories = code, append(f.Categories, name)
	}
	f.Codes = append(f.Codes, code)
	return nil
}

// sortCategories numbers the categories by name, not by where each first came.
func (f *feature) sortCategories() {
	slices.Sort(f.Categories)
	renumbered := make([]int32, len(f.Categories))
	for code, name := range f.Categories {
		renumbered[f.codes[name]] = int32(code)
	}
	for i, code := range f.Codes {
		if code >= 0 {
			f.Codes[i] = renumbered[code]
		}
	}
	f.codes = nil
}

// reset empties the column and keeps its memory.
func (f *feature) reset() {
	f.Numbers, f.Vectors, f.Codes, f.Texts = f.Numbers[:0], f.Vectors[:0], f.Codes[:0], f.Texts[:0]
	f.rows, f.Categories, f.codes, f.objection = 0, nil, nil, nil
}

// priorWeight reads a value of the column that the option weight names.
func priorWeight(column string, v cell.Value) (float64, error) {
	if x, err := v.Number(); err == nil && x > 0 {
		return x, nil
	}
	return 0, &valueError{column, v.Clone(), errors.New("is not a positive number, as a weight must be")}
}
