package fetch

import (
	"context"
	"encoding/binary"
	"errors"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/consumer/internal/halt"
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

// send returns an answer for each want.
func (q request) send(ctx context.Context, client *kgo.Client) ([]*answer, error) {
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
		return nil, err
	}
	if err := kerr.ErrorForCode(response.ErrorCode); err != nil {
		return nil, err
	}
	byID, found := response.Version >= firstWithIDs, make(map[address]*answer, len(q.wants))
	for _, t := range response.Topics {
		for i := range t.Partitions {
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
	return answers, nil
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

// decode returns an answer's records, transaction markers among them, and the offset after those it has dealt with.
func (r *Reader) decode(w want, a *answer, isolation int8) ([]*kgo.Record, int64, error) {
	options := kgo.ProcessFetchPartitionOpts{KeepControlRecords: true, Offset: w.offset, Topic: w.topic, Partition: w.number, Pools: recordPools}
	if isolation == readCommitted {
		options.IsolationLevel = kgo.ReadCommitted()
	}
	fetched, next := kgo.ProcessFetchPartition(options, a, r.decompressor, func(m kgo.FetchBatchMetrics) {
		if r.hook != nil {
			r.hook.OnFetchBatchRead(kgo.BrokerMetadata{NodeID: w.node}, w.topic, w.number, m)
		}
	})
	if _, tooLarge := errors.AsType[*kgo.ErrDecompressTooLarge](fetched.Err); tooLarge {
		return nil, 0, halt.Errorf("%w; have its producer write smaller batches, then delete the records up to the end of this one and start with --skip-lost-input", fetched.Err)
	}
	return fetched.Records, next, fetched.Err
}
