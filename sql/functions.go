package sql

import (
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/engine/metrics"
	"github.com/sqlcluster/sqlcluster/internal/release"
	"github.com/sqlcluster/sqlcluster/sql/internal/catalog"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
	"github.com/sqlcluster/sqlcluster/sql/internal/source"
	"github.com/sqlcluster/sqlcluster/sql/internal/store"
)

// function declares one SQL name. Registration, fuzzy_help and the reference
// page are all driven by these.
type function struct {
	name, kind string
	// parameters is for help, and columns declares what a table gives. Those that
	// SELECT * leaves out come last, after a semicolon.
	parameters, columns string
	help                string
	bind                func(s *session, f *function) shim.Function
}

const (
	fitParameters = "source, column..., 'option=value'..."
	weightColumns = "item, cluster INTEGER, weight REAL"
)

func functions() []function {
	return []function{
		{"fuzzy_cluster", "table", fitParameters, weightColumns,
			"each item's weight in each cluster", byItem(shim.Weights)},
		{"fuzzy_labels", "table", fitParameters, weightColumns + ", status TEXT",
			"each item's strongest cluster; status is ok, outlier or missing", byItem(shim.Labels)},
		{"fuzzy_certainties", "table", fitParameters,
			"cluster INTEGER, certainty REAL, size INTEGER, mass REAL, representative, path TEXT; lineage INTEGER, stability REAL",
			"each cluster's certainty, the items it wins, the sum of its weights, its most typical item and its place in a hierarchy", listing},
		{treeName, "table", fitParameters, "level INTEGER, cluster INTEGER, parent INTEGER, size INTEGER, stability REAL",
			"each cluster of each level, from the coarsest, with its cluster at the level above", listing},
		{"fuzzy_spectrum", "table", fitParameters,
			"k INTEGER, eigenvalue REAL, gap REAL, min_certainty REAL, accepted INTEGER, chosen INTEGER, valley REAL; evidence REAL",
			"the evidence for each number of clusters; NULL where it was not evaluated", listing},
		{"fuzzy_summary", "table", fitParameters, "name TEXT, value",
			"facts about the run, every option as resolved, and a row for each warning", listing},
		{profileName, "table", fitParameters, "cluster INTEGER, feature TEXT, mean REAL, stddev REAL",
			"each column's weighted mean and spread in each cluster, in the source's units; a category's mean is its share", listing},
		{"fuzzy_transitions", "table", fitParameters, "source INTEGER, target INTEGER, rate REAL, overlap REAL",
			"the rate of diffusion and the overlap between each pair of clusters", listing},
		{"fuzzy_embedding", "table", fitParameters, "item, axis INTEGER, value REAL",
			"each item's spectral coordinates", byItem(shim.Axes)},
		{"fuzzy_map", "table", fitParameters, "item, x REAL, y REAL",
			"each item's place in a layout of the plane in which neighbours stay neighbours", bindMap},
		{"fuzzy_anomalies", "table", fitParameters, "item, score REAL",
			"how unusual each item is among its neighbours: about 1 for an ordinary one, and larger the more it stands alone", bindAnomalies},
		{centroidsName, "table", fitParameters, "cluster INTEGER, feature TEXT, vector BLOB",
			"the weighted mean of each column of vectors in each cluster, as a float32 BLOB", listing},
		{source.ModelModule, "module", "source, column..., option=value...", weightColumns,
			"for CREATE VIRTUAL TABLE: clusters once and stores the result; every table function then takes the model's name", bindModel},
		{"fuzzy_predict", "table", "model, source, column..., 'id=column'", weightColumns,
			"a stored model's weights for the rows of another table; NULL for a row far from all that the model saw", bindPredict},
		{"fuzzy_assign", "scalar", "model, value...", "", "the strongest cluster of one row under a stored model", oneRow(showCluster)},
		{"fuzzy_weights", "scalar", "model, value...", "", "the weights of one row under a stored model, as a JSON array; above 100 clusters, as an object by cluster", oneRow(showWeights)},
		{"fuzzy_anomaly", "scalar", "model, value...", "", "how unusual one row is among the rows of a stored model, on the scale of fuzzy_anomalies", oneRow(showAnomaly)},
		{"fuzzy_ari", "aggregate", "truth, cluster", "",
			"adjusted Rand index: 1 for equal partitions, about 0 for unrelated ones", score((*contingency).ARI)},
		{"fuzzy_rand_index", "aggregate", "truth, cluster", "",
			"share of pairs of rows on which the partitions agree", score((*contingency).Rand)},
		{"fuzzy_nmi", "aggregate", "truth, cluster", "",
			"normalized mutual information: 1 for equal partitions, 0 for independent ones", score((*contingency).NMI)},
		{"fuzzy_misclassification", "aggregate", "truth, cluster", "",
			"share of rows outside the best one-to-one matching of clusters to classes", score((*contingency).Misclassification)},
		{"fuzzy_perplexity", "aggregate", "truth, cluster", "",
			"effective number of classes in a cluster; 1 is best", score((*contingency).Perplexity)},
		{"fuzzy_version", "scalar", "", "", "the version of the extension", bindVersion},
		{"fuzzy_help", "table", "", `kind TEXT, name TEXT, usage TEXT, returns TEXT, default_value TEXT, help TEXT`,
			"a row for each function and option", bindHelp},
	}
}

// declarations returns those of a table's visible columns, and of its hidden ones.
// The last of those is by_value, in every table that has a source.
func (f *function) declarations() (visible, hidden []string) {
	first, rest, some := strings.Cut(f.columns, "; ")
	if some {
		hidden = strings.Split(rest, ", ")
	}
	if strings.Contains(f.parameters, "source") {
		hidden = append(hidden, "by_value")
	}
	return strings.Split(first, ", "), hidden
}

// columnNames returns the names of a table's columns, the hidden ones last.
func (f *function) columnNames() []string { return namesIn(slices.Concat(f.declarations())) }

func namesIn(declarations []string) (names []string) {
	for _, declaration := range declarations {
		name, _, _ := strings.Cut(declaration, " ")
		names = append(names, name)
	}
	return names
}

// describe returns what help says that a function gives, and its purpose with any hidden columns.
func (f *function) describe() (returns any, help string) {
	visible, hidden := f.declarations()
	if help = f.help; len(hidden) > 1 { // the help of by= tells of the last
		help += "; hidden: " + strings.Join(namesIn(hidden[:len(hidden)-1]), ", ")
	}
	return orNull(strings.Join(namesIn(visible), ", ")), help
}

// nameTakers finds the functions whose first arguments name a table or a model.
func nameTakers() catalog.Functions {
	takes := map[string]int{}
	var scalars []string
	for _, f := range functions() {
		for parameter := range strings.SplitSeq(f.parameters, ", ") {
			if f.kind != "module" && (parameter == "source" || parameter == "model") {
				takes[f.name]++
			}
		}
		if f.kind == "scalar" && takes[f.name] > 0 {
			scalars = append(scalars, f.name)
		}
	}
	return catalog.Declare(takes, scalars)
}

func init() {
	takers := nameTakers()
	shim.IsShadow = store.IsShadow
	shim.OnConnect = func(conn *shim.Conn) error {
		s := &session{conn: conn, catalog: catalog.New(conn, takers)}
		conn.Text = s.catalog
		conn.OnClose(s.close)
		for _, f := range functions() {
			bound := f.bind(s, &f)
			bound.Name = f.name
			bound.Columns, bound.Hidden = f.declarations()
			if err := conn.Add(bound); err != nil {
				return err
			}
		}
		s.claimShadows()
		return nil
	}
}

func bindVersion(*session, *function) shim.Function {
	return shim.Function{Pure: true, Scalar: func(*cell.List, *any) (cell.Value, error) { return cell.String(release.Version), nil }}
}

func bindHelp(_ *session, self *function) shim.Function {
	return shim.Function{Pure: true, Open: func([]string) (shim.Stream, error) {
		page := shim.Page{Width: len(self.columnNames())}
		for _, f := range functions() {
			returns, help := f.describe()
			page.Values.Add(f.kind, f.name, f.name+"("+f.parameters+")", returns, nil, help)
		}
		for _, o := range request.Options() {
			page.Values.Add("option", o.Name, o.Values, nil, o.Default, o.Help)
		}
		return shim.Single(page), nil
	}}
}

func orNull(text string) any {
	if text == "" {
		return nil
	}
	return text
}

type contingency = metrics.Contingency[cell.Key]

// scorer is an aggregate over (truth, cluster). As SQL's own aggregates do, it
// passes over rows with a NULL.
type scorer struct {
	counts  contingency
	measure func(*contingency) float64
}

func score(measure func(*contingency) float64) func(*session, *function) shim.Function {
	return func(*session, *function) shim.Function {
		return shim.Function{Arguments: 2, Pure: true, Aggregate: func() shim.Aggregate { return &scorer{measure: measure} }}
	}
}

func (s *scorer) Add(rows *cell.List) {
	for at := 0; at+1 < rows.Len(); at += 2 {
		if truth, cluster := rows.At(at), rows.At(at+1); truth.Type != cell.Null && cluster.Type != cell.Null {
			s.counts.Add(truth.Key(), cluster.Key())
		}
	}
}

func (s *scorer) Result() cell.Value { return cell.Float(s.measure(&s.counts)) }
