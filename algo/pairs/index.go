package pairs

import (
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/grow"
)

// Member is a vertex of a [Pool].
type Member struct {
	Vertex algo.Vertex
	// Second puts it on the second side, if the pool has sides.
	Second bool
	// Capacity is at least 1.
	Capacity int
	// Since is when it began to wait.
	Since int64
}

// A side has two trees. The vertices that have changed since the settled one was
// arranged are in the recent one, which is arranged anew at each update.
const (
	settled = iota
	recent
	treesPerSide
)

// Both are merged once the recent vertices and the gaps are such a share of the settled tree.
const mergeShare = 8

// entry is what an index has of a vertex. Its capacity is 0 if it is no member.
type entry struct {
	since      int64
	capacity   int32
	place      int32
	side, tree uint8
	// listed is set if the one solution of the index has listed all of its pairs.
	listed bool
}

// index has the members of a pool, by number and in space.
type index struct {
	scorer  Scorer
	sided   bool
	entries []entry
	trees   [2][treesPerSide]tree
}

func (x *index) capacity(v algo.Vertex) int {
	if int(v) >= len(x.entries) {
		return 0
	}
	return int(x.entries[v].capacity)
}

// partnerSide returns the side on which the partners of a side are.
func (x *index) partnerSide(side uint8) uint8 {
	if x.sided {
		return 1 - side
	}
	return 0
}

func (x *index) remove(v algo.Vertex) {
	if x.capacity(v) == 0 {
		return
	}
	if e := &x.entries[v]; e.tree == settled {
		x.trees[e.side][settled].vertices[e.place] = Nobody
	}
	x.entries[v] = entry{}
}

// put needs a rearrange before the next search.
func (x *index) put(m Member) {
	x.remove(m.Vertex)
	x.entries = grow.To(x.entries, int(m.Vertex)+1)
	e := entry{since: m.Since, capacity: int32(min(m.Capacity, mostCapacity)), tree: recent}
	if m.Second && x.sided {
		e.side = 1
	}
	x.entries[m.Vertex] = e
}

// mostCapacity is more than any vertex can have partners.
const mostCapacity = 1 << 30

func (x *index) rearrange() {
	var all, fresh [2][]algo.Vertex
	for v, e := range x.entries {
		if e.capacity == 0 {
			continue
		}
		all[e.side] = append(all[e.side], algo.Vertex(v))
		if e.tree == recent {
			fresh[e.side] = append(fresh[e.side], algo.Vertex(v))
		}
	}
	for side := range uint8(len(x.trees)) {
		trees, partners := &x.trees[side], all[x.partnerSide(side)]
		size, kept := len(trees[settled].vertices), len(all[side])-len(fresh[side])
		if (size-kept+len(fresh[side]))*mergeShare >= size {
			trees[recent] = tree{}
			x.plant(side, settled, slices.Clone(all[side]), partners)
		} else {
			x.plant(side, recent, fresh[side], partners)
		}
		trees[settled].fit(x.scorer)
		trees[recent].fit(x.scorer)
	}
}

func (x *index) plant(side, which uint8, vertices, partners []algo.Vertex) {
	arrange(x.scorer, vertices, partners)
	x.trees[side][which] = newTree(vertices)
	for place, v := range vertices {
		x.entries[v].tree, x.entries[v].place = which, int32(place)
	}
}

// eachTree visits the trees that have vertices.
func (x *index) eachTree(yield func(*tree) bool) {
	for side := range x.trees {
		for which := range x.trees[side] {
			if t := &x.trees[side][which]; t.levels != nil && !yield(t) {
				return
			}
		}
	}
}
