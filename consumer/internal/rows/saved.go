package rows

import (
	"cmp"

	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/wire"
)

// The kinds of entry. A checkpoint has those that would make the set from nothing.
const (
	putEntry = iota
	deleteEntry
	truncateEntry
	keptEntry
	entryKinds
)

// mark comes before a set's entries. A window's own bytes begin with its format, which is never 0.
var mark = []byte{0, 'r'}

// AppendPlace appends a place in a database's log.
func AppendPlace(b []byte, place decode.LogPlace) []byte {
	return wire.AppendCount(wire.AppendUint(b, place.Offset), place.Time)
}

// ReadPlace undoes AppendPlace.
func ReadPlace(in *wire.Reader) decode.LogPlace {
	return decode.LogPlace{Offset: in.Uint(), Time: in.Count()}
}

func appendPut(b []byte, name string, row Row) []byte {
	b = wire.AppendBytes(wire.AppendCount(b, putEntry), name)
	return AppendPlace(wire.AppendCount(wire.AppendCount(b, row.IDBytes), row.Seq), row.Place)
}

func appendDelete(b []byte, name string) []byte {
	return wire.AppendBytes(wire.AppendCount(b, deleteEntry), name)
}

func appendTruncate(b []byte, place decode.LogPlace) []byte {
	return AppendPlace(wire.AppendCount(b, truncateEntry), place)
}

func appendKept(b []byte, kept int) []byte {
	return wire.AppendCount(wire.AppendCount(b, keptEntry), kept)
}

// TakeJournal returns what has changed since the last call, and then the window's own journal. It takes a nil set too.
func (s *Set) TakeJournal(window []byte) []byte {
	if s == nil || len(s.journal) == 0 {
		return window
	}
	b := wire.AppendBytes(append(make([]byte, 0, len(s.journal)+len(window)+8), mark...), s.journal)
	s.journal = nil
	return append(b, window...)
}

// AppendCheckpoint appends what goes before the window's own checkpoint. It takes a nil set too.
func (s *Set) AppendCheckpoint(b []byte) []byte {
	if s == nil {
		return b
	}
	entries := appendKept(nil, s.kept)
	for name, row := range s.rows {
		entries = appendPut(entries, name, row)
	}
	return wire.AppendBytes(append(b, mark...), entries)
}

// Split parts a checkpoint or a journal into a set's entries and the window's own bytes. Either may be empty.
func Split(saved []byte) (entries, window []byte, err error) {
	in := wire.NewReader(saved)
	if in.Skip(mark) {
		entries = in.Bytes()
	}
	window = in.Rest()
	return entries, window, in.Err()
}

// Restore returns the set of a window id, or nil if it has none.
func (t *Table) Restore(windowID string, checkpoint []byte, journals [][]byte) (s *Set, err error) {
	for _, saved := range append([][]byte{checkpoint}, journals...) {
		entries, _, err := Split(saved)
		if len(entries) > 0 && s == nil {
			// Apart from the table, since a row may have passed through on its way to a window id that is restored already.
			s = new(Table).NewSet(windowID)
		}
		if err = cmp.Or(err, s.replay(wire.NewReader(entries))); err != nil {
			return nil, err
		}
	}
	if s == nil {
		return nil, nil
	}
	restored := t.NewSet(windowID)
	restored.rows, restored.kept = s.rows, s.kept
	for name := range s.rows {
		t.owners[name] = restored
	}
	return restored, nil
}

func (s *Set) replay(in *wire.Reader) error {
	for in.More() && in.Err() == nil {
		switch in.Index(entryKinds) {
		case putEntry:
			name := string(in.Bytes())
			s.rows[name] = Row{IDBytes: in.Index(len(name) + 1), Seq: in.Count(), Place: ReadPlace(in)}
		case deleteEntry:
			delete(s.rows, string(in.Bytes()))
		case truncateEntry:
			s.truncate(ReadPlace(in))
		case keptEntry:
			s.kept = int(in.Count())
		}
	}
	return in.Close()
}
