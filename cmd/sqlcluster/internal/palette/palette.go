// Package palette gives a cluster the same colour on the terminal, in a plot
// and in a report.
package palette

import (
	"fmt"
	"image/color"
	"math"
)

// Distinct is the number of clusters whose colours are easy to tell apart.
const Distinct = 10

// first holds colours that differ in lightness as well as hue, and show on
// both white and black.
var first = [Distinct]color.NRGBA{
	{0x1f, 0x78, 0xd1, 0xff}, {0xf0, 0x86, 0x00, 0xff}, {0x00, 0xa3, 0x7a, 0xff}, {0xd6, 0x33, 0x6c, 0xff},
	{0x8e, 0x5c, 0xd9, 0xff}, {0x9c, 0x66, 0x2e, 0xff}, {0x22, 0xb8, 0xdb, 0xff}, {0xa3, 0xb0, 0x00, 0xff},
	{0xf0, 0x7f, 0xcf, 0xff}, {0x52, 0x6d, 0x82, 0xff},
}

// Colour returns the colour of the cluster with an index, or grey for -1.
func Colour(cluster int) color.NRGBA {
	if cluster < 0 {
		return color.NRGBA{0x80, 0x80, 0x80, 0xff}
	}
	if cluster < len(first) {
		return first[cluster]
	}
	// Steps of the golden angle keep any run of hues well apart.
	hue := float64(cluster) * math.Pi * (3 - math.Sqrt(5))
	light := 110 + 25*float64(cluster%3)
	channel := func(third float64) uint8 { return uint8(light + 85*math.Cos(hue-third*2*math.Pi/3)) }
	return color.NRGBA{channel(0), channel(1), channel(2), 0xff}
}

// Hex returns a cluster's colour as CSS writes it.
func Hex(cluster int) string {
	c := Colour(cluster)
	return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)
}

// Terminal returns the nearest colour in the 6×6×6 cube of a 256-colour terminal.
func Terminal(cluster int) int {
	// The cube's levels are 0, 95, 135, 175, 215 and 255.
	level := func(v uint8) int {
		if v < 48 {
			return 0
		}
		return max(1, (int(v)-35)/40)
	}
	c := Colour(cluster)
	return 16 + 36*level(c.R) + 6*level(c.G) + level(c.B)
}

// Opacity fades a row from solid, at a largest weight of 1, to faint but
// visible at one half, where it could as well belong elsewhere.
func Opacity(weight float64) float64 {
	if math.IsNaN(weight) {
		return 1
	}
	const faintest = 0.2
	return faintest + (1-faintest)*min(max(2*weight-1, 0), 1)
}
