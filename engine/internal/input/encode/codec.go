package encode

import (
	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/series"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/sparse"
	"github.com/sqlcluster/sqlcluster/engine/internal/wire"
)

// Bytes is about the memory of the encoder.
func (e *Encoder) Bytes() (bytes int64) {
	const token, time = 64, 72
	if e.Index != nil {
		bytes = 2*e.Index.Rows.Bytes() + token*int64(len(e.Index.Tokens))
	}
	for _, c := range e.Columns {
		if c.Embedding != nil {
			bytes += int64(token+4*c.Width()) * int64(len(c.Embedding.Tokens))
		} else {
			bytes += time * int64(c.Width())
		}
	}
	return bytes
}

// Write stores the encoder.
func (e *Encoder) Write(w *wire.Writer) {
	for _, flag := range []bool{e.Letters, e.Strict, e.Keep, e.Index != nil} {
		w.Bool(flag)
	}
	if e.Index != nil {
		e.Index.Write(w)
	}
	for _, c := range e.Columns {
		if w.Int(int(c.Kind)); c.Embedding != nil {
			c.Embedding.Write(w)
		} else if c.Axis != nil {
			c.Axis.Write(w)
		}
	}
}

// Read loads the encoder that comes before a transform and so many points. It is safe to use unless r.Err is set.
func Read(r *wire.Reader, t *features.Transform, points int) *Encoder {
	e := &Encoder{Letters: r.Bool(), Strict: r.Bool(), Keep: r.Bool(), Columns: make([]Column, len(t.Columns))}
	if r.Bool() {
		e.Index = sparse.ReadIndex(r)
	}
	for j := range e.Columns {
		c, next := &e.Columns[j], &t.Columns[j]
		switch c.Kind = features.Kind(r.Int(int(features.Series))); {
		case e.Index != nil:
			continue
		case c.Kind == features.Series:
			c.Axis = series.ReadAxis(r)
		case c.Kind > features.Categories:
			c.Embedding = sparse.ReadEmbedding(r)
		}
		r.Require(c.Kind == next.Kind || c.Width() > 0 && c.Width() == next.Width, "a column's vectors do not fit its scale")
	}
	r.Require(e.Index == nil || e.Poolable() && len(e.Index.Rows) == points, "its tokens do not fit its rows")
	return e
}

// Poolable says that the table is text alone, or one column of counts.
func (e *Encoder) Poolable() bool {
	return e.Count(features.Texts) == len(e.Columns) || len(e.Columns) == 1 && e.OnlyTokens()
}
