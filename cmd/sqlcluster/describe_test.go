package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// table returns a file t.csv with a header and n rows.
func table(header string, n int, row func(i int, random *rand.Rand) string) map[string]string {
	random, lines := rand.New(rand.NewPCG(7, 8)), []string{header}
	for i := range n {
		lines = append(lines, row(i, random))
	}
	return map[string]string{"t.csv": strings.Join(lines, "\n") + "\n"}
}

// near returns n values about a mean, each after a comma.
func near(mean float64, n int, random *rand.Rand) (s string) {
	for range n {
		s += fmt.Sprintf(",%.3f", mean+random.NormFloat64())
	}
	return s
}

// result returns what .cluster prints first, which must fit a small terminal with its prompt.
func (f folder) result(summary string) string {
	f.Helper()
	result := regexp.MustCompile(`\n\n(Plot|Typical|Why) `).Split(summary, 2)[0]
	lines := strings.Split(result, "\n")
	if len(lines) > 23 || slices.ContainsFunc(lines, func(line string) bool { return text.Width(line) > 79 }) || strings.Contains(result, "rowid") {
		f.Errorf("this does not fit a screen, or speaks of rowids:\n%s", result)
	}
	return result
}

func TestWhatMayBeLeftOutOrShortened(t *testing.T) {
	f := newFolder(t, table("who,A1,A2,a:b,B1,B2", 60, func(i int, random *rand.Rand) string {
		return fmt.Sprint("n", i, near(float64(i%2*20), 5, random))
	}))
	for words, want := range map[string]string{
		"":                       "Columns: A1, A2, a:b, B1 and B2.",
		"k=2":                    "You asked for k=2",
		"t A2:B1":                "Columns: A2, a:b and B1.",
		"b1:a2":                  "Columns: A2, a:b and B1.",
		"a:b B2":                 "Columns: a:b and B2.",
		"A1:a:b":                 "Columns: A1, A2 and a:b.",
		"A1:B2 exclude=A2":       "Columns: A1, a:b, B1 and B2.",
		"exclude=A1:A2,B2":       "Columns: a:b and B1.",
		"t A1:A2 categorical=B2": "B2",
	} {
		f.contains(f.ok("t.csv", ".cluster "+words), want)
	}
	f.contains(f.run("", "t.csv", ".cluster t A1:B3").stderr, `no column "B3"`)
	f.contains(f.run("", "t.csv", ".cluster tt").stderr, `"tt"`, `did you mean "t"`)
	f.contains(f.run("", "t.csv", "CREATE TABLE u(x)", ".cluster k=2").stderr, "there are 2 tables, so name the one to cluster: t and u")
	f.contains(f.run("", ".cluster").stderr, "there is no table yet")
	f.ok("t.csv", ".report", ".report r.html", "ALTER TABLE t RENAME TO [c:/a?]", ".plot", ".ex")
	f.equal(f.names(), "c__a_-clusters.png r.html t-clusters.html t.csv")
}

func TestRowsAreCalledByTheirBestColumn(t *testing.T) {
	f := newFolder(t, table("id,code,town,groupName,when,x,y", 200, func(i int, random *rand.Rand) string {
		town := []string{"North", "South"}[i%2] + string(rune('a'+i/26)) + string(rune('a'+i%26))
		return fmt.Sprintf("%d,C%04d,%s,g%d,2024-01-01T00:%02d:%02d%s", 1000+i, i, town, i%3, i/60, i%60, near(float64(i%2*12), 2, random))
	}))
	for drop, want := range map[string]string{
		"":             `by town\n1 .* (North\w\w, ){2}North\w\w(.*\n)+2 .* South\w\w, South`,
		"town":         `by code\n1 .* C0\d\d[02468], C0\d\d[02468]`,
		"town code":    `by id\n1 .* 1\d\d[02468], 1\d\d[02468]`,
		"town code id": `typical rows\n1 .* \d*[13579], \d*[13579]`,
	} {
		setup := "SELECT 1 WHERE 0;"
		for column := range strings.FieldsSeq(drop) {
			setup += "ALTER TABLE t DROP " + column + ";"
		}
		if got := f.result(f.ok("t.csv", setup, ".cluster")); !regexp.MustCompile(want).MatchString(got) || strings.Contains(got, "groupName: ") {
			t.Errorf("without %q, no %s in\n%s", drop, want, got)
		}
	}
	f.ok("t.csv", "UPDATE t SET town = town || '   '", ".report r.html")
	f.contains(f.read("r.html"), "<title>Northaa: 100% in cluster 1</title>")
}

func TestOneCloudIsSplitAndSaidToBeOne(t *testing.T) {
	f := newFolder(t, blobs(0, 400))
	got := f.run("", "t.csv", ".cluster", ".report r.html", ".export e t", "SELECT 'written', count(DISTINCT cluster) > 1 FROM e")
	f.contains(f.result(got.stdout), "1 cluster in", "split into", "segments of one cloud", "segment rows share")
	f.contains(got.stdout, "'min_k=2'", "rejected, but shown", "written|1")
	f.contains(got.stderr, "segments of one cloud")
	f.contains(f.read("r.html"), "segments of one cloud", "Segment 2")
	for _, option := range []string{"k=1", "max_k=1", "k=3"} {
		if got := f.ok("t.csv", ".cluster "+option); strings.Contains(got, "segment") {
			t.Errorf("%s gives segments:\n%s", option, got)
		}
	}
}

func TestSegmentsAreShownWithTheEvidenceAgainstThem(t *testing.T) {
	// One long cloud.
	f := newFolder(t, table("a,b,c,d", 300, func(_ int, random *rand.Rand) string {
		along := 2 * random.NormFloat64()
		return fmt.Sprint(along+random.NormFloat64(), near(along, 3, random))
	}))
	const chosen = " FROM fuzzy_spectrum('t', 'min_k=2') WHERE chosen"
	f.contains(f.ok("t.csv", ".cluster"), strings.TrimSpace(f.ok("t.csv", "SELECT printf('split into %d segments', k)"+chosen)),
		f.ok("t.csv", "SELECT printf('%d %.2f rejected, but shown', k, min(evidence, 0.99))"+chosen))
}

func TestTheTableOfKShowsWhatDecided(t *testing.T) {
	f := newFolder(t, blobs(8, 100, 100, 100))
	rows := regexp.MustCompile(`(?m)^ +(\d+) +([\d.]+)  (accepted|chosen|rejected)$`).FindAllStringSubmatch(f.ok("t.csv", ".cluster"), -1)
	if len(rows) < 3 {
		t.Fatalf("only %q", rows)
	}
	for _, row := range rows {
		f.equal(f.ok("t.csv", fmt.Sprintf("SELECT abs(evidence - %s) <= 0.01 * max(1, evidence), (%[1]s < 1) = %t FROM fuzzy_spectrum('t') WHERE k = %s",
			row[2], row[3] == "rejected", row[1])), "1|1\n")
	}
}

func TestMissingValuesAreExplained(t *testing.T) {
	f := newFolder(t, table("net,x,y,z,error bar", 300, func(i int, random *rand.Rand) string {
		if i%3 == 0 {
			return "ak" + near(30, 3, random) + ",NA"
		}
		return []string{"", "hv", "ci"}[i%3] + near(float64(10*(i%3)), 4, random)
	}))
	for words, command := range map[string]string{
		"missing=skip":           ".cluster t missing=skip exclude='error bar'",
		"exclude=z missing=skip": ".cluster t missing=skip exclude='z,error bar'",
		"x y 'error bar'":        ".cluster t x y",
		"'x:error bar' k=2":      ".cluster t 'x:error bar' k=2 exclude='error bar'",
	} {
		f.contains(f.result(f.ok("t.csv", ".cluster "+words)), "100 rows (33%) with missing values", "error bar is missing in 100",
			"every row whose net is ak", "get 100 rows back with: "+command+" cluster")
		f.contains(f.ok("t.csv", command), "in 300 rows")
	}
	f.contains(f.ok("t.csv", "UPDATE t SET x = NULL WHERE rowid % 9 = 2", "UPDATE t SET y = NULL WHERE rowid % 9 = 3",
		"UPDATE t SET z = NULL WHERE rowid % 9 = 5", ".cluster x y z"), ".cluster t x y z missing=estimate")
}

func TestManyClustersAndLongNamesFitAScreen(t *testing.T) {
	const long = "AVERAGE_MONTHLY_PURCHASES_BY_INSTALMENT_IN_THE_HOME_CURRENCY_OF_THE_CARDHOLDER"
	for _, k := range []int{4, 9, 70} {
		f := newFolder(t, table("name,"+long, 30*k, func(i int, random *rand.Rand) string {
			return fmt.Sprint("p", i, near(1e6+float64(i%k*30), 1, random))
		}))
		summary := f.ok("t.csv", fmt.Sprint(".cluster k=", k), fmt.Sprint(".report r.html k=", k))
		if result := f.result(summary); !regexp.MustCompile(`…: 1000\d\d\d`).MatchString(result) || strings.Contains(result, "Not listed") != (k == 70) {
			t.Errorf("a figure is cut off, or clusters are unaccounted for:\n%s", result)
		}
		f.contains(strings.ToLower(summary), "typical rows, by name")
	}
}

func TestATableOfAnswersIsClusteredByThem(t *testing.T) {
	f := newFolder(t, table("party,q1,q2,q3,q4,q5,q6,q7,q8", 200, func(i int, random *rand.Rand) string {
		row := []string{"left", "right"}[i%2]
		for q := range 8 {
			row += []string{",y", ",n"}[(i+q+random.IntN(13)/12)%2]
		}
		return row
	}))
	f.contains(f.ok("t.csv", ".cluster k=2"), "Not used: party", "% left", "% right", "categorical=q1,q2,")
}

func TestSourceAndTargetMakeANetwork(t *testing.T) {
	files := table("Source,Target,Type,Weight,book", 400, func(i int, random *rand.Rand) string {
		side := []string{"a", "b"}[i%2]
		if i < 60 {
			return fmt.Sprintf("%sHub,%[1]s%d,Undirected,9,1", side, i/2)
		}
		return fmt.Sprintf("%s%d,%[1]s%[3]d,Undirected,1,1", side, random.IntN(30), random.IntN(30))
	})
	files["t.csv"] += "a1,b1,Undirected,1,1\n"
	f := newFolder(t, files)
	f.contains(f.result(f.ok("t.csv", ".cluster", ".plot p.svg", ".report r.html", ".export e.csv")),
		"2 clusters in 62 nodes", "links Source and Target, with Weight", "aHub, a", "bHub, b")
	f.contains(f.read("p.svg"), ">aHub</text>", ">bHub</text>")
	page := f.read("r.html")
	f.contains(page, ">aHub</text>")
	links, _, _ := strings.Cut(page[strings.Index(page, `class="links"`):], "</g>")
	f.equal(fmt.Sprintln(strings.Count(links, "M")), f.ok("t.csv", "SELECT count(*) FROM t WHERE Source <> Target"))
	f.equal(f.ok("e.csv", "SELECT count(*), count(DISTINCT item) FROM e"), "62|62\n")
	f.contains(f.ok("t.csv", ".cluster input=features"), "rows of t")

	f = newFolder(t, table("source,target,x,y", 100, func(i int, random *rand.Rand) string {
		return fmt.Sprint(i%3, ",", i%2, near(float64(i%2*10), 2, random))
	}))
	f.contains(f.ok("t.csv", ".cluster"), "in 100 rows")
}

func TestAMapIsDrawnWhereComponentsHideTheClusters(t *testing.T) {
	const k = 12
	f := newFolder(t, table("name,a,b,c,d,e,f,g,h,i,j,k,l", 40*k, func(i int, random *rand.Rand) string {
		return fmt.Sprint("p", i, near(0, i%k, random), near(12, 1, random), near(0, k-1-i%k, random))
	}))
	f.equal(f.ok("t.csv", "BEGIN", "DELETE FROM t WHERE rowid = 1", ".report r.html k=12", "COMMIT", ".tables", "SELECT count(*) FROM t"), "t\n479\n")
	page := f.read("r.html")
	f.contains(page, "This map keeps similar rows together")
	type dot struct{ cluster, x, y float64 }
	var dots []dot
	for line := range strings.Lines(page) {
		var d dot
		if n, _ := fmt.Sscanf(line, `<circle class="c%g" cx="%g" cy="%g"`, &d.cluster, &d.x, &d.y); n == 3 {
			dots = append(dots, d)
		}
	}
	strays := 0
	for _, a := range dots {
		if slices.ContainsFunc(dots, func(b dot) bool { return a.cluster != b.cluster && math.Hypot(a.x-b.x, a.y-b.y) < 15 }) {
			strays++
		}
	}
	if len(dots) < 470 || strays > 10 {
		t.Errorf("%d of %d dots touch another cluster", strays, len(dots))
	}
	f.contains(f.ok("t.csv", "PRAGMA query_only = 1", ".cluster k=12"), "by principal components")
}

func TestDatesAndWordsAreShownAsSuch(t *testing.T) {
	f := newFolder(t, table("day,at,paid,x", 200, func(i int, random *rand.Rand) string {
		return fmt.Sprintf("2024-%02d-%02dT08:00:00Z,%02d:%02d,%s%s", 1+i%2*8, 1+i%27, 6+i%2*12, i%59, []string{"no", "Yes"}[i%2], near(float64(i%2*9), 1, random))
	}))
	f.contains(f.ok("t.csv", ".cluster day at k=2"), "low day: 2024-01-1", "high at: 18:", "day, in days from 2024-01-01", "↑ at, in hours")
	f.contains(f.ok("t.csv", ".cluster x paid k=2"), "high paid: 1.00", "↑ paid")
}

func TestPlacesAreDescribedAcrossTheDateLine(t *testing.T) {
	f := newFolder(t, table("lat,lon", 300, func(i int, random *rand.Rand) string {
		return fmt.Sprintf("%.3f,%.3f", -18+random.NormFloat64(), []float64{172, 172, -170}[i%3]+random.NormFloat64()/20)
	}))
	summary := f.ok("t.csv", ".cluster t metric=haversine radius=500")
	f.contains(summary, "around 18.0°S 172.0°E ± 116 km", "170.00°W")
	if !regexp.MustCompile(` 172 +lon → +190\n`).MatchString(summary) {
		t.Errorf("the axis does not run across the date line:\n%s", summary)
	}
}

func TestRadiusAndVeryManyClusters(t *testing.T) {
	f := newFolder(t, table("kind,x,y", 12000, func(i int, _ *rand.Rand) string {
		return fmt.Sprint([]string{"a", "b", "b", "b"}[i%4], ",", max(0, i-200)*3, ",", i%2)
	}))
	summary := f.ok("t.csv", ".cluster x y radius=1.5", ".report r.html x y radius=1.5", ".plot p.png x y radius=1.5")
	f.contains(f.result(summary), "11,800 clusters in 12,000 rows", "Not listed: 11,7")
	f.contains(summary, "steps of at most radius=1.5")
	if page := f.read("r.html"); len(page) > 2<<20 || strings.Count(page, "<article") != 60 {
		t.Errorf("the report has %d bytes", len(page))
	}
	f.contains(f.ok("t.csv", "DELETE FROM t WHERE rowid < 11000", ".cluster x y radius=1 min_size=5", ".report r.html x y radius=1 min_size=5",
		".plot p.svg x y radius=1 min_size=5"), "0 clusters", "1,001 outliers")
	f.ok("t.csv", "DELETE FROM t WHERE rowid <= 11000", ".report r.html x categorical=kind radius=1")
	f.contains(f.read("r.html"), "kind=a: 100% (overall 25%)")
}
