package consumer

import (
	"bytes"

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
func (m *matching) update(key []byte, old *input.Edge, timestamp int64) *input.Refusal {
	switch moved := !bytes.Equal(old.WindowID, m.edge.WindowID); {
	case moved && bytes.Equal(key, old.WindowID):
		return m.offer(key, old, timestamp)
	case !moved:
		return m.replace(key, key, old, timestamp)
	case m.router.partitionOf(old.WindowID) == m.partition.Number:
		return m.replace(old.WindowID, key, old, timestamp)
	}
	return m.offer(key, &m.edge, timestamp)
}

func (m *matching) replace(oldKey, key []byte, old *input.Edge, timestamp int64) *input.Refusal {
	removal := m.offer(oldKey, old, timestamp)
	if refusal := m.offer(key, &m.edge, timestamp); refusal != nil {
		return refusal
	}
	return removal
}

// truncate clears every window id. Under repartitioning, each partition has got a copy of the record.
func (m *matching) truncate(timestamp int64) (refusal *input.Refusal) {
	if !m.partition.repartitioned && m.partition.Topic.Partitions > 1 {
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
