package blossom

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
func (f *forest) augment() {
	out, v, matched := f.ending.arc, f.ending.vertex, f.ending.takes
	if out != none {
		v, matched = f.tail(out), f.matched(out)
		f.addSubtrail(f.around(f.head(out)), out^1, matched)
		f.flip(out >> 1)
	}
	for {
		b := f.around(v)
		entry, _ := f.treeEntry(v)
		if b != nil && b.label == outer {
			f.subtrails = append(f.subtrails, subtrail{b, v, out, matched})
		}
		if entry == none {
			break
		}
		out, v, matched = entry, f.tail(entry), f.matched(entry)
		if b != nil && b.label == inner {
			f.addSubtrail(b, entry^1, matched)
		}
		f.flip(entry >> 1)
	}
	for last := len(f.subtrails) - 1; last >= 0; last = len(f.subtrails) - 1 {
		d := f.subtrails[last]
		f.subtrails[last], f.subtrails = subtrail{}, f.subtrails[:last]
		f.rebase(d)
	}
}

func (f *forest) addSubtrail(b *blossom, base arc, matched bool) {
	if b != nil {
		f.subtrails = append(f.subtrails, subtrail{b, f.tail(base), base, matched})
	}
}

// rebase flips a subtrail in each blossom around its vertex, innermost first.
func (f *forest) rebase(d subtrail) {
	var nested *blossom
	var nestedBase arc
	for b := f.members[d.vertex].innermost; nested != d.blossom; nested, b = b, b.parent {
		i := f.indexOf(b, nested, d.vertex)
		switch next := b.children[i].next; {
		case nested == nil && (i != b.first || f.matched(next) != d.matched):
			f.flipToFirst(b, i, f.direction(b, i, d.matched))
		case nested != nil && i != b.first && nestedBase == next:
			f.flipToFirst(b, i, 1)
		case nested != nil && i != b.first:
			f.flipToFirst(b, i, -1)
		}
		nestedBase, b.base = b.base, d.base
		f.setFirst(b, i)
	}
}

// direction tells which way round the cycle a trail leaves a child that it has
// entered by a matched or an unmatched arc.
func (f *forest) direction(b *blossom, i int, matched bool) int {
	c := b.children[i]
	if c.blossom == nil && f.matched(c.next) != matched || c.blossom != nil && c.blossom.base == c.next {
		return 1
	}
	return -1
}

// step returns the arc from a child to the next in a direction, and that one's index.
func (b *blossom) step(i, direction int) (arc, int) {
	j := (i + direction + len(b.children)) % len(b.children)
	if direction > 0 {
		return b.children[i].next, j
	}
	return b.children[j].next ^ 1, j
}

// flipToFirst flips the cycle's arcs from a child to the first child, or right
// round if it is that one, and leaves subtrails for the blossoms on the way.
func (f *forest) flipToFirst(b *blossom, i, direction int) {
	for {
		var in arc
		in, i = b.step(i, direction)
		if c := b.children[i].blossom; c != nil && c.base == in^1 {
			out, _ := b.step(i, direction)
			f.addSubtrail(c, out, f.matched(out))
		} else {
			f.addSubtrail(c, in^1, f.matched(in))
		}
		f.flip(in >> 1)
		if i == b.first {
			return
		}
	}
}
