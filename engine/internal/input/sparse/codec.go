package sparse

import (
	"encoding/binary"
	"math"

	"github.com/sqlcluster/sqlcluster/engine/internal/wire"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

func (v *Vocabulary) write(w *wire.Writer) {
	w.Int(v.Total)
	w.Int(len(v.Tokens))
	for t, token := range v.Tokens {
		w.Text(token)
		w.Int(int(v.Holders[t]))
	}
}

func readVocabulary(r *wire.Reader) *Vocabulary {
	v := &Vocabulary{Total: r.Int(math.MaxInt32)}
	for t, n := 0, r.Count(2); t < n && r.Err == nil; t++ {
		v.Tokens, v.Holders = append(v.Tokens, r.Text()), append(v.Holders, int32(r.Int(v.Total)))
		r.Require(v.Holders[t] > 0, "a token is in no row")
	}
	v.number()
	r.Require(len(v.numbers) == len(v.Tokens), "a token is repeated")
	return v
}

// Write stores the embedding.
func (e *Embedding) Write(w *wire.Writer) {
	e.write(w)
	w.Int(e.Dim)
	for _, x := range e.Vectors {
		w.Data = binary.LittleEndian.AppendUint16(w.Data, shorten(x))
	}
}

// ReadEmbedding loads an embedding, which is safe to use unless r.Err is set.
func ReadEmbedding(r *wire.Reader) *Embedding {
	const mostAxes, largest = 1 << 10, 1e20
	e := &Embedding{Vocabulary: readVocabulary(r), Dim: r.Int(mostAxes)}
	r.Require(e.Dim > 0, "its tokens have no coordinates")
	data := r.Bytes(2 * len(e.Tokens) * e.Dim)
	e.Vectors = make([]float32, len(data)/2)
	for at := range e.Vectors {
		e.Vectors[at] = widen(binary.LittleEndian.Uint16(data[2*at:]))
		r.Require(-largest <= e.Vectors[at] && e.Vectors[at] <= largest, "a token's coordinate is out of range")
	}
	return e
}

// Write stores the index.
func (x *Index) Write(w *wire.Writer) {
	x.write(w)
	w.Int(len(x.Rows))
	for _, row := range x.Rows {
		w.Int(len(row))
		next := int32(0)
		for _, e := range row {
			w.Int(int(e.Token - next))
			w.Float32(e.Value)
			next = e.Token + 1
		}
	}
}

// ReadIndex loads an index, which is safe to use unless r.Err is set.
func ReadIndex(r *wire.Reader) *Index {
	x := &Index{Vocabulary: readVocabulary(r)}
	for i, n := 0, r.Count(1); i < n && r.Err == nil; i++ {
		row, next := make([]Entry, r.Count(5)), 0
		for e := range row {
			next += r.Int(len(x.Tokens) - 1 - next)
			row[e], next = Entry{int32(next), r.Float32(1)}, next+1
			r.Require(row[e].Value > 0, "a token's weight is out of range")
		}
		x.Rows = append(x.Rows, row)
	}
	if r.Err == nil {
		r.Require(x.post(work.Background()) == nil, "its tokens cannot be indexed")
	}
	return x
}
