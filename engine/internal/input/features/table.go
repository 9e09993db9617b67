// Package features turns the columns of a table into distinct points in a
// Euclidean or Manhattan space.
//
// [Learn] reads the columns and returns a [Transform]: the rule for missing
// values, each column's scale or categories, and the metric. [Learned.Nodes]
// applies it and merges equal rows. A stored Transform puts new rows in the
// same space, bit for bit. Nothing here depends on the order of the rows.
package features

import (
	"fmt"
	"math"
	"strconv"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/series"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/sparse"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// The limits of a table.
const (
	// MaxColumns is SQLite's own default limit.
	MaxColumns = 2000
	// MaxDim bounds the coordinates of a row, and so the length of a vector.
	MaxDim = 1 << 16
	// maxWhitened bounds them under the Mahalanobis metric, which is cubic in them.
	maxWhitened = 1024
)

// Column has the fields and meaning of engine.Column. Package encode turns text, counts
// and series into vectors before [Learn] sees them.
type Column struct {
	Name       string
	Numbers    []float64
	Vectors    []float32
	Width      int
	Codes      []int32
	Categories []string
	Texts      []string
	Counts     *sparse.Counts
	Series     *series.Series
	// Directions marks vectors of length 1 that stand for tokens. They count as one column under any scale.
	Directions bool
}

// Kind is what a column holds.
type Kind uint8

// The kinds of column.
const (
	Numbers Kind = iota
	Vectors
	Categories
	Texts
	Counts
	Series
)

func (k Kind) String() string {
	return [...]string{"numbers", "vectors", "categories", "text", "counts", "series"}[k]
}

// Kind returns what the column holds.
func (c *Column) Kind() Kind {
	switch {
	case c.Width > 0:
		return Vectors
	case c.Codes != nil:
		return Categories
	case c.Texts != nil:
		return Texts
	case c.Counts != nil:
		return Counts
	case c.Series != nil:
		return Series
	}
	return Numbers
}

func (c *Column) lacks(row int) bool {
	switch c.Kind() {
	case Vectors:
		return math.IsNaN(float64(peak(c.Vectors[row*c.Width:][:c.Width])))
	case Categories:
		return c.Codes[row] < 0
	}
	return math.IsNaN(c.Numbers[row])
}

// Table is a set of columns whose shape has been checked.
type Table struct {
	Columns []Column
	Rows    int
	// ItemName may be nil.
	ItemName func(item int) string

	// absent and periods are nil, or what [Table.Declare] was told of each column.
	absent  [][]string
	periods []float64
}

// NewTable checks the columns against each other and against the limits.
func NewTable(columns []Column, itemName func(int) string) (*Table, error) {
	t := &Table{Columns: columns, ItemName: itemName}
	if len(columns) == 0 || len(columns) > MaxColumns {
		return nil, fmt.Errorf("the table has %d columns; the limit is 1 to %d", len(columns), MaxColumns)
	}
	for j := range columns {
		c := &columns[j]
		rows := len(c.Numbers)
		switch {
		case c.Width > MaxDim:
			return nil, fmt.Errorf("column %q has vectors of length %d; the limit is %d", c.Name, c.Width, MaxDim)
		case c.Width < 0 || c.Width == 0 && len(c.Vectors) > 0 || c.Width > 0 && len(c.Vectors)%c.Width != 0:
			return nil, fmt.Errorf("column %q has %d values, which do not make vectors of length %d", c.Name, len(c.Vectors), c.Width)
		case c.Kind() == Vectors:
			rows = len(c.Vectors) / c.Width
		case c.Kind() == Categories:
			rows = len(c.Codes)
		case c.Kind() == Texts:
			rows = len(c.Texts)
		case c.Kind() != Numbers:
			var err error
			if rows, err = c.raggedRows(); err != nil {
				return nil, err
			}
		}
		if j > 0 && rows != t.Rows {
			return nil, fmt.Errorf("column %q has %d rows and column %q has %d", c.Name, rows, columns[0].Name, t.Rows)
		}
		t.Rows = rows
	}
	if t.Rows > math.MaxInt32 {
		return nil, fmt.Errorf("the table has %d rows; the limit is %d", t.Rows, math.MaxInt32)
	}
	return t, nil
}

// Bytes returns the memory that the columns take.
func (t *Table) Bytes() (bytes int64) {
	for _, c := range t.Columns {
		bytes += c.Bytes()
	}
	return bytes
}

// Name returns how messages refer to an item.
func (t *Table) Name(item int) string {
	if t.ItemName != nil {
		return t.ItemName(item)
	}
	return strconv.Itoa(item)
}

// grain returns how many rows of the given width make a piece of parallel
// work: few enough to stay in the cache as float64.
func grain(width int) int { return max(16384/max(width, 1), 4) }

// census is what one reading of every value finds.
type census struct {
	// lacks counts the values that each row is missing.
	lacks []uint16
	// peaks has, for a column of vectors, the largest magnitude in each one. It
	// is NaN for a missing vector.
	peaks [][]float32
}

// usable reports whether a row takes part under a rule for missing values. A
// row with no value at all has nothing to be completed from.
func (s *census) usable(row int, rule string) bool {
	return s.lacks[row] == 0 || (rule == "mean" || rule == "estimate") && int(s.lacks[row]) < len(s.peaks)
}

// scan finds the missing values, and refuses the first value that is not allowed.
func (t *Table) scan(env *work.Env, rule string) (*census, error) {
	s := &census{lacks: make([]uint16, t.Rows), peaks: make([][]float32, len(t.Columns))}
	width := 0
	for j, c := range t.Columns {
		if width += max(c.Width, 1); c.Width > 0 {
			s.peaks[j] = make([]float32, t.Rows)
		}
	}
	size := grain(width)
	faults := make([]fault, work.Chunks(t.Rows, size))
	err := env.For(t.Rows, size, func(lo, hi, _ int) {
		for j := range t.Columns {
			// After a fault, only an earlier row can replace it.
			if row, what := t.Columns[j].scan(lo, hi, rule == "error", s.lacks, s.peaks[j]); what != "" {
				faults[lo/size], hi = fault{row, j, what}, row
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return s, t.firstFault(faults)
}

// fault is a value that is not allowed.
type fault struct {
	row, column int
	what        string
}

func (t *Table) firstFault(faults []fault) error {
	for _, f := range faults {
		if f.what != "" {
			return t.Fault(f.row, f.column, f.what)
		}
	}
	return nil
}

// IsMissing is the objection under missing=error.
const IsMissing = "the value is missing, and missing=error; missing=skip or missing=mean would accept it"

func (c *Column) scan(lo, hi int, strict bool, lacks []uint16, peaks []float32) (row int, what string) {
	kind := c.Kind()
	for i := lo; i < hi; i++ {
		var x float64
		switch kind {
		case Numbers:
			x = c.Numbers[i]
		case Vectors:
			peaks[i] = peak(c.Vectors[i*c.Width : (i+1)*c.Width])
			x = float64(peaks[i])
		case Categories:
			if int(c.Codes[i]) >= len(c.Categories) {
				return i, fmt.Sprintf("code %d is beyond its %d categories", c.Codes[i], len(c.Categories))
			}
			if c.Codes[i] < 0 {
				x = math.NaN()
			}
		}
		switch {
		case math.Abs(x) <= math.MaxFloat64:
		case !math.IsNaN(x):
			return i, fmt.Sprintf("%v is not a finite number", x)
		case strict:
			return i, IsMissing
		default:
			lacks[i]++
		}
	}
	return 0, ""
}

// peak returns the largest magnitude in v. Without their signs, floats order
// as their bits do, with NaN above infinity.
func peak(v []float32) float32 {
	var most uint32
	for _, x := range v {
		most = max(most, math.Float32bits(x)<<1)
	}
	return math.Float32frombits(most >> 1)
}

// ShortVector is the longest vector whose coordinates are described one by one.
// Longer ones are embeddings, where they mean nothing.
const ShortVector = 32

// Length returns the length of a row's vector in column j.
func (t *Table) Length(j, row int) float64 {
	v := t.Columns[j].Vectors[row*t.Columns[j].Width:][:t.Columns[j].Width]
	// Two sums, so that one addition need not wait for the other.
	var even, odd float64
	for ; len(v) >= 2; v = v[2:] {
		even += float64(v[0]) * float64(v[0])
		odd += float64(v[1]) * float64(v[1])
	}
	if len(v) == 1 {
		even += float64(v[0]) * float64(v[0])
	}
	return math.Sqrt(even + odd)
}
