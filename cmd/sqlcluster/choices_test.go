package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
)

// agreement runs the SQL that .cluster prints, and returns the share of rows that
// it places and the adjusted Rand index of their clusters with rowid % groups.
func (f folder) agreement(summary string, groups int) (placed, ari float64) {
	f.Helper()
	_, query, _ := strings.Cut(summary, "or in SQL\n")
	query = strings.Replace(strings.TrimSuffix(query, ";\n"), "t.*", "t.rowid AS n", 1)
	got := f.ok("t.csv", fmt.Sprintf("SELECT avg(cluster NOTNULL) || ' ' || fuzzy_ari(n %% %d, coalesce(cluster, -n)) FROM (%s)", groups, query))
	if _, err := fmt.Sscan(got, &placed, &ari); err != nil {
		f.Fatal(got, err)
	}
	return placed, ari
}

func (f folder) recovers(summary string, groups int) {
	f.Helper()
	if placed, ari := f.agreement(summary, groups); placed < 0.95 || ari < 0.85 {
		f.Errorf("%.2f of the rows are placed, with an ARI of %.2f:\n%s", placed, ari, summary)
	}
}

// sometimes returns a cell, or with some probability an empty one.
func sometimes(cell string, lost float64, random *rand.Rand) string {
	if random.Float64() < lost {
		return ","
	}
	return cell
}

func TestGapsAreEstimatedAndEmptyColumnsPassedOver(t *testing.T) {
	f := newFolder(t, table("zip,a,b,c,d,rare,day,refund", 240, func(i int, random *rand.Rand) string {
		row := fmt.Sprint(10000 + random.IntN(500))
		for range 4 {
			row += sometimes(near(float64(i%3*8), 1, random), 0.1, random)
		}
		return row + sometimes(near(0, 1, random), 0.9, random) + fmt.Sprint(",", 1+random.IntN(31), ",", i/230*i*7)
	}))
	summary := f.ok("t.csv", ".cluster")
	f.contains(f.result(summary), "Columns: a, b, c and d. Not used: zip.", "mostly empty: rare.", "a day of the month: day.", "nearly always 0: refund.", "Gaps are estimated")
	f.contains(summary, "'exclude=day,refund,rare'", "'missing=estimate'")
	f.recovers(summary, 3)
	f.contains(f.run("", "t.csv", ".export e.csv k=3 exclude=d").stderr, "mostly empty: rare.", "Gaps are estimated")
	for _, words := range []string{"a b c", "missing=skip", "radius=3"} {
		if got := f.ok("t.csv", ".cluster "+words); strings.Contains(got, "Gaps are estimated") {
			t.Errorf("%s is overruled:\n%s", words, got)
		}
	}
}

func TestGapsAreFoundBeyondTheFirstRowsAndBehindCodes(t *testing.T) {
	f := newFolder(t, table("a,b,late", 22000, func(i int, _ *rand.Rand) string {
		if i < 10500 {
			return fmt.Sprint(i%2, ",", i%2, ",", i%3)
		}
		return fmt.Sprint(i%2, ",", i%2, ",")
	}))
	f.contains(f.run("", "t.csv", ".export e.csv k=2").stderr, "mostly empty: late.")

	f = newFolder(t, table("a,b", 200, func(i int, random *rand.Rand) string {
		if i%7 == 0 {
			return "-999" + near(float64(i%2*10), 1, random)
		}
		return near(float64(i%2*10), 2, random)[1:]
	}))
	summary := f.ok("t.csv", ".cluster missing_values=-999")
	f.recovers(summary, 2)
	if plot := summary[strings.Index(summary, "Plot "):strings.Index(summary, "Why ")]; regexp.MustCompile(`-\d\d\d`).MatchString(plot) {
		t.Errorf("the code is drawn:\n%s", plot)
	}
	f.contains(f.ok("t.csv", ".cluster a b missing_values=a:-999"), "a is missing in 29")
}

// replies returns six answers, mostly those of a group, of which some are skipped.
func replies(group int, answers []string, random *rand.Rand) (row string) {
	for q := range 6 {
		row += sometimes(","+answers[(group+q+random.IntN(25)/24)%len(answers)], 0.06, random)
	}
	return row
}

func TestASurveyIsClusteredByItsAnswers(t *testing.T) {
	const question = "Thinking of the last time that you ate in our canteen at noon how did you find it?"
	f := newFolder(t, table("Respondent,"+question+",,,,,,Region\n,Soup,Bread,Fish,Rice,Cake,Tea,Response", 240, func(i int, random *rand.Rand) string {
		return fmt.Sprint(3430000000+i*i*7, replies(i%3, []string{"Good", "Fair", "Poor"}, random), ",", []string{"North", "South"}[random.IntN(2)])
	}))
	summary := f.ok("t.csv", ".cluster k=3")
	f.contains(f.result(summary), "The text of 6 columns is taken as categories.", "Gaps are estimated")
	if !regexp.MustCompile(`….* find it\? \w+=(Good|Fair|Poor): \d+%`).MatchString(summary) {
		t.Errorf("the answers are cut off:\n%s", summary)
	}
	f.recovers(summary, 3)
	f.equal(f.ok("t.csv", ".import t.csv t", "SELECT count(*) FROM t"), "480\n")

	for _, answers := range [][]string{{"Good", "Fair", "Poor"}, {"1", "3", "5"}} {
		f = newFolder(t, table("Duration (in seconds),LocationLatitude,LocationLongitude,Q1,Q2,Q3,Q4,Q5,Q6", 240, func(i int, random *rand.Rand) string {
			return fmt.Sprint(60+random.IntN(900), near(40, 2, random), replies(i%3, answers, random))
		}))
		summary = f.ok("t.csv", ".cluster k=3")
		f.contains(summary, "Columns: Q1, Q2, Q3, Q4, Q5 and Q6.", "the survey tool's own: Duration")
		f.recovers(summary, 3)
	}
}

func TestLatitudeAndLongitudeArePlaces(t *testing.T) {
	f := newFolder(t, table("sales,Shop Lng,Shop Lat", 200, func(i int, random *rand.Rand) string {
		return fmt.Sprintf("%.1f,%.3f%s", 50*random.Float64(), math.Remainder([]float64{180, 120}[i%2]+random.NormFloat64(), 360), near(-20, 1, random))
	}))
	summary := f.ok("t.csv", ".cluster")
	f.contains(summary, "places on the globe", "'Shop Lat', 'Shop Lng', 'metric=haversine'", "add exclude='Shop Lat,Shop Lng'", "°S 120.")
	f.recovers(summary, 2)
	f.contains(f.ok("t.csv", ".cluster 'Shop Lng' 'Shop Lat'"), "metric=haversine")
	for _, change := range [][]string{{".cluster exclude='Shop Lat,Shop Lng'"}, {".cluster radius=5"}, {`UPDATE t SET "Shop Lat" = sales * 9`, ".cluster"}} {
		if got := f.ok(append(args("t.csv"), change...)...); strings.Contains(got, "haversine") {
			t.Errorf("%q gives places:\n%s", change, got)
		}
	}
}

func TestHoursAreDescribedAcrossMidnight(t *testing.T) {
	f := newFolder(t, table("hour,x,y", 300, func(i int, random *rand.Rand) string {
		return fmt.Sprintf("%.2f%s", math.Mod([]float64{23.5, 3.5}[i%2]+24+random.NormFloat64()/2, 24), near(float64(i%2*3), 2, random))
	}))
	summary := f.ok("t.csv", ".cluster k=2", ".report r.html k=2")
	f.contains(summary, "wrap round: hour at 24.", "'period=hour:24'", "hour: around 23.", "hour: around 3.")
	f.recovers(summary, 2)
	// Over all the rows the mean is half past one, and not half past thirteen.
	if page := f.read("r.html"); !regexp.MustCompile(`>1\.[456]\b`).MatchString(page) || regexp.MustCompile(`>1[0-4]\.\d\b`).MatchString(page) {
		t.Errorf("the overall hour is wrong in\n%s", page[strings.LastIndex(page, "<table"):])
	}
}

func TestALopsidedResultSaysWhatToTry(t *testing.T) {
	f := newFolder(t, blobs(20, 380, 30))
	f.contains(f.result(f.ok("t.csv", ".cluster")), "Nearly all are in cluster 1.")
	if got := f.ok("t.csv", ".cluster k=2"); strings.Contains(got, "Nearly all") {
		t.Errorf("k was given:\n%s", got)
	}
}

func TestTheRuleOfARadiusIsSaid(t *testing.T) {
	f := newFolder(t, blobs(20, 60, 60))
	f.contains(f.ok("t.csv", ".cluster radius=2 min_neighbors=5"), "each from a row that has min_neighbors=5")
	f.contains(f.ok("t.csv", ".cluster radius=8 linkage=average"), "2 clusters", "the mean distance between their rows is at most radius=8")
}

func TestABackgroundAndABoundOnSizeAreSaid(t *testing.T) {
	f := newFolder(t, table("x,y", 600, func(i int, random *rand.Rand) string {
		if i < 300 {
			return near(float64(25+i%2*50), 2, random)[1:]
		}
		return fmt.Sprintf("%.2f,%.2f", 100*random.Float64(), 100*random.Float64())
	}))
	f.contains(f.ok("t.csv", ".cluster outliers=background"), "2 clusters", "rows of background (")
	f.contains(f.ok("t.csv", ".cluster max_size=30%"), "None may be larger than max_size=30%")
}
