package request

import (
	"fmt"
	"strings"
)

func lower(c byte) byte {
	if 'A' <= c && c <= 'Z' {
		return c + 'a' - 'A'
	}
	return c
}

// Fold lowers the case of ASCII letters alone, as SQLite does in names and in
// the collation NOCASE.
func Fold(text string) string {
	folded := []byte(text)
	for i, c := range folded {
		folded[i] = lower(c)
	}
	return string(folded)
}

// Same reports whether SQLite takes two names for the same.
func Same(a, b string) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range len(a) {
		if lower(a[i]) != lower(b[i]) {
			return false
		}
	}
	return true
}

// Match returns the one of names that is the same as name.
func Match(name string, names []string) (string, bool) {
	for _, candidate := range names {
		if Same(name, candidate) {
			return candidate, true
		}
	}
	return "", false
}

// Unquote gives the arguments of CREATE VIRTUAL TABLE, which arrive as SQL
// text, the form that a table function's have.
func Unquote(arguments []string) ([]string, error) {
	words := make([]string, len(arguments))
	for i, argument := range arguments {
		words[i] = Dequote(argument)
		if i == 0 || strings.Contains(words[i], "=") || words[i] != argument {
			continue
		}
		// In exclude=a,b the comma ends the argument, and b would be used.
		before, _, _ := strings.Cut(arguments[i-1], "=")
		if name, ok := Match(strings.TrimSpace(before), []string{"exclude", "categorical", "text", "importance", "missing_values", "period"}); ok && before != arguments[i-1] {
			return nil, fmt.Errorf("%s after %s is ambiguous; quote a list of columns, as in %s='a,b', and put other columns first",
				quote(argument), quote(arguments[i-1]), name)
		}
	}
	return words, nil
}

// Dequote takes the quotes off each string and name in some SQL text.
func Dequote(text string) string {
	var out strings.Builder
	var closer byte
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case closer == 0 && (c == '\'' || c == '"' || c == '`'):
			closer = c
		case closer == 0 && c == '[':
			closer = ']'
		case closer == 0 || c != closer:
			out.WriteByte(c)
		case c != ']' && i+1 < len(text) && text[i+1] == c:
			out.WriteByte(c)
			i++
		default:
			closer = 0
		}
	}
	return out.String()
}
