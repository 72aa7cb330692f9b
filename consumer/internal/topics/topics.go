// Package topics finds, creates and checks the service's topics.
package topics

import (
	"context"
	"errors"
	"fmt"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/consumer/internal/halt"
)

// Topic is a topic as it was when the service started.
type Topic struct {
	Name       string
	ID         kadm.TopicID
	Partitions int
	// MaxBatchBytes is its max.message.bytes.
	MaxBatchBytes int
}

// batchOverhead is more than Kafka's framing of one record and its headers.
const batchOverhead = 512

// Room returns how many bytes of key, value and headers fit in one record.
func (t Topic) Room() int { return t.MaxBatchBytes - batchOverhead }

// Layout holds the service's topics.
type Layout struct {
	Input, Output, State, DeadLetters Topic
	// Repartition has no name unless the input is repartitioned.
	Repartition Topic
}

// Repartitioned reports whether edges pass through the repartition topic.
func (l *Layout) Repartitioned() bool { return l.Repartition.Name != "" }

// Keyed returns the topic that is keyed by window id, and that the state follows.
func (l *Layout) Keyed() Topic {
	if l.Repartitioned() {
		return l.Repartition
	}
	return l.Input
}

// Consumed names the topics that the group reads.
func (l *Layout) Consumed() []string {
	if l.Repartitioned() {
		return []string{l.Input.Name, l.Repartition.Name}
	}
	return []string{l.Input.Name}
}

// Written returns the topics that the service writes.
func (l *Layout) Written() []Topic {
	written := []Topic{l.State, l.Output, l.DeadLetters}
	if l.Repartitioned() {
		written = append(written, l.Repartition)
	}
	return written
}

// ErrMissing is wrapped by the error for a topic that does not exist.
var ErrMissing = errors.New("does not exist")

// Describe asks a broker, never a cache, for a topic's id and partition count.
func Describe(ctx context.Context, client *kgo.Client, name string) (Topic, error) {
	request := kmsg.NewPtrMetadataRequest()
	request.Topics = []kmsg.MetadataRequestTopic{{Topic: &name}}
	response, err := request.RequestWith(ctx, client)
	if err != nil {
		return Topic{}, fmt.Errorf("describing topic %s: %w", name, err)
	}
	if len(response.Topics) == 0 || response.Topics[0].ErrorCode == kerr.UnknownTopicOrPartition.Code {
		return Topic{}, fmt.Errorf("topic %s %w", name, ErrMissing)
	}
	answer := response.Topics[0]
	if err := kerr.ErrorForCode(answer.ErrorCode); err != nil {
		return Topic{}, fmt.Errorf("describing topic %s: %w", name, err)
	}
	return Topic{Name: name, ID: answer.TopicID, Partitions: len(answer.Partitions)}, nil
}

// Verify checks that the topics that the state depends on are still those of the layout.
func (l *Layout) Verify(ctx context.Context, client *kgo.Client) error {
	for _, was := range []Topic{l.Input, l.Repartition, l.State} {
		if was.Name == "" {
			continue
		}
		now, err := Describe(ctx, client, was.Name)
		switch {
		case err != nil:
			return err
		case now.ID != was.ID:
			return Recreated(was.Name)
		case now.Partitions > was.Partitions && was == l.Keyed():
			return halt.Errorf("topic %s gained partitions, from %d to %d, which moves window ids away from their state; %s",
				was.Name, was.Partitions, now.Partitions, halt.ResetAdvice)
		case now.Partitions > was.Partitions && was == l.State:
			return l.mismatch(now.Partitions)
		}
	}
	return nil
}

// Recreated is the error for a topic that has the old name and a new id.
func Recreated(name string) error {
	return halt.Errorf("topic %s was deleted and recreated, so the saved state and offsets no longer fit it; %s", name, halt.ResetAdvice)
}

func (l *Layout) mismatch(statePartitions int) error {
	keyed := l.Keyed()
	cause := ""
	if keyed.Partitions > statePartitions {
		cause = fmt.Sprintf(" (if %s gained partitions, window ids have moved away from their state)", keyed.Name)
	}
	return halt.Errorf("state topic %s has %d partitions and topic %s has %d, but the partition counts must be equal%s; name another --state-topic, or %s",
		l.State.Name, statePartitions, keyed.Name, keyed.Partitions, cause, halt.ResetAdvice)
}
