package market

import (
	"hash/maphash"
	"slices"
)

// owners finds the owner of an id: of the records that have it and have been
// applied, the one that came last. Records are known by their index in [ids].
type owners struct {
	slots []ownerSlot // open addressing; the length is a power of two
	count int
}

// ownerSlot is empty at its zero value.
type ownerSlot struct {
	hash         uint32
	indexPlusOne int32
	// pos is that of the owner's edge, which may be gone, or 0 if it had none.
	pos int64
}

func (s *ownerSlot) index() int { return int(s.indexPlusOne) - 1 }

func (s *ownerSlot) set(index int, pos int64) { s.indexPlusOne, s.pos = int32(index+1), pos }

// find returns the slot of a record's id, or the empty one where it belongs.
func (o *owners) find(all *ids, index int) (slot *ownerSlot, hash uint32) {
	id := all.at(index)
	hash = uint32(maphash.String(nameSeed, id))
	for i := int(hash); ; i++ {
		slot = &o.slots[i&(len(o.slots)-1)]
		if slot.indexPlusOne == 0 || slot.hash == hash && all.at(slot.index()) == id {
			return slot, hash
		}
	}
}

// of returns the owner of a record's id, or -1.
func (o *owners) of(all *ids, index int) int {
	if o.count == 0 {
		return -1
	}
	slot, _ := o.find(all, index)
	return slot.index()
}

// claim returns the slot of a record's id. An id without an owner gets this record, with no edge.
func (o *owners) claim(all *ids, index int) *ownerSlot {
	if size := slotsFor(o.count + 1); size > len(o.slots) {
		o.rehash(size, func(owner int) int { return owner })
	}
	slot, hash := o.find(all, index)
	if slot.indexPlusOne == 0 {
		slot.hash = hash
		slot.set(index, 0)
		o.count++
	}
	return slot
}

// keepOnly follows [ids.keepOnly].
func (o *owners) keepOnly(kept bitset) {
	before := kept.countsBefore()
	size := slotsFor(kept.count() * 3 / 2)
	if 2*size == len(o.slots) { // it would soon grow back
		size *= 2
	}
	o.rehash(size, func(owner int) int {
		if !kept.has(owner) {
			return -1
		}
		return kept.rank(before, owner)
	})
}

// rehash gives each owner its new index, and drops it if that is -1. A table that keeps its size keeps its memory:
// from an empty slot on, no owner moves further from its home, and so none is met twice.
func (o *owners) rehash(size int, renumber func(owner int) int) {
	old, from := o.slots, slices.Index(o.slots, ownerSlot{})
	o.count = 0
	if size != len(old) {
		o.slots = make([]ownerSlot, size)
	}
	for k := range old {
		at := &old[(from+k)&(len(old)-1)]
		slot := *at
		if slot.indexPlusOne == 0 {
			continue
		}
		*at = ownerSlot{}
		slot.set(renumber(slot.index()), slot.pos)
		if slot.indexPlusOne == 0 {
			continue
		}
		i := int(slot.hash) & (size - 1)
		for o.slots[i].indexPlusOne != 0 {
			i = (i + 1) & (size - 1)
		}
		o.slots[i] = slot
		o.count++
	}
}
