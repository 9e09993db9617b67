package main

import (
	"flag"
	"regexp"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/shell"
	"github.com/sqlcluster/sqlcluster/internal/sqltest"
)

func TestReleasedFlagsAndCommands(t *testing.T) {
	var c shell.Config
	fs := flag.NewFlagSet("", flag.ContinueOnError)
	runFlags(fs, &c, new(bool))
	outputFlags(fs, &c.Print)
	c.Import.Flags(fs)
	var names []string
	fs.VisitAll(func(f *flag.Flag) {
		if name := "flag -" + f.Name; isSwitch(f) {
			names = append(names, name)
		} else {
			names = append(names, name+" VALUE")
		}
	})
	f := newFolder(t, nil)
	for _, command := range regexp.MustCompile(`(?m)^\s*\.[a-z]+`).FindAllString(f.ok(".help"), -1) {
		names = append(names, "command "+strings.TrimSpace(command))
	}
	sqltest.Released(t, "../../internal/release/testdata/shell.txt", names)
}
