package engine

// These stand in for the adaptive kernel and the automatic selection, which
// replace this file.

func adaptiveNetwork(p *problem) (*network, error) { return publishedNetwork(p) }

func solveAuto(p *problem, net *network) (*solution, error) {
	q := *p
	q.opts.Select, q.opts.MinGap, q.opts.MinCertainty = "first_gap", 3, 0.68
	s, _, err := solveGap(&q, net)
	return s, err
}
