package store

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"math"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
)

// digest is a checksum of values that survives a .dump, which may round the last
// digits of a real. Reals therefore go into a sum, which is compared within a
// tolerance, and everything else into a hash.
type digest struct {
	hash hash.Hash
	// sum adds the rank of each real among all floats, times an odd factor that varies with
	// its place, so that two cannot change places unseen. It wraps round.
	sum            int64
	reals, factors int64
	scratch        []byte
}

// drift is by how many ranks a real may move: several times as far as rounding to 15 digits takes it.
const drift = 256

func newDigest() *digest { return &digest{hash: sha256.New()} }

func (d *digest) add(values *cell.List) {
	bytes := d.scratch[:0]
	for i := range values.Len() {
		v := values.At(i)
		bytes = append(bytes, byte(v.Type))
		switch v.Type {
		case cell.Real:
			rank, factor := v.Word, 1+2*(d.reals%61)
			if rank < 0 {
				rank = -(rank & math.MaxInt64)
			}
			d.sum, d.reals, d.factors = d.sum+factor*rank, d.reals+1, d.factors+factor
		case cell.Integer:
			bytes = binary.AppendVarint(bytes, v.Word)
		case cell.Text, cell.Blob:
			bytes = append(binary.AppendVarint(bytes, int64(len(v.Bytes))), v.Bytes...)
		}
	}
	d.scratch = bytes
	d.hash.Write(bytes)
}

func (d *digest) hashText() string { return hex.EncodeToString(d.hash.Sum(nil)) }

// String returns the hash and the sum, as they are stored.
func (d *digest) String() string { return d.hashText() + " " + strconv.FormatInt(d.sum, 10) }

func (d *digest) matches(stored string) bool {
	hashText, sumText, _ := strings.Cut(stored, " ")
	sum, err := strconv.ParseInt(sumText, 10, 64)
	moved, allowed := sum-d.sum, drift*d.factors
	return err == nil && hashText == d.hashText() && -allowed <= moved && moved <= allowed
}
