package statelog

import (
	"time"

	"github.com/slidematch/slidematch/internal/wire"
)

const (
	// creditPercent of the input's bytes may go to the state topic.
	creditPercent = 80
	// smallJournal is not worth a checkpoint.
	smallJournal = 256
	// slowReplay is worth a checkpoint, however small the journal.
	slowReplay = 250 * time.Millisecond
	// overdue times its limit, a journal gets its checkpoint without credit.
	// Only input that is smaller than its own journal goes that far.
	overdue = 8
	// journalOverhead is what a broker stores around a transaction's records.
	journalOverhead = 150
	// journalSlack is how much of spent journals any partition may keep.
	journalSlack = 64 << 10
	// journalsWorthDeleting pay for a new manifest by themselves.
	journalsWorthDeleting = 32
	// fullTransaction leaves further checkpoints to later transactions.
	fullTransaction = 16 << 20
)

// writeCheckpoints serves the windows whose journals have outgrown their
// checkpoints, and then those that keep old journals from being deleted.
func (s *sealing) writeCheckpoints() {
	for _, t := range s.touched {
		limit := max(t.expected, smallJournal)
		if len(t.entry) > 0 && (t.journalBytes >= limit || t.ReplayCost >= slowReplay) {
			s.tryCheckpoint(t, t.journalBytes >= overdue*limit)
		}
	}
	s.freeOldJournals()
}

// freeOldJournals keeps the journals within twice the size of the state. A
// window id that has fallen quiet would otherwise hold on to all that follow it.
func (s *sealing) freeOldJournals() {
	stored := s.journalBytes + journalOverhead*len(s.journals)
	limit := 2*(s.checkpointBytes+s.neededBytes) + journalSlack
	for i := 0; i < len(s.journals) && stored > limit; {
		t := s.firstInNeed(i)
		if t == nil {
			stored -= s.journals[i].size + journalOverhead
			i++
			continue
		}
		if !s.tryCheckpoint(t, stored >= overdue*limit) {
			return
		}
	}
}

func (s *sealing) tryCheckpoint(t *Track, urgent bool) (written bool) {
	available := s.Credit - int64(s.bytes+s.entryBytes-len(t.entry))
	// The margin keeps a growing window from being encoded in vain again and again.
	likely := t.expected + t.expected/4
	if t.Window == nil || s.bytes >= fullTransaction || !urgent && available < int64(likely) {
		return false
	}
	payload := appendCheckpointHeader(make([]byte, 0, likely+64), s.Next(), t)
	payload = t.Window.AppendCheckpoint(payload)
	t.expected = len(payload)
	if !urgent && available < int64(t.expected) {
		return false
	}
	s.entryBytes -= len(t.entry)
	s.noteCheckpoint(t, s.put(checkpointPrefix+t.ID, payload, t.checkpoint))
	s.release(t)
	s.checkpoints++
	return true
}

func appendCheckpointHeader(b []byte, covers int64, t *Track) []byte {
	return wire.AppendInt(wire.AppendCount(wire.AppendCount(b, covers), t.Changed), t.ChangedAt.UnixMilli())
}
