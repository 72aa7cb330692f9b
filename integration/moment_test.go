//go:build unix

package integration

import (
	"bytes"
	"regexp"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// moment recognises a point in the service's work by a request that it sends.
type moment func(kmsg.Request) bool

func sending(keys ...kmsg.Key) moment {
	return func(request kmsg.Request) bool { return slices.Contains(keys, kmsg.Key(request.Key())) }
}

// committing is when all of a transaction is written, and only its end is missing.
var committing = sending(kmsg.EndTxn)

// serially is for a moment that keeps notes, since each connection is judged on its own goroutine.
func serially(when moment) moment {
	var mu sync.Mutex
	return func(request kmsg.Request) bool {
		mu.Lock()
		defer mu.Unlock()
		return when(request)
	}
}

// nth is the n-th time that a moment comes.
func nth(n int, when moment) moment {
	var seen atomic.Int64
	return func(request kmsg.Request) bool { return when(request) && seen.Add(1) == int64(n) }
}

// after is a moment that comes once another has.
func after(first, when moment) moment {
	var seen atomic.Bool
	return func(request kmsg.Request) bool {
		if first(request) {
			seen.Store(true)
		}
		return seen.Load() && when(request)
	}
}

// names returns a test for the two ways in which a request can name a topic, which must exist.
func (d *deployment) names(topic string) func(name string, id [16]byte) bool {
	d.tb.Helper()
	var topicID [16]byte
	d.await("topic "+topic, func() bool {
		details, _ := d.admin.ListTopics(d.tb.Context(), topic)
		topicID = details[topic].ID
		return topicID != [16]byte{}
	})
	return func(name string, id [16]byte) bool { return name == topic || id == topicID }
}

// restoring is the fetching of state, from the given partitions or from any.
func (d *deployment) restoring(partitions ...int32) moment {
	isTopic := d.names(d.state)
	return func(request kmsg.Request) bool {
		fetch, ok := request.(*kmsg.FetchRequest)
		return ok && slices.ContainsFunc(fetch.Topics, func(t kmsg.FetchRequestTopic) bool {
			return isTopic(t.Topic, t.TopicID) && (len(partitions) == 0 || slices.Contains(partitions, t.Partitions[0].Partition))
		})
	}
}

// The keys of a checkpoint's records, as docs/state.md gives them.
var (
	checkpointKey        = regexp.MustCompile(`^(\d+\.)?c`)
	earlierCheckpointKey = regexp.MustCompile(`^[1-3]\.c`)
	laterCheckpointKey   = regexp.MustCompile(`^[4-9]\.c`)
)

func (d *deployment) writingState(key *regexp.Regexp) moment {
	return d.writing(d.state, func(r *kgo.Record) bool { return r.Value != nil && key.Match(r.Key) })
}

func (d *deployment) writingEarlySnapshot() moment {
	return d.writing(d.output, func(r *kgo.Record) bool { return isEarly(r.Value) })
}

func anyRecord(*kgo.Record) bool { return true }

func isEarly(snapshot []byte) bool { return bytes.Contains(snapshot, []byte(`"early":true`)) }

func (d *deployment) writing(topic string, wanted func(*kgo.Record) bool) moment {
	isTopic := d.names(topic)
	return func(request kmsg.Request) bool {
		produce, ok := request.(*kmsg.ProduceRequest)
		return ok && slices.ContainsFunc(produce.Topics, func(t kmsg.ProduceRequestTopic) bool {
			return isTopic(t.Topic, t.TopicID) && slices.ContainsFunc(recordsOf(t), wanted)
		})
	}
}

func recordsOf(topic kmsg.ProduceRequestTopic) (records []*kgo.Record) {
	for _, partition := range topic.Partitions {
		asFetched := &kmsg.FetchResponseTopicPartition{RecordBatches: partition.Records}
		decoded, _ := kgo.ProcessFetchPartition(kgo.ProcessFetchPartitionOpts{}, asFetched, kgo.DefaultDecompressor(), nil)
		records = append(records, decoded.Records...)
	}
	return records
}
