package model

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
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/wire"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// An encoded model is magic, a version byte, the transform, k, whether it
// is hard, the number of points, each point, and a CRC-32 of all that.
//
// A point is its float32 coordinates, then a bitmap of the clusters in which it
// has any weight, then those weights as float64 unless there is only one. An
// outlier has none.
const (
	magic   = "FZMD"
	version = 2
)

// Encode returns the bytes that [Decode] reads.
func (m *Model) Encode() []byte {
	format := m.Transform.Format()
	w := wire.Writer{Data: append([]byte(magic), byte(format))}
	m.Transform.Write(&w, format)
	w.Int(m.K)
	if m.hard {
		w.Int(1)
	} else {
		w.Int(0)
	}
	w.Int(m.Points.N)
	bitmap := make([]byte, (m.K+7)/8)
	w.Data = slices.Grow(w.Data, 4*len(m.Points.X)+m.Points.N*len(bitmap)+8*countFractions(m.Weights)+crc32.Size)
	for v := range m.Points.N {
		for _, x := range m.Points.Row(v) {
			w.Float32(x)
		}
		weights, held := m.Weights[v*m.K:][:m.K], 0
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
	return binary.LittleEndian.AppendUint32(w.Data, crc32.ChecksumIEEE(w.Data))
}

func countFractions(weights []float64) (n int) {
	for _, w := range weights {
		if 0 < w && w < 1 {
			n++
		}
	}
	return n
}

// Decode reads a model from any bytes. limit is the most that its weights
// may take, in bytes.
func Decode(data []byte, limit int64) (*Model, error) {
	const head = len(magic) + 1
	end := len(data) - crc32.Size
	switch {
	case end < head || !bytes.HasPrefix(data, []byte(magic)):
		return nil, errors.New("the model is damaged: it does not start as a model does")
	case data[head-1] > version:
		return nil, fmt.Errorf("the model has format %d, and this version reads up to format %d; upgrade it", data[head-1], version)
	case data[head-1] == 0 || crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]):
		return nil, errors.New("the model is damaged: its checksum is wrong")
	}
	r := &wire.Reader{Data: data[head:end]}
	transform := features.ReadTransform(r, int(data[head-1]))
	k, hard := r.Int(math.MaxInt32), r.Int(1) == 1
	if r.Err != nil {
		return nil, fmt.Errorf("the model is damaged: %w", r.Err)
	}
	// Every cluster has a point, and every point a bit for each cluster, so the
	// weights take at most 64 times the bytes that encode them.
	n := r.Count(4*transform.Dim() + (k+7)/8)
	r.Require(k <= n && (k > 0 || n == 0), "its clusters do not fit its rows")
	if need := 8 * int64(n) * int64(k); r.Err == nil && need > limit {
		return nil, fmt.Errorf("the model would need %s of memory, and this process may use %s", work.FormatBytes(need), work.FormatBytes(limit))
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
		return nil, fmt.Errorf("the model is damaged: %w", r.Err)
	}
	return &Model{Transform: transform, Points: points, K: k, Weights: weights, hard: hard}, nil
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
		problem.FillNaN(weights)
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
