package valley

// Gauge measures single boundaries, where clusters are too many for a
// [Partition]. It serves one goroutine, and is made before they start.
type Gauge struct {
	terrain *Terrain
	inside  interior
}

// NewGauge returns a gauge for the terrain.
func (t *Terrain) NewGauge() *Gauge {
	t.totals()
	return &Gauge{terrain: t}
}

// Enter moves the gauge into the cluster of the given members.
func (g *Gauge) Enter(members, label []int32) {
	g.inside.enter(g.terrain, members, func(i int32) int32 { return label[i] })
}

// Towards weighs the boundary with another cluster, given the flux across it and the nodes on both sides.
func (g *Gauge) Towards(other int32, flux, nodes float64) Evidence {
	return g.terrain.Chance.weigh(g.inside.profile(other), flux, nodes)
}
