package consumer

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/input"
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

// update removes a row's old edge, and adds its new one. If their window ids lie on two
// partitions, each has got a copy of the record under its own key, and does its own half.
func (m *matching) update(offset int64, key []byte, old *input.Edge, timestamp int64) error {
	switch moved := !bytes.Equal(old.WindowID, m.edge.WindowID); {
	case moved && bytes.Equal(key, old.WindowID):
		return asError(m.offer(key, old, timestamp))
	case !moved:
		return m.replace(offset, key, key, old, timestamp)
	case m.router.partitionOf(old.WindowID) == m.partition.Number:
		return m.replace(offset, old.WindowID, key, old, timestamp)
	}
	return asError(m.offer(key, &m.edge, timestamp))
}

// replace stops halfway if the removal leaves hops due. The record then comes again, perhaps to another instance.
func (m *matching) replace(offset int64, oldKey, key []byte, old *input.Edge, timestamp int64) error {
	var removal *input.Refusal
	if at := slices.Index(m.halfTaken, offset); at >= 0 {
		m.halfTaken = slices.Delete(m.halfTaken, at, at+1)
	} else {
		removal = m.offer(oldKey, old, timestamp)
	}
	if m.at.hopsDue {
		m.halfTaken = append(m.halfTaken, offset)
		return errHopsDue
	}
	return asError(cmp.Or(m.offer(key, &m.edge, timestamp), removal))
}

// truncate clears every window id.
func (m *matching) truncate(timestamp int64) (refusal *input.Refusal) {
	if !m.truncateReachesAll {
		return input.Refuse(input.Unroutable, "the truncate reaches only one of the topic's %d partitions; give --window-id-field or --fixed-window-id, or send each window id the op clear",
			m.partition.Topic.Partitions)
	}
	windows := make([]*liveWindow, 0, len(m.windows))
	for place := m.quiet.windows.Front(); place != nil; place = place.Next() {
		windows = append(windows, windowAt(place))
	}
	m.edge.Op = input.Clear
	for _, w := range windows {
		if refused := m.feed(w, &m.edge, timestamp); refused != nil {
			refusal = refused
		}
	}
	return refusal
}
