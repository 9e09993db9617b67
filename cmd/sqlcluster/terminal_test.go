package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
)

// console is the shell on a pseudo-terminal.
type console struct {
	folder
	cmd    *exec.Cmd
	tty    *os.File
	output chan string
	unread string
}

func (f folder) start(env []string, args ...string) *console {
	f.Helper()
	c := &console{folder: f, cmd: f.shell(args...), output: make(chan string, 1024)}
	c.cmd.Env = append(c.cmd.Env, env...)
	var err error
	if c.tty, err = pty.StartWithSize(c.cmd, &pty.Winsize{Rows: 30, Cols: 100}); err != nil {
		f.Fatal(err)
	}
	f.Cleanup(func() { c.tty.Close() })
	go func() {
		defer close(c.output)
		for buffer := make([]byte, 1<<16); ; {
			n, err := c.tty.Read(buffer)
			if err != nil {
				return
			}
			c.output <- string(buffer[:n])
		}
	}()
	return c
}

// await returns the output up to and including the next occurrence of want.
func (c *console) await(want string) string {
	c.Helper()
	hung := time.After(2 * time.Minute)
	for {
		if before, after, found := strings.Cut(c.unread, want); found {
			c.unread = after
			return before + want
		}
		select {
		case more, open := <-c.output:
			if !open {
				c.Fatalf("ended without %q after %q", want, c.unread)
			}
			c.unread += more
		case <-hung:
			c.Fatalf("no %q after %q", want, c.unread)
		}
	}
}

func (c *console) press(keys string) {
	c.Helper()
	if _, err := c.tty.WriteString(keys); err != nil {
		c.Fatal(err)
	}
}

// prompt waits for a new prompt, as opposed to a redrawn one, and for the editor
// to take the keyboard, which it shows by echoing a key.
func (c *console) prompt() string {
	c.Helper()
	out := c.await("\nsqlcluster> ")
	c.press(" ")
	c.await(" ")
	return out
}

// enter types a line and returns all that follows, up to the next prompt.
func (c *console) enter(line string) string {
	c.Helper()
	c.press(line + "\r")
	return c.prompt()
}

func (c *console) leave(keys string) {
	c.Helper()
	c.press(keys)
	for range c.output {
	}
	if err := c.cmd.Wait(); err != nil {
		c.Error(err)
	}
}

func TestEditingAndHistory(t *testing.T) {
	f := newFolder(t, map[string]string{"birds.csv": birds()})
	c := f.start(nil, "-bail", "birds.csv")
	f.contains(c.prompt(), "Table birds has 241 rows of 4 columns.", "Try: .cluster birds")
	f.contains(c.enter("SELECT 6 * 8\x7f7;"), "│ 42 ")
	f.contains(c.enter("SELECT nope;"), "Error: no such column")
	f.contains(c.enter("CREATE TRIGGER t AFTER DELETE ON birds BEGIN\rSELECT 1;\rEND;"), "...> ")
	f.contains(c.enter("SELECT count(*) * 111 FROM sqlite_schema;"), "│ 222 ")
	if out := c.enter(".mode list") + c.enter("SELECT char(27) || ']0;title';"); strings.Contains(out, "\x1b]0") {
		t.Errorf("a value reached the terminal as a command: %q", out)
	}
	c.enter("SELECT\r40 +\r4;")
	c.leave(".quit\r")

	f.contains(f.read(".sqlcluster_history"), "SELECT 40 + 4;")
	if info, err := os.Stat(filepath.Join(f.dir, ".sqlcluster_history")); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the history is open to others: %v, %v", info.Mode(), err)
	}
	c = f.start(nil)
	c.prompt()
	f.contains(c.enter("\x15\x1b[A\x1b[A"), "│ 44 ") // clear the line, then up past .quit
	c.leave("\x15\x04")
}

func TestCompletion(t *testing.T) {
	f := newFolder(t, map[string]string{"birds.csv": birds(), "script.sql": "", "owner's files/new.sql": ""})
	c := f.start(nil, "birds.csv")
	c.prompt()
	for typed, want := range map[string]string{
		".clu\t":                         ".cluster",
		".cluster bir\t":                 ".cluster birds",
		".cluster birds wi\t":            ".cluster birds 'Wing (mm)'",
		".plot a.png birds \"Wi\t":       `birds "Wing (mm)"`,
		".cluster birds metr\tcos\t":     "birds metric=cosine",
		".cluster birds exclude=ma\t":    "birds exclude=mass",
		".cluster birds exclude=a,ma\t":  "birds exclude=a,mass",
		".cluster birds peri\tma\t":      "birds period=mass:",
		".cluster birds missing=es\t":    "birds missing=estimate",
		".read scr\t":                    ".read script.sql",
		".read own\tne\t":                ".read 'owner''s files/new.sql'",
		".mode mark\t":                   ".mode markdown",
		"SEL\t win\t FROM bir\t":         `SELECT "Wing (mm)" FROM birds`,
		"select group_con\t":             "select group_concat(",
		"from fuzzy_cert\t'bi\t, 'sca\t": "fuzzy_certainties('birds', 'scale=",
	} {
		c.press(typed)
		c.await(want)
		c.press("\x03")
		c.prompt()
	}
	c.leave(".quit\r")
}

func TestCtrlCKeepsTheShell(t *testing.T) {
	f := newFolder(t, nil)
	c := f.start(nil, "-list")
	c.prompt()
	c.enter("CREATE TABLE kept AS SELECT 6 * 7;")

	c.press("SELECT 'dropped\r")
	c.await("...> ")
	c.press("x")
	c.await("x")
	c.press("\x03")
	c.prompt()

	c.press(endless + "SELECT 5 * 111 FROM n WHERE i = 1;\r")
	c.await("555")
	c.press("\x03")
	f.contains(c.prompt(), "Error: interrupted")

	// Work that outlasts the bar's delay on any machine.
	c.enter("CREATE VIEW big AS " + endless + "SELECT i AS id, sin(i) AS x, cos(i * 1.7) AS y FROM n LIMIT 2000000;")
	c.press(".report big.html big\r")
	c.await("(Ctrl-C cancels)")
	c.press("\x03")
	f.contains(c.prompt(), "\x1b[K", "Error: interrupted")

	f.contains(c.enter("BEGIN; SELECT * FROM kept; COMMIT;"), "42")
	c.leave(".quit\r")
	f.equal(f.names(), ".sqlcluster_history")
}

func TestColour(t *testing.T) {
	f := newFolder(t, blobs(20, 500, 400, 300))
	coloured := f.start(nil, "t.csv", ".cluster t k=3")
	if out := coloured.await("fuzzy_labels"); !strings.Contains(out, "\x1b[38;5;") || !strings.ContainsFunc(out, isBraille) {
		t.Errorf("no coloured plot in %q", out)
	}
	coloured.leave("")
	plain := f.start([]string{"NO_COLOR=1"}, "t.csv", ".cluster t k=3")
	// Erasing the progress bar is not colour.
	if out := strings.ReplaceAll(plain.await("fuzzy_labels"), "\x1b[K", ""); strings.Contains(out, "\x1b") || !strings.Contains(out, "333") {
		t.Errorf("colour, or no plot, in %q", out)
	}
	plain.leave("")
}

func TestTheResultStaysOnTheScreen(t *testing.T) {
	c := newFolder(t, blobs(20, 50, 40, 30)).start([]string{"NO_COLOR=1"}, "t.csv", ".cluster k=3")
	out := c.await("less if it overlaps")
	if sql := strings.Index(out, "fuzzy_labels"); sql < 0 || strings.Index(out, "3 clusters in 120 rows") < sql {
		t.Errorf("the result is not last in %q", out)
	}
	c.leave("")
}

func isBraille(r rune) bool { return r > 0x2800 && r <= 0x28ff }
