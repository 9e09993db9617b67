package space

import (
	"encoding/binary"
	"math"

	"github.com/sqlcluster/sqlcluster/internal/large"
)

// Sketch holds points in blocks, at one byte a coordinate, and estimates their
// costs from a query in a quarter of the operations that measuring takes.
//
// With p and q taken from a centre close to both, the cost is
// |p|² + |q|² − 2·p·q, and only the product is approximate. Each vector is scaled
// to a fixed length before it is rounded. By the Cauchy–Schwarz inequality the
// product then fits in 16 bits, and its error is about |p||q|/400, both in any
// dimension. No such product gives a Manhattan distance, so under that metric
// every point is measured.
type Sketch struct {
	Points *Points
	// ID names the point in each lane, or is [None].
	ID []int32

	pairs int // of coordinates, padded to a multiple of four
	heads []head
	codes []byte // signed; by block, pair of coordinates, slot and coordinate
}

// head describes the points of a block.
type head struct {
	bias [Lanes]int16   // by slot: cancels the offset of the query's bytes
	step [Lanes]float32 // the length of one unit
	norm [Lanes]float32
	used uint32 // a bit for each lane that holds a point
	_    [7]uint32
}

const (
	// The lengths of rounded vectors, whose product is below 2¹⁵.
	pointLength, queryLength = 224, 146
	// AVX2 multiplies signed by unsigned bytes and adds two such products, which
	// fit in 16 bits if no factor is above 127. NEON then takes both as signed.
	pointPeak, queryPeak, offset = 127, 63, 64
	// roundoff is well above the relative error of a sum of squares in float32.
	roundoff = 1e-4
)

// sureSlack is 20 standard errors of a product, √((224² + 146²)/12) each, which
// allows for rounding errors that are not independent.
const sureSlack = 1536

// slot returns the place of a lane's sum. Two 16-bit sums share a 32-bit word,
// and the low ones of an AVX2 register make the first eight lanes.
func slot(lane int) int { return lane&16 | lane&7<<1 | lane>>3&1 }

// NewSketch returns count blocks for some of p's points, to be filled by [Sketch.Pack].
func NewSketch(p *Points, count int) *Sketch {
	s := &Sketch{Points: p, ID: make([]int32, count*Lanes), heads: make([]head, count)}
	if !p.Manhattan {
		s.pairs = max((p.Dim+7)/8, 1) * 4
		s.codes = large.Make[byte](count * s.pairs * 2 * Lanes)
	}
	return s
}

// IDs returns the ids of one block's lanes.
func (s *Sketch) IDs(block int) *[Lanes]int32 { return (*[Lanes]int32)(s.ID[block*Lanes:]) }

// Used returns a bit for each of a block's lanes that holds a point.
func (s *Sketch) Used(block int) uint32 { return s.heads[block].used }

// Pack fills blocks, from the given one on, with rows as seen from a centre.
func (s *Sketch) Pack(first int, rows []int32, centre []float32) {
	var v Probe
	for i := range (len(rows) + Lanes - 1) / Lanes * Lanes {
		block, lane := first+i/Lanes, i%Lanes
		h := &s.heads[block]
		if i >= len(rows) {
			s.IDs(block)[lane], h.norm[lane] = None, Inf
			continue
		}
		s.IDs(block)[lane] = rows[i]
		h.used |= 1 << lane
		if s.pairs == 0 {
			continue
		}
		v.encode(s.pairs, s.Points.Row(int(rows[i])), centre, pointLength, pointPeak)
		codes, sum := s.codes[block*s.pairs*2*Lanes+2*slot(lane):], 0
		for pair, c := range v.code {
			a, b := int8(c-offset), int8(c>>8-offset)
			codes[pair*2*Lanes], codes[pair*2*Lanes+1] = byte(a), byte(b)
			sum += int(a) + int(b)
		}
		// The sums may wrap around on the way, since the true total fits.
		h.bias[slot(lane)], h.step[lane], h.norm[lane] = int16(-offset*sum), v.step, v.norm
	}
}

// Probe is a query as seen from one centre.
type Probe struct {
	residual   []float32
	code       []uint64 // each two coordinates as bytes, twice, ready to broadcast
	step, norm float32

	query []float32
	exact bool
}

func (v *Probe) encode(pairs int, q, centre []float32, length, peakLimit float32) {
	if len(v.code) != pairs {
		v.residual, v.code = make([]float32, 2*pairs), make([]uint64, pairs)
	}
	var norm, peak, scale float32
	if vectorized {
		norm, peak = subtractVector(v.residual, q, centre[:len(q)])
	} else {
		norm, peak = subtractGo(v.residual, q, centre)
	}
	// Rounding adds at most half a unit to each coordinate, and at most doubles it.
	length = max(length-sqrt(float32(len(q)))/2, length/2)
	v.norm, v.step = norm*(1-roundoff), 0
	if norm > 0x1p-100 { // below this, squares underflow; the vector counts as zero
		v.step = max(sqrt(norm)/length, peak/peakLimit)
		scale = 1 / v.step
	} else {
		v.norm = 0
	}
	if vectorized {
		quantizeVector(v.code, v.residual, scale)
	} else {
		quantizeGo(v.code, v.residual, scale)
	}
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

// Aim prepares a probe for the blocks that were packed around a centre. An exact
// probe uses estimates only to rule points out, and by a wide margin.
func (s *Sketch) Aim(v *Probe, q, centre []float32, exact bool) {
	v.query, v.exact = q[:s.Points.Dim], exact
	if s.pairs > 0 {
		v.encode(s.pairs, v.query, centre, queryLength, queryPeak)
	}
}

// Sift returns the first block in [from, to) with points that seem to cost less
// than limit, and a bit for each of them, or else to and 0. It writes their costs,
// measuring those whose estimates could be out by several percent.
func (s *Sketch) Sift(v *Probe, from, to int, limit float32, out *[Lanes]float32) (block int, lanes uint32) {
	if s.pairs == 0 {
		return s.measureAll(v, from, to, limit, out)
	}
	// The error grows with the query's distance from the centre, and swamps the
	// cost of a point that is much nearer than that.
	doubt, slack := v.norm/8, int16(0)
	if v.exact || limit <= doubt {
		doubt, slack = Inf, sureSlack
	}
	size := s.pairs * 2 * Lanes
	heads, codes, code := s.heads[from:to], s.codes[from*size:to*size], v.code[:s.pairs]
	// The kernel reads a 16-bit sum as the high half of a 32-bit one.
	weight := v.step * (2.0 / (1 << 16))
	var doubtful uint32
	if vectorized {
		block, lanes, doubtful = siftVector(heads, codes, code, slack, v.norm, weight, limit, doubt, out)
	} else {
		block, lanes, doubtful = siftGo(heads, codes, code, slack, v.norm, weight, limit, doubt, out)
	}
	if doubtful != 0 {
		s.Points.Measure(v.query, s.IDs(from+block), doubtful, out)
	}
	return from + block, lanes
}

func (s *Sketch) measureAll(v *Probe, from, to int, limit float32, out *[Lanes]float32) (block int, lanes uint32) {
	for block = from; block < to; block++ {
		s.Points.Measure(v.query, s.IDs(block), s.Used(block), out)
		if lanes = atMost(out, limit) & s.Used(block); lanes != 0 {
			break
		}
	}
	return block, lanes
}

func subtractGo(dst, a, b []float32) (norm, peak float32) {
	for d, v := range a {
		dst[d] = v - b[d]
		norm += term(dst[d], false)
		peak = max(peak, term(dst[d], true))
	}
	return norm, peak
}

func quantizeGo(code []uint64, src []float32, scale float32) {
	round := func(x float32) uint64 { return uint64(uint8(int(math.RoundToEven(float64(x*scale))) + offset)) }
	for pair := range code {
		code[pair] = (round(src[2*pair]) | round(src[2*pair+1])<<8) * 0x10001
	}
}

func siftGo(heads []head, codes []byte, code []uint64, slack int16, base, weight, limit, doubt float32, out *[Lanes]float32) (block int, lanes, doubtful uint32) {
	for block = range heads {
		h := &heads[block]
		sums := productsGo(codes[block*len(code)*2*Lanes:], code)
		for lane := range Lanes {
			product := min(int32(sums[slot(lane)])+int32(slack), math.MaxInt16) << 16
			estimate := h.norm[lane] - float32(product)*h.step[lane]*weight
			if out[lane] = base + estimate; estimate < limit-base {
				lanes |= 1 << lane
			}
		}
		if lanes != 0 {
			return block, lanes, lanes & atMost(out, doubt)
		}
	}
	return len(heads), 0, 0
}

// productsGo returns the query's product with each point of a block, by slot. It
// multiplies four points at a time, as the digits of a number in base 2¹⁶. Their
// carries cancel in the end, since every total fits in a digit.
func productsGo(codes []byte, code []uint64) (sums [Lanes]int16) {
	const ones = 0x0001_0001_0001_0001
	times := func(points []byte, a, b uint64) uint64 {
		raised := binary.LittleEndian.Uint64(points) ^ 0x8080*ones // each byte by 128
		return a*(raised&(0xff*ones)) + b*(raised>>8&(0xff*ones))
	}
	for first := 0; first < Lanes; first += 16 {
		var w0, w1, w2, w3, total uint64
		for pair, c := range code {
			a, b := c&0xff-offset, c>>8&0xff-offset
			points := (*[32]byte)(codes[2*(pair*Lanes+first):])
			w0 += times(points[0:], a, b)
			w1 += times(points[8:], a, b)
			w2 += times(points[16:], a, b)
			w3 += times(points[24:], a, b)
			total += a + b
		}
		for i, word := range [...]uint64{w0, w1, w2, w3} {
			word += (1<<15 - 128*total) * ones // every digit positive
			for digit := range 4 {
				sums[first+4*i+digit] = int16(word>>(16*digit) ^ 1<<15)
			}
		}
	}
	return sums
}
