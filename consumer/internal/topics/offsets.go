package topics

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// Span holds the offsets that bound a partition.
type Span struct {
	Start int64
	// Stable is where readers of committed records stop, and End is past the
	// last record. They differ while a transaction is open.
	Stable, End int64
}

// SpanOf asks a partition's leader for its bounds, and waits out an election.
func SpanOf(ctx context.Context, client *kgo.Client, topic string, partition int32) (span Span, err error) {
	const earliest, latest, readCommitted = -2, -1, 1
	for _, query := range []struct {
		offset    *int64
		at        int64
		isolation int8
	}{{&span.Start, earliest, 0}, {&span.Stable, latest, readCommitted}, {&span.End, latest, 0}} {
		if *query.offset, err = offsetAt(ctx, client, topic, partition, query.at, query.isolation); err != nil {
			return Span{}, err
		}
	}
	return span, nil
}

// FirstAfter returns the first offset with a later timestamp, or -1 if there is none.
func FirstAfter(ctx context.Context, client *kgo.Client, topic string, partition int32, timestamp int64) (int64, error) {
	// Negative timestamps are codes for other questions.
	return offsetAt(ctx, client, topic, partition, max(timestamp+1, 0), 0)
}

func offsetAt(ctx context.Context, client *kgo.Client, topic string, partition int32, at int64, isolation int8) (int64, error) {
	wanted := kmsg.NewListOffsetsRequestTopicPartition()
	wanted.Partition, wanted.Timestamp = partition, at
	request := kmsg.NewPtrListOffsetsRequest()
	request.IsolationLevel = isolation
	request.Topics = []kmsg.ListOffsetsRequestTopic{{Topic: topic, Partitions: []kmsg.ListOffsetsRequestTopicPartition{wanted}}}
	offset, err := listOffset(ctx, client, request)
	for kerr.IsRetriable(err) && pause(ctx) {
		offset, err = listOffset(ctx, client, request)
	}
	if err != nil {
		return 0, fmt.Errorf("listing the offsets of topic %s, partition %d: %w", topic, partition, err)
	}
	return offset, nil
}

func listOffset(ctx context.Context, client *kgo.Client, request *kmsg.ListOffsetsRequest) (int64, error) {
	response, err := request.RequestWith(ctx, client)
	if err != nil {
		return 0, err
	}
	if len(response.Topics) == 0 || len(response.Topics[0].Partitions) == 0 {
		return 0, kerr.UnknownTopicOrPartition
	}
	answer := response.Topics[0].Partitions[0]
	return answer.Offset, kerr.ErrorForCode(answer.ErrorCode)
}

// EpochEnd returns where the records of a leader epoch end in the partition as
// it is now, or -1 if its leader cannot tell. An offset beyond that, reached in
// that epoch, has been truncated away.
func EpochEnd(ctx context.Context, client *kgo.Client, topic string, partition, epoch int32) (int64, error) {
	var request kadm.OffsetForLeaderEpochRequest
	request.Add(topic, partition, epoch)
	for {
		answers, err := kadm.NewClient(client).OffsetForLeaderEpoch(ctx, request)
		answer, found := answers[topic][partition]
		if err = cmp.Or(err, answer.Err); err == nil && !found {
			err = kerr.UnknownTopicOrPartition
		}
		if err == nil {
			return answer.EndOffset, nil
		}
		if !kerr.IsRetriable(err) || !pause(ctx) {
			return 0, fmt.Errorf("checking the leader epoch of topic %s, partition %d: %w", topic, partition, err)
		}
	}
}

// pause waits a moment, and reports whether ctx still lasts.
func pause(ctx context.Context) bool {
	select {
	case <-time.After(50 * time.Millisecond):
		return true
	case <-ctx.Done():
		return false
	}
}
