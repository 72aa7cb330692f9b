package consumer

import (
	"strconv"
	"time"

	"github.com/slidematch/slidematch/consumer/internal/rows"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/window"
	"github.com/slidematch/slidematch/internal/wire"
)

// table is what a partition knows of the database's table that it follows.
type table struct {
	rows.Table
	// truncated is the place of the latest truncate.
	truncated decode.LogPlace
}

// keepsRows is false where a partition's own order is the database's, and in a format that has no place for rows.
func (m *matching) keepsRows() bool {
	return m.sources > 0 && m.layout == window.Present
}

// tableName makes a row's name hold beyond its window id.
func tableName(c rowChange, w *liveWindow, name []byte) []byte {
	if c.Keyed {
		return name
	}
	return append(wire.AppendBytes([]byte{0}, w.ID), name...)
}

// traceRow returns the key of the window id that has a row, and whether this partition has that. A row that
// has expired, or came before rows were kept, is sought where its record says. That makes no new window id.
func (m *matching) traceRow(c rowChange) (key []byte, isHere bool) {
	if set := m.table.Find(c.OldRow); set != nil && c.Keyed {
		return decode.KeyOf(set.WindowID), true
	}
	return c.OldWindowID, c.Untraced && len(c.OldWindowID) > 0 && m.windows[decode.WindowID(c.OldWindowID)] != nil
}

// addRow gives the edge just decoded to its window.
func (m *matching) addRow(c rowChange) *input.Refusal {
	w, refusal := m.windowOf(c.key)
	if refusal != nil {
		return refusal
	}
	if w.rows != nil && w.rows.SweepDue() { // now, since no hop is due
		m.packer.used(w)
		w.rows.Sweep(w.window.Holding())
		m.touch(w)
	}
	before := w.window.Seq()
	refusal = m.feed(w, &m.edge, c.timestamp)
	if refusal != nil || w.window.Seq() == before || !m.keepsRows() || !c.Keyed && c.Place == (decode.LogPlace{}) {
		return refusal
	}
	if w.rows == nil {
		w.rows = m.table.NewSet(w.ID)
	}
	name := tableName(c, w, c.Row)
	if other := m.table.Find(name); other != nil && other != w.rows {
		m.forgetRow(other, name)
	}
	w.rows.Put(string(name), rows.Row{IDBytes: len(m.decoder.IDOf(&m.edge)), Seq: w.window.Seq(), Place: c.Place})
	return nil
}

func (m *matching) removeRow(c rowChange, key []byte, removal *input.Edge) *input.Refusal {
	w, refusal := m.windowOf(key)
	if refusal == nil {
		refusal = m.feed(w, removal, c.timestamp)
	}
	if refusal != nil || w.rows == nil {
		return refusal
	}
	if name := tableName(c, w, c.OldRow); m.table.Find(name) == w.rows {
		m.forgetRow(w.rows, name)
	}
	return nil
}

func (m *matching) forgetRow(set *rows.Set, name []byte) {
	set.Delete(string(name))
	m.touch(m.windows[set.WindowID])
}

// doubtUnknownRow warns of an update whose row ought to be here.
func (m *matching) doubtUnknownRow(c rowChange) {
	if c.BlindUpdate && c.Keyed && !c.Untraced && m.keepsRows() && m.plan.Length == 0 && m.table.Find(c.OldRow) == nil && m.warned.dueEvery("unknown row", m.at.now, time.Hour) {
		m.log.Warn("an update is of a row that is not held; unless the topic lacks its insert, or it could not be matched before, its key has changed unseen and its old " + m.plan.Noun() +
			" stays; key the topic by the primary key, not by message.key.columns, or run ALTER TABLE … REPLICA IDENTITY FULL")
	}
}

// precedesTruncate reports whether a change has been overtaken by a truncate that undoes it.
func (m *matching) precedesTruncate(place decode.LogPlace) bool {
	if m.table.truncated == (decode.LogPlace{}) || place == (decode.LogPlace{}) {
		return false
	}
	m.doubtPlace(place, m.table.truncated)
	return place.Against(m.table.truncated) == decode.Before
}

// doubtPlace warns if a change cannot be ordered for certain against a truncate.
func (m *matching) doubtPlace(place, truncate decode.LogPlace) {
	switch {
	case place.Contradicts(truncate) && m.warned.dueEvery("log places", m.at.now, time.Hour):
		m.log.Warn("the database's log puts a change and a truncate in one order, and their times in the other, so the times decide; " +
			"that is right if the database has been moved or restored, and otherwise check its clock")
	case m.sources > 1 && place.Against(truncate) == decode.Unknown:
		m.warnOfUnorderedTruncate()
	}
}

func (m *matching) warnOfUnorderedTruncate() {
	if m.warned.due("unordered truncate", m.at.now) {
		m.log.Warn("a truncate cannot be ordered against the rows of other partitions, so it may remove later rows and miss earlier ones; " +
			"the events need source.lsn, or source.file and source.pos; without those, use a topic of one partition, or empty the table with DELETE")
	}
}

// truncate clears every window id of the rows that the database had logged before.
func (m *matching) truncate(place decode.LogPlace, timestamp int64) error {
	switch partitions := m.partition.Topic.Partitions; {
	case m.sources == 0 && partitions > 1:
		return input.Refuse(input.Unroutable, "the truncate reaches only one of the topic's %d partitions; give --window-id-field or --fixed-window-id, or send each window id the op clear", partitions)
	case place != m.table.truncated && m.precedesTruncate(place):
		return decode.ErrDelete
	case m.sources > 1 && (place.Offset == 0 || !m.keepsRows()):
		m.warnOfUnorderedTruncate()
	}
	m.edge.Op = input.Clear
	if m.keepsRows() {
		m.table.truncated = place
	}
	windows := make([]*liveWindow, 0, len(m.windows))
	for at := m.quiet.windows.Front(); at != nil; at = at.Next() {
		windows = append(windows, windowAt(at))
	}
	var last *input.Refusal
	for _, w := range windows {
		if refusal := m.truncateWindow(w, m.edge, place, timestamp); refusal != nil {
			last = refusal
		}
	}
	return asError(last)
}

func (m *matching) truncateWindow(w *liveWindow, removal input.Edge, place decode.LogPlace, timestamp int64) *input.Refusal {
	if w.rows == nil {
		return m.feed(w, &removal, timestamp)
	}
	removal.Spared = w.rows.After(place, func(row decode.LogPlace) { m.doubtPlace(row, place) })
	// Under --order time, two truncates in one millisecond would be taken for one. No edge has such an id.
	removal.ID = strconv.AppendUint([]byte{0xff}, place.Offset, 36)
	refusal := m.feed(w, &removal, timestamp)
	if refusal == nil {
		w.rows.Truncate(place)
		m.touch(w)
	}
	return refusal
}
