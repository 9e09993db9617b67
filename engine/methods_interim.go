package engine

// These stand in for the automatic selection, which replaces this file.

func chooseK(p *problem, net *network) (int, []Candidate, []string, error) {
	s, err := solveAuto(p, net)
	if err != nil {
		return 0, nil, nil, err
	}
	return s.k, s.spectrum, s.warnings, nil
}

func strayNodes(*problem, *network) []bool { return nil }
