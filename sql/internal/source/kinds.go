package source

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/sql/internal/cell"
	"github.com/sqlcluster/sqlcluster/sql/internal/request"
	"github.com/sqlcluster/sqlcluster/sql/internal/shim"
)

// checkKinds warns of an edge list whose two columns seem to name different kinds
// of thing, such as users and products, and yet share ids.
func (s *Source) checkKinds(e *edgeReader) ([]string, error) {
	keys, err := s.pragma("foreign_key_list")
	if err != nil {
		return nil, err
	}
	a, b := e.columns[0], e.columns[1]
	parentA, parentB := parentOf(keys, a), parentOf(keys, b)
	declared := parentA != "" && parentB != ""
	if declared && request.Same(parentA, parentB) || !declared && !namedApart(a, b) {
		return nil, nil
	}
	sides := make([]uint8, e.nodes.Len())
	for _, p := range e.pairs {
		sides[p.from] |= 1
		sides[p.to] |= 2
	}
	var least cell.Value
	shared := 0
	for node, side := range sides {
		// Serial numbers meet by chance. Names that do are likely one thing.
		id := e.nodes.At(node)
		if _, err := id.Number(); side == 3 && (declared || err == nil) {
			if shared++; shared == 1 || cell.Compare(id, least) < 0 {
				least = id
			}
		}
	}
	if shared == 0 {
		return nil, nil
	}
	return []string{fmt.Sprintf("columns %q and %q seem to name different kinds of thing, but an id that is in both is one node: "+
		"%d in all, such as %s; to keep them apart, cluster a view of 'a' || %s and 'b' || %s",
		a, b, shared, least, shim.Quote(a), shim.Quote(b))}, nil
}

// parentOf returns the table that a column refers to, given the source's foreign keys.
func parentOf(keys [][]cell.Value, name string) string {
	for _, key := range keys {
		if request.Same(key[3].Text(), name) {
			return key[2].Text()
		}
	}
	return ""
}

var (
	// nameWord matches the words of user_id, userId, UserID and "User 2".
	nameWord = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\p{Lu}+`)
	keyWords = strings.Fields("id key fk no number code")
	// roles name an end of a link, and so say nothing of its kind.
	roles = strings.Fields(`a b i j u v x y from to source target src dst dest destination origin start end head tail left right
		first second other parent child sender receiver recipient caller callee follower followee followed following friend
		neighbor neighbour peer partner manager winner loser home away citing cited payer payee referrer`)
	// actors and things are the usual two sides, for columns that are not named as keys.
	actors = strings.Fields("user customer member person author actor student buyer visitor")
	things = strings.Fields("product item movie film song track book paper article course group page sku")
)

// namedApart reports whether the names of two columns suggest different kinds of node.
func namedApart(a, b string) bool {
	wordsA, keyA := kindWords(a)
	wordsB, keyB := kindWords(b)
	share := func(x, y []string) bool {
		return slices.ContainsFunc(x, func(w string) bool { return slices.Contains(y, w) })
	}
	if len(wordsA) == 0 || len(wordsB) == 0 || share(wordsA, wordsB) || share(wordsA, roles) || share(wordsB, roles) {
		return false
	}
	return keyA && keyB || share(wordsA, actors) && share(wordsB, things) || share(wordsA, things) && share(wordsB, actors)
}

// kindWords returns the words of a name but for those that mark a key, and whether it has any of those.
func kindWords(name string) (words []string, isKey bool) {
	for _, word := range nameWord.FindAllString(name, -1) {
		word = strings.ToLower(word)
		if stem, joined := strings.CutSuffix(word, "id"); slices.Contains(keyWords, word) {
			isKey = true
		} else if joined && len(stem) > 2 {
			words, isKey = append(words, stem), true
		} else {
			words = append(words, word)
		}
	}
	return words, isKey
}
