package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/clustering"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

// These keep the tables to a few screens, and the profile within a wide one.
const (
	mostFeatures   = 40
	mostLevels     = 6
	mostCategories = 12
	mostProfiled   = 16
	mostCandidates = 8
)

// bar is a row of a table that is also a chart.
type bar struct {
	Label, Value, Note string
	Length             float64
	Marked             bool
}

// IsLopsided says that a chart of the evidence would have only one bar to see.
func (p page) IsLopsided() bool {
	return len(slices.DeleteFunc(p.Nearby(mostCandidates), func(k clustering.Candidate) bool { return k.Figures[0] < 0.1 })) < 2
}

// Evidence returns the figure that decided, for the numbers of clusters near the chosen.
func (p page) Evidence() (bars []bar) {
	limit := mostCandidates
	if p.IsLopsided() {
		limit /= 2
	}
	for _, k := range p.Nearby(limit) {
		// It runs from 0 to a hundred or more, and matters most near 1, the middle.
		x := max(0, k.Figures[0])
		bars = append(bars, bar{strconv.Itoa(k.K), k.Cells()[0], k.Verdict, 1 - 1/(1+x), k.K == len(p.Clusters)})
	}
	return bars
}

// Weights returns the histogram of the largest weights.
func (p page) Weights() (bars []bar) {
	most := float64(slices.Max(p.Histogram[:]))
	for tenth, n := range p.Histogram {
		if n > 0 || len(bars) > 0 {
			bars = append(bars, bar{
				Label: fmt.Sprintf("%d–%d%%", 10*tenth, 10*tenth+10), Value: text.Grouped(n), Length: float64(n) / most,
				Marked: float64(tenth) < 10*clustering.Sure,
			})
		}
	}
	slices.Reverse(bars)
	return bars
}

// profileRow is a feature in each cluster, and last in all the rows.
type profileRow struct {
	Name  string
	Cells []profileCell
}

type profileCell struct{ Value, Spread, Tint string }

// tint returns the class that shades a shift, in steps of half a standard deviation.
func tint(shift float64) string {
	step := min(int(2*math.Abs(shift)+0.5), 3)
	if shift < 0 {
		return fmt.Sprint("low", step)
	}
	return fmt.Sprint("high", step)
}

// Profiled returns the clusters that have a column in the profiles.
func (p page) Profiled() []clustering.Cluster { return p.Clusters[:min(len(p.Clusters), mostProfiled)] }

// Profile tabulates the features: all of them, or of many the most telling.
func (p page) Profile() (rows []profileRow) {
	cell := func(f clustering.Feature) profileCell {
		return profileCell{f.Average(), f.Deviation(), tint(f.Shift)}
	}
	for _, at := range p.Telling(mostFeatures) {
		row := profileRow{Name: p.Features[at].Name}
		for _, cluster := range p.Profiled() {
			row.Cells = append(row.Cells, cell(cluster.Profile[at]))
		}
		row.Cells = append(row.Cells, cell(p.Features[at]))
		rows = append(rows, row)
	}
	return rows
}

// Makeup tabulates the commonest values of the categories that differ between the clusters.
func (p page) Makeup() (rows []profileRow) {
	const rare = 0.05
	shown := 0
	for _, category := range p.Categories {
		var own []profileRow
		differs := false
		for _, level := range category.Levels[:min(len(category.Levels), mostLevels)] {
			row, all := profileRow{Name: category.Column + ": " + level.Value}, float64(level.Assigned)/float64(p.Assigned)
			most := 0.0
			for i, cluster := range p.Profiled() {
				share := float64(level.In[i]) / float64(cluster.Size)
				most = max(most, share)
				cell := profileCell{Value: text.Percent(share)}
				if p.Excess(level, i) != 0 {
					cell.Tint = tint((share - all) / math.Sqrt(all*(1-all)))
					differs = differs || math.Abs(share-all) >= 2*rare
				}
				row.Cells = append(row.Cells, cell)
			}
			if row.Cells = append(row.Cells, profileCell{Value: text.Percent(all)}); most >= rare {
				own = append(own, row)
			}
		}
		if differs && shown < mostCategories {
			rows, shown = append(rows, own...), shown+1
		}
	}
	return rows
}

// profileTable is what the template of that name takes.
type profileTable struct {
	ID       string
	Clusters []clustering.Cluster
	Rows     []profileRow
}

// Widest returns the characters of the longest value.
func (t profileTable) Widest() (n int) {
	for _, row := range t.Rows {
		for _, cell := range row.Cells {
			n = max(n, len(cell.Value))
		}
	}
	return n
}

func (p page) Table(id string, rows []profileRow) profileTable {
	return profileTable{id, p.Profiled(), rows}
}
