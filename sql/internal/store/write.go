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
	// Input is the option of that name.
	Input string `json:"input"`
}

// Listing is the rows of a table function that is not about single items.
type Listing struct {
	Name    string
	Columns []string
	Values  cell.List
}

// Contents is everything that a model keeps.
type Contents struct {
	Origin   Origin
	Keys     cell.List
	Result   *engine.Result
	Listings []Listing
	// Predictor is the result's Model, encoded; empty if it has none.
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
	statement *shim.Stmt
	rows      cell.List
	count     int
	// failure is shared by all tables. After some errors SQLite has already
	// rolled back, and a further write would be committed on its own.
	failure *error
}

func (t *inserter) add(row ...cell.Value) {
	t.count++
	if t.rows.Append(row...); t.rows.Len() >= flushCells || len(t.rows.Bytes) >= partBytes {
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
	tables := map[string]*inserter{}
	for _, s := range shadows {
		if err := p.Conn.Exec("DELETE FROM " + p.table(s.suffix)); err != nil {
			return err
		}
		statement, err := p.Conn.Prepare("INSERT INTO " + p.table(s.suffix) + " VALUES(" + placeholders(s.width) + ")")
		if err != nil {
			return err
		}
		defer statement.Close()
		tables[s.suffix] = &inserter{statement: statement, failure: &failure}
	}
	if err := p.writeItems(c, tables[itemsTable], tables[weightsTable], tables[aliasesTable]); err != nil {
		return err
	}
	for part := range slices.Chunk(c.Predictor, partBytes) {
		tables[predictorTable].add(cell.Int(tables[predictorTable].count+1), cell.Bytes(part))
	}

	meta := func(name string, value any) { tables[metaTable].add(cell.String(name), cell.Of(value)) }
	for _, l := range c.Listings {
		width := len(l.Columns)
		meta(linesOf(l.Name), l.Values.Len()/width)
		for i := range l.Values.Len() {
			tables[factsTable].add(cell.String(l.Name), cell.Int(i/width+1), cell.String(l.Columns[i%width]), l.Values.At(i))
		}
	}
	origin, err := json.Marshal(c.Origin)
	if err != nil {
		return err
	}
	meta("format", format)
	meta("build", rand.Text())
	meta("origin", string(origin))
	meta("k", c.Result.K)
	meta("axes", c.Result.Axes)
	meta("items", c.Keys.Len())
	meta("aliases", tables[aliasesTable].count)
	meta("checksum", checksum(c.Predictor))
	for _, s := range shadows {
		tables[s.suffix].flush()
	}
	return failure
}

func linesOf(listing string) string { return "lines of " + listing }

func checksum(predictor []byte) string {
	sum := sha256.Sum256(predictor)
	return hex.EncodeToString(sum[:])
}

func (p Place) writeItems(c *Contents, items, weights, aliases *inserter) error {
	r, n := c.Result, c.Keys.Len()
	names := aliaser{conn: p.Conn}
	defer names.close()
	var axes []byte
	for i := range n {
		if i%flushCells == 0 {
			p.Conn.Report("storing", float64(i)/float64(n))
		}
		key, status := c.Keys.At(i), cell.String(r.Status[i].String())
		if label := r.Labels[i]; label < 0 {
			items.add(key, cell.Value{}, cell.Value{}, status, cell.Value{})
		} else {
			axes = axes[:0]
			for _, x := range r.Embedding[i*r.Axes:][:r.Axes] {
				axes = binary.LittleEndian.AppendUint32(axes, math.Float32bits(x))
			}
			row := r.Weights[i*r.K:][:r.K]
			items.add(key, cell.Int(label+1), cell.Float(row[label]), status, cell.Bytes(axes))
			for cluster, w := range row {
				weights.add(key, cell.Int(cluster+1), cell.Float(w))
			}
		}
		alias, err := names.of(key)
		if err = cmp.Or(*items.failure, err); err != nil {
			return err
		}
		if cell.Compare(alias, key) != 0 {
			aliases.add(alias, key)
		}
	}
	return nil
}
