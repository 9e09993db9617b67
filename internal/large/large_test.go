package large

import (
	"runtime"
	"runtime/metrics"
	"slices"
	"testing"
	"time"
)

func TestMakeGivesZerosInUsedMemory(t *testing.T) {
	for _, n := range []int{0, 5, worthwhile / 8, worthwhile + 1, worthwhile + 1, worthwhile} {
		s := Make[float64](n)
		if len(s) != n || cap(s) != n || slices.ContainsFunc(s, func(x float64) bool { return x != 0 }) {
			t.Fatalf("%d values: length %d, capacity %d, or one is not zero", n, len(s), cap(s))
		}
		for i := range s {
			s[i] = 1
		}
		runtime.GC()
	}
}

func TestPointersStayAlive(t *testing.T) {
	s := append(Unset[*[64]int](worthwhile)[:0], &[64]int{7})
	runtime.GC()
	others := make([]*[64]int, 10_000)
	for i := range others {
		others[i] = &[64]int{8}
	}
	if s[0][0] != 7 || cap(s) != worthwhile {
		t.Errorf("got %d, in a capacity of %d", s[0][0], cap(s))
	}
}

func TestPaceFollowsTheHeap(t *testing.T) {
	t.Setenv("GOGC", "")
	Pace()
	for _, c := range []struct{ live, least, most uint64 }{{400 << 20, 10, 13}, {0, 300, 400}} {
		held, percent := make([]byte, c.live), []metrics.Sample{{Name: "/gc/gogc:percent"}}
		for tries := 0; ; tries++ {
			runtime.GC()
			time.Sleep(time.Millisecond) // for the cleanup to run
			if metrics.Read(percent); c.least <= percent[0].Value.Uint64() && percent[0].Value.Uint64() <= c.most {
				break
			}
			if tries == 10_000 {
				t.Fatalf("with %d bytes live, garbage may be %d%%", c.live, percent[0].Value.Uint64())
			}
		}
		runtime.KeepAlive(held)
	}
}
