package driver

import (
	"math"
	"strconv"
	"strings"

	"github.com/mattn/go-sqlite3"
)

// SQLite's math functions are in its shell and in most hosts, and a view that
// prepares columns for clustering often needs ln or sqrt. go-sqlite3 has them
// only under a build tag, so the driver supplies them.

var unary = map[string]func(float64) float64{
	"acos": math.Acos, "acosh": math.Acosh, "asin": math.Asin, "asinh": math.Asinh, "atan": math.Atan, "atanh": math.Atanh,
	"cos": math.Cos, "cosh": math.Cosh, "sin": math.Sin, "sinh": math.Sinh, "tan": math.Tan, "tanh": math.Tanh,
	"exp": math.Exp, "sqrt": math.Sqrt,
	"ln": positive(math.Log), "log": positive(log10), "log10": positive(log10), "log2": positive(math.Log2),
	"degrees": func(x float64) float64 { return x * (180 / math.Pi) },
	"radians": func(x float64) float64 { return x * (math.Pi / 180) },
}

// rounding functions return an integer as it is.
var rounding = map[string]func(float64) float64{
	"ceil": math.Ceil, "ceiling": math.Ceil, "floor": math.Floor, "trunc": math.Trunc,
}

var binary = map[string]func(x, y float64) float64{
	"atan2": math.Atan2, "mod": math.Mod, "pow": math.Pow, "power": math.Pow,
	"log": func(base, x float64) float64 {
		if base <= 1 {
			return math.NaN()
		}
		return positive(math.Log)(x) / math.Log(base)
	},
}

// log10 is exact at powers of ten, where math.Log10 can fall just short.
func log10(x float64) float64 {
	y := math.Log10(x)
	if n := math.Round(y); math.Abs(n) < 400 && math.Pow10(int(n)) == x {
		return n
	}
	return y
}

func positive(f func(float64) float64) func(float64) float64 {
	return func(x float64) float64 {
		if x <= 0 {
			return math.NaN()
		}
		return f(x)
	}
}

// number returns NaN, which SQLite turns into NULL, for anything but a number.
func number(v any) float64 {
	switch v := v.(type) {
	case int64:
		return float64(v)
	case float64:
		return v
	case string:
		if x, err := strconv.ParseFloat(strings.TrimSpace(v), 64); err == nil && !math.IsInf(x, 0) {
			return x
		}
	}
	return math.NaN()
}

func addMath(conn *sqlite3.SQLiteConn) error {
	if builtIn, err := conn.Prepare("SELECT pi()"); err == nil {
		return builtIn.Close()
	}
	var err error
	add := func(name string, f any) {
		if err == nil {
			err = conn.RegisterFunc(name, f, true)
		}
	}
	add("pi", func() float64 { return math.Pi })
	for name, f := range unary {
		add(name, func(x any) float64 { return f(number(x)) })
	}
	for name, f := range rounding {
		add(name, func(x any) any {
			if _, whole := x.(int64); whole {
				return x
			}
			return f(number(x))
		})
	}
	for name, f := range binary {
		add(name, func(x, y any) float64 {
			if a, b := number(x), number(y); !math.IsNaN(a) && !math.IsNaN(b) {
				return f(a, b)
			}
			return math.NaN()
		})
	}
	return err
}
