package sqltest

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// Released holds some public names, a line each, against the file that lists them. No
// line may go, as programs were written against it. A new one must be listed, so
// that it is public by choice: FUZZYCLUSTER_ADD=1 adds it, and never removes any.
func Released(t testing.TB, path string, names []string) {
	t.Helper()
	listed := strings.FieldsFunc(Read(t, path), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, name := range listed {
		if !slices.Contains(names, name) {
			t.Errorf("released, and now gone or changed: %s", name)
		}
	}
	added := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(listed, name) })
	if os.Getenv("FUZZYCLUSTER_ADD") == "" {
		for _, name := range added {
			t.Errorf("public, and not in %s, to which FUZZYCLUSTER_ADD=1 adds it: %s", path, name)
		}
		return
	}
	all := slices.Compact(slices.Sorted(slices.Values(append(listed, added...))))
	if err := os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
}
