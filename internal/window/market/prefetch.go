package market

import (
	"hash/maphash"

	"github.com/slidematch/slidematch/internal/window/capacity"
)

// This file reads ahead for several records at once, so that their cache misses overlap.

// PrefetchedIDs is how many ids are worth prefetching together.
const PrefetchedIDs = 64

// mostWarmOwners take a megabyte.
const mostWarmOwners = 1 << 16

// Prefetch implements [Market].
func (m *Edges) Prefetch(u, v []byte) uint64 {
	return m.names.peek(capacity.U, u) | m.names.peek(m.rules.SecondSide, v)
}

// IDsAreCold implements [Market].
func (m *Edges) IDsAreCold() bool {
	d, ok := m.editing.(*removals)
	return ok && len(d.owners.slots) > mostWarmOwners
}

// PrefetchIDs implements [Market]. Each loop's reads need those of the loop before, and none of its own.
func (m *Edges) PrefetchIDs(ids [][]byte) {
	d := m.editing.(*removals)
	slots, mask := d.owners.slots, len(d.owners.slots)-1
	var hashSpace [PrefetchedIDs]uint32
	var ownerSpace [PrefetchedIDs]int
	hashes, owners, positions := hashSpace[:0], ownerSpace[:0], d.positions[:0]
	for _, id := range ids {
		hashes = append(hashes, uint32(maphash.Bytes(nameSeed, id)))
	}
	for _, hash := range hashes {
		d.seen += uint64(slots[int(hash)&mask].hash)
	}
	for _, hash := range hashes {
		i := int(hash) & mask
		for slots[i].indexPlusOne != 0 && slots[i].hash != hash {
			i = (i + 1) & mask
		}
		if slots[i].indexPlusOne != 0 {
			owners, positions = append(owners, slots[i].index()), append(positions, slots[i].pos)
		}
	}
	for k, owner := range owners {
		owners[k] = m.ids.ends[owner]
	}
	for _, end := range owners {
		d.seen += uint64(m.ids.text.String()[end-1])
	}
	if solver, ok := m.solver.Matcher.(interface{ Prefetch([]int64) uint64 }); ok {
		d.seen += solver.Prefetch(positions)
	}
	d.positions = positions
}
