package source

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
)

// nodeReader numbers ids that come in many rows: the nodes of an edge list, or the items of counts and series.
type nodeReader struct {
	budget     *budget
	columns    []string
	by, weight string
	// noun is "node" or "item".
	noun string

	nodes   cell.List
	weights []float64 // of each node; 0 until it is known
	// An id is another node in each group. group is that of the row being read.
	groups  grouper
	groupOf []int32
	group   int32
	// Integers, the usual ids, have a quicker map to themselves if there are no groups.
	integers map[int64]int32
	others   map[string]int32
	scratch  []byte
}

func newNodeReader(r *request.Request, columns []string, noun string) *nodeReader {
	return &nodeReader{budget: newBudget(r.Options.MaxMemory), columns: columns, by: r.By, weight: r.Weight, noun: noun,
		integers: map[int64]int32{}, others: map[string]int32{}}
}

// layouts has for each such input the fewest columns that it takes, and what they are. None takes over three.
var layouts = map[string]struct {
	fewest int
	wanted string
}{
	"similarity":   {2, "from, to and, if the pairs are not all alike, similarity"},
	"distance":     {3, "from, to and distance"},
	request.Counts: {2, "item, feature and, unless each row counts once, amount"},
	request.Series: {3, "item, time and value"},
}

// rowColumns returns the columns named, or else all but the key and those that
// have another use.
func (s *Source) rowColumns(r *request.Request) ([]string, error) {
	columns := r.Columns
	if len(columns) == 0 {
		columns = slices.DeleteFunc(slices.Clone(s.visible), func(name string) bool {
			return slices.Equal(s.primary, []string{name}) || name == r.Weight || name == r.By || slices.Contains(r.Exclude, name)
		})
	}
	if layout := layouts[r.Input]; len(columns) < layout.fewest || len(columns) > 3 {
		return nil, fmt.Errorf("input=%s takes the columns %s; it has %d: %s", r.Input, layout.wanted, len(columns), strings.Join(columns, ", "))
	}
	return columns, nil
}

// read returns the columns, and then any for the group and the weight.
func (e *nodeReader) read() []string {
	read := slices.Clone(e.columns)
	for _, name := range []string{e.by, e.weight} {
		if name != "" {
			read = append(read, name)
		}
	}
	return read
}

// enter sets the group to that of the row that starts at a place in a batch.
func (e *nodeReader) enter(batch *cell.List, at int) (err error) {
	if e.by != "" {
		e.group, err = e.groups.number(e.budget, batch.At(at+len(e.columns)))
	}
	return err
}

func (e *nodeReader) article() string {
	if e.noun == "item" {
		return "an item"
	}
	return "a " + e.noun
}

// node returns the number of a node, in the order of first appearance.
func (e *nodeReader) node(id cell.Value, column string) (int32, error) {
	var number int32
	var known bool
	whole := id.Whole()
	quick := whole.Type == cell.Integer && e.by == ""
	switch {
	case whole.Type == cell.Null:
		return 0, fmt.Errorf("column %q: %s cannot be NULL", column, e.article())
	case quick:
		number, known = e.integers[whole.Word]
	default:
		e.scratch = binary.AppendVarint(append(e.scratch[:0], byte(whole.Type)), int64(e.group))
		e.scratch = append(binary.AppendVarint(e.scratch, whole.Word), id.Bytes...)
		number, known = e.others[string(e.scratch)]
	}
	// Of 1 and 1.0, which are one node, the integer is kept whichever comes first.
	if known && id.Type == cell.Integer {
		e.nodes.Cells[number] = cell.Cell{Word: id.Word, Type: cell.Integer}
	}
	if known {
		return number, nil
	}
	if e.nodes.Len() == maxRows {
		return 0, fmt.Errorf("the source has more than %d %ss, the limit", maxRows, e.noun)
	}
	if err := e.budget.take(2*(cell.CellBytes+int64(len(id.Bytes))) + mapEntryBytes); err != nil {
		return 0, err
	}
	if number = int32(e.nodes.Len()); quick {
		e.integers[whole.Word] = number
	} else {
		e.others[string(e.scratch)] = number
	}
	if e.by != "" {
		e.groupOf = append(e.groupOf, e.group)
	}
	if e.nodes.Append(id); e.weight != "" {
		e.weights = append(e.weights, 0)
	}
	return number, nil
}

func (e *nodeReader) weigh(node int32, v cell.Value) error {
	w, err := priorWeight(e.weight, v)
	if err != nil {
		return err
	}
	if before := e.weights[node]; before != 0 && before != w {
		return &valueError{e.weight, v, fmt.Errorf("differs from %g, the weight of %s %s in another row", before, e.noun, e.nodes.At(int(node)))}
	}
	e.weights[node] = w
	return nil
}

// sort gives the input its groups, and the nodes in the order of their ids. It returns the new number of each, or nil if none changed.
func (e *nodeReader) sort(ctx context.Context, in *Input) (rank []int32, err error) {
	if in.Groups, err = e.groups.sorted(ctx, e.groupOf); err != nil {
		return nil, err
	}
	order, err := keyOrder(ctx, e.budget, &e.nodes, e.groupOf)
	if err == nil && order != nil {
		gather(&e.nodes.Cells, new([]cell.Cell), order)
		gather(&e.weights, new([]float64), order)
		gather(&e.groupOf, new([]int32), order)
		rank = make([]int32, len(order))
		for i, node := range order {
			rank[node] = int32(i)
		}
	}
	in.Keys, in.GroupOf = e.nodes, e.groupOf
	return rank, err
}
