package statelog

import (
	"bytes"
	"encoding/json"
	"reflect"
	"time"

	"github.com/slidematch/slidematch/internal/wire"
)

// Window is the state of one window id.
type Window interface {
	// TakeJournal returns what has changed since the last call.
	TakeJournal() []byte
	// AppendCheckpoint appends the whole state.
	AppendCheckpoint([]byte) []byte
}

// Track is what the log knows of one window id.
type Track struct {
	ID string
	// Window may be nil in a track that is never touched. It then gets no checkpoint.
	Window Window
	// Changed is the number of the journal during which the window last
	// changed, and ChangedAt is when.
	Changed   int64
	ChangedAt time.Time
	// ReplayCost is the time spent on snapshots since the last checkpoint,
	// which a restore would spend again. The caller adds to it.
	ReplayCost time.Duration

	checkpoint blob
	// expected is the size of the last checkpoint made, whether written or not.
	expected int
	// needs is the oldest journal with an entry that the checkpoint lacks, or
	// 0, and journalBytes is the size of all such entries.
	needs        int64
	journalBytes int
	// entry is the change that the next journal will hold.
	entry   []byte
	touched bool
}

// bookmarkID stands where a journal has a window id, which is never empty.
const bookmarkID = ""

// journal is a stored journal: the changes of one transaction to all window ids.
type journal struct {
	blob
	slot int
	// drops is set if it drops a window id that the roster may still list.
	drops bool
	// tracks holds each track that needs this journal and no older one. Some
	// may have had a checkpoint since.
	tracks []*Track
}

// Log is the state of one partition as the state topic holds it. After a
// failed transaction it is ahead of the topic, and must be read again.
type Log struct {
	// Credit is how many bytes checkpoints may still take, if the state topic
	// is to receive no more than the input topic did.
	Credit int64

	// bookmark goes with the input offset, and bookmarkIn is the journal that has it, or 0.
	bookmark   []byte
	bookmarkIn int64

	partBytes int
	head      Head
	headBlob  blob
	headIsNew bool

	journals  []journal // from the oldest on
	oldest    int64
	freeSlots []int
	// leftovers are the keys of records that were deleted, and read all the same.
	leftovers []string
	// digest is the sum of the checksums of all checkpoints.
	digest   uint32
	manifest blob
	roster   roster

	checkpointBytes, journalBytes int
	// neededBytes is the part of the journals that no checkpoint covers.
	neededBytes int

	touched, dropped []*Track
}

// New starts the log of a partition that has no state. No record's value will
// be longer than partBytes.
func New(head Head, partBytes int) *Log {
	return &Log{head: head, headIsNew: true, partBytes: partBytes, oldest: 1}
}

// Version returns the format that the next Seal writes.
func (l *Log) Version() int { return l.head.Version }

// SetHead has the next Seal replace the head. The format never goes back.
func (l *Log) SetHead(head Head) {
	head.Version = max(head.Version, l.head.Version)
	if !reflect.DeepEqual(head, l.head) {
		l.roster.due = l.roster.due || head.Version != l.head.Version
		l.head, l.headIsNew = head, true
	}
}

// Bookmark returns what was last set.
func (l *Log) Bookmark() []byte { return l.bookmark }

// SetBookmark has the next Seal save what else there is to know of the input's position.
func (l *Log) SetBookmark(bookmark []byte) {
	if !bytes.Equal(bookmark, l.bookmark) {
		l.bookmark, l.bookmarkIn = bookmark, 0
	}
}

// Next returns the number of the journal that the next Seal writes.
func (l *Log) Next() int64 { return l.oldest + int64(len(l.journals)) }

// Size returns the bytes of the checkpoints and journals that are live.
func (l *Log) Size() int { return l.checkpointBytes + l.journalBytes }

// Touch notes that a track's window may have changed.
func (l *Log) Touch(t *Track, now time.Time) {
	t.Changed, t.ChangedAt = l.Next(), now
	if !t.touched {
		t.touched = true
		l.touched = append(l.touched, t)
	}
}

// Drop deletes a window id's state. The id may come back with a new track.
func (l *Log) Drop(t *Track) {
	t.touched, t.Window = false, nil
	l.release(t)
	l.dropped = append(l.dropped, t)
}

// release ends a track's need of journals.
func (l *Log) release(t *Track) {
	l.neededBytes -= t.journalBytes
	t.needs, t.journalBytes, t.entry, t.ReplayCost = 0, 0, nil, 0
}

// Sealed is the state's part of one transaction.
type Sealed struct {
	Records            []Record
	Bytes, Checkpoints int
}

// Seal returns the records that save every change since the last call. Offset
// is the next input offset, and inputBytes is the size of the input since then.
func (l *Log) Seal(offset int64, inputBytes int, now time.Time) Sealed {
	s := sealing{Log: l, batch: batch{partBytes: l.partBytes, now: now}}
	s.deleteLeftovers()
	if l.headIsNew {
		payload, _ := json.Marshal(l.head) // strings and numbers cannot fail
		l.headBlob, l.headIsNew = s.put(headName, payload, l.headBlob), false
	}
	l.Credit += int64(inputBytes) * creditPercent / 100
	s.deleteDropped()
	s.takeEntries()
	s.writeCheckpoints()
	s.deleteJournals()
	s.writeRoster()
	s.writeJournal(offset)
	l.Credit = max(l.Credit-int64(s.bytes), 0)
	l.touched, l.dropped = nil, nil
	return Sealed{Records: s.records, Bytes: s.bytes, Checkpoints: s.checkpoints}
}

// sealing is one call of Seal.
type sealing struct {
	*Log
	batch
	checkpoints int
	// entryBytes is the size of the entries that are bound for the new journal.
	entryBytes int
}

func (s *sealing) deleteLeftovers() {
	for _, key := range s.leftovers {
		s.add(key, nil)
	}
	s.leftovers = nil
}

func (s *sealing) deleteDropped() {
	for _, t := range s.dropped {
		s.deleteParts(checkpointPrefix+t.ID, 0, t.checkpoint)
		s.noteCheckpoint(t, blob{})
	}
}

func (s *sealing) takeEntries() {
	for _, t := range s.touched {
		if t.touched {
			t.touched, t.entry = false, t.Window.TakeJournal()
			t.journalBytes += len(t.entry)
			s.neededBytes += len(t.entry)
			s.entryBytes += len(t.entry)
		}
	}
}

func (l *Log) noteCheckpoint(t *Track, stored blob) {
	l.digest += stored.sum - t.checkpoint.sum
	l.roster.replace(t.checkpoint, stored)
	l.checkpointBytes += stored.size - t.checkpoint.size
	t.checkpoint = stored
}

// firstInNeed returns a track that needs the i-th live journal, or nil.
func (l *Log) firstInNeed(i int) *Track {
	j := &l.journals[i]
	for ; len(j.tracks) > 0; j.tracks = j.tracks[1:] {
		if j.tracks[0].needs == l.oldest+int64(i) {
			return j.tracks[0]
		}
	}
	return nil
}

// deleteJournals deletes the oldest journals for as long as no window needs
// them, and brings the manifest up to date.
func (s *sealing) deleteJournals() {
	spent := 0
	for spent < len(s.journals) && s.firstInNeed(spent) == nil {
		spent++
	}
	spent = s.spareDrops(spent)
	if s.checkpoints == 0 && len(s.dropped) == 0 && spent < journalsWorthDeleting {
		return
	}
	for _, j := range s.journals[:spent] {
		s.deleteParts(journalName(j.slot), 0, j.blob)
		s.freeSlots = append(s.freeSlots, j.slot)
		s.journalBytes -= j.size
	}
	s.journals, s.oldest = s.journals[spent:], s.oldest+int64(spent)
	manifest := wire.AppendUint(wire.AppendCount(nil, s.oldest), uint64(s.digest))
	s.manifest = s.put(manifestName, manifest, s.manifest)
}

// writeJournal uses a key again where it can, so that tombstones do not pile up.
func (s *sealing) writeJournal(offset int64) {
	number := s.Next()
	j := journal{slot: len(s.journals), drops: len(s.dropped) > 0}
	if last := len(s.freeSlots) - 1; last >= 0 {
		j.slot, s.freeSlots = s.freeSlots[last], s.freeSlots[:last]
	}
	payload := make([]byte, 0, s.entryBytes+16*len(s.touched)+32)
	payload = wire.AppendCount(wire.AppendCount(payload, number), offset)
	if s.bookmarkIn < s.oldest {
		payload, s.bookmarkIn = wire.AppendBytes(wire.AppendBytes(payload, bookmarkID), s.bookmark), number
	}
	for _, t := range s.dropped {
		payload = wire.AppendBytes(wire.AppendBytes(payload, t.ID), "")
	}
	for _, t := range s.touched {
		if len(t.entry) > 0 {
			payload = wire.AppendBytes(wire.AppendBytes(payload, t.ID), t.entry)
			j.claim(t, number)
		}
		t.entry = nil
	}
	j.blob = s.put(journalName(j.slot), payload, blob{})
	s.journals = append(s.journals, j)
	s.journalBytes += j.size
}

// claim notes that the journal, which has that number, holds an entry of t.
func (j *journal) claim(t *Track, number int64) {
	if t.needs == 0 {
		t.needs = number
		j.tracks = append(j.tracks, t)
	}
}
