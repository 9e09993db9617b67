// Package encode turns columns of text, counts and series into columns of vectors, which
// package features then treats as any others. An [Encoder] does the same to new rows.
package encode

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/series"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/sparse"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// Encoder is what was learned of a table's text, counts and series.
type Encoder struct {
	// Letters is tokens=letters, Strict missing=error, and Keep outliers=keep.
	Letters, Strict, Keep bool
	Columns               []Column
	// Index is set under a radius. It compares the tokens of all the columns together, and no vectors are made.
	Index *sparse.Index
}

// Column is the treatment of one. A column of another kind has none.
type Column struct {
	Kind      features.Kind
	Embedding *sparse.Embedding
	Axis      *series.Axis
}

// New returns an encoder that has yet to learn, or nil if a table needs none.
func New(t *features.Table) *Encoder {
	if !slices.ContainsFunc(t.Columns, func(c features.Column) bool { return c.Kind() > features.Categories }) {
		return nil
	}
	e := &Encoder{Columns: make([]Column, len(t.Columns))}
	for j := range t.Columns {
		e.Columns[j].Kind = t.Columns[j].Kind()
	}
	return e
}

// Count returns the number of columns of some kinds.
func (e *Encoder) Count(kinds ...features.Kind) (n int) {
	for _, c := range e.Columns {
		if slices.Contains(kinds, c.Kind) {
			n++
		}
	}
	return n
}

// OnlyTokens says that nothing but tokens can place a row.
func (e *Encoder) OnlyTokens() bool {
	return e.Count(features.Texts, features.Counts) == len(e.Columns)
}

// Encoded is a table of numbers, vectors and categories alone.
type Encoded struct {
	*features.Table
	// Strays marks the rows that have tokens, but none that is known, and nothing else. It is nil if there are none.
	Strays []bool

	// The rest is set only by [Encoder.Learn]. Treatments says by column what was done, or is "".
	Treatments, Warnings []string
	// Random says that the table is tokens alone, and that those go together no more than by chance.
	Random bool
}

// Learn encodes the table of a fit.
func (e *Encoder) Learn(env *work.Env, t *features.Table) (*Encoded, error) {
	out := &Encoded{Treatments: make([]string, len(t.Columns)), Random: len(t.Columns) == 1}
	return out, e.encode(t, out, func(j int) (points []float32, err error) {
		own, c := &e.Columns[j], &t.Columns[j]
		if own.Kind == features.Series {
			var notes series.Notes
			if own.Axis, points, notes, err = series.Lay(env, c.Series); err != nil {
				return nil, fmt.Errorf("column %q: %w", c.Name, err)
			}
			env.Held += 4 * int64(len(points))
			out.noteSeries(j, len(own.Axis.Times), notes)
			return points, nil
		}
		bags, err := e.Bags(env, t, j)
		if err != nil {
			return nil, err
		}
		env.Held += bags.Rows.Bytes()
		if own.Embedding, points, err = sparse.Embed(env, bags); err != nil {
			return nil, err
		}
		env.Held += 4*int64(len(points)+len(own.Embedding.Vectors)) - bags.Rows.Bytes()
		out.Random = out.Random && own.Embedding.Random
		out.Treatments[j] = fmt.Sprintf("%d of its %d %s, in %d coordinates", len(own.Embedding.Tokens), len(bags.Tokens), e.Noun(j), own.Embedding.Dim)
		if len(own.Embedding.Tokens) == 0 && len(bags.Tokens) > 0 {
			out.Warnings = append(out.Warnings, fmt.Sprintf("no two items share any of the %s of column %q", e.Noun(j), c.Name))
		}
		return points, nil
	})
}

// Noun says what the tokens of a column are.
func (e *Encoder) Noun(j int) string {
	switch {
	case e.Columns[j].Kind == features.Counts:
		return "features"
	case e.Letters:
		return "triples of letters"
	}
	return "words"
}

func (out *Encoded) noteSeries(j, times int, notes series.Notes) {
	out.Random, out.Treatments[j] = false, fmt.Sprintf("series at %d times", times)
	if notes.Repeated > 0 {
		out.Warnings = append(out.Warnings, fmt.Sprintf("%d series have a time that is repeated, and its values were averaged", notes.Repeated))
	}
	if notes.Short > 0 {
		out.Warnings = append(out.Warnings, fmt.Sprintf("%d series count as missing, as they have under %d readings in the span that the others cover",
			notes.Short, min(times, series.FewestTimes)))
	}
}

// Apply encodes a table of new rows, which has passed [Encoder.Check].
func (e *Encoder) Apply(env *work.Env, t *features.Table) (*Encoded, error) {
	out := new(Encoded)
	return out, e.encode(t, out, func(j int) ([]float32, error) {
		own := &e.Columns[j]
		if t.Rows == 0 {
			return nil, nil
		}
		if own.Kind == features.Series {
			return own.Axis.Place(env, t.Columns[j].Series)
		}
		bags, err := e.Bags(env, t, j)
		if err != nil {
			return nil, err
		}
		return own.Embedding.Place(env, bags)
	})
}

// Check refuses a table whose columns are not of the kinds that were learned. names has the names that they had.
func (e *Encoder) Check(t *features.Table, names func(j int) string) error {
	if len(t.Columns) != len(e.Columns) {
		return fmt.Errorf("the model takes %d columns, not %d", len(e.Columns), len(t.Columns))
	}
	for j, own := range e.Columns {
		if c := &t.Columns[j]; c.Kind() != own.Kind && t.Rows > 0 {
			return fmt.Errorf("column %q holds %v, but the model's column %q takes %v", c.Name, c.Kind(), names(j), own.Kind)
		}
	}
	return nil
}

// Width returns the length of the column's vectors, or 0 if it makes none.
func (c *Column) Width() int {
	switch {
	case c.Axis != nil:
		return len(c.Axis.Times)
	case c.Embedding != nil:
		return c.Embedding.Dim
	}
	return 0
}

// encode replaces each column of text, counts or series by the vectors that place gives it.
func (e *Encoder) encode(t *features.Table, out *Encoded, place func(j int) ([]float32, error)) error {
	columns := slices.Clone(t.Columns)
	for j, c := range t.Columns {
		if e.Columns[j].Kind <= features.Categories {
			continue
		}
		if c.Series != nil {
			if row, what := c.Series.Objection(e.Strict); what != "" {
				return t.Fault(row, j, what)
			}
		}
		points, err := place(j)
		if err != nil {
			return err
		}
		columns[j] = features.Column{Name: c.Name, Vectors: points, Width: e.Columns[j].Width(), Directions: e.Columns[j].Embedding != nil}
	}
	out.Table = t.With(columns, t.Rows)
	for i := 0; i < t.Rows && e.OnlyTokens() && !e.Keep; i++ {
		if !isStray(columns, i) {
			continue
		}
		if out.Strays == nil {
			out.Strays = make([]bool, t.Rows)
		}
		out.Strays[i] = true
	}
	return nil
}

// isStray says that all of a row's vectors are 0 or missing, and not all missing.
func isStray(columns []features.Column, row int) (stray bool) {
	for _, c := range columns {
		if v := c.Vectors[row*c.Width:][:c.Width]; !math.IsNaN(float64(v[0])) {
			if stray = true; slices.ContainsFunc(v, func(x float32) bool { return x != 0 }) {
				return false
			}
		}
	}
	return stray
}

// WithoutStrays removes those rows, in place, and returns the row that each of the others was.
func (out *Encoded) WithoutStrays() (kept []int32) {
	for i, stray := range out.Strays {
		if stray {
			continue
		}
		for _, c := range out.Columns {
			copy(c.Vectors[len(kept)*c.Width:][:c.Width], c.Vectors[i*c.Width:])
		}
		kept = append(kept, int32(i))
	}
	for j := range out.Columns {
		c := &out.Columns[j]
		c.Vectors = c.Vectors[:len(kept)*c.Width]
	}
	all := out.Table
	out.Table = all.With(all.Columns, len(kept))
	out.ItemName = func(item int) string { return all.Name(int(kept[item])) }
	return kept
}

// Bags returns the tokens of a column of text or counts.
func (e *Encoder) Bags(env *work.Env, t *features.Table, j int) (bags *sparse.Bags, err error) {
	if c := &t.Columns[j]; c.Counts != nil {
		bags, err = sparse.OfCounts(env, c.Counts, e.Strict)
	} else {
		bags, err = sparse.OfTexts(env, e.Letters, c.Texts)
	}
	if fault, is := errors.AsType[*sparse.Fault](err); is {
		err = t.Fault(fault.Row, j, fault.What)
	}
	return bags, err
}

// Pooled returns the tokens of all the columns together, for an [Encoder.Index]. A row
// with an empty column has none, unless partial is set.
func (e *Encoder) Pooled(env *work.Env, t *features.Table, partial bool) (pooled *sparse.Bags, err error) {
	lacks, texts := make([]bool, t.Rows), make([][]string, len(t.Columns))
	for j := range t.Columns {
		if pooled, err = e.Bags(env, t, j); err != nil {
			return nil, err
		}
		for i, row := range pooled.Rows {
			if len(row) == 0 && e.Strict {
				return nil, t.Fault(i, j, features.IsMissing)
			}
			lacks[i] = lacks[i] || len(row) == 0 && !partial
		}
		texts[j] = t.Columns[j].Texts
	}
	if len(texts) > 1 {
		if pooled, err = sparse.OfTexts(env, e.Letters, texts...); err != nil {
			return nil, err
		}
	}
	for i := range lacks {
		if lacks[i] {
			pooled.Rows[i] = nil
		}
	}
	return pooled, nil
}
