package blossom

// gains turns weights into gains, and knows whether its scale still serves.
type gains struct {
	scale scale
	// stale is set while the scale does not fit the weights. There are then
	// no gains, prices or matched links, and Settle starts from the beginning.
	stale bool
	// rounded is set if the scale may have cut bits off a weight.
	rounded bool
}

func (g *gains) of(w float64) fixed {
	if g.stale {
		return zero
	}
	gain, rounded := g.scale.gain(w)
	g.rounded = g.rounded || rounded
	return gain
}
