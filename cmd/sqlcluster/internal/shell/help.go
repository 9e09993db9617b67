package shell

import (
	"context"
	"flag"
	"fmt"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/printer"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/tabular"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

const (
	helpWidth  = 79
	helpIndent = 26

	clusterHelp = `SOURCE is a table, a view or a stored model, and may be left out if there is
only one. With no columns, the numeric ones are used. FIRST:LAST is a range of
columns. Put a name that has spaces in quotes. ".help options" lists the
options. A bare .plot or .report names its file after the table.
level=1 shows finer clusters and level=-1 coarser ones, of a stored model too.

  .cluster
  .cluster customers spend visits k=4
  .cluster tickets body text=body
  .plot segments.png customers "Spend (EUR)" visits categorical=region
  .report survey.html answers A1:O5 missing=mean
  .export segments.xlsx customers k=4
`
)

// topic is an SQL function or option, as the extension describes it.
type topic struct {
	kind, name, usage, standard, help, returns string
}

func (t topic) isOption() bool { return t.kind == "option" }

func (s *shell) topics(ctx context.Context) ([]topic, error) {
	rows, err := s.db.All(ctx, "SELECT kind, name, usage, default_value, help, returns FROM fuzzy_help")
	topics := make([]topic, len(rows))
	for i, row := range rows {
		field := func(j int) string { return text.Value(row[j]) }
		topics[i] = topic{field(0), field(1), field(2), field(3), field(4), field(5)}
	}
	return topics, err
}

// entry lays out a term with its explanation beside or below it.
func entry(term, explanation string) string {
	margin := strings.Repeat(" ", helpIndent)
	if term = "  " + term; text.Width(term) > helpIndent-2 {
		term += "\n" + margin
	} else {
		term = text.Pad(term, helpIndent)
	}
	return term + strings.Join(text.Wrap(explanation, helpWidth-helpIndent), "\n"+margin) + "\n"
}

// FlagHelp describes each flag of a set that has a usage text.
func FlagHelp(fs *flag.FlagSet) string {
	var b strings.Builder
	fs.VisitAll(func(f *flag.Flag) {
		if value, usage := flag.UnquoteUsage(f); usage != "" {
			b.WriteString(entry(strings.TrimSpace("-"+f.Name+" "+value), usage))
		}
	})
	return b.String()
}

func (t topic) String() string {
	if t.isOption() {
		s := sentence(t.help) + " Values: " + t.usage + "."
		if t.standard != "" {
			s += " Default: " + t.standard + "."
		}
		return entry(t.name+"=", s)
	}
	s := sentence(t.help)
	if t.returns != "" {
		s += " Columns: " + strings.Join(strings.Fields(strings.ReplaceAll(t.returns, ",", " ")), ", ") + "."
	}
	return entry(t.usage, s)
}

func sentence(s string) string {
	if s == "" {
		return s
	}
	return text.Capital(strings.TrimSuffix(s, ".")) + "."
}

func (c command) String() string { return entry(strings.TrimSpace("."+c.name+" "+c.usage), c.help) }

// details returns what .help adds when asked for this command alone.
func (c command) details() string {
	switch c.name {
	case "cluster", "export", "plot", "report":
		return "\n" + clusterHelp
	case "import":
		return "\nA new table takes its name from the file and its columns from the header.\n\n" +
			FlagHelp(importFlags(new(tabular.Options), new(string), new(bool)))
	case "mode":
		s := "\n"
		for _, m := range printer.Modes {
			s += entry(m.Name, m.Help)
		}
		return s
	}
	return ""
}

func (s *shell) help(ctx context.Context, args []string) error {
	topics, err := s.topics(ctx)
	if err != nil {
		return err
	}
	if len(args) == 0 {
		return s.println(overview(topics))
	}
	name := strings.ToLower(strings.TrimSuffix(args[0], "="))
	page := ""
	for _, t := range topics {
		if name == t.name || "fuzzy_"+name == t.name || name == "options" && t.isOption() || name == "functions" && !t.isOption() {
			page += t.String()
		}
	}
	if c, err := findCommand(strings.TrimPrefix(name, ".")); err == nil && (page == "" || c.name == name) {
		page = strings.TrimSuffix(c.String()+c.details()+"\n"+page, "\n")
	}
	if page == "" {
		return fmt.Errorf("no command, function or option %q; .help lists them", args[0])
	}
	return s.println(strings.TrimRight(page, "\n"))
}

func overview(topics []topic) string {
	page := "Commands\n"
	for _, c := range commands() {
		page += c.String()
	}
	var functions, options []string
	for _, t := range topics {
		if t.isOption() {
			options = append(options, t.name)
		} else {
			functions = append(functions, t.name)
		}
	}
	list := func(names []string) string {
		return "  " + strings.Join(text.Wrap(strings.Join(names, ", "), helpWidth-2), "\n  ") + "\n"
	}
	return page + "\nSQL functions (\".help functions\" explains them)\n" + list(functions) +
		"\nOptions (\".help options\" explains them)\n" + list(options) +
		"\n\".help NAME\" explains any one of these. Start with \".help cluster\"."
}
