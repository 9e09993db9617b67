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
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/membership"
	"github.com/sqlcluster/sqlcluster/engine/internal/numeric/space"
	"github.com/sqlcluster/sqlcluster/engine/internal/problem"
	"github.com/sqlcluster/sqlcluster/engine/internal/wire"
	"github.com/sqlcluster/sqlcluster/engine/internal/work"
)

// An encoded model is magic, a version byte, the transform, k, whether it is hard,
// the number of points, each point, and a CRC-32 of all that. Version 2 has the
// neighbours, the radius and the point of each item before the CRC. Version 3 adds
// only to the transform, and a model is written in the oldest version that can hold it.
//
// A point is its float32 coordinates and any rest, then the clusters in which it
// has any weight, then those weights as float64 unless there is only one. An
// outlier has none. The clusters are a bitmap, or where weights are sparse a list.
const (
	magic   = "FZMD"
	version = 3
)

// Encode returns the bytes that [Decode] reads.
func (m *Model) Encode() []byte {
	format := m.Transform.Format()
	w := wire.Writer{Data: append([]byte(magic), byte(format))}
	m.Transform.Write(&w, format)
	w.Int(m.Weights.K)
	w.Bool(m.hard)
	w.Int(m.Points.N)
	dim, bitmap := m.Points.Dim, make([]byte, listBytes(m.Weights.K))
	w.Data = slices.Grow(w.Data, 4*(len(m.Points.X)+len(m.Points.Rest)+len(m.Weights.Clusters)+len(m.Node))+
		m.Points.N*len(bitmap)+8*countFractions(m.Weights.Values)+32)
	for v := range m.Points.N {
		for _, x := range m.Points.Row(v) {
			w.Float32(x)
		}
		for a := 0; a < dim && m.Points.Rest != nil; a++ {
			w.Float32(m.Points.Rest[v*dim+a])
		}
		m.writeWeights(&w, v, bitmap)
	}
	w.Int(m.Neighbors)
	w.Float64(m.Radius)
	if w.Bool(m.Node != nil); m.Node != nil {
		w.Int(len(m.Node))
	}
	for _, v := range m.Node {
		w.Int(int(v) + 1)
	}
	return binary.LittleEndian.AppendUint32(w.Data, crc32.ChecksumIEEE(w.Data))
}

// listBytes is the least that says which of k clusters a point has.
func listBytes(k int) int {
	if k > membership.MostDense {
		return 1
	}
	return (k + 7) / 8
}

func (m *Model) writeWeights(w *wire.Writer, v int, bitmap []byte) {
	clusters, weights := m.Weights.Row(v)
	held := 0
	if m.Weights.Start != nil {
		held = len(clusters)
		w.Int(held)
		for _, c := range clusters {
			w.Int(int(c))
		}
	} else {
		clear(bitmap)
		for c, x := range weights {
			if x > 0 {
				bitmap[c/8] |= 1 << (c % 8)
				held++
			}
		}
		w.Data = append(w.Data, bitmap...)
	}
	for _, x := range weights {
		if x > 0 && held > 1 {
			w.Float64(x)
		}
	}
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
	k, hard := r.Int(math.MaxInt32), r.Bool()
	if r.Err != nil {
		return nil, fmt.Errorf("the model is damaged: %w", r.Err)
	}
	// Every cluster has a point, and every point a bit for each weight that is held,
	// so the weights take at most 64 times the bytes that encode them.
	n := r.Count(4*transform.Dim() + listBytes(k))
	r.Require(k <= n, "its clusters do not fit its rows")
	if need := int64(n) * membership.RowBytes(k); r.Err == nil && need > limit {
		return nil, fmt.Errorf("the model would need %s of memory, and this process may use %s", work.FormatBytes(need), work.FormatBytes(limit))
	}
	if r.Err != nil {
		n = 0
	}
	m := &Model{Transform: transform, Points: transform.NewPoints(n), Weights: membership.New(k, n), hard: hard}
	var row membership.Sum
	for v, dim := 0, m.Points.Dim; v < n && r.Err == nil; v++ {
		for a := range dim {
			m.Points.X[v*dim+a] = r.Float32(space.Limit)
		}
		for a := 0; a < dim && m.Points.Rest != nil; a++ {
			m.Points.Rest[v*dim+a] = r.Float32(space.Limit)
		}
		if readWeights(r, k, &row); r.Err == nil {
			m.Weights.Append(row.Clusters, row.Weights)
		}
	}
	if data[head-1] >= 2 {
		m.Neighbors, m.Radius = r.Int(problem.MostNeighbors), r.Float64()
		m.readItems(r)
	}
	r.Require(len(r.Data) == 0, "it goes on after its end")
	if r.Require(!hard || countFractions(m.Weights.Values) == 0, "a hard clustering has fractional weights"); r.Err != nil {
		return nil, fmt.Errorf("the model is damaged: %w", r.Err)
	}
	return m, nil
}

func readWeights(r *wire.Reader, k int, row *membership.Sum) {
	if row.Reset(); k > membership.MostDense {
		for e, held := 0, r.Count(1); e < held && r.Err == nil; e++ {
			row.Clusters = append(row.Clusters, int32(r.Int(k-1)))
			r.Require(e == 0 || row.Clusters[e-1] < row.Clusters[e], "a row's clusters are out of order")
		}
	} else {
		for c, bitmap := 0, r.Bytes(listBytes(k)); c < k && r.Err == nil; c++ {
			if bitmap[c/8]>>(c%8)&1 != 0 {
				row.Clusters = append(row.Clusters, int32(c))
			}
		}
	}
	sum := 0.0
	for range row.Clusters {
		w := 1.0
		if len(row.Clusters) > 1 {
			w = r.Float64()
		}
		r.Require(0 < w && w <= 1, "a weight is out of range")
		row.Weights, sum = append(row.Weights, w), sum+w
	}
	r.Require(len(row.Clusters) == 0 || math.Abs(sum-1) < 1e-9, "a row's weights do not sum to 1")
}

// readItems leaves Node nil for a model that was first encoded in version 1.
func (m *Model) readItems(r *wire.Reader) {
	if !r.Bool() {
		return
	}
	m.Node = make([]int32, r.Count(1))
	used := make([]bool, m.Points.N+1)
	for item := range m.Node {
		v := r.Int(m.Points.N)
		m.Node[item], used[v] = int32(v-1), true
	}
	r.Require(!slices.Contains(used[1:], false), "a row belongs to no item")
}
