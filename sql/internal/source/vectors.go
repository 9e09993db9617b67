package source

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/internal/vector"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
)

// sayType ends every message about BLOBs that may not be what they were read as.
const sayType = "say what its BLOBs hold with vector=float32, float64, float16, int8 or bit"

// decode appends one vector. The column's type is the one that was given, or
// else that of its first BLOB, and sqlite-vec's mark on a value must agree.
func (f *feature) decode(dst []float32, v cell.Value) ([]float32, error) {
	marked := vector.OfSubtype(v.Subtype)
	if f.elements == "" && v.Type == cell.Blob {
		f.elements, f.assumed = cmp.Or(marked, vector.Float32), marked == ""
	}
	// A model takes real numbers at any precision.
	if marked != "" && marked != f.elements && (!f.fixed || !marked.IsFloat() || !f.elements.IsFloat()) {
		return nil, f.refuse(v, fmt.Errorf("is marked as %s by sqlite-vec, and the column is read as vector=%s", marked, f.elements))
	}
	values, err := v.AppendVector(dst, cmp.Or(marked, f.elements))
	if err != nil {
		return nil, f.refuseVector(v, err)
	}
	return values, nil
}

func (f *feature) refuseVector(v cell.Value, reason error) error {
	switch {
	case v.Type != cell.Blob || v.Subtype != 0:
	case f.assumed:
		reason = fmt.Errorf("%w; %s", reason, sayType)
	case f.fixed:
		reason = fmt.Errorf("%w; it was read as vector=%s", reason, f.elements)
	}
	return f.refuse(v, reason)
}

func (f *feature) addVector(v cell.Value) error {
	if v.Missing() {
		for range f.Width {
			f.Vectors = append(f.Vectors, float32(math.NaN()))
		}
		return nil
	}
	// The capacity is clipped so that a vector too long grows a copy of itself,
	// and not of the column.
	n := len(f.Vectors)
	values, err := f.decode(f.Vectors[n:n:n+f.Width], v)
	switch {
	case err != nil:
		return err
	case len(values) != f.Width && f.fixed:
		return f.refuseVector(v, fmt.Errorf("has length %d, and the model's vectors have length %d", len(values), f.Width))
	case len(values) != f.Width:
		return f.refuseVector(v, fmt.Errorf("has length %d, and the vectors before it have length %d", len(values), f.Width))
	}
	f.Vectors = f.Vectors[:n+f.Width]
	return nil
}

// noteVectors records the type of each column of BLOBs, and questions those that
// were only assumed to be float32. The rows are in order, so that the verdict
// does not depend on how they are stored.
func (in *Input) noteVectors(used []*feature, table *engine.Table, given vector.Type) error {
	applies := given == ""
	for i, f := range used {
		applies = applies || f.kind == vectors || f.numberCount == 0 && f.kind == numbers
		if f.kind != vectors || f.elements == "" {
			continue
		}
		if in.Vectors == nil {
			in.Vectors = map[string]vector.Type{}
		}
		if in.Vectors[f.Name] = f.elements; !f.assumed {
			continue
		}
		switch vector.Judge(table.Columns[i].Vectors, f.Width) {
		case vector.Absurd:
			return fmt.Errorf("column %q does not hold float32 values, or they are both above 1e18 and below 1e-18; %s", f.Name, sayType)
		case vector.Doubtful:
			in.Warnings = append(in.Warnings, fmt.Sprintf("column %q was read as float32, which it does not look like; %s", f.Name, sayType))
		}
	}
	if !applies {
		return errors.New(`option "vector" is not used, as none of the columns holds vectors; name the one that does`)
	}
	return nil
}
