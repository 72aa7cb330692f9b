// Package rows knows which window id has each row of a database's table, and where the database logged
// it. So a change finds its row by the key alone, and a truncate tells the rows that came after it.
// It keeps little more than the rows that the windows hold, and does no I/O.
package rows

import (
	"slices"

	"github.com/slidematch/slidematch/internal/input/decode"
)

// leastSweep is the fewest rows that are worth a sweep.
const leastSweep = 64

// Row is the latest version of a row.
type Row struct {
	// IDBytes is how much of the end of the row's name is the id of its edge.
	IDBytes int
	Seq     int64
	Place   decode.LogPlace
}

// Table has the rows of one partition's window ids. The zero value is empty.
type Table struct{ owners map[string]*Set }

// Set has the rows of one window id.
type Set struct {
	WindowID string

	table *Table
	rows  map[string]Row
	// kept is how many rows the last sweep left.
	kept    int
	journal []byte
}

// NewSet returns an empty set.
func (t *Table) NewSet(windowID string) *Set {
	if t.owners == nil {
		t.owners = map[string]*Set{}
	}
	return &Set{WindowID: windowID, table: t, rows: map[string]Row{}}
}

// Find returns the set that has a row, or nil.
func (t *Table) Find(name []byte) *Set { return t.owners[string(name)] }

// Len counts the rows of all sets.
func (t *Table) Len() int { return len(t.owners) }

// Put adds or replaces a row, which no other set may have.
func (s *Set) Put(name string, row Row) {
	s.rows[name], s.table.owners[name] = row, s
	s.journal = appendPut(s.journal, name, row)
}

// Delete takes out a row that the set has.
func (s *Set) Delete(name string) {
	s.forget(name)
	s.journal = appendDelete(s.journal, name)
}

func (s *Set) forget(name string) {
	delete(s.rows, name)
	delete(s.table.owners, name)
}

// Release takes all of a set out of the table, when its window id goes. It takes a nil set too.
func (s *Set) Release() {
	if s == nil {
		return
	}
	for name := range s.rows {
		s.forget(name)
	}
}

// After returns the seqs of the rows that came after a truncate, in rising order. It has doubt see the place of every row.
func (s *Set) After(truncate decode.LogPlace, doubt func(decode.LogPlace)) (seqs []int64) {
	for _, row := range s.rows {
		doubt(row.Place)
		if row.Place.Against(truncate) == decode.After {
			seqs = append(seqs, row.Seq)
		}
	}
	slices.Sort(seqs)
	return seqs
}

// Truncate keeps only the rows that came after a place.
func (s *Set) Truncate(place decode.LogPlace) {
	s.truncate(place)
	s.journal = appendTruncate(s.journal, place)
}

func (s *Set) truncate(place decode.LogPlace) {
	for name, row := range s.rows {
		if row.Place.Against(place) != decode.After {
			s.forget(name)
		}
	}
	s.kept = len(s.rows)
}

// SweepDue reports whether the set has doubled since its last sweep. That depends on the stream alone.
func (s *Set) SweepDue() bool { return len(s.rows) >= max(2*s.kept, leastSweep) }

// Sweep deletes the rows that the window no longer holds.
func (s *Set) Sweep(holds func(id string, seq int64) bool) {
	for name, row := range s.rows {
		if !holds(name[len(name)-row.IDBytes:], row.Seq) {
			s.Delete(name)
		}
	}
	s.kept = len(s.rows)
	s.journal = appendKept(s.journal, s.kept)
}
