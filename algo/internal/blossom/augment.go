package blossom

// augmenter flips the trail that a search has found, through the blossoms on its way.
type augmenter struct {
	graph   *graph
	nesting *nesting

	subtrails []subtrail
}

// subtrail is a trail that has yet to be flipped, from a vertex of a blossom to its base.
type subtrail struct {
	blossom *blossom
	vertex  int32
	// base is the arc by which the trail comes in, turned round, or none if it
	// begins at the vertex. matched is what that was before it was flipped.
	base    arc
	matched bool
}

// augment flips the trail from the end of the search to the root.
func (a *augmenter) augment(end ending) {
	out, v, matched := end.arc, end.vertex, end.takes
	if out != none {
		v, matched = a.graph.tail(out), a.graph.matched(out)
		a.addSubtrail(a.nesting.around(a.graph.head(out)), out^1, matched)
		a.graph.flip(out >> 1)
	}
	a.climb(v, out, matched)
	a.flipSubtrails()
}

// join flips the trail from one root to another, across an arc between their trees.
func (a *augmenter) join(across arc) {
	matched := a.graph.matched(across)
	a.graph.flip(across >> 1)
	a.climb(a.graph.tail(across), across, matched)
	a.climb(a.graph.head(across), across^1, matched)
	a.flipSubtrails()
}

// climb flips the trail to the root from a vertex that it leaves by an arc, if any.
func (a *augmenter) climb(v int32, out arc, matched bool) {
	for {
		b := a.nesting.around(v)
		entry, _ := a.nesting.treeEntry(v)
		if b != nil && b.label == outer {
			a.subtrails = append(a.subtrails, subtrail{b, v, out, matched})
		}
		if entry == none {
			break
		}
		out, v, matched = entry, a.graph.tail(entry), a.graph.matched(entry)
		if b != nil && b.label == inner {
			a.addSubtrail(b, entry^1, matched)
		}
		a.graph.flip(entry >> 1)
	}
}

func (a *augmenter) flipSubtrails() {
	for last := len(a.subtrails) - 1; last >= 0; last = len(a.subtrails) - 1 {
		d := a.subtrails[last]
		a.subtrails[last], a.subtrails = subtrail{}, a.subtrails[:last]
		a.rebase(d)
	}
}

func (a *augmenter) addSubtrail(b *blossom, base arc, matched bool) {
	if b != nil {
		a.subtrails = append(a.subtrails, subtrail{b, a.graph.tail(base), base, matched})
	}
}

// rebase flips a subtrail in each blossom around its vertex, innermost first.
func (a *augmenter) rebase(d subtrail) {
	var nested *blossom
	var nestedBase arc
	for b := a.nesting.members[d.vertex].innermost; nested != d.blossom; nested, b = b, b.parent {
		i := a.nesting.indexOf(b, nested, d.vertex)
		switch next := b.children[i].next; {
		case nested == nil && (i != b.first || a.graph.matched(next) != d.matched):
			a.flipToFirst(b, i, a.nesting.direction(b, i, d.matched))
		case nested != nil && i != b.first && nestedBase == next:
			a.flipToFirst(b, i, 1)
		case nested != nil && i != b.first:
			a.flipToFirst(b, i, -1)
		}
		nestedBase, b.base = b.base, d.base
		a.nesting.setFirst(b, i)
	}
}

// flipToFirst flips the cycle's arcs from a child to the first child, or right
// round if it is that one, and leaves subtrails for the blossoms on the way.
func (a *augmenter) flipToFirst(b *blossom, i, direction int) {
	for {
		var in arc
		in, i = b.step(i, direction)
		if c := b.children[i].blossom; c != nil && c.base == in^1 {
			out, _ := b.step(i, direction)
			a.addSubtrail(c, out, a.graph.matched(out))
		} else {
			a.addSubtrail(c, in^1, a.graph.matched(in))
		}
		a.graph.flip(in >> 1)
		if i == b.first {
			return
		}
	}
}
