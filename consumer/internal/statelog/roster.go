package statelog

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/slidematch/slidematch/internal/wire"
)

// roster lists the checkpoints that were live at one moment. A reader that has
// missed a checkpoint's tombstone learns of the drop from its journal and, once
// that is deleted, from the roster.
type roster struct {
	stored blob
	// due has the next Seal write it.
	due bool
	// sums counts the live checkpoints that have each checksum.
	sums map[uint32]int32
}

func (r *roster) replace(old, stored blob) {
	if old.parts > 0 {
		r.sums[old.sum]--
		if r.sums[old.sum] == 0 {
			delete(r.sums, old.sum)
		}
	}
	if stored.parts > 0 {
		if r.sums == nil {
			r.sums = map[uint32]int32{}
		}
		r.sums[stored.sum]++
	}
}

// spareDrops returns how many of the spent journals may go. One with a drop goes
// only for a new roster, and so not before the journals outweigh the roster.
func (s *sealing) spareDrops(spent int) int {
	first := slices.IndexFunc(s.journals[:spent], func(j journal) bool { return j.drops })
	if first < 0 {
		return spent
	}
	freed := 0
	for _, j := range s.journals[first:spent] {
		freed += j.size + journalOverhead
	}
	if freed < checksumBytes*len(s.roster.sums) {
		return first
	}
	s.roster.due = true
	return spent
}

func (s *sealing) writeRoster() {
	if !s.roster.due {
		return
	}
	payload := wire.AppendCount(nil, s.Next())
	for _, sum := range slices.Sorted(maps.Keys(s.roster.sums)) {
		payload = binary.LittleEndian.AppendUint32(payload, sum)
	}
	s.roster.stored, s.roster.due = s.put(rosterName, payload, s.roster.stored), false
	for i := range s.journals {
		s.journals[i].drops = false
	}
}

// loadedRoster is a roster as it was read. The zero value excludes nothing.
type loadedRoster struct {
	// number is that of the journal with which it was written.
	number int64
	sums   []uint32
}

func readRoster(in *wire.Reader) loadedRoster {
	r := loadedRoster{number: int64(in.Uint())}
	for rest := in.Rest(); len(rest) >= checksumBytes; rest = rest[checksumBytes:] {
		r.sums = append(r.sums, binary.LittleEndian.Uint32(rest))
	}
	return r
}

// excludes reports whether a checkpoint is old enough to be listed, and is not.
func (r loadedRoster) excludes(w *Saved) bool {
	_, listed := slices.BinarySearch(r.sums, w.Track.checkpoint.sum)
	return w.covers <= r.number && !listed
}
