package parquetfile

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/tabular"
	"github.com/sqlcluster/sqlcluster/internal/vector"
)

// column is a leaf of the schema.
type column struct {
	tabular.Column
	leaf    *parquet.Column
	convert func(parquet.Value) any
	// lists has, for each list around the leaf, the definition level from which it has an element.
	lists []int
}

func logicalType(c *parquet.Column) format.LogicalTypeValue {
	if t := c.Type().LogicalType(); t != nil {
		return t.Value
	}
	return nil
}

// leaves lists the columns under a node. They are named outer.inner, without the
// two levels that the format puts between a list and its elements.
func leaves(node *parquet.Column, name string, lists []int) (columns []column) {
	if node.Repeated() && node.Depth() > 0 {
		lists = append(slices.Clone(lists), node.MaxDefinitionLevel())
	}
	if node.Leaf() && node.Depth() > 0 {
		c := column{leaf: node, lists: lists}
		c.Name = name
		if c.Type, c.convert = converter(node); len(lists) > 0 {
			c.Type = "TEXT"
		}
		return []column{c}
	}
	for _, child := range node.Columns() {
		inner := name + "." + child.Name()
		if node.Depth() == 0 {
			inner = child.Name()
		} else if len(node.Columns()) == 1 && (child.Repeated() || node.Repeated()) {
			inner = name
		}
		columns = append(columns, leaves(child, inner, lists)...)
	}
	return columns
}

// value converts the values that the column has in one row.
func (c *column) value(stored []parquet.Value) any {
	switch {
	case len(c.lists) > 0 && stored[0].DefinitionLevel() >= c.lists[0]:
		return string(c.array(stored))
	case stored[0].IsNull() || len(c.lists) > 0:
		return nil
	}
	return c.convert(stored[0])
}

// array assembles nested lists from repetition and definition levels (Melnik and others, Dremel, 2010).
func (c *column) array(stored []parquet.Value) (b []byte) {
	open := 0
	for _, v := range stored {
		for ; open > v.RepetitionLevel(); open-- {
			b = append(b, ']')
		}
		if open > 0 {
			b = append(b, ',')
		}
		for open < len(c.lists) && v.DefinitionLevel() >= c.lists[open] {
			b, open = append(b, '['), open+1
		}
		switch {
		case open < len(c.lists) && v.DefinitionLevel() == c.lists[open]-1:
			b = append(b, "[]"...)
		case v.IsNull():
			b = append(b, "null"...)
		default:
			b = appendElement(b, c.convert(v))
		}
	}
	return append(b, bytes.Repeat([]byte{']'}, open)...)
}

func appendElement(b []byte, v any) []byte {
	if x, ok := v.(float64); ok && !math.IsNaN(x) && !math.IsInf(x, 0) {
		return strconv.AppendFloat(b, x, 'g', -1, 64)
	}
	encoded, err := json.Marshal(v)
	if err != nil { // JSON has only finite numbers
		return append(b, "null"...)
	}
	return append(b, encoded...)
}

// converter returns the SQL type of a leaf, and how its values are converted. A
// column without a type keeps as text the integers that SQLite cannot hold.
func converter(leaf *parquet.Column) (string, func(parquet.Value) any) {
	switch t := logicalType(leaf).(type) {
	case *format.StringType, *format.EnumType, *format.JsonType:
		return "TEXT", func(v parquet.Value) any { return string(v.ByteArray()) }
	case *format.UUIDType:
		return "TEXT", func(v parquet.Value) any {
			h := hex.EncodeToString(v.ByteArray())
			return fmt.Sprintf("%s-%s-%s-%s-%s", h[:8], h[8:12], h[12:16], h[16:20], h[20:])
		}
	case *format.DateType:
		return "TEXT", func(v parquet.Value) any { return time.Unix(secondsPerDay*integer(v), 0).UTC().Format(time.DateOnly) }
	case *format.TimeType:
		return "TEXT", moment(t.Unit, time.TimeOnly+".999999999")
	case *format.TimestampType:
		if t.IsAdjustedToUTC {
			return "TEXT", moment(t.Unit, dateTime+"Z")
		}
		return "TEXT", moment(t.Unit, dateTime)
	case *format.DecimalType:
		return decimal(t)
	case *format.Float16Type:
		return "REAL", func(v parquet.Value) any {
			x, _ := vector.Float16.Append(nil, v.ByteArray()) // an infinity gives none
			return shortest(append(x, float32(math.NaN()))[0])
		}
	case *format.IntType:
		if !t.IsSigned && leaf.Type().Kind() == parquet.Int32 {
			return "INTEGER", func(v parquet.Value) any { return int64(v.Uint32()) }
		} else if !t.IsSigned {
			return "", func(v parquet.Value) any { return whole(new(big.Int).SetUint64(v.Uint64())) }
		}
	}
	return physical(leaf.Type().Kind())
}

const (
	secondsPerDay = 24 * 60 * 60
	dateTime      = time.DateTime + ".999999999"
)

func physical(kind parquet.Kind) (string, func(parquet.Value) any) {
	switch kind {
	case parquet.Boolean, parquet.Int32, parquet.Int64:
		return "INTEGER", func(v parquet.Value) any { return integer(v) }
	case parquet.Float:
		return "REAL", func(v parquet.Value) any { return shortest(v.Float()) }
	case parquet.Double:
		return "REAL", func(v parquet.Value) any { return v.Double() }
	case parquet.Int96: // Spark's and Impala's timestamp: nanoseconds, then a Julian day
		return "TEXT", func(v parquet.Value) any {
			const epoch = 2440588
			words := v.Int96()
			return time.Unix((int64(words[2])-epoch)*secondsPerDay, int64(words[1])<<32|int64(words[0])).UTC().Format(dateTime)
		}
	}
	return "BLOB", func(v parquet.Value) any { return append([]byte{}, v.ByteArray()...) }
}

func integer(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

// shortest widens a float by its shortest decimal, so that 0.1 stays 0.1.
func shortest(x float32) float64 {
	wide, _ := strconv.ParseFloat(strconv.FormatFloat(float64(x), 'g', -1, 32), 64) // it reads what it writes
	return wide
}

func moment(unit format.TimeUnit, layout string) func(parquet.Value) any {
	perSecond := int64(1e9)
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		perSecond = 1e3
	case *format.MicroSeconds:
		perSecond = 1e6
	}
	return func(v parquet.Value) any {
		n := integer(v)
		return time.Unix(n/perSecond, n%perSecond*(1e9/perSecond)).UTC().Format(layout)
	}
}

func whole(n *big.Int) any {
	if n.IsInt64() {
		return n.Int64()
	}
	return n.String()
}

func decimal(t *format.DecimalType) (string, func(parquet.Value) any) {
	unscaled := func(v parquet.Value) *big.Int {
		if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
			return big.NewInt(integer(v))
		}
		b := v.ByteArray() // in two's complement
		n := new(big.Int).SetBytes(b)
		if len(b) > 0 && b[0] >= 0x80 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), 8*uint(len(b))))
		}
		return n
	}
	if t.Scale == 0 {
		return "", func(v parquet.Value) any { return whole(unscaled(v)) }
	}
	return "REAL", func(v parquet.Value) any {
		x, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", unscaled(v), -t.Scale), 64) // out of range, it is infinite
		return x
	}
}
