package source

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/internal/vector"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
)

// Input is a source as the engine takes it. Its items are in the order of their
// keys, so that nothing depends on how the source is stored.
type Input struct {
	Keys cell.List
	// Groups rise by value. There is one without by=, and none if the source is empty.
	Groups []Group
	// GroupOf has the group of each key, or is nil without by=. A key may be in several.
	GroupOf []int32

	// KeyColumn identifies an item, or is empty for an edge list.
	KeyColumn string
	// Columns were used, and Ignored were passed over when picking them.
	Columns, Ignored []string
	Warnings         []string
	// Vectors has the type of each column of BLOBs.
	Vectors map[string]vector.Type
	// Bytes is about how much memory it takes, and MaxMemory is that option or its default.
	Bytes, MaxMemory int64
}

// Read reads the whole source.
func (s *Source) Read(r *request.Request) (*Input, error) {
	if r.IsLong() {
		return s.ReadLong(r, nil)
	}
	if r.Input != request.Features {
		return s.readEdges(r)
	}
	key, err := s.key(r.ID)
	if err != nil {
		return nil, err
	}
	t := &tableReader{budget: newBudget(r.Options.MaxMemory), key: key, weight: r.Weight, by: r.By, features: s.candidates(r, key)}
	if err := s.scan(t.columns(), t.budget, t.add); err != nil {
		return nil, err
	}
	if err := t.objection(0); err != nil {
		return nil, err
	}
	in := &Input{Keys: t.keys, KeyColumn: key, Bytes: t.budget.used, MaxMemory: t.budget.limit, GroupOf: t.groupOf}
	if t.keys.Len() == 0 {
		return in, nil
	}

	// A join of item to that column would find no rows, or the wrong ones.
	isID := func(name string) bool { return strings.EqualFold(name, "id") }
	if r.ID == "" && slices.Contains(s.Rowid, key) && slices.ContainsFunc(s.visible, isID) {
		in.Warnings = append(in.Warnings, `item is the rowid, as column "id" is not the primary key; to join on that column, add 'id=id'`)
	}

	used, err := s.pick(t.features, in)
	if err != nil {
		return nil, err
	}
	if len(used) == 0 {
		return s.readLoneVector(r, t.features)
	}
	table := &engine.Table{Weights: t.weights}
	for _, f := range used {
		if warning := f.mixture(); warning != "" {
			in.Warnings = append(in.Warnings, warning)
		}
		if f.kind == undecided {
			f.kind = numbers
			if err := f.backfill(t.budget); err != nil {
				return nil, err
			}
		}
		f.sortCategories()
		in.Columns, table.Columns = append(in.Columns, f.Name), append(table.Columns, f.Column)
	}
	return in, s.conn.Wait(func(ctx context.Context) (err error) {
		if in.Groups, err = t.groups.sorted(ctx, in.GroupOf); err != nil {
			return err
		}
		if err := in.sortRows(ctx, t.budget, table); err != nil {
			return err
		}
		if err := in.noteVectors(used, table, r.Vector); err != nil {
			return err
		}
		return in.split(ctx, t.budget, table)
	})
}

// candidates returns the columns to read: those named, or else all that have no
// other use, and in either case those of categories and text. Under a radius, text goes with no others.
func (s *Source) candidates(r *request.Request, key string) []*feature {
	names := slices.Clone(r.Columns)
	if len(names) == 0 && (r.Text == nil || r.Options.Radius == 0) {
		names = slices.DeleteFunc(slices.Clone(s.visible), func(name string) bool {
			return name == key || name == r.Weight || name == r.By || slices.Contains(r.Exclude, name)
		})
	}
	for _, name := range slices.Concat(r.Categorical, r.Text) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	features := make([]*feature, len(names))
	for i, name := range names {
		features[i] = &feature{Column: engine.Column{Name: name}, optional: len(r.Columns) == 0, elements: r.Vector}
		features[i].absent = cell.NewCodes(r.MissingIn(name))
		if slices.Contains(r.Categorical, name) {
			features[i].kind, features[i].optional = categories, false
		} else if slices.Contains(r.Text, name) {
			features[i].kind, features[i].optional = texts, false
		}
	}
	return features
}

// tableReader gathers batches of rows: a key, the features, any group and any weight.
type tableReader struct {
	budget          *budget
	key, by, weight string
	features        []*feature
	keys            cell.List
	weights         []float64
	groups          grouper
	groupOf         []int32
}

func (t *tableReader) columns() []string {
	names := []string{t.key}
	for _, f := range t.features {
		names = append(names, f.Name)
	}
	for _, name := range []string{t.by, t.weight} {
		if name != "" {
			names = append(names, name)
		}
	}
	return names
}

func (t *tableReader) add(batch *cell.List) error {
	stride := len(t.columns())
	if err := t.addKeys(batch, stride); err != nil {
		return err
	}
	name := func(row int) string { return "item " + batch.At(row*stride).String() }
	for i, f := range t.features {
		if err := f.addAll(t.budget, batch, 1+i, stride, name); err != nil {
			return err
		}
	}
	if err := t.objection(glance); err != nil {
		return err
	}
	if err := t.addGroups(batch, stride); err != nil || t.weight == "" {
		return err
	}
	if err := reserve(t.budget, &t.weights, t.budget.rows); err != nil {
		return err
	}
	for at := stride - 1; at < batch.Len(); at += stride {
		w, err := priorWeight(t.weight, batch.At(at))
		if err != nil {
			return fmt.Errorf("%s, %w", name(at/stride), err)
		}
		t.weights = append(t.weights, w)
	}
	return nil
}

// objection returns the first to a named column, once so many more of its rows have been looked at.
func (t *tableReader) objection(after int) error {
	for _, f := range t.features {
		if f.objection != nil && !f.optional && f.rows-f.objectionAt >= after {
			return f.advised()
		}
	}
	return nil
}

func (t *tableReader) addGroups(batch *cell.List, stride int) error {
	if t.by == "" {
		return nil
	}
	err := reserve(t.budget, &t.groupOf, t.budget.rows)
	for at := 1 + len(t.features); at < batch.Len() && err == nil; at += stride {
		var group int32
		group, err = t.groups.number(t.budget, batch.At(at))
		t.groupOf = append(t.groupOf, group)
	}
	return err
}

func (t *tableReader) addKeys(batch *cell.List, stride int) error {
	if err := reserve(t.budget, &t.keys.Cells, t.budget.rows); err != nil {
		return err
	}
	for at := 0; at < batch.Len(); at += stride {
		key := batch.At(at)
		if key.Type == cell.Null {
			return fmt.Errorf("the key %q is NULL in some row; name a column that identifies every row, with 'id=COLUMN'", t.key)
		}
		if err := reserveMore(t.budget, &t.keys.Bytes, len(key.Bytes)); err != nil {
			return err
		}
		t.keys.Append(key)
	}
	return nil
}

func repeatedKey(column string, key cell.Value) error {
	return fmt.Errorf("the key %q is %s in more than one row; name a column that identifies every row, with 'id=COLUMN'", column, key)
}
