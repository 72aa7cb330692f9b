package fetch

import (
	"context"
	"encoding/binary"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// want is one partition's part of a fetch request.
type want struct {
	located
	offset int64
	bytes  int
}

type answer = kmsg.FetchResponseTopicPartition

// request is a fetch from one broker. The broker serves the wants in order, and sends the first batch whole.
type request struct {
	wants     []want
	wait      time.Duration
	isolation int8
}

// reply has an answer for each want.
type reply struct {
	answers []*answer
	// throttle is how long a quota keeps the connection from fetching again.
	throttle time.Duration
	// crowded is set if some wants may have got nothing for lack of room.
	crowded bool
}

func (q request) send(ctx context.Context, client *kgo.Client) (r reply, err error) {
	const firstWithIDs = 13
	sent := kmsg.NewPtrFetchRequest()
	sent.MaxWaitMillis, sent.MinBytes, sent.MaxBytes = int32(q.wait.Milliseconds()), 1, responseBytes
	sent.IsolationLevel, sent.SessionEpoch = q.isolation, -1
	for i, w := range q.wants {
		if i == 0 || w.topic != q.wants[i-1].topic {
			sent.Topics = append(sent.Topics, kmsg.FetchRequestTopic{Topic: w.topic, TopicID: w.id})
		}
		topic, p := &sent.Topics[len(sent.Topics)-1], kmsg.NewFetchRequestTopicPartition()
		p.Partition, p.CurrentLeaderEpoch, p.FetchOffset, p.PartitionMaxBytes = w.number, w.epoch, w.offset, int32(w.bytes)
		topic.Partitions = append(topic.Partitions, p)
	}
	response, err := ask[*kmsg.FetchResponse](ctx, client, q.wants[0].node, sent)
	if err != nil {
		return r, err
	}
	if err := kerr.ErrorForCode(response.ErrorCode); err != nil {
		return r, err
	}
	byID, found := response.Version >= firstWithIDs, make(map[address]*answer, len(q.wants))
	size := 0
	for _, t := range response.Topics {
		for i := range t.Partitions {
			size += len(t.Partitions[i].RecordBatches)
			found[address{t.Topic, t.TopicID, t.Partitions[i].Partition}.answered(byID)] = &t.Partitions[i]
		}
	}
	answers := make([]*answer, len(q.wants))
	for i, w := range q.wants {
		answers[i] = found[w.answered(byID)]
		if answers[i] == nil { // a broker that throttles leaves all out
			answers[i] = &answer{Partition: w.number, LastStableOffset: -1, PreferredReadReplica: -1}
		}
	}
	return reply{answers, time.Duration(response.ThrottleMillis) * time.Millisecond, size > responseBytes/2}, nil
}

// redirects reports whether a leader's replica selector has named another broker, in place of sending records.
func redirects(a *answer, w want) bool {
	return a.ErrorCode == 0 && a.PreferredReadReplica >= 0 && a.PreferredReadReplica != w.node
}

// extent is what the headers of some record batches say.
type extent struct {
	// size leaves out a last batch that was cut short.
	size, largest int
	next          int64
	epoch         int32
}

func extentOf(batches []byte) (e extent) {
	const lengthAt, epochAt, magicAt, lastDeltaAt, batchMagic = 8, 12, 16, 23, 2
	for rest := batches; len(rest) > magicAt; rest = batches[e.size:] {
		size := epochAt + int(binary.BigEndian.Uint32(rest[lengthAt:]))
		if size > len(rest) || size <= magicAt {
			break
		}
		// In the older formats the offset is the last record's.
		e.next, e.epoch = int64(binary.BigEndian.Uint64(rest))+1, -1
		if rest[magicAt] == batchMagic && size >= lastDeltaAt+4 {
			e.next += int64(binary.BigEndian.Uint32(rest[lastDeltaAt:]))
			e.epoch = int32(binary.BigEndian.Uint32(rest[epochAt:]))
		}
		e.size, e.largest = e.size+size, max(e.largest, size)
	}
	return e
}
