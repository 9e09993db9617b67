package jsonfile

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// A value is nil, a bool, a json.Number, a string, an []any or an object.

// object keeps its members in the order of the file.
type object []member

type member struct {
	key   string
	value any
}

func (o object) get(key string) any {
	for _, m := range o {
		if m.key == key {
			return m.value
		}
	}
	return nil
}

func (o object) values() []any {
	values := make([]any, len(o))
	for i, m := range o {
		values[i] = m.value
	}
	return values
}

// maxDepth is far beyond real data, and keeps a file of brackets from filling the stack.
const maxDepth = 200

// parser reads values from a stream of tokens.
type parser struct{ *json.Decoder }

func newParser(r io.Reader) parser {
	d := json.NewDecoder(&nonFinite{in: bufio.NewReader(r)})
	d.UseNumber()
	return parser{d}
}

// inner returns the next token, which must exist.
func (p parser) inner() (json.Token, error) {
	token, err := p.Token()
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return token, err
}

// next reads the next value, which must exist.
func (p parser) next(depth int) (any, error) {
	token, err := p.inner()
	if err != nil {
		return nil, err
	}
	return p.finish(token, depth)
}

// finish reads the rest of the value that starts with a token.
func (p parser) finish(first json.Token, depth int) (any, error) {
	if depth > maxDepth {
		return nil, fmt.Errorf("the values are nested more than %d deep", maxDepth)
	}
	switch first {
	case json.Delim('['):
		list := []any{}
		err := p.elements(depth, func(v any) error {
			list = append(list, v)
			return nil
		})
		return list, err
	case json.Delim('{'):
		members := object{}
		for p.More() {
			key, err := p.inner()
			if err != nil {
				return nil, err
			}
			v, err := p.next(depth + 1)
			if err != nil {
				return nil, err
			}
			members = append(members, member{fmt.Sprint(key), v})
		}
		_, err := p.inner()
		return members, err
	}
	return first, nil
}

// elements visits the values of the array that has been opened, and closes it.
func (p parser) elements(depth int, visit func(any) error) error {
	for p.More() {
		v, err := p.next(depth + 1)
		if err == nil {
			err = visit(v)
		}
		if err != nil {
			return err
		}
	}
	_, err := p.inner()
	return err
}

// explain gives a fault of syntax its line. again reads the text from the top.
func (p parser) explain(err error, again io.Reader) error {
	var syntax *json.SyntaxError
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the JSON ends in the middle of a value; the file may have been cut short")
	} else if !errors.As(err, &syntax) {
		return err
	}
	in, line, previous := bufio.NewReader(&nonFinite{in: bufio.NewReader(again)}), 1, byte(0)
	for offset := int64(0); ; offset++ {
		c, readErr := in.ReadByte()
		if readErr != nil || offset >= p.InputOffset() && c > ' ' {
			break
		}
		if c == '\r' || c == '\n' && previous != '\r' {
			line++
		}
		previous = c
	}
	hint := ""
	for start, cause := range map[string]string{
		"invalid character '/'": "comments", "invalid character '#'": "comments", "invalid character '`'": "code fences",
		"invalid character '\\''": "single quotes", "invalid character ']' looking": "comma before a closing bracket",
		"invalid character '}' looking": "comma before a closing bracket", "invalid character ',' looking": "comma here",
	} {
		if strings.HasPrefix(err.Error(), start) {
			hint = "; JSON has no " + cause
		}
	}
	return fmt.Errorf("line %d: this is not valid JSON: %w%s", line, err, hint)
}

// nonFinite turns NaN, Infinity and -Infinity into null. They are not JSON, but
// Python writes them unless it is told not to.
type nonFinite struct {
	in                *bufio.Reader
	inString, escaped bool
	pending           string
}

func (r *nonFinite) Read(p []byte) (int, error) {
	for n := range p {
		if r.pending != "" {
			p[n], r.pending = r.pending[0], r.pending[1:]
			continue
		}
		c, err := r.in.ReadByte()
		switch {
		case err != nil:
			return n, err
		case r.escaped:
			r.escaped = false
		case c == '"':
			r.inString = !r.inString
		case r.inString:
			r.escaped = c == '\\'
		case c == 'N' && r.skip("aN"), c == 'I' && r.skip("nfinity"), c == '-' && r.skip("Infinity"):
			c, r.pending = 'n', "ull"
		}
		p[n] = c
	}
	return len(p), nil
}

func (r *nonFinite) skip(word string) bool {
	if next, _ := r.in.Peek(len(word)); string(next) != word { // an error comes again from the next read
		return false
	}
	_, _ = r.in.Discard(len(word)) // they are buffered
	return true
}

// appendJSON writes a value compactly.
func appendJSON(b []byte, v any) []byte {
	switch v := v.(type) {
	case json.Number:
		return append(b, v...)
	case bool:
		return strconv.AppendBool(b, v)
	case string:
		out := bytes.NewBuffer(b)
		encoder := json.NewEncoder(out)
		encoder.SetEscapeHTML(false)
		_ = encoder.Encode(v) // a string always encodes
		return bytes.TrimSuffix(out.Bytes(), []byte("\n"))
	case []any:
		b = append(b, '[')
		for _, element := range v {
			b = append(appendJSON(b, element), ',')
		}
		return append(bytes.TrimSuffix(b, []byte(",")), ']')
	case object:
		b = append(b, '{')
		for _, m := range v {
			b = append(appendJSON(append(appendJSON(b, m.key), ':'), m.value), ',')
		}
		return append(bytes.TrimSuffix(b, []byte(",")), '}')
	}
	return append(b, "null"...)
}
