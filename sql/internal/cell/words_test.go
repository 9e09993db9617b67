package cell

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

func TestDatesAgreeWithPackageTime(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		zone := time.FixedZone("", 900*(rng.IntN(100)-48))
		moment := time.Unix(rng.Int64N(1e10)-3e9, 1e6*rng.Int64N(1000)).In(zone)
		for _, layout := range []string{time.RFC3339Nano, "2006-01-02 15:04:05.000 -0700", "20060102T150405Z0700", "2006-01-02T15:04", time.DateOnly, "2006-01"} {
			text := moment.Format(layout)
			want, _ := time.Parse(layout, text)
			if got, spelling, err := String(text).Measurement(); err != nil || spelling != Date || math.Abs(got-float64(want.UnixMilli())/1000) > 1e-5 {
				t.Fatalf("%s is %f, not %v; %v", text, got, want, err)
			}
		}
	}
}

func TestWords(t *testing.T) {
	for text, want := range map[string]float64{" Yes ": 1, "NO": 0, "true": 1, "False": 0, "01:02:03.5": 3723.5, "24:00": 86400, "20240131": 20240131} {
		if got, _, err := String(text).Measurement(); err != nil || got != want {
			t.Errorf("%q is %g; %v", text, got, err)
		}
	}
	for _, text := range []string{"y", "2023-02-29", "2024-00-10", "2024-13-01", "2024-1-1", "2024-01-01T", "2024-01-01 25:00", "24:01", "12:30pm", "2024-01-01x", "31/12/2024", "2024-"} {
		if got, _, err := String(text).Measurement(); err == nil {
			t.Errorf("%q is read as %g", text, got)
		}
	}
}
