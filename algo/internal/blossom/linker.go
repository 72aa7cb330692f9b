package blossom

// linker decides which of the store's edges have links in the graph, as edges come and go.
type linker struct {
	options  *Options
	store    *store
	graph    *graph
	gains    *gains
	lot      *lot
	repairer *repairer
}

// add gives an edge a link, unless a newer one of its pair keeps it asleep.
// It takes the link of an older one, if it puts that to sleep.
func (l *linker) add(i int32) {
	if links := len(l.graph.links) - len(l.graph.unused); 2*links >= len(l.store.buckets) {
		l.store.rehash(links)
	}
	e := l.store.edge(i)
	place, newer := l.store.bucket(e.u, e.v), (*edge)(nil)
	for *place > i {
		other := l.store.edge(*place)
		if other.link >= 0 && other.joins(e.u, e.v) {
			newer = other
		}
		place = &other.next
	}
	if newer != nil {
		l.chain(i, newer)
		if !l.beats(e.w, newer.w) && l.usesOne(e) {
			l.retire(e)
			return
		}
	}
	// The newer edges of a pair gain less, so those that this one beats come first.
	inherited := int32(none)
	for at := place; *at >= l.store.first; {
		older := l.store.edge(*at)
		if older.link >= 0 && !older.joins(e.u, e.v) {
			at = &older.next
			continue
		}
		if older.link >= 0 {
			e.previous = max(e.previous, *at)
			if l.beats(older.w, e.w) || !l.usesOne(e) {
				break
			}
			inherited = l.putToSleep(*at, inherited)
		}
		*at = older.next
	}
	e.next, *place = *place, i
	if inherited == none {
		l.newLink(i)
	} else {
		l.transfer(inherited, i)
	}
}

// chain puts an edge that was parked among the older ones of its pair.
func (l *linker) chain(i int32, newer *edge) {
	for newer.previous > i {
		newer = l.store.edge(newer.previous)
	}
	l.store.edge(i).previous, newer.previous = newer.previous, i
}

// usesOne reports whether a pair that has a link can be matched only once.
func (l *linker) usesOne(e *edge) bool { return min(l.graph.capacity(e.u), l.graph.capacity(e.v)) <= 1 }

func (l *linker) beats(w, other float64) bool {
	return w != other && (w < other) == l.options.Goal.Minimizes()
}

// putToSleep takes an edge's link, and removes the one that was taken before it.
func (l *linker) putToSleep(i, taken int32) (id int32) {
	if taken != none {
		l.removeLink(taken)
	}
	e := l.store.edge(i)
	id = e.link
	l.retire(e)
	return id
}

func (l *linker) retire(e *edge) {
	e.link = asleep
	if l.options.Forget {
		e.link = gone
		l.store.held--
	}
}

func (l *linker) newLink(i int32) {
	e := l.store.edge(i)
	for _, v := range [...]int32{e.u, e.v} {
		if len(l.graph.lists[v].arcs) == 0 {
			l.graph.nodes[v].room = l.options.capacityOf(v)
		}
	}
	gain := l.gains.ofEdge(e)
	e.link = l.graph.connect(e.u, e.v, i, gain)
	from, to := &l.graph.nodes[e.u], &l.graph.nodes[e.v]
	if !l.gains.stale && (from.slot != single || to.slot != single || from.price.plus(to.price).less(gain)) {
		l.repairer.repair(e.link)
	}
}

// transfer gives a link to another edge of its pair.
func (l *linker) transfer(id, i int32) {
	store, owner := l.store, &l.graph.links[id].edge
	from, to := store.edge(*owner), store.edge(i)
	store.setPublished(i, store.isPublished(*owner))
	store.setPublished(*owner, false)
	*owner, to.link = i, id
	if to.w != from.w && !l.gains.stale {
		l.repairer.setGain(id, l.gains.ofEdge(to))
	}
}

func (l *linker) removeLink(id int32) {
	l.store.setPublished(l.graph.links[id].edge, false)
	l.repairer.disconnectLink(id)
}

// drop removes an edge, and wakes none.
func (l *linker) drop(i int32) {
	e := l.store.edge(i)
	if e.link >= 0 {
		l.removeLink(e.link)
	}
	if e.link == parked {
		l.lot.unpark(e)
	}
	if e.link != gone {
		e.link = gone
		l.store.held--
	}
}

// expire removes the edges before a position.
func (l *linker) expire(pos int64) {
	// Judged before the expiry, or a window that empties at each hop would grow anew each time.
	if pageSize*len(l.store.pages) > 8*l.store.held+1024 {
		l.store.compact(l.graph.links)
	}
	for ; l.store.first < l.store.end && l.store.pos(l.store.first) < pos; l.store.first++ {
		l.drop(l.store.first)
	}
}

// remove removes an edge, and wakes those that only it kept asleep.
func (l *linker) remove(i int32) {
	if e := l.store.edge(i); e.link >= 0 {
		woken := l.keptAsleepBy(i)
		for _, j := range woken {
			l.store.addToBucket(j)
		}
		// The best of them inherits the link, so a pair stays together if it can.
		if last := len(woken) - 1; last >= 0 {
			l.transfer(e.link, woken[last])
			e.link, woken = asleep, woken[:last]
		}
		for _, j := range woken {
			l.newLink(j)
		}
	}
	l.drop(i)
}

// keptAsleepBy lists the edges that only edge i keeps asleep, the best last.
func (l *linker) keptAsleepBy(i int32) (woken []int32) {
	l.store.sleepers(i, func(j int32) bool {
		w := l.store.edge(j).w
		if len(woken) == 0 || l.beats(w, l.store.edge(woken[len(woken)-1]).w) {
			woken = append(woken, j)
		}
		return w != l.store.edge(i).w
	})
	return woken
}

// removeVertex removes every edge of a vertex.
func (l *linker) removeVertex(v int32) {
	l.lot.at(v, l.drop)
	for len(l.graph.lists[v].arcs) > 0 {
		arcs := l.graph.lists[v].arcs
		i := l.graph.links[arcs[len(arcs)-1].arc>>1].edge
		l.store.sleepers(i, func(j int32) bool {
			l.drop(j)
			return true
		})
		l.drop(i)
	}
}

// wakeAt wakes the edges of a vertex whose capacity has risen above 1, where their pair can now use several.
func (l *linker) wakeAt(v int32) {
	var woken []int32
	for _, n := range l.graph.lists[v].arcs {
		if l.graph.capacity(n.head) > 1 {
			l.store.sleepers(l.graph.links[n.arc>>1].edge, func(j int32) bool {
				woken = append(woken, j)
				return true
			})
		}
	}
	for _, j := range woken {
		l.store.addToBucket(j)
		l.newLink(j)
	}
}
