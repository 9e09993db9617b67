package shell

import (
	"context"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/printer"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/script"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

var keywords = strings.Fields(`ALTER ATTACH BEGIN BETWEEN COMMIT CREATE CROSS DELETE DISTINCT DROP EXISTS EXPLAIN FROM GROUP
	HAVING INDEX INSERT INTO JOIN LEFT LIMIT ORDER PRAGMA PRIMARY RECURSIVE ROLLBACK SELECT TABLE TEMP TRIGGER UNION UPDATE
	USING VALUES VIEW VIRTUAL WHERE WITH`)

// complete is the editor's completion of the word before the cursor, which
// counts runes. A lookup that fails merely offers less.
func (in *input) complete(line string, cursor int) (head string, choices []string, tail string) {
	runes := []rune(line)
	before, tail := string(runes[:cursor]), string(runes[cursor:])
	isCommand := !in.sql.Pending() && strings.HasPrefix(strings.TrimSpace(before), ".")
	start, quote := wordStart(before, isCommand)
	head, word := before[:start], strings.ReplaceAll(before[start+len(quote):], quote+quote, quote)

	var candidates []string
	if isCommand {
		candidates = in.commandWords(head, word)
	} else {
		candidates = in.sqlWords(in.sql.Text()+line, word, quote)
	}
	for _, c := range candidates {
		if len(c) >= len(word) && strings.EqualFold(c[:len(word)], word) && c == text.Line(c) {
			choices = append(choices, spell(c, quote, isCommand))
		}
	}
	slices.Sort(choices)
	choices = slices.Compact(choices)
	// The editor replaces the word by what the choices share, which may be less.
	if len(choices) > 1 && slices.ContainsFunc(choices, func(c string) bool { return !sharePrefix(c, choices[0], len(before)-start) }) {
		choices = slices.DeleteFunc(choices, func(c string) bool { return !strings.HasPrefix(c, before[start:]) })
	}
	return head, choices, tail
}

func sharePrefix(a, b string, n int) bool { return len(a) >= n && len(b) >= n && a[:n] == b[:n] }

// wordStart returns where the last word begins, and its opening quote if any.
func wordStart(before string, isCommand bool) (start int, quote string) {
	for i := 0; i < len(before); i++ {
		switch c := before[i : i+1]; {
		case c == quote && strings.HasPrefix(before[i+1:], quote): // doubled, it stands for one
			i++
		case c == quote:
			start, quote = i+1, ""
		case quote != "":
		case c == "'" || c == `"`:
			start, quote = i, c
		case c == " ", !isCommand && !script.IsWordByte(c[0]):
			start = i + 1
		}
	}
	return start, quote
}

var bareName = regexp.MustCompile(`^[\pL_][\pL\pN_]*\(?$`)

// spell quotes a completion as its place demands. An option's name and a
// folder stay open, since more follows.
func spell(word, quote string, isCommand bool) string {
	spelt := word
	switch {
	case quote == "'":
		spelt = text.Literal(word)
	case quote == `"`, !isCommand && !bareName.MatchString(word):
		spelt = text.Name(word)
	case isCommand:
		spelt = script.Word(word)
	}
	open := strings.HasSuffix(word, "=") || strings.HasSuffix(word, ":") && strings.Contains(word, "=") || word != "" && os.IsPathSeparator(word[len(word)-1])
	if open && spelt != word && (isCommand || quote != "") {
		return spelt[:len(spelt)-1]
	}
	return spelt
}

// commandWords returns the candidates for the word that follows head.
func (s *shell) commandWords(head, word string) []string {
	if head = strings.TrimSpace(head); head == "" {
		return commandNames(".")
	}
	c, args, err := parseCommand(head)
	if err != nil {
		return nil
	}
	if c.takesFile() {
		if !slices.ContainsFunc(args, func(arg string) bool { return !strings.HasPrefix(arg, "-") }) {
			return fileNames(word)
		}
		args = args[1:]
	}
	switch {
	case strings.HasSuffix(c.usage, clusterUsage) && len(args) > 0:
		columns := s.columnNames(args[0])
		return append(s.optionWords(word, columns), columns...)
	case c.usage == "on|off":
		return []string{"on", "off"}
	case c.name == "mode":
		var names []string
		for _, m := range printer.Modes {
			names = append(names, m.Name)
		}
		return names
	case c.name == "help":
		names := append(commandNames(""), "functions", "options")
		topics, _ := s.topics(context.Background())
		for _, t := range topics {
			names = append(names, t.name)
		}
		return names
	}
	return s.sourceNames()
}

// sqlWords returns the candidates inside a statement. A string holds what the
// clustering functions take: tables, columns and options.
func (s *shell) sqlWords(statement, word, quote string) []string {
	tables := s.sourceNames()
	// Until the statement names a table, any table's columns may be meant.
	named := slices.DeleteFunc(slices.Clone(tables), func(table string) bool {
		return !strings.Contains(strings.ToLower(statement), strings.ToLower(table))
	})
	if len(named) == 0 {
		named = tables
	}
	var columns []string
	for _, table := range named {
		columns = append(columns, s.columnNames(table)...)
	}
	words := slices.Concat(tables, columns)
	switch quote {
	case "'":
		return append(words, s.optionWords(word, columns)...)
	case `"`:
		return words
	}
	functions, _ := s.db.Strings(context.Background(), `SELECT name || '(' FROM pragma_function_list WHERE name GLOB '[a-z]*'`)
	words = append(words, functions...)
	topics, _ := s.topics(context.Background())
	for _, t := range topics {
		if !t.isOption() {
			words = append(words, t.name+"(")
		}
		if strings.Contains(statement, t.name) {
			words = append(words, strings.Fields(strings.ReplaceAll(t.returns, ",", " "))...)
		}
	}
	for _, keyword := range keywords {
		if word == strings.ToLower(word) {
			keyword = strings.ToLower(keyword)
		}
		words = append(words, keyword)
	}
	return words
}

// optionWords returns "name=" for every option or, once word names one, its values.
func (s *shell) optionWords(word string, columns []string) []string {
	name, _, named := strings.Cut(word, "=")
	topics, _ := s.topics(context.Background())
	var words []string
	for _, t := range topics {
		switch {
		case !t.isOption():
		case !named:
			words = append(words, t.name+"=")
		case t.name == name:
			values := strings.Split(strings.NewReplacer(" or ", ",", "|", ",").Replace(t.usage), ",")
			if strings.Contains(t.usage, "column") {
				return columnWords(word, columns, strings.Contains(t.usage, "column:"))
			}
			for _, value := range values {
				// Anything but one word describes a value, as "an integer" does.
				if value = strings.TrimSpace(value); len(values) > 1 && isChoice(value) {
					words = append(words, name+"="+value)
				}
			}
		}
	}
	return words
}

// columnWords completes the last entry of an option's list of columns. paired says that a colon and a value follow each.
func columnWords(word string, columns []string, paired bool) (words []string) {
	for _, column := range columns {
		if paired {
			column += ":"
		}
		// The comma may part two entries, or lie within a name.
		words = append(words, word[:strings.Index(word, "=")+1]+column, word[:strings.LastIndexAny(word, "=,")+1]+column)
	}
	return words
}

func isChoice(value string) bool {
	return bareName.MatchString(value) && value != "integer" && value != "number"
}

func (s *shell) sourceNames() []string {
	names, _ := s.db.Sources(context.Background())
	return names
}

func (s *shell) columnNames(source string) []string {
	table, _ := s.db.Find(context.Background(), source)
	return table.Columns
}

func commandNames(prefix string) []string {
	var names []string
	for _, c := range commands() {
		names = append(names, prefix+c.name)
	}
	return names
}

// fileNames lists the folder that word leads into.
func fileNames(word string) []string {
	dir, base := filepath.Split(word)
	entries, _ := os.ReadDir(filepath.Clean(dir))
	separator := string(filepath.Separator)
	if strings.HasSuffix(dir, "/") {
		separator = "/"
	}
	var names []string
	for _, e := range entries {
		name := e.Name()
		if e.IsDir() {
			name += separator
		}
		if name[0] != '.' || base != "" {
			names = append(names, dir+name)
		}
	}
	return names
}
