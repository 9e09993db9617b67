package shell

import (
	"os"

	"golang.org/x/term"
)

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// obeysEscapes reports whether colours and cursor codes may be written to f.
func obeysEscapes(f *os.File) bool {
	return isTerminal(f) && os.Getenv("TERM") != "dumb" && hasEscapesOn(f)
}

// terminalSize returns the columns and rows of f, or those of a customary
// terminal if it has none.
func terminalSize(f *os.File) (columns, rows int) {
	columns, rows, err := term.GetSize(int(f.Fd()))
	if err != nil || columns == 0 {
		return 80, 24
	}
	return columns, rows
}
