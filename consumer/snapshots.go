package consumer

import (
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/churn"
)

// largestSnapshotPart suits subscribers and mirrors with Kafka's default limits.
const largestSnapshotPart = 1_000_000

type snapshotKind string

const (
	hopSnapshot   snapshotKind = "hop"
	earlySnapshot snapshotKind = "early"
	lastSnapshot  snapshotKind = "last"
)

type pendingSnapshot struct {
	*event.Snapshot
	kind      snapshotKind
	fetchedAt time.Time
	// churn, unless nil, is to see the snapshot.
	churn *churn.Meter
	sided bool
}

// addSnapshot counts the texts of edges and prices, and a fixed size for their other fields.
func (t *transaction) addSnapshot(s pendingSnapshot) {
	const headBytes, edgeBytes, priceBytes, seqBytes = 500, 150, 80, 20
	bytes := headBytes + len(s.WindowID) + seqBytes*len(s.Withdrawn)
	for _, edges := range [...][]event.MatchedEdge{s.Edges, s.Added, s.Removed} {
		for i := range edges {
			e := &edges[i]
			bytes += edgeBytes + len(e.U) + len(e.V) + len(e.ID) + totalLength(e.Vertices) + totalLength(e.Tags)
			if e.Assignment != nil {
				bytes += priceBytes + len(e.Assignment.ID)
			}
		}
	}
	for i := range s.Prices {
		bytes += priceBytes + len(s.Prices[i].Vertex)
	}
	for _, queue := range s.Queues {
		for _, waiter := range queue.Longest {
			bytes += priceBytes + len(waiter.Vertex)
		}
	}
	for i := range s.Expired {
		bytes += priceBytes + len(s.Expired[i].Vertex)
	}
	for i := range s.OddSets {
		bytes += edgeBytes + totalLength(s.OddSets[i].Vertices)
	}
	t.snapshots = append(t.snapshots, s)
	t.grow(bytes)
}

func totalLength(texts []string) (length int) {
	for _, text := range texts {
		length += len(text)
	}
	return length
}

// encode returns all of the transaction's records.
func (t *transaction) encode(output topics.Topic) []*kgo.Record {
	records := t.records
	for i := range t.snapshots {
		s := &t.snapshots[i]
		if s.churn != nil {
			t.changedPairs += s.churn.Note(s.Snapshot, s.sided)
		}
		key := []byte(s.WindowID)
		for _, part := range event.Split(s.Snapshot, min(output.Room(), largestSnapshotPart)-len(key)) {
			records = append(records, &kgo.Record{Topic: output.Name, Key: key, Value: part})
		}
		if !s.Assign { // the metrics need no other lists, which are far larger than their encoding
			head := *s.Snapshot
			head.Edges, head.Added, head.Removed, head.Prices, head.OddSets = nil, nil, nil, nil, nil
			s.Snapshot = &head
		}
	}
	return records
}
