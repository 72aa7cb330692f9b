package market

import (
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"strings"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/wire"
)

// names gives each name the lowest vertex number that is free. The hash
// decides only where a name is looked for, never its number.
type names struct {
	// text is only ever appended to or replaced, so snapshots may point into it.
	text     strings.Builder
	vertices []vertexName
	slots    []slot // open addressing; the length is a power of two
	count    int
	// lowestFree is at most the lowest free vertex.
	lowestFree int
	overrides  overrides
}

// vertexName locates a name in text. The zero value is a free vertex.
type vertexName struct {
	offset   int
	size     uint32
	capacity uint32 // plus one, with the side in its lowest bit
}

func (v vertexName) side() capacity.Side { return capacity.Side(v.capacity & 1) }

// slot holds a short name whole in its key, so that finding it takes one
// cache line. For a longer name the key is a hash. An empty slot has key 0.
type slot struct {
	key    uint64
	vertex algo.Vertex
}

// A key's top byte has the side, a short name's length or longName, and a set bit.
const (
	shortName = 7
	longName  = 1 << 61
	usedKey   = 1 << 63
)

// The seeds are random, so that no choice of names can make the table slow.
var (
	nameSeed   = maphash.MakeSeed()
	slotFactor = rand.Uint64() | 1
)

func keyOf(side capacity.Side, name []byte) uint64 {
	size := len(name)
	key := usedKey | uint64(side)<<62
	switch {
	case size > shortName:
		return key | longName | maphash.Bytes(nameSeed, name)>>8
	case size >= 4: // two loads that overlap
		key |= uint64(binary.LittleEndian.Uint32(name)) | uint64(binary.LittleEndian.Uint32(name[size-4:]))<<(8*(size-4)&63)
	case size > 0:
		key |= uint64(name[0]) | uint64(name[size/2])<<8 | uint64(name[size-1])<<16
	}
	return key | uint64(size)<<56
}

// home returns the slot at which the search for a key begins.
func (n *names) home(key uint64) int {
	high, low := bits.Mul64(key, slotFactor)
	return int((high^low)*0x9e3779b97f4a7c15>>32) & (len(n.slots) - 1)
}

// find returns the vertex of a name, if it has one.
func (n *names) find(key uint64, name []byte) (algo.Vertex, bool) {
	if len(n.slots) == 0 {
		return 0, false
	}
	for i := n.home(key); ; i = (i + 1) & (len(n.slots) - 1) {
		s := n.slots[i]
		if s.key == key && (key&longName == 0 || n.of(s.vertex) == string(name)) {
			return s.vertex, true
		}
		if s.key == 0 {
			return 0, false
		}
	}
}

func (n *names) lookUp(side capacity.Side, name []byte) (algo.Vertex, bool) {
	return n.find(keyOf(side, name), name)
}

// peek reads the slot at which the search for a name begins.
func (n *names) peek(side capacity.Side, name []byte) uint64 {
	if len(n.slots) == 0 {
		return 0
	}
	return n.slots[n.home(keyOf(side, name))].key
}

// intern returns the vertex of a name, and whether it was given out just now.
func (n *names) intern(side capacity.Side, name []byte, capacities *capacity.Table) (v algo.Vertex, fresh bool) {
	key := keyOf(side, name)
	if v, found := n.find(key, name); found {
		return v, false
	}
	for n.lowestFree < len(n.vertices) && n.has(n.lowestFree) {
		n.lowestFree++
	}
	if n.lowestFree == len(n.vertices) {
		n.vertices = append(n.vertices, vertexName{})
	}
	v = algo.Vertex(n.lowestFree)
	n.assign(v, key, side, name, capacities)
	return v, true
}

func (n *names) assign(v algo.Vertex, key uint64, side capacity.Side, name []byte, capacities *capacity.Table) {
	entry := &n.vertices[v]
	*entry = vertexName{offset: n.text.Len(), size: uint32(len(name))}
	n.text.Write(name)
	n.setCapacity(v, side, capacities)
	n.count++
	if slotsFor(n.count) > len(n.slots) {
		n.rehash(nil)
	}
	n.place(slot{key, v})
}

func (n *names) setCapacity(v algo.Vertex, side capacity.Side, capacities *capacity.Table) {
	own := asSet
	if len(n.overrides) > 0 {
		own = n.overrides.of(side, n.of(v))
	}
	if own == asSet {
		own = capacities.Of(side, n.of(v))
	}
	n.vertices[v].capacity = uint32(own+1)<<1 | uint32(side)
}

// override takes a record that changes a vertex's capacity.
func (n *names) override(v algo.Vertex, record override, capacities *capacity.Table) {
	n.overrides.note(sidedName{n.side(v), strings.Clone(n.of(v))}, record)
	n.setCapacity(v, n.side(v), capacities)
}

// slotsFor keeps the table at most five eighths full.
func slotsFor(count int) int { return 1 << bits.Len(uint(max((count*8-1)/5, 7))) }

func (n *names) place(s slot) {
	i := n.home(s.key)
	for n.slots[i].key != 0 {
		i = (i + 1) & (len(n.slots) - 1)
	}
	n.slots[i] = s
}

// rehash fits the table to count, leaving out what kept, if given, does not have.
func (n *names) rehash(kept bitset) {
	old := n.slots
	n.slots = make([]slot, slotsFor(n.count))
	for _, s := range old {
		if s.key != 0 && (kept == nil || kept.has(int(s.vertex))) {
			n.place(s)
		}
	}
}

func (n *names) has(v int) bool {
	return uint(v) < uint(len(n.vertices)) && n.vertices[v].capacity != 0
}

func (n *names) of(v algo.Vertex) string {
	entry := n.vertices[v]
	return n.text.String()[entry.offset:][:entry.size]
}

func (n *names) side(v algo.Vertex) capacity.Side { return n.vertices[v].side() }

// capacity is an [algo.Capacities]. A vertex without a name has capacity 1.
func (n *names) capacity(v algo.Vertex) int {
	if !n.has(int(v)) {
		return 1
	}
	return int(n.vertices[v].capacity>>1) - 1
}

// keepOnly frees every vertex that kept does not have.
func (n *names) keepOnly(kept bitset) {
	count, size, end := 0, 0, 0
	for v, entry := range n.vertices {
		if entry.capacity != 0 && kept.has(v) {
			count, size, end = count+1, size+int(entry.size), v+1
		}
	}
	if count == n.count {
		return
	}
	old := n.text.String()
	n.text.Reset()
	n.text.Grow(size + size/2)
	n.vertices = shrunk(n.vertices[:end])
	for v := range n.vertices {
		if entry := &n.vertices[v]; kept.has(v) {
			name := old[entry.offset:][:entry.size]
			entry.offset = n.text.Len()
			n.text.WriteString(name)
		} else {
			*entry = vertexName{}
		}
	}
	n.count, n.lowestFree = count, 0
	n.rehash(kept)
}

func (n *names) appendTo(b []byte) []byte {
	b = wire.AppendCount(b, len(n.vertices))
	for v, entry := range n.vertices {
		if !n.has(v) {
			b = append(b, 0)
			continue
		}
		b = wire.AppendBytes(append(b, 1+byte(entry.side())), n.of(algo.Vertex(v)))
	}
	return b
}

func (n *names) load(r *wire.Reader, capacities *capacity.Table) {
	n.vertices = make([]vertexName, r.Len())
	n.slots = make([]slot, slotsFor(len(n.vertices)))
	for v := range n.vertices {
		if kind := r.Index(3); kind != 0 {
			side, name := capacity.Side(kind-1), r.Bytes()
			n.assign(algo.Vertex(v), keyOf(side, name), side, name, capacities)
		}
	}
}

// read reads a vertex's number. It allows 0 where there are no vertices, for entries that use none.
func (n *names) read(r *wire.Reader) algo.Vertex {
	return algo.Vertex(r.Index(max(len(n.vertices), 1)))
}

// check fails the reader unless all of an edge's vertices have names.
func (n *names) check(r *wire.Reader, e algo.Edge) {
	for v := range e.Vertices() {
		if !n.has(int(v)) {
			r.Fail("a stored edge has a vertex without a name")
		}
	}
}
