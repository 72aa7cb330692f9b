package blossom

// This file reads prices and slacks. Within a search they are stored relative
// to its time, so that moving the duals rewrites nothing.

func (n *nesting) moved(x fixed, by label) fixed {
	switch by {
	case outer:
		return x.minus(*n.now)
	case inner:
		return x.plus(*n.now)
	}
	return x
}

func (n *nesting) shift(b *blossom) fixed { return n.moved(b.offset, b.label) }

func (n *nesting) halfDual(b *blossom) fixed { return b.birth.minus(n.shift(b)) }

func (n *nesting) price(v int32) fixed {
	node := &n.graph.nodes[v]
	if node.slot != single {
		return node.price.plus(n.shift(n.outermost[node.slot]))
	}
	return n.moved(node.price, node.label)
}

// ownPrice is what a vertex's price would be if its blossoms were dissolved.
func (n *nesting) ownPrice(v int32) fixed {
	if n.graph.nodes[v].slot != single {
		return n.members[v].price
	}
	return n.graph.nodes[v].price
}

// contribution returns what an arc's tail gives to its cover, if its head is not in
// the same blossom. A blossom's dual covers the matched arcs that leave it,
// but for its base, and the base if that is unmatched.
func (n *nesting) contribution(a arc, v int32, matched bool) fixed {
	if b := n.around(v); b != nil && matched != (b.base == a) {
		return n.priceWithBlossoms(v)
	}
	return n.price(v)
}

// priceWithBlossoms is a vertex's price plus the duals of all blossoms around it.
func (n *nesting) priceWithBlossoms(v int32) fixed {
	if n.graph.nodes[v].slot == single {
		return n.price(v)
	}
	return n.members[v].price.twice().minus(n.price(v))
}

// slack is how far a link between different blossoms is from having to flip.
func (n *nesting) slack(a arc) fixed {
	matched := n.graph.matched(a)
	slack := n.contribution(a, n.graph.tail(a), matched).plus(n.contribution(a^1, n.graph.head(a), matched)).minus(n.graph.neighbour(a).gain)
	if matched {
		return zero.minus(slack)
	}
	return slack
}

// relabel changes the rate at which a blossom's duals move, but not their values.
func (n *nesting) relabel(b *blossom, to label) {
	b.offset, b.label = n.moved(n.shift(b), -to), to
}
