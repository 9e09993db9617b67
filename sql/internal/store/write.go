package store

import (
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"math"
	"slices"

	"github.com/sqlcluster/sqlcluster/engine"
	"github.com/sqlcluster/sqlcluster/internal/vector"
	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

// Origin is what a rebuild or a prediction needs to know about the fit before it.
type Origin struct {
	// Columns were used, whether named or picked.
	Columns []string `json:"columns"`
	// Local says that the source was in the model's own schema.
	Local bool `json:"local"`
	// File names the file that it was in otherwise. Early models do not say.
	File string `json:"file,omitempty"`
	// Vectors has the type of each column of BLOBs. Early models have only float32.
	Vectors map[string]vector.Type `json:"vectors,omitempty"`
	// Input is the option of that name, but for counts and series, which are features once they are read. Long then has it.
	Input string `json:"input"`
	Long  string `json:"long,omitempty"`
	// By is the column that the option of that name gives, if any.
	By string `json:"by,omitempty"`
}

// Group is the clustering of one value of by=, or without that option of the whole source.
type Group struct {
	Value  cell.Value
	Result *engine.Result
}

// Contents is everything that a model keeps.
type Contents struct {
	Origin Origin
	Keys   cell.List
	// GroupOf has the group of each key, or is nil without by=.
	GroupOf  []int32
	Groups   []Group
	Listings []Listing
	// LastLineage is the highest that was ever given.
	LastLineage int64
	// Predictor is the results' models, encoded, or for an edge list their trees.
	Predictor []byte
}

const (
	// partBytes keeps each part of a predictor far below any limit on a BLOB.
	partBytes = 1 << 18
	// flushCells is the size of a batch of writes.
	flushCells = 1 << 13
)

// inserter batches the rows of one table.
type inserter struct {
	statement    *shim.Stmt
	rows         cell.List
	width, count int
	// failure is shared by all tables. After some errors SQLite has already
	// rolled back, and a further write would be committed on its own.
	failure *error
}

// add leaves out the values that the table has no columns for.
func (t *inserter) add(row ...cell.Value) {
	t.count++
	if t.rows.Append(row[:t.width]...); t.rows.Len() >= flushCells || len(t.rows.Bytes) >= partBytes {
		t.flush()
	}
}

func (t *inserter) flush() {
	if *t.failure == nil {
		*t.failure = t.statement.Write(&t.rows)
	}
	t.rows.Reset()
}

// Write replaces what the shadow tables hold. The caller makes that atomic.
func (p Place) Write(c *Contents) error {
	var failure error
	tables, shadows := map[string]*inserter{}, layout(c.Origin.By != "")
	for _, s := range shadows {
		if err := p.Conn.Exec("DELETE FROM " + p.table(s.suffix)); err != nil {
			return err
		}
		statement, err := p.Conn.Prepare("INSERT INTO " + p.table(s.suffix) + " VALUES(" + placeholders(s.width) + ")")
		if err != nil {
			return err
		}
		defer statement.Close()
		tables[s.suffix] = &inserter{statement: statement, width: s.width, failure: &failure}
	}
	if err := p.writeItems(c, tables[itemsTable], tables[weightsTable], tables[aliasesTable]); err != nil {
		return err
	}
	for part := range slices.Chunk(c.Predictor, partBytes) {
		tables[predictorTable].add(cell.Int(tables[predictorTable].count+1), cell.Bytes(part))
	}

	meta := func(name string, value any) { tables[metaTable].add(cell.String(name), cell.Of(value)) }
	for _, l := range c.Listings {
		l.write(tables[factsTable])
		if tables[factsTable].flush(); failure != nil {
			return failure
		}
		digest, err := p.digestFacts(l.Name)
		if err != nil {
			return err
		}
		meta(linesOf(l.Name), l.Values.Len()/len(l.Columns))
		meta(checksumOf(l.Name), digest)
	}
	k, axes := 0, 0
	for number, g := range c.Groups {
		if k, axes = max(k, g.Result.K), max(axes, g.Result.Axes); c.Origin.By != "" {
			tables[groupsTable].add(cell.Int(number+1), g.Value, cell.Int(g.Result.K), cell.Int(g.Result.Axes))
		}
	}
	origin, err := json.Marshal(c.Origin)
	if err != nil {
		return err
	}
	meta("format", format)
	meta("build", rand.Text())
	meta("origin", string(origin))
	meta("k", k)
	meta("axes", axes)
	meta("lineages", c.LastLineage)
	meta("items", c.Keys.Len())
	meta("aliases", tables[aliasesTable].count)
	meta("checksum", checksum(c.Predictor))
	for _, s := range shadows {
		tables[s.suffix].flush()
	}
	return failure
}

func checksum(predictor []byte) string {
	sum := sha256.Sum256(predictor)
	return hex.EncodeToString(sum[:])
}

func (p Place) writeItems(c *Contents, items, weights, aliases *inserter) error {
	n, next := c.Keys.Len(), make([]int, len(c.Groups))
	names := aliaser{conn: p.Conn}
	defer names.close()
	var axes []byte
	for at := range n {
		if at%flushCells == 0 {
			p.Conn.Report("storing", float64(at)/float64(n))
		}
		g := int32(0)
		if c.GroupOf != nil {
			g = c.GroupOf[at]
		}
		r, i, number := c.Groups[g].Result, next[g], cell.Int(g+1)
		next[g]++
		key, status := c.Keys.At(at), cell.String(r.Status[i].String())
		if label := r.Labels[i]; label < 0 {
			items.add(key, cell.Value{}, cell.Value{}, status, cell.Value{}, number)
		} else {
			axes = axes[:0]
			for _, x := range r.Embedding[i*r.Axes:][:r.Axes] {
				axes = binary.LittleEndian.AppendUint32(axes, math.Float32bits(x))
			}
			clusters, row := r.Row(i)
			items.add(key, cell.Int(label+1), cell.Float(slices.Max(row)), status, cell.Bytes(axes), number)
			for e, w := range row {
				weights.add(key, cell.Int(clusters[e]+1), cell.Float(w), number)
			}
		}
		alias, err := names.of(key)
		if err = cmp.Or(*items.failure, err); err != nil {
			return err
		}
		if cell.Compare(alias, key) != 0 && (at == 0 || cell.Compare(c.Keys.At(at-1), key) != 0) {
			aliases.add(alias, key)
		}
	}
	return nil
}
