package fetch

import (
	"context"
	"fmt"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/consumer/internal/coalesce"
	"github.com/slidematch/slidematch/consumer/internal/topics"
)

// The isolation levels, and the timestamps that ask for a partition's bounds.
const (
	readUncommitted, readCommitted = 0, 1
	earliest, latest               = -2, -1
)

// Span holds the offsets that bound a partition.
type Span struct {
	Start int64
	// Stable is where readers of committed records stop, and End is past the
	// last record. They differ while a transaction is open.
	Stable, End int64
}

// SpanOf asks a partition's leader for its bounds, and waits out an election.
func (r *Reader) SpanOf(ctx context.Context, p topics.Partition) (span Span, err error) {
	err = r.atLeader(ctx, p, false, func(l located) (err error) {
		span, err = r.spans.Do(ctx, l.node, l)
		return err
	})
	return span, during("listing the offsets of", p, err)
}

func during(what string, p topics.Partition, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s %s: %w", what, p, err)
}

func (r *Reader) listSpans(node int32, partitions []located) (coalesce.Answers[located, Span], error) {
	ctx, cancel := context.WithTimeout(r.ctx, requestTimeout)
	defer cancel()
	var listed [3]coalesce.Answers[located, int64]
	for i, query := range [...]struct {
		at        int64
		isolation int8
	}{{earliest, readUncommitted}, {latest, readCommitted}, {latest, readUncommitted}} {
		var err error
		if listed[i], err = r.listOffsets(ctx, node, partitions, query.at, query.isolation); err != nil {
			return nil, err
		}
	}
	return func(l located) (span Span, err error) {
		for i, offset := range [...]*int64{&span.Start, &span.Stable, &span.End} {
			if *offset, err = listed[i](l); err != nil {
				break
			}
		}
		return span, err
	}, nil
}

func (r *Reader) listOffsets(ctx context.Context, node int32, partitions []located, at int64, isolation int8) (coalesce.Answers[located, int64], error) {
	byTopic, answers := map[string][]kmsg.ListOffsetsRequestTopicPartition{}, map[address]*kmsg.ListOffsetsResponseTopicPartition{}
	for _, l := range partitions {
		if _, asked := answers[l.answered(false)]; !asked { // a broker refuses a partition that is named twice
			wanted := kmsg.NewListOffsetsRequestTopicPartition()
			wanted.Partition, wanted.Timestamp = l.number, at
			byTopic[l.topic], answers[l.answered(false)] = append(byTopic[l.topic], wanted), nil
		}
	}
	request := kmsg.NewPtrListOffsetsRequest()
	request.IsolationLevel = isolation
	for topic, wanted := range byTopic {
		request.Topics = append(request.Topics, kmsg.ListOffsetsRequestTopic{Topic: topic, Partitions: wanted})
	}
	response, err := ask[*kmsg.ListOffsetsResponse](ctx, r.active, node, request)
	if err != nil {
		return nil, err
	}
	for _, t := range response.Topics {
		for i, p := range t.Partitions {
			answers[address{topic: t.Topic, number: p.Partition}] = &t.Partitions[i]
		}
	}
	return func(l located) (int64, error) {
		if answer := answers[l.answered(false)]; answer != nil {
			return answer.Offset, kerr.ErrorForCode(answer.ErrorCode)
		}
		return 0, kerr.UnknownTopicOrPartition
	}, nil
}

// FirstAfter returns the first offset with a later timestamp, or -1 if there is none.
func (r *Reader) FirstAfter(ctx context.Context, p topics.Partition, timestamp int64) (offset int64, err error) {
	err = r.atLeader(ctx, p, false, func(l located) error {
		// Negative timestamps are codes for other questions.
		listed, err := r.listOffsets(ctx, l.node, []located{l}, max(timestamp+1, 0), readUncommitted)
		if err == nil {
			offset, err = listed(l)
		}
		return err
	})
	return offset, during("listing the offsets of", p, err)
}

// EpochEnd returns where the records of a leader epoch end in the partition as
// it is now, or -1 if its leader cannot tell. An offset beyond that, reached in
// that epoch, has been truncated away.
func (r *Reader) EpochEnd(ctx context.Context, p topics.Partition, epoch int32) (end int64, err error) {
	err = r.atLeader(ctx, p, false, func(l located) (err error) {
		end, err = r.epochEnd(ctx, l, epoch)
		return err
	})
	return end, during("checking the leader epoch of", p, err)
}

func (r *Reader) epochEnd(ctx context.Context, l located, epoch int32) (int64, error) {
	wanted := kmsg.NewOffsetForLeaderEpochRequestTopicPartition()
	wanted.Partition, wanted.CurrentLeaderEpoch, wanted.LeaderEpoch = l.number, l.epoch, epoch
	request := kmsg.NewPtrOffsetForLeaderEpochRequest()
	request.ReplicaID = -1
	request.Topics = []kmsg.OffsetForLeaderEpochRequestTopic{{Topic: l.topic, Partitions: []kmsg.OffsetForLeaderEpochRequestTopicPartition{wanted}}}
	response, err := ask[*kmsg.OffsetForLeaderEpochResponse](ctx, r.active, l.node, request)
	if err != nil {
		return 0, err
	}
	if len(response.Topics) == 0 || len(response.Topics[0].Partitions) == 0 {
		return 0, kerr.UnknownTopicOrPartition
	}
	answer := response.Topics[0].Partitions[0]
	return answer.EndOffset, kerr.ErrorForCode(answer.ErrorCode)
}
