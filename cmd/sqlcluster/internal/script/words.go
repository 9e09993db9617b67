package script

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// Words splits a dot-command at white space. Single quotes keep text as it is
// and double quotes also resolve backslash escapes. A quotation starts a word
// or follows its equals sign, as in exclude="Body Mass (g)"; elsewhere a quote
// is an ordinary character.
func Words(line string) ([]string, error) { return words(line, true) }

// PlainWords is [Words] without the escapes, for a command that may hold a path
// such as "C:\my data\new.csv".
func PlainWords(line string) ([]string, error) { return words(line, false) }

func words(line string, escapes bool) ([]string, error) {
	var words []string
	for {
		if line = strings.TrimLeft(line, " \t\r\n"); line == "" {
			return words, nil
		}
		end := 0
		for end < len(line) && !strings.ContainsRune(" \t\r\n", rune(line[end])) && !opens(line, end) {
			end++
		}
		word := line[:end]
		line = line[end:]
		if line != "" && opens(line, 0) {
			inside, rest, err := quotation(line, escapes)
			if err != nil {
				return words, err
			}
			word, line = word+inside, rest
		}
		words = append(words, word)
	}
}

func opens(line string, i int) bool {
	return (line[i] == '\'' || line[i] == '"') && (i == 0 || line[i-1] == '=')
}

// quotation reads the quoted text that starts s. A doubled quote stands for
// one, as in SQL.
func quotation(s string, escapes bool) (inside, rest string, err error) {
	quote := s[0]
	escapes = escapes && quote == '"'
	var b strings.Builder
	for i := 1; i < len(s); i++ {
		switch {
		case s[i] == '\\' && escapes && i+1 < len(s):
			b.WriteByte(s[i])
			i++
		case s[i] == quote && i+1 < len(s) && s[i+1] == quote:
			i++
		case s[i] == quote && escapes:
			return Unescape(b.String()), s[i+1:], nil
		case s[i] == quote:
			return b.String(), s[i+1:], nil
		}
		b.WriteByte(s[i])
	}
	return "", "", fmt.Errorf("the quotation %s is not closed", s)
}

// Unescape resolves the backslash escapes of C, such as \t and \037, and leaves
// any other backslash in place.
func Unescape(s string) string {
	var b strings.Builder
	for s != "" {
		if s[0] == '\\' {
			if r, multibyte, tail, err := strconv.UnquoteChar(s, '"'); err == nil {
				if multibyte {
					b.WriteRune(r)
				} else {
					b.WriteByte(byte(r))
				}
				s = tail
				continue
			}
		}
		b.WriteByte(s[0])
		s = s[1:]
	}
	return b.String()
}

// Word quotes s, if need be, so that [Words] reads it as one word. The result is safe to show.
func Word(s string) string {
	if !text.Plain(s) {
		return strconv.Quote(s)
	}
	if s != "" && !strings.ContainsAny(s, " \t\r\n'\"") {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", "''") + "'"
}
