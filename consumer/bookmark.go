package consumer

import (
	"slices"

	"github.com/slidematch/slidematch/internal/wire"
)

// halfTakenMark comes before each offset of an update that is half taken. It reads as −2, which no trail begins with.
var halfTakenMark = wire.AppendInt(nil, -2)

// bookmark returns what there is to save of the input's position, beside its offset.
func (m *matching) bookmark(places []byte) (b []byte) {
	m.halfTaken = slices.DeleteFunc(m.halfTaken, func(offset int64) bool { return offset < m.at.offset })
	for _, offset := range m.halfTaken {
		b = wire.AppendCount(append(b, halfTakenMark...), offset)
	}
	return append(m.at.trail.append(b), places...)
}

func (m *matching) loadBookmark(loadPlaces func(*wire.Reader)) error {
	in := wire.NewReader(m.saved.Bookmark())
	for in.Skip(halfTakenMark) {
		m.halfTaken = append(m.halfTaken, in.Count())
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
