package sql

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sqlcluster/sqlcluster/engine"
)

func TestTheCacheIsBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// No collection must be planned on this test's clock, which stops with it.
		garbage.Lock()
		garbage.bytes = 0
		garbage.Unlock()
		c := &cache{maxBytes: 100, maxEntries: 3, grace: time.Minute}
		a, b := new(session), new(session)
		put := func(key uint64, bytes int64) {
			c.put(digest{key}, new(engine.Result), bytes, a)
		}
		holds := func(why string, want ...uint64) {
			t.Helper()
			c.mu.Lock()
			defer c.mu.Unlock()
			var got []uint64
			for _, e := range c.entries {
				got = append(got, e.key[0])
			}
			if !slices.Equal(got, want) {
				t.Errorf("%s: it holds %v, not %v", why, got, want)
			}
		}
		put(1, 40)
		put(2, 40)
		c.get(digest{1}, b)
		put(3, 40)
		holds("the least recently used goes for room", 1, 3)
		put(4, 1)
		put(4, 1)
		holds("a key is held once", 1, 3, 4)
		c.leave(a)
		holds("a result goes with its last user", 1)
		put(5, 1)
		put(6, 1)
		put(7, 1)
		holds("the entries are counted", 5, 6, 7)

		put(8, 101)
		time.Sleep(50 * time.Second)
		c.get(digest{8}, a)
		time.Sleep(50 * time.Second)
		holds("a large result stays alone while it is in use", 8)
		time.Sleep(11 * time.Second)
		holds("and no longer")
	})
}
