package consumer

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
)

// router gives a window id its partition of the repartition topic.
type router struct {
	place      kgo.TopicPartitioner
	partitions int
	probe      kgo.Record
}

func newRouter(to topics.Topic) router {
	return router{place: kgo.StickyKeyPartitioner(nil).ForTopic(to.Name), partitions: to.Partitions}
}

func (r *router) partitionOf(windowID []byte) int32 {
	r.probe.Key = windowID
	return int32(r.place.Partition(&r.probe, r.partitions))
}

// rowChange is a record about a table's row, with the key that it has come under.
type rowChange struct {
	*decode.Change
	key               []byte
	offset, timestamp int64
}

// changeRow does this partition's part of the insert, update or delete just decoded.
func (m *matching) changeRow(c rowChange) error {
	if m.precedesTruncate(c.Place) {
		return decode.ErrDelete
	}
	if m.edge.Op != input.Add {
		return m.deleteRow(c)
	}
	old := m.decoder.Prior()
	oldKey, isHere := m.oldKeyOf(c, old)
	// If the two window ids lie on two partitions, each may have got a copy under its own key, and does its own half.
	onlyRemoves := len(c.OldWindowID) > 0 && bytes.Equal(c.key, c.OldWindowID) && !bytes.Equal(c.key, m.edge.WindowID)
	if !onlyRemoves && (!isHere || old == nil && bytes.Equal(oldKey, c.key)) {
		m.doubtUnknownRow(c)
		return asError(m.addRow(c))
	}
	if old == nil {
		old = new(m.decoder.Removal(&m.edge))
	}
	if onlyRemoves {
		return asError(m.removeRow(c, c.key, old))
	}
	return m.replace(c, oldKey, old)
}

func (m *matching) deleteRow(c rowChange) error {
	key, isHere := c.key, true
	if c.Untraced {
		key, isHere = m.traceRow(c)
	}
	if !isHere {
		return nil
	}
	return asError(m.removeRow(c, key, &m.edge))
}

// oldKeyOf returns the key of the window id that had a row before, and whether that is this partition's.
func (m *matching) oldKeyOf(c rowChange, old *input.Edge) (key []byte, isHere bool) {
	switch {
	case c.Untraced || old == nil:
		return m.traceRow(c)
	case bytes.Equal(old.WindowID, m.edge.WindowID):
		return c.key, true
	}
	return old.WindowID, m.router.partitionOf(old.WindowID) == m.partition.Number
}

// replace stops halfway if the removal leaves hops due. The record then comes again, perhaps to another instance.
func (m *matching) replace(c rowChange, oldKey []byte, old *input.Edge) error {
	var removal *input.Refusal
	if at := slices.Index(m.halfTaken, c.offset); at >= 0 {
		m.halfTaken = slices.Delete(m.halfTaken, at, at+1)
	} else {
		removal = m.removeRow(c, oldKey, old)
	}
	if m.at.hopsDue {
		m.halfTaken = append(m.halfTaken, c.offset)
		return errHopsDue
	}
	return asError(cmp.Or(m.addRow(c), removal))
}
