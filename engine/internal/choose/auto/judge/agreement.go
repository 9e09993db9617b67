package judge

// agreementRows is enough rows to compare two partitions on.
const agreementRows = 2048

// Digest is what [Agreement] needs of a partition into at most 256 clusters.
type Digest struct {
	label []uint8 // of evenly spaced rows
	k     int
	pairs float64 // of those rows that share a cluster
}

// DigestOf sums up a partition into k clusters.
func DigestOf(label []int32, k int) Digest {
	d, sizes := Digest{k: k, label: make([]uint8, 0, min(len(label), agreementRows))}, make([]float64, k)
	for i := 0; i < len(label); i += 1 + (len(label)-1)/agreementRows {
		// A row makes a pair with each that came before it.
		d.label, d.pairs = append(d.label, uint8(label[i])), d.pairs+sizes[label[i]]
		sizes[label[i]]++
	}
	return d
}

// Agreement is the adjusted Rand index of two partitions of the same rows.
func Agreement(a, b Digest) float64 {
	var small [1024]uint16
	table := small[:]
	if a.k*b.k > len(table) {
		table = make([]uint16, a.k*b.k)
	}
	// Near rows mostly fall in the same cell, so the count is kept for a run of them.
	both, at, count, other := 0, 0, 0, b.label[:len(a.label)]
	for i, x := range a.label {
		if cell := int(x)*b.k + int(other[i]); cell != at {
			table[at], at, count = uint16(count), cell, int(table[cell])
		}
		both += count
		count++
	}
	chance := a.pairs * b.pairs / float64(len(other)*(len(other)-1)/2)
	if room := (a.pairs+b.pairs)/2 - chance; room > 0 {
		return (float64(both) - chance) / room
	}
	return 1
}
