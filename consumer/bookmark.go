package consumer

import (
	"slices"

	"github.com/slidematch/slidematch/consumer/internal/rows"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/window"
	"github.com/slidematch/slidematch/internal/wire"
)

// These come before a bookmark's optional parts. No trail begins with such a number.
var (
	halfTakenMark  = wire.AppendInt(nil, -2)
	lastDeleteMark = wire.AppendInt(nil, -3)
	truncateMark   = wire.AppendInt(nil, -4)
)

// bookmark returns what there is to save of the input's position, beside its offset.
func (m *matching) bookmark(places []byte) (b []byte) {
	m.halfTaken = slices.DeleteFunc(m.halfTaken, func(offset int64) bool { return offset < m.at.offset })
	for _, offset := range m.halfTaken {
		b = wire.AppendCount(append(b, halfTakenMark...), offset)
	}
	if key := m.decoder.LastDelete(); key != 0 && m.sources == 0 && m.layout == window.Present {
		b = wire.AppendUint(append(b, lastDeleteMark...), key)
	}
	if m.table.truncated != (decode.LogPlace{}) {
		b = rows.AppendPlace(append(b, truncateMark...), m.table.truncated)
	}
	return append(m.at.trail.append(b), places...)
}

func (m *matching) loadBookmark(loadPlaces func(*wire.Reader)) error {
	in := wire.NewReader(m.saved.Bookmark())
	for in.Skip(halfTakenMark) {
		m.halfTaken = append(m.halfTaken, in.Count())
	}
	if in.Skip(lastDeleteMark) {
		m.decoder.SetLastDelete(in.Uint())
	}
	if in.Skip(truncateMark) {
		m.table.truncated = rows.ReadPlace(in)
	}
	if in.More() {
		m.at.trail = readTrail(in)
	}
	loadPlaces(in)
	if err := in.Close(); err != nil {
		return m.store.unusable(err)
	}
	return nil
}
