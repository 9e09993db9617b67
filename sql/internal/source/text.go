package source

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sqlcluster/sqlcluster/internal/prose"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
)

func (f *feature) addText(b *budget, v cell.Value) error {
	switch {
	case v.Missing():
		v = cell.Value{}
	case v.Type == cell.Blob:
		return f.refuse(v, errors.New("is a BLOB, not text; cluster a view that uses CAST(... AS TEXT), or json() for JSONB"))
	}
	f.Texts = append(f.Texts, v.Text())
	return b.take(int64(len(v.Bytes)))
}

func isTags(v cell.Value) bool {
	return v.Type == cell.Text && prose.IsTags(string(v.Bytes[:min(len(v.Bytes), 64)]))
}

// wordsAdvice says how to use a column of words, given those that were glanced at.
func (f *feature) wordsAdvice() string {
	switch prose.KindOf(f.glanced) {
	case prose.Sentences:
		return fmt.Sprintf("; to use the column as text, add 'text=%s'", f.Name)
	case prose.Names:
		return fmt.Sprintf("; to group the spellings of a name, add 'text=%s', 'tokens=letters', 'radius=0.45' and 'linkage=average'", f.Name)
	}
	return fmt.Sprintf("; to use the column as categories, add 'categorical=%s'", f.Name)
}

// glanceAt keeps the start of a value that is not a number, for the advice.
func (f *feature) glanceAt(v cell.Value) {
	const enough = 200 // bytes
	if !f.optional && v.Type == cell.Text && len(f.glanced) < glance {
		f.glanced = append(f.glanced, strings.TrimSpace(string(v.Bytes[:min(len(v.Bytes), enough)])))
	}
}
