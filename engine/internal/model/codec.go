package model

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine/internal/input"
	"github.com/sqlcluster/sqlcluster/engine/internal/input/encode"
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
// to the transform, and then has the other levels of the tree, the reach of each point and any
// encoder. A model is written in the oldest version that can hold it.
//
// A point is its float32 coordinates and any rest, then the clusters in which it
// has any weight, then those weights as float64 unless there is only one. An
// outlier has none. The clusters are a bitmap, or where weights are sparse a list.
const (
	magic   = "FZMD"
	version = 3
)

// slack is the round-off that is allowed in a sum of weights.
const slack = 1e-9

// Encode returns the bytes that [Decode] reads.
func (m *Model) Encode() []byte {
	format := m.Transform.Format()
	if m.coarser != nil || m.finer != nil || m.reach != nil || m.Encoder != nil {
		format = max(format, treeVersion)
	}
	w := begin(magic, format)
	m.Transform.Write(w, format)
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
		m.writeWeights(w, v, bitmap)
	}
	w.Int(m.Neighbors)
	w.Float64(m.Radius)
	if m.writeItems(w); format >= treeVersion {
		m.writeLevels(w)
		w.Int(m.rank)
		for _, reach := range m.reach {
			w.Float32(reach)
		}
		if w.Bool(m.Encoder != nil); m.Encoder != nil {
			m.Encoder.Write(w)
		}
	}
	return seal(w)
}

func begin(magic string, format int) *wire.Writer {
	return &wire.Writer{Data: append([]byte(magic), byte(format))}
}

func seal(w *wire.Writer) []byte {
	return binary.LittleEndian.AppendUint32(w.Data, crc32.ChecksumIEEE(w.Data))
}

func (t *Tree) writeItems(w *wire.Writer) {
	if w.Bool(t.Node != nil); t.Node != nil {
		w.Int(len(t.Node))
	}
	for _, v := range t.Node {
		if v == input.Stray {
			v = int32(t.n)
		}
		w.Int(int(v) + 1)
	}
}

// listBytes is the least that says which of k clusters a point has.
func listBytes(k int) int {
	if k > membership.MostDense {
		return 1
	}
	return (k + 7) / 8
}

func (t *Tree) writeWeights(w *wire.Writer, v int, bitmap []byte) {
	clusters, weights := t.Weights.Row(v)
	held := 0
	if t.many() {
		held = len(clusters)
		w.Int(held)
		for _, c := range clusters {
			w.Int(int(c))
		}
	} else {
		clear(bitmap)
		for e, c := range clusters {
			if weights[e] > 0 {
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
	r, format, err := unseal(data, magic)
	if err != nil {
		return nil, err
	}
	transform := features.ReadTransform(r, format)
	k, hard := r.Int(math.MaxInt32), r.Bool()
	if r.Err != nil {
		return nil, finish(r)
	}
	tree, err := roomFor(r, k, 4*transform.Dim(), limit)
	if err != nil {
		return nil, err
	}
	m := &Model{Transform: transform, Points: transform.NewPoints(tree.n), Tree: tree, hard: hard, search: new(search)}
	var row membership.Sum
	for v, dim := 0, m.Points.Dim; v < m.n && r.Err == nil; v++ {
		for a := range dim {
			m.Points.X[v*dim+a] = r.Float32(space.Limit)
		}
		for a := 0; a < dim && m.Points.Rest != nil; a++ {
			m.Points.Rest[v*dim+a] = r.Float32(space.Limit)
		}
		m.readWeights(r, &row)
	}
	if format >= 2 {
		m.Neighbors, m.Radius = r.Int(problem.MostNeighbors), r.Float64()
		m.readItems(r)
	}
	if format >= treeVersion {
		m.readLevels(r)
		if m.readReach(r); r.Bool() {
			m.Encoder = encode.Read(r, transform, m.n)
			r.Require(!m.exact() || 0 < m.Radius && m.Radius < 1, "its radius does not fit its tokens")
		}
	}
	r.Require(!hard || countFractions(m.Weights.Values) == 0, "a hard clustering has fractional weights")
	if err := finish(r); err != nil {
		return nil, err
	}
	return m, nil
}

// readReach reads a rank, and unless that is 0 the reach of each point.
func (m *Model) readReach(r *wire.Reader) {
	if m.rank = r.Int(min(m.n, problem.MostNeighbors)); m.rank == 0 {
		return
	}
	m.reach = make([]float32, m.n)
	for v := range m.reach {
		m.reach[v] = r.Float32(math.MaxFloat32)
		r.Require(m.reach[v] >= 0, "a row's reach is negative")
	}
}

// unseal checks what [begin] and [seal] wrote, and returns a reader of what lies between.
func unseal(data []byte, magic string) (r *wire.Reader, format int, err error) {
	head, end := len(magic)+1, len(data)-crc32.Size
	switch {
	case end < head || !bytes.HasPrefix(data, []byte(magic)):
		return nil, 0, errors.New("the model is damaged: it does not start as a model does")
	case data[head-1] > version:
		return nil, 0, fmt.Errorf("the model has format %d, and this version reads up to format %d; upgrade it", data[head-1], version)
	case data[head-1] == 0 || crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]):
		return nil, 0, errors.New("the model is damaged: its checksum is wrong")
	}
	return &wire.Reader{Data: data[head:end]}, int(data[head-1]), nil
}

// finish returns an error unless all of the bytes were read, and were sound.
func finish(r *wire.Reader) error {
	if r.Require(len(r.Data) == 0, "it goes on after its end"); r.Err != nil {
		return fmt.Errorf("the model is damaged: %w", r.Err)
	}
	return nil
}

// roomFor reads the number of nodes, each of which takes at least so many bytes
// beside its weights, and returns a tree that is ready for those.
func roomFor(r *wire.Reader, k, nodeBytes int, limit int64) (*Tree, error) {
	// Every cluster has a node, and every node a bit for each weight that is held,
	// so the weights take at most 64 times the bytes that encode them.
	n := r.Count(max(nodeBytes+listBytes(k), 1))
	if r.Require(k <= n, "its clusters do not fit its rows"); r.Err != nil {
		return nil, finish(r)
	}
	if need := int64(n) * membership.RowBytes(k); need > limit {
		return nil, fmt.Errorf("the model would need %s of memory, and this process may use %s", work.FormatBytes(need), work.FormatBytes(limit))
	}
	return &Tree{Weights: membership.New(k, n), n: n}, nil
}

// readWeights adds the next node. row is scratch space.
func (t *Tree) readWeights(r *wire.Reader, row *membership.Sum) {
	k := t.Weights.K
	if row.Reset(); t.many() {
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
	if r.Require(len(row.Clusters) == 0 || math.Abs(sum-1) < slack, "a row's weights do not sum to 1"); r.Err == nil {
		t.Weights.Append(row.Clusters, row.Weights)
	}
}

// readItems leaves Node nil for a model that was first encoded in version 1.
func (t *Tree) readItems(r *wire.Reader) {
	if !r.Bool() {
		return
	}
	t.Node = make([]int32, r.Count(1))
	used := make([]bool, t.n+2)
	for item := range t.Node {
		v := r.Int(t.n + 1)
		if t.Node[item], used[v] = int32(v-1), true; v > t.n {
			t.Node[item] = input.Stray
		}
	}
	r.Require(!slices.Contains(used[1:t.n+1], false), "a row belongs to no item")
}
