package sqltext

import (
	"regexp"
	"strings"

	"github.com/sqlcluster/sqlcluster/sql/internal/request"
)

// lexeme matches a comment, something quoted, a word or any other sign. SQLite
// counts every character outside ASCII as a letter.
var lexeme = regexp.MustCompile(`(?s)--[^\n]*|/\*.*?(?:\*/|$)|(?:'[^']*')+|(?:"[^"]*")+|` + "(?:`[^`]*`)+" +
	`|\[[^\]]*\]|[\w$\x{80}-\x{10FFFF}]+|\S`)

// token is a piece of SQL other than space or a comment.
type token struct {
	text  string
	start int
}

type tokens []token

func tokenize(text string) (all tokens) {
	for _, span := range lexeme.FindAllStringIndex(text, -1) {
		if word := text[span[0]:span[1]]; !strings.HasPrefix(word, "--") && !strings.HasPrefix(word, "/*") {
			all = append(all, token{word, span[0]})
		}
	}
	return all
}

// is reports whether there is a token at i, and it is one of some keywords or signs.
func (t tokens) is(i int, words ...string) bool {
	if i < 0 || i >= len(t) {
		return false
	}
	_, found := request.Match(t[i].text, words)
	return found
}

func (t tokens) isString(i int) bool { return i < len(t) && t[i].text[0] == '\'' }

// name returns the token at i without its quotes, or "" if it is a sign.
func (t tokens) name(i int) string {
	if i < 0 || i >= len(t) || len(t[i].text) == 1 && strings.Contains("(),.;*+-/%<>=!|&~?:@", t[i].text) {
		return ""
	}
	return request.Dequote(t[i].text)
}

// closers maps each opening parenthesis to the one that closes it, or to the end.
func (t tokens) closers() []int {
	closer := make([]int, len(t))
	var open []int
	for i := range t {
		if closer[i] = len(t); t[i].text == "(" {
			open = append(open, i)
		} else if last := len(open) - 1; t[i].text == ")" && last >= 0 {
			closer[open[last]], open = i, open[:last]
		}
	}
	return closer
}

// list returns where each part of a list in parentheses begins and ends.
func (t tokens) list(open int, closer []int) (parts [][2]int) {
	first := open + 1
	for i := first; i < closer[open]; i++ {
		if t.is(i, "(") {
			i = closer[i]
		} else if t.is(i, ",") {
			parts, first = append(parts, [2]int{first, i}), i+1
		}
	}
	return append(parts, [2]int{first, closer[open]})
}
