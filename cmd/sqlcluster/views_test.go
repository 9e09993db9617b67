package main

import (
	"encoding/xml"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/palette"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/report"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/script"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// birds returns a CSV file of three clear groups, of 100, 80 and 60 rows, and
// one unmeasured row.
func birds() string {
	random := rand.New(rand.NewPCG(1, 2))
	s := "kind,Wing (mm),mass,beak\n"
	for _, group := range []struct {
		name             string
		size             int
		wing, mass, beak float64
	}{{"héron", 100, 450, 1500, 12}, {"duck", 80, 270, 1100, 5}, {"crow", 60, 330, 500, 6}} {
		for range group.size {
			s += fmt.Sprintf("%s,%.1f,%.0f,%.2f\n", group.name, group.wing+40*random.Float64(), group.mass+200*random.Float64(), group.beak+random.Float64())
		}
	}
	return s + "duck,NA,NA,NA\n"
}

// suggested returns the SQL at the end of the output of .cluster.
func suggested(summary string) string {
	_, query, _ := strings.Cut(summary, "in SQL\n")
	return query
}

func TestCluster(t *testing.T) {
	f := newFolder(t, map[string]string{"birds.csv": birds()})
	got := f.run("", "birds.csv", `.cluster birds "Wing (mm)" mass beak`)
	f.equal(got.stderr, "")
	f.contains(got.stdout, "3 clusters in 240 rows of birds", "Columns: Wing (mm), mass and beak", "missing values",
		"1 100 42% 1.00", "kind: 100% héron", "low mass: 580 (overall 1214)", "k=3 was chosen", "k evidence", "chosen", "principal components", "111", "222", "333")
	for line := range strings.Lines(got.stdout) {
		if text.Width(line) > 80 || strings.Contains(line, "\x1b") {
			t.Errorf("not plain text of 80 columns: %q", line)
		}
	}
	f.equal(f.ok("birds.csv", "CREATE TABLE joined AS "+suggested(got.stdout),
		"SELECT kind, cluster, count(*) FROM joined GROUP BY 1, 2 ORDER BY 2"), "duck||1\nhéron|1|100\nduck|2|80\ncrow|3|60\n")
}

// blobs returns a CSV file of Gaussian groups of the given sizes, in a row at
// the given spacing.
func blobs(spacing float64, sizes ...int) map[string]string {
	random := rand.New(rand.NewPCG(1, 2))
	var b strings.Builder
	b.WriteString("name,x,y\n")
	for group, size := range sizes {
		for i := range size {
			fmt.Fprintf(&b, "p%d_%d,%f,%f\n", group, i, spacing*float64(group)+random.NormFloat64(), random.NormFloat64())
		}
	}
	return map[string]string{"t.csv": b.String()}
}

func TestAmbiguousRowsAreThoseOfSQL(t *testing.T) {
	f := newFolder(t, blobs(3.5, 200, 200))
	const labels = " FROM fuzzy_labels('t', 'id=name', 'k=2')"
	summary := f.ok("t.csv", ".cluster t id=name k=2")
	f.contains(summary, "You asked for k=2", f.ok("t.csv", "SELECT count(*) || ' rows ('"+labels+" WHERE weight < 0.8"),
		f.ok("t.csv", "SELECT printf('name weights x y %s %.0f%% in %d,', item, 100 * weight, cluster)"+labels+" WHERE weight NOTNULL ORDER BY weight LIMIT 1"))
}

// TestEveryKindOfSource runs every view and an export, and the SQL that they suggest.
func TestEveryKindOfSource(t *testing.T) {
	const model = "CREATE VIRTUAL TABLE m USING fuzzy_model(birds, mass, beak);"
	const links = `CREATE TABLE e AS SELECT 'n' || a.rowid AS a, 'n' || b.rowid AS b, iif(a.kind = b.kind, 1, 0.001) AS w
		FROM birds a, birds b WHERE a.rowid < b.rowid AND a.rowid % 5 = 0 AND b.rowid % 5 = 0`
	for _, c := range []struct{ name, setup, args, want string }{
		{"two columns", "", "birds mass beak", "↑ beak"},
		{"one column", "", "main.birds mass", "↑ rows drawn"},
		{"categories", "", "birds kind mass categorical=kind", "kind=héron: >99%"},
		{"only categories", "", "birds kind categorical=kind k=3", "kind=crow"},
		{"vectors", "CREATE VIEW v AS SELECT kind || rowid AS id, json_array(mass, 100 * beak, 0) AS e FROM birds WHERE mass NOTNULL", "v e", "view of 3 dimensions"},
		{"blob keys", "CREATE TABLE b(k PRIMARY KEY, x, y); INSERT INTO b SELECT CAST(rowid AS BLOB), mass, beak FROM birds", "b x y", "↑ y"},
		{"filled values", "", "birds missing=mean", "clusters in 24"},
		{"hard clusters", "", "birds method=margin k=3", "wholly in one cluster"},
		{"edge list", links, "e a b w input=similarity", "3 clusters in 48 nodes"},
		{"model of an edge list", links + "; CREATE VIRTUAL TABLE m USING fuzzy_model(e, input=similarity)", "m", "main nodes"},
		{"model of an emptied edge list", links + "; CREATE VIRTUAL TABLE m USING fuzzy_model(e, input=similarity); DELETE FROM e", "m", "spectral axis 1"},
		{"negative similarities", links + "; UPDATE e SET w = -w WHERE w < 1", "e input=similarity method=lsd k=3", "spectral axis 1"},
		{"distances", links + "; UPDATE e SET w = 1 / w", "e input=distance", "with w as their distance"},
		{"stored model", model, "m", "↑ beak"},
		{"model without its source", model + "DROP TABLE birds", "m", "spectral axis 1"},
		{"model of changed columns", model + "ALTER TABLE birds DROP COLUMN beak", "m", "Read from the stored model m"},
		{"far outlier", "INSERT INTO birds VALUES ('?', 1e9, 1e9, 1e9)", "birds mass beak", "drawn at the edge"},
		{"huge values", "UPDATE birds SET mass = mass * 1e300, beak = beak * 1e-300", "birds mass beak", "e+303"},
		{"identical rows", "UPDATE birds SET mass = 1, beak = 2, [Wing (mm)] = 3", "birds mass beak 'Wing (mm)'", "1 cluster in 241 rows"},
		{"one row", "DELETE FROM birds WHERE rowid > 1", "birds mass beak", "1 cluster in 1 row"},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := newFolder(t, map[string]string{"birds.csv": birds()})
			summary := f.ok("birds.csv", "SELECT 1 WHERE 0;"+c.setup, ".cluster "+c.args, ".plot p.svg "+c.args, ".report r.html "+c.args,
				".export e.csv "+c.args)
			f.contains(summary, c.want)
			if all := summary + f.read("p.svg") + f.read("r.html"); strings.Contains(all, "NaN") || strings.Contains(all, "Zgotmpl") {
				t.Errorf("a figure could not be written:\n%s", summary)
			}
			if f.ok("birds.csv", "SELECT 1 WHERE 0;"+c.setup, suggested(summary)) == "" {
				t.Errorf("no rows from %s", suggested(summary))
			}
		})
	}
}

func TestViewErrors(t *testing.T) {
	files := map[string]string{"birds.csv": birds(), "empty.csv": "x,y\n", "old.png": "old"}
	runScenarios(t, files, []scenario{
		{"misspelt column", "", args("birds.csv", ".cluster birds mas"), "", `Error: no column "mas" in "birds"; did you mean "mass"?`, 1},
		{"no rows", "", args("empty.csv", ".cluster empty x y"), "", "no rows to cluster", 1},
		{"a source that changes", "", args("birds.csv", "CREATE VIEW v AS SELECT rowid AS id, mass, beak FROM birds WHERE random() % 2", ".cluster v"), "", "gives other rows each time", 1},
		{"plot format", "", args("birds.csv", ".plot birds mass beak"), "", "must end in .png or .svg", 1},
		{"report format", "", args("birds.csv", ".report birds.csv birds"), "", "must end in .html", 1},
		{"no folder", "", args("birds.csv", ".plot gone/a.png birds"), "", `cannot write "gone/a.png"`, 1},
	})
	f := newFolder(t, files)
	f.contains(f.run("", "birds.csv", ".plot old.png birds k=0").stderr, "k cannot be")
	f.equal(f.read("old.png")+" "+f.names(), "old birds.csv empty.csv old.png")
}

func TestDemoPicture(t *testing.T) {
	demo, err := os.ReadFile("demo.sql")
	if err != nil {
		t.Fatal(err)
	}
	f := newFolder(t, nil)
	f.equal(f.ok(string(demo), ".plot p.PNG spirals x y",
		"SELECT fuzzy_ari(arm, cluster) > 0.99 FROM spirals JOIN fuzzy_labels('spirals', 'x', 'y') ON item = spirals.rowid"), "1\n")
	picture, err := png.Decode(strings.NewReader(f.read("p.PNG")))
	if err != nil {
		t.Fatal(err)
	}
	f.checkColours(picture, 3, 2000)
}

// checkColours checks that each of k clusters, and no other, has more than some pixels.
func (f folder) checkColours(picture image.Image, k, least int) {
	f.Helper()
	pixels := map[color.Color]int{}
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			pixels[color.NRGBAModel.Convert(picture.At(x, y))]++
		}
	}
	for cluster := range k + 1 {
		if n := pixels[palette.Colour(cluster)]; (n > least) != (cluster < k) {
			f.Errorf("%d pixels have the colour of cluster %d", n, cluster+1)
		}
	}
}

func TestManyClustersAreNumberedInThePlot(t *testing.T) {
	f := newFolder(t, blobs(30, slices.Repeat([]int{30}, 19)...))
	f.ok("t.csv", ".plot p.svg t k=19")
	f.contains(f.read("p.svg"), ">17</text>", ">19</text>", "and 3 more")
}

func TestNamesAndValuesStayText(t *testing.T) {
	const markup = "<script>&'\x1b[2J"
	f := newFolder(t, blobs(3.5, 200, 200))
	setup := "UPDATE t SET name = name || " + text.Literal(markup) + "; ALTER TABLE t RENAME x TO " + text.Name("x"+markup) +
		"; ALTER TABLE t RENAME TO " + text.Name(markup)
	source := ` "` + markup + `" id=name k=2`
	summary := f.ok("t.csv", setup, ".cluster"+source, ".plot p.svg"+source, ".report r.html"+source)
	f.contains(summary, `rows of <script>&'\x1b[2J`)
	page := f.read("r.html")
	f.contains(page, "rows of &lt;script&gt;&amp;", `id="scatter"`, `id="spectrum"`, `id="clusters"`, `id="profiles"`, `id="ambiguous"`)
	for _, outside := range []string{"<script", "src=", "href=", "url(", "\x1b"} {
		if strings.Contains(page, outside) {
			t.Errorf("the report holds %q", outside)
		}
	}
	if strings.Contains(summary, "\x1b") {
		t.Errorf("the summary holds an escape: %q", summary)
	}
	words := ""
	for decoder := xml.NewDecoder(strings.NewReader(f.read("p.svg"))); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if data, ok := token.(xml.CharData); ok {
			words += string(data)
		}
	}
	f.contains(words, `x<script>&'\x1b[2J`)
}

func TestReportSamplesButKeepsSmallClusters(t *testing.T) {
	f := newFolder(t, blobs(20, 14940, 60))
	size := f.ok("t.csv", ".report r.html t k=2 outliers=keep", "SELECT min(size, 100) FROM fuzzy_certainties('t', 'k=2', 'outliers=keep') WHERE cluster = 2")
	page := f.read("r.html")
	large, small := strings.Count(page, `<circle class="c0"`), strings.Count(page, `<circle class="c1"`)
	if large > report.MostPoints || large < report.MostPoints*9/10 || fmt.Sprintln(small) != size {
		t.Errorf("drew %d and %d points", large, small)
	}
	f.contains(page, "of the 15,000 rows are drawn")
}

func TestWhatIsShownToBeCopiedRunsWhateverTheNames(t *testing.T) {
	cases := [][2]string{{"t\xff", "x"}} // a table and a column
	for _, odd := range []string{"\x1b[2J", "\t'\"\\", "\r\n", "\u202e"} {
		cases = append(cases, [2]string{"t", "x" + odd}, [2]string{"t" + odd, "x"})
	}
	for _, names := range cases {
		f := newFolder(t, blobs(9, 20, 20))
		setup := "CREATE TEMP TABLE " + text.Name(names[0]) + " AS SELECT x AS " + text.Name(names[1]) + ", y FROM main.t"
		summary := f.ok("t.csv", setup, ".cluster "+script.Word(names[0])+" "+script.Word(names[1])+" y k=2")
		shown := regexp.MustCompile(`(?s)\n *(\.export [^\n]*)\n *or in SQL\n(.*)`).FindStringSubmatch(summary)
		if shown == nil {
			t.Fatalf("%q: no commands in %s", names, summary)
		}
		if rows := strings.Count(f.ok("t.csv", setup, shown[1], shown[2]), "|ok\n"); rows != 40 {
			t.Errorf("%q: %s gives %d rows", names, shown[2], rows)
		}
		if rows := strings.Count(f.read("clusters.csv"), ",ok"); rows != 40 {
			t.Errorf("%q: %s writes %d rows", names, shown[1], rows)
		}
	}
}
