package features

import (
	"hash/fnv"
	"math"
	"slices"
)

// categoryDim is the most coordinates that a column of categories takes. Up to
// this many categories get one each. More get a pattern of 64 signs drawn from
// the name, so that any two differ in about half of them: their distance is
// then right to about 6%, at a cost that does not grow with their number.
const categoryDim = 64

// CategoriesOf returns the coding of the categories that some rows of a column use.
func CategoriesOf(column *Column, rows []int32) *Coding {
	c := &Coding{Name: column.Name, Kind: Categories}
	c.learnCategories(column, rows)
	return c
}

// learnCategories lists the categories that the rows use, by name, so that
// neither their codes nor their order matters.
func (c *Coding) learnCategories(column *Column, rows []int32) {
	byCode := make([]int, len(column.Categories))
	for _, i := range rows {
		if code := column.Codes[i]; code >= 0 {
			byCode[code]++
		}
	}
	byName := map[string]int{}
	for code, n := range byCode {
		if name := column.Categories[code]; n > 0 {
			if byName[name] == 0 {
				c.Categories = append(c.Categories, name)
			}
			byName[name] += n
		}
	}
	slices.Sort(c.Categories)
	for level, name := range c.Categories {
		if byName[name] > byName[c.Categories[c.Mode]] {
			c.Mode = level
		}
	}
}

// Levels returns the place in c.Categories of each of a column's categories,
// or -1 for one that is not there.
func (c *Coding) Levels(column *Column) []int32 {
	levels := make([]int32, len(column.Categories))
	for code, name := range column.Categories {
		level, found := slices.BinarySearch(c.Categories, name)
		if !found {
			level = -1
		}
		levels[code] = int32(level)
	}
	return levels
}

// place writes the coordinates of a category, such that two categories are
// Step apart.
func (c *Coding) place(dst []float64, level int, manhattan bool) {
	// Two categories differ in this many coordinates, by this many heights.
	differing, heights := 2.0, 1.0
	if len(c.Categories) > categoryDim {
		differing, heights = categoryDim/2, 2
	}
	if !manhattan {
		differing = math.Sqrt(differing)
	}
	height := c.Step / (differing * heights)
	if len(c.Categories) <= categoryDim {
		clear(dst)
		dst[level] = height
		return
	}
	name := fnv.New64a()
	_, _ = name.Write([]byte(c.Categories[level])) // a hash never fails
	signs := mix(name.Sum64())
	for a := range dst {
		dst[a] = height * float64(int(signs>>a&1)*2-1)
	}
}
