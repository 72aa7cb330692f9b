package statelog

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/slidematch/slidematch/internal/wire"
)

// loading is one call of [Reader.Finish]. It trusts no tombstone to have been
// seen: a reader or a replica that lags by more than delete.retention.ms misses
// them. The manifest, the journals and the roster say what is live, and the rest
// is left over.
type loading struct {
	*Reader
	State
	windows  map[string]*Saved
	journals []loadedJournal
	roster   loadedRoster
	// digest is what the manifest expects of the checkpoints.
	digest uint32
	// broken names the blobs that fail their checksums, and may be remains of deleted ones.
	broken []string
}

type loadedJournal struct {
	journal
	number  int64
	written time.Time
	rest    *wire.Reader
	entries []loadedEntry
}

// loadedEntry has no changes if the window id was dropped.
type loadedEntry struct {
	id      string
	changes []byte
}

func (l *loading) readBlobs() error {
	for _, key := range slices.Sorted(maps.Keys(l.latest)) {
		if nameOf(key) != key {
			continue
		}
		if err := l.readBlob(key); err != nil {
			return err
		}
	}
	l.Log.leftovers = slices.Sorted(maps.Keys(l.latest))
	return nil
}

func (l *loading) readBlob(name string) error {
	digits, isJournal := strings.CutPrefix(name, journalPrefix)
	slot, slotErr := strconv.ParseUint(digits, 10, 24)
	id, isCheckpoint := strings.CutPrefix(name, checkpointPrefix)
	isJournal = isJournal && slotErr == nil
	if !isJournal && !isCheckpoint && name != manifestName && name != rosterName {
		return corrupt("the key %q is unknown", name)
	}
	written := l.latest[name].Time
	payload, stored, err := l.take(name)
	in := wire.NewReader(payload)
	switch {
	case err != nil && (isJournal || isCheckpoint):
		l.broken = append(l.broken, name)
	case err != nil:
		return err
	case name == manifestName:
		l.Log.manifest, l.Log.oldest, l.digest = stored, int64(in.Uint()), uint32(in.Uint())
	case name == rosterName:
		l.Log.roster.stored, l.roster = stored, readRoster(in)
	case isCheckpoint:
		w := l.window(id)
		w.covers, w.Track.Changed, w.Track.ChangedAt = int64(in.Uint()), int64(in.Uint()), time.UnixMilli(in.Int())
		header := appendCheckpointHeader(nil, w.covers, w.Track)
		w.Checkpoint, w.Track.expected = bytes.TrimPrefix(payload, header), len(payload)
		l.Log.noteCheckpoint(w.Track, stored)
	default:
		j := journal{blob: stored, slot: int(slot)}
		l.journals = append(l.journals, loadedJournal{journal: j, number: int64(in.Uint()), written: written, rest: in})
	}
	if in.Err() != nil {
		return corrupt("the record with key %q is cut short", name)
	}
	return nil
}

func (l *loading) window(id string) *Saved {
	if l.windows[id] == nil {
		l.windows[id] = &Saved{Track: &Track{ID: id}}
	}
	return l.windows[id]
}

func (l *loading) leaveOver(name string, stored blob) {
	for part := range stored.parts {
		l.Log.leftovers = append(l.Log.leftovers, partKey(name, part))
	}
}

// orderJournals keeps the live journals, and finds those that are missing.
func (l *loading) orderJournals() error {
	for _, name := range l.broken {
		if number := wire.NewReader(l.latest[name].Value).Uint(); strings.HasPrefix(name, journalPrefix) && number >= uint64(l.Log.oldest) {
			return failsChecksum(name)
		}
	}
	slices.SortFunc(l.journals, func(a, b loadedJournal) int { return cmp.Compare(a.number, b.number) })
	for ; len(l.journals) > 0 && l.journals[0].number < l.Log.oldest; l.journals = l.journals[1:] {
		l.leaveOver(journalName(l.journals[0].slot), l.journals[0].blob)
	}
	if len(l.journals) == 0 {
		return corrupt("journal %d is missing", l.Log.oldest)
	}
	used, slots := map[int]bool{}, 0
	for i, j := range l.journals {
		if want := l.Log.oldest + int64(i); j.number != want {
			return corrupt("journal %d is missing, and the next one found is %d", want, j.number)
		}
		used[j.slot], slots = true, max(slots, j.slot+1)
	}
	for slot := slots - 1; slot >= 0; slot-- {
		if !used[slot] {
			l.Log.freeSlots = append(l.Log.freeSlots, slot)
		}
	}
	return nil
}

// readEntries parses the journals, and discards the checkpoints that they drop.
func (l *loading) readEntries() error {
	for i := range l.journals {
		j := &l.journals[i]
		l.Offset = int64(j.rest.Uint())
		for j.rest.More() {
			entry := loadedEntry{id: string(j.rest.Bytes()), changes: j.rest.Bytes()}
			if entry.id == bookmarkID {
				l.Log.bookmark, l.Log.bookmarkIn = bytes.Clone(entry.changes), j.number
				continue
			}
			j.entries = append(j.entries, entry)
			j.drops = j.drops || len(entry.changes) == 0 && j.number > l.roster.number
			if w := l.windows[entry.id]; w != nil && len(entry.changes) == 0 && j.number > w.covers {
				l.discard(w)
			}
		}
		if j.rest.Err() != nil {
			return corrupt("journal %d is cut short", j.number)
		}
	}
	return nil
}

func (l *loading) discard(w *Saved) {
	l.leaveOver(checkpointPrefix+w.Track.ID, w.Track.checkpoint)
	l.Log.noteCheckpoint(w.Track, blob{})
	delete(l.windows, w.Track.ID)
}

// checkCheckpoints holds the live checkpoints against the manifest.
func (l *loading) checkCheckpoints() error {
	for _, w := range l.windows {
		if l.roster.excludes(w) {
			l.discard(w)
		}
	}
	for _, w := range l.windows {
		if l.Undeleted != nil && l.Undeleted(l.Head, l.Log.digest-l.digest, w.Track.checkpoint.sum) {
			l.discard(w)
		}
	}
	if l.digest == l.Log.digest {
		return nil
	}
	for _, name := range l.broken {
		if strings.HasPrefix(name, checkpointPrefix) {
			return failsChecksum(name)
		}
	}
	return corrupt("a checkpoint is missing or out of date")
}

func (l *loading) applyJournals() error {
	for _, j := range l.journals {
		for _, entry := range j.entries {
			l.applyEntry(&j, l.window(entry.id), entry.changes)
		}
		l.Log.journals = append(l.Log.journals, j.journal)
		l.Log.journalBytes += j.size
	}
	return nil
}

func (l *loading) applyEntry(j *loadedJournal, w *Saved, entry []byte) {
	t := w.Track
	switch {
	case j.number <= w.covers:
	case len(entry) == 0: // the window id was dropped
		l.Log.release(t)
		delete(l.windows, t.ID)
	default:
		w.Journals = append(w.Journals, entry)
		t.Changed, t.ChangedAt = j.number, j.written
		t.journalBytes += len(entry)
		l.Log.neededBytes += len(entry)
		j.claim(t, j.number)
	}
}
