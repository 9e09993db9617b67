package space

import (
	"math"
	"math/bits"
)

// Key is a cost and a point's id, packed so that keys sort by cost, then id.
type Key uint64

// keyBias makes every key's bits those of a normal, positive float64, so that
// the vector minimum and maximum order keys too, even in a host that has told
// the processor to treat subnormal numbers as zero.
const keyBias = 1 << 20

// MakeKey packs a cost and an id, neither of them negative.
func MakeKey(cost float32, id int32) Key {
	return Key(math.Float32bits(cost)+keyBias)<<32 | Key(uint32(id))
}

// Cost returns the key's cost.
func (k Key) Cost() float32 { return math.Float32frombits(uint32(k>>32) - keyBias) }

// ID returns the key's point.
func (k Key) ID() int32 { return int32(uint32(k)) }

// Shortlists keeps, for each of several queries, the K least keys seen so far.
type Shortlists struct {
	K      int
	stride int // K rounded up to whole vector registers
	keys   []Key
}

// Reset makes count lists of k entries, each at infinite cost and of id [None].
func (s *Shortlists) Reset(count, k int) {
	s.K, s.stride = k, (k+3)&^3
	if cap(s.keys) < count*s.stride {
		s.keys = make([]Key, count*s.stride)
	}
	s.keys = s.keys[:count*s.stride]
	empty := MakeKey(Inf, None)
	for i := range s.keys {
		s.keys[i] = empty
	}
}

// List returns a query's keys in rising order.
func (s *Shortlists) List(query int) []Key { return s.keys[query*s.stride:][:s.K] }

// Worst returns the last of a query's keys.
func (s *Shortlists) Worst(query int) Key { return s.keys[query*s.stride+s.K-1] }

// Offer enters the chosen lanes in a query's list.
func (s *Shortlists) Offer(query int, lanes uint32, cost *[Lanes]float32, id *[Lanes]int32) {
	list := s.keys[query*s.stride:][:s.stride]
	if vectorized {
		offerVector(list, lanes, cost, id)
	} else {
		offerGo(list, lanes, cost, id)
	}
}

// Scan offers a block's points to queries i and j, which lie at p and q. A lone
// query is passed as both.
func (s *Shortlists) Scan(b *Blocks, block, i, j int, p, q []float32, scratch *Costs) {
	pNear, qNear := b.Measure(block, p, q, s.Worst(i).Cost(), s.Worst(j).Cost(), scratch)
	if pNear != 0 {
		s.Offer(i, pNear, &scratch[0], b.IDs(block))
	}
	if qNear != 0 && j != i {
		s.Offer(j, qNear, &scratch[1], b.IDs(block))
	}
}

func offerGo(list []Key, lanes uint32, cost *[Lanes]float32, id *[Lanes]int32) {
	for ; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros32(lanes)
		key, at := MakeKey(cost[lane], id[lane]), len(list)-1
		if key >= list[at] {
			continue
		}
		for ; at > 0 && list[at-1] > key; at-- {
			list[at] = list[at-1]
		}
		list[at] = key
	}
}
