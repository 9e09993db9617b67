package sql

import (
	"fmt"
	"hash/maphash"
	"slices"
	"sync"
	"time"
	"unsafe"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/sql/internal/source"
)

// results lets a second statement about the same data reuse the first one's
// clustering. It is keyed on the values and options, and so is never stale. It
// is shared by the whole process, which bounds it under any number of
// connections and lets a pool of them share.
var results = &cache{maxBytes: 256 << 20, maxEntries: 64, grace: time.Minute}

type cache struct {
	// maxBytes holds a million items in ten clusters twice over.
	maxBytes   int64
	maxEntries int
	// grace is how long after its last use a result above maxBytes is kept,
	// alone, for the statements that follow.
	grace time.Duration

	mu      sync.Mutex
	entries []*entry // most recently used last
}

type entry struct {
	key    digest
	result any // for each group a clustering, a map or scores
	bytes  int64
	users  []*session  // the entry goes when the last of them closes
	expiry *time.Timer // nil unless it is above maxBytes
}

func (c *cache) get(key digest, user *session) any {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.IndexFunc(c.entries, func(e *entry) bool { return e.key == key })
	if i < 0 {
		return nil
	}
	e := c.entries[i]
	c.entries = append(slices.Delete(c.entries, i, i+1), e)
	if !slices.Contains(e.users, user) {
		e.users = append(e.users, user)
	}
	if e.expiry != nil {
		e.expiry.Reset(c.grace)
	}
	return e.result
}

func (c *cache) put(key digest, result any, bytes int64, user *session) {
	c.mu.Lock()
	defer c.mu.Unlock()
	added := &entry{key: key, result: result, bytes: bytes, users: []*session{user}}
	// Another connection may have fitted the same data meanwhile.
	c.drop(func(e *entry) bool {
		if e.key == key {
			added.users = append(added.users, e.users...)
		}
		return e.key == key
	})
	count := len(c.entries) + 1
	for _, e := range c.entries {
		bytes += e.bytes
	}
	c.drop(func(e *entry) bool {
		if bytes <= c.maxBytes && count <= c.maxEntries {
			return false
		}
		bytes, count = bytes-e.bytes, count-1
		return true
	})
	if c.entries = append(c.entries, added); added.bytes > c.maxBytes {
		added.expiry = time.AfterFunc(c.grace, func() {
			c.mu.Lock()
			defer c.mu.Unlock()
			c.drop(func(e *entry) bool { return e == added })
		})
	}
}

// leave forgets the results that only this session has used.
func (c *cache) leave(user *session) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.drop(func(e *entry) bool {
		e.users = slices.DeleteFunc(e.users, func(s *session) bool { return s == user })
		return len(e.users) == 0
	})
}

// drop asks about each entry, oldest first, and removes those that should go.
func (c *cache) drop(goes func(*entry) bool) {
	c.entries = slices.DeleteFunc(c.entries, func(e *entry) bool {
		if !goes(e) {
			return false
		}
		if e.expiry != nil {
			e.expiry.Stop()
		}
		reclaim(e.bytes)
		return true
	})
}

func sizeOfResult(r *engine.Result) int64 {
	bytes := sizeOf(r.Weights) + sizeOf(r.Embedding) + sizeOf(r.Labels) + sizeOf(r.Status) +
		sizeOf(r.Clusters) + sizeOf(r.Transitions) + sizeOf(r.Spectrum) + sizeOf(r.Summary)
	if s := r.Sparse; s != nil {
		bytes += sizeOf(s.Start) + sizeOf(s.Clusters) + sizeOf(s.Weights)
	}
	if r.Tree != nil { // about: the weights of level 0 again, and those of the finest
		bytes += 3*bytes/2 + 64*int64(len(r.Labels))
	}
	return bytes
}

func sizeOf[T any](s []T) int64 { return int64(len(s)) * int64(unsafe.Sizeof(*new(T))) }

// digest is two independent 64-bit hashes. Their seeds are random, so no input
// can be made to collide, and they run many times faster than SHA-256.
type digest [2]uint64

var seeds = [len(digest{})]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}

// mix adds an array of plain values to the digest.
func mix[T any](d *digest, s []T) {
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), sizeOf(s))
	for i, seed := range seeds {
		d[i] = maphash.Comparable(seed, [3]uint64{d[i], uint64(len(bytes)), maphash.Bytes(seed, bytes)})
	}
}

// fingerprint covers everything that the engine's result depends on. That
// includes the keys and the names, as warnings quote them.
func fingerprint(in *source.Input, options engine.Options) digest {
	var d digest
	mix(&d, fmt.Appendf(nil, "%#v", options))
	mix(&d, in.Keys.Cells)
	mix(&d, in.Keys.Bytes)
	mix(&d, in.GroupOf)
	for g := range in.Groups {
		d.mixGroup(&in.Groups[g])
	}
	return d
}

func (d *digest) mixTexts(texts []string) {
	mix(d, []int{len(texts)})
	for _, text := range texts {
		mix(d, unsafe.Slice(unsafe.StringData(text), len(text)))
	}
}

func (d *digest) mixGroup(g *source.Group) {
	if e := g.Edges; e != nil {
		mix(d, []bool{e.Distances})
		mix(d, e.From)
		mix(d, e.To)
		mix(d, e.Values)
		mix(d, e.Weights)
		return
	}
	mix(d, g.Table.Weights)
	for _, c := range g.Table.Columns {
		mix(d, []byte(c.Name))
		mix(d, c.Numbers)
		mix(d, c.Vectors)
		mix(d, c.Codes)
		d.mixTexts(c.Categories)
		d.mixTexts(c.Texts)
		if x := c.Counts; x != nil {
			mix(d, x.Start)
			mix(d, x.Codes)
			mix(d, x.Amounts)
			d.mixTexts(x.Features)
		}
		if x := c.Series; x != nil {
			mix(d, x.Start)
			mix(d, x.Times)
			mix(d, x.Values)
			mix(d, []bool{x.Dates})
		}
	}
}
