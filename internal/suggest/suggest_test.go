package suggest

import "testing"

func TestClosest(t *testing.T) {
	names := []string{"x", "y", "neighbors", "scale", "Größe"}
	for word, want := range map[string]string{
		"yy": "y", "neighbours": "neighbors", "sacle": "scale", "SCALE": "scale", "größ": "Größe", "colour": "", "": "",
	} {
		if got := Closest(word, names); got != want {
			t.Errorf("Closest(%q) = %q, want %q", word, got, want)
		}
	}
}
