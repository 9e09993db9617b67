package script

import (
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestSplitter(t *testing.T) {
	const trigger = "create TEMP trigger t after insert on a begin\n select case 1 when 1 then 2 end;\n select ';end;';\nEND ;"
	for _, c := range []struct {
		input   string
		want    []Statement
		pending bool
	}{
		{"select 1; select 2;;", []Statement{{"select 1;", 1}, {"select 2;", 1}}, false},
		{"-- a;\n/* b;\n */\nselect\n1 -- c;\n;", []Statement{{"select\n1 -- c;\n;", 4}}, false},
		{"select 'a;''\n;', \"b;\", [c;], `d;`;", []Statement{{"select 'a;''\n;', \"b;\", [c;], `d;`;", 1}}, false},
		{trigger + " end;", []Statement{{trigger, 1}, {"end;", 4}}, false},
		{"explain query plan " + trigger, []Statement{{"explain query plan " + trigger, 1}}, false},
		{"create table trigger_log(a); drop trigger t;", []Statement{{"create table trigger_log(a);", 1}, {"drop trigger t;", 1}}, false},
		{"select 1; select", []Statement{{"select 1;", 1}}, true},
		{"/* open", nil, true},
		{"create trigger t begin select 1;", nil, true},
	} {
		var s Splitter
		var got []Statement
		for i, line := range strings.Split(c.input, "\n") {
			got = append(got, s.Add(line, i+1)...)
		}
		if !reflect.DeepEqual(got, c.want) || s.Pending() != c.pending {
			t.Errorf("%q: got %v, pending %v; want %v, %v", c.input, got, s.Pending(), c.want, c.pending)
		}
	}
}

func TestWords(t *testing.T) {
	got, err := Words(`.cluster  t 'Mass (g)' "a\tb\"" owner's exclude="x y" '' C:\new 'it''s'`)
	want := []string{".cluster", "t", "Mass (g)", "a\tb\"", "owner's", "exclude=x y", "", `C:\new`, "it's"}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
	if _, err := Words(`.read "a`); err == nil {
		t.Error("an open quotation was accepted")
	}
}

func TestPlainWords(t *testing.T) {
	got, err := PlainWords(`.import "C:\my data\new.csv" "\\server\table\" "a ""b"""`)
	want := []string{".import", `C:\my data\new.csv`, `\\server\table\`, `a "b"`}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func FuzzWord(f *testing.F) {
	for _, seed := range []string{"", "a b", `it's "x"`, `a='b`, `\t`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		if got, err := Words(Word(s)); err != nil || !slices.Equal(got, []string{s}) {
			t.Errorf("%q came back as %q, %v", s, got, err)
		}
	})
}
