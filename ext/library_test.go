package main

import (
	"debug/elf"
	"flag"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

var cycles = flag.Int("cycles", 300, "open, query and close cycles in Python")

func TestMain(m *testing.M) { sqltest.Main(m) }

// Each test has a process of its own, as some fork it or lower its limits.
func TestInPython(t *testing.T) {
	const script = "testdata/hosts.py"
	python := sqltest.Python(t)
	t.Setenv("CYCLES", strconv.Itoa(*cycles))
	for _, name := range regexp.MustCompile(`def (test_\w+)`).FindAllStringSubmatch(sqltest.Read(t, script), -1) {
		t.Run(name[1], func(t *testing.T) {
			if out, err := sqltest.Host(t, python, script, sqltest.Library(t), "Hosts."+name[1]).CombinedOutput(); err != nil {
				t.Errorf("%v\n%s", err, out)
			}
		})
	}
}

func TestItNeedsOnlyLibc(t *testing.T) {
	library, err := elf.Open(sqltest.Library(t))
	if err != nil {
		t.Skip(err)
	}
	defer func() { _ = library.Close() }()
	needed, _ := library.ImportedLibraries()
	for _, name := range needed {
		if !regexp.MustCompile(`^(libc|libpthread|libdl|libresolv|libasan|libubsan|ld-linux.*)\.so`).MatchString(name) {
			t.Errorf("it needs %s", name)
		}
	}
	// Every call goes through the host's own table, and the shim's names stay private.
	symbols, _ := library.DynamicSymbols()
	var names []string
	for _, symbol := range symbols {
		if strings.HasPrefix(symbol.Name, "sqlite3") || strings.HasPrefix(symbol.Name, "fc_") {
			names = append(names, symbol.Name)
		}
	}
	if slices.Sort(names); !slices.Equal(names, []string{"sqlite3_extension_init", "sqlite3_fuzzycluster_init"}) {
		t.Errorf("its symbols are %q", names)
	}
}
