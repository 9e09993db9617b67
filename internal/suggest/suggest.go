// Package suggest finds the name that a misspelt one was meant to be. It is a
// dozen lines of edit distance, too few to take on a dependency for.
package suggest

import "strings"

// Closest returns the name that is fewest edits from word, ignoring case, or
// "" if none is near enough to be a slip.
func Closest(word string, names []string) string {
	w := []rune(strings.ToLower(word))
	// One slip in three letters, and no more than three in all.
	best, least := "", min(max(len(w)/3, 1), 3)+1
	for _, name := range names {
		n := []rune(strings.ToLower(name))
		if len(w) == 0 || max(len(n)-len(w), len(w)-len(n)) >= least {
			continue
		}
		if d := edits(w, n); d < least {
			best, least = name, d
		}
	}
	return best
}

// edits counts insertions, deletions, changes and swaps of adjacent letters.
func edits(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			change := old[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
