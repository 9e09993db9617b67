package engine

// methods has the solver of each value of the method option. A solver gets at
// least two nodes, and a K that is 0 or from 2 to their number.
var methods = map[string]func(*problem) (*solution, error){
	"macrostate": fitMacrostate,
	"lsd":        fitLSD,
	"margin":     fitMargin,
}
