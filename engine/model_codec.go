package engine

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/input/features"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/wire"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// An encoded model is modelMagic, a version byte, the transform, k, whether it
// is hard, the number of points, each point, and a CRC-32 of all that.
//
// A point is its float32 coordinates, then a bitmap of the clusters in which it
// has any weight, then those weights as float64 unless there is only one. An
// outlier has none.
const (
	modelMagic   = "FZMD"
	modelVersion = 1
)

// MarshalBinary encodes the model. Decoding it gives the same predictions, bit
// for bit.
func (m *Model) MarshalBinary() ([]byte, error) {
	if m.transform == nil {
		return nil, errEmptyModel
	}
	w := wire.Writer{Data: append([]byte(modelMagic), modelVersion)}
	m.transform.Write(&w)
	w.Int(m.k)
	if m.hard {
		w.Int(1)
	} else {
		w.Int(0)
	}
	w.Int(m.points.N)
	bitmap := make([]byte, (m.k+7)/8)
	w.Data = slices.Grow(w.Data, 4*len(m.points.X)+m.points.N*len(bitmap)+8*countFractions(m.weights)+crc32.Size)
	for v := range m.points.N {
		for _, x := range m.points.Row(v) {
			w.Float32(x)
		}
		weights, held := m.weights[v*m.k:][:m.k], 0
		clear(bitmap)
		for c, x := range weights {
			if x > 0 {
				bitmap[c/8] |= 1 << (c % 8)
				held++
			}
		}
		w.Data = append(w.Data, bitmap...)
		for _, x := range weights {
			if x > 0 && held > 1 {
				w.Float64(x)
			}
		}
	}
	return binary.LittleEndian.AppendUint32(w.Data, crc32.ChecksumIEEE(w.Data)), nil
}

func countFractions(weights []float64) (n int) {
	for _, w := range weights {
		if 0 < w && w < 1 {
			n++
		}
	}
	return n
}

// UnmarshalBinary replaces the model, which must not be in use, with an encoded
// one. It is safe on any bytes, and leaves the model alone if it refuses them.
func (m *Model) UnmarshalBinary(data []byte) error {
	const head = len(modelMagic) + 1
	end := len(data) - crc32.Size
	switch {
	case end < head || !bytes.HasPrefix(data, []byte(modelMagic)):
		return errors.New("the model is damaged: it does not start as a model does")
	case data[head-1] > modelVersion:
		return fmt.Errorf("the model has format %d, and this version reads up to format %d; upgrade it", data[head-1], modelVersion)
	case data[head-1] == 0 || crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]):
		return errors.New("the model is damaged: its checksum is wrong")
	}
	r := &wire.Reader{Data: data[head:end]}
	transform := features.ReadTransform(r)
	k, hard := r.Int(math.MaxInt32), r.Int(1) == 1
	if r.Err != nil {
		return fmt.Errorf("the model is damaged: %w", r.Err)
	}
	// Every cluster has a point, and every point a bit for each cluster, so the
	// weights take at most 64 times the bytes that encode them.
	n := r.Count(4*transform.Dim() + (k+7)/8)
	r.Require(k <= n && (k > 0 || n == 0), "its clusters do not fit its rows")
	if need, limit := 8*int64(n)*int64(k), DefaultMaxMemory(); r.Err == nil && need > limit {
		return fmt.Errorf("the model would need %s of memory, and this process may use %s", work.FormatBytes(need), work.FormatBytes(limit))
	}
	if r.Err != nil {
		n = 0
	}
	points, weights := transform.NewPoints(n), make([]float64, n*k)
	for v := 0; v < n && r.Err == nil; v++ {
		for a := range points.Dim {
			points.X[v*points.Dim+a] = r.Float32(space.Limit)
		}
		readWeights(r, weights[v*k:][:k])
	}
	r.Require(len(r.Data) == 0, "it goes on after its end")
	if r.Require(!hard || countFractions(weights) == 0, "a hard clustering has fractional weights"); r.Err != nil {
		return fmt.Errorf("the model is damaged: %w", r.Err)
	}
	m.transform, m.points, m.k, m.weights, m.hard, m.index = transform, points, k, weights, hard, nil
	return nil
}

func readWeights(r *wire.Reader, weights []float64) {
	bitmap, held := r.Bytes((len(weights)+7)/8), 0
	for c := 0; c < len(weights) && r.Err == nil; c++ {
		if bitmap[c/8]>>(c%8)&1 != 0 {
			weights[c] = 1
			held++
		}
	}
	if held == 0 {
		fillNaN(weights)
	}
	if held <= 1 {
		return
	}
	sum := 0.0
	for c := range weights {
		if weights[c] == 1 {
			weights[c] = r.Float64()
			r.Require(0 < weights[c] && weights[c] <= 1, "a weight is out of range")
			sum += weights[c]
		}
	}
	r.Require(math.Abs(sum-1) < 1e-9, "a row's weights do not sum to 1")
}
