// Package topics finds, creates and checks the service's topics.
package topics

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/consumer/internal/halt"
)

// Topic is a topic as it was when the service last inspected it.
type Topic struct {
	Name       string
	ID         kadm.TopicID
	Partitions int
	// MaxBatchBytes is its max.message.bytes, or its segment.bytes if that is less.
	MaxBatchBytes int
	// Policy is its cleanup.policy, or empty if the user may not read that.
	Policy string
}

// Partition is one partition of a topic.
type Partition struct {
	Topic  Topic
	Number int32
}

func (p Partition) String() string {
	return fmt.Sprintf("topic %s, partition %d", p.Topic.Name, p.Number)
}

// Compacted reports whether the topic is known to be compacted.
func (t Topic) Compacted() bool { return strings.Contains(t.Policy, "compact") }

// SameID reports whether two ids may be of one topic. Older brokers give
// topics no id, and an upgrade then gives them one.
func SameID(a, b kadm.TopicID) bool { return a == b || a == kadm.TopicID{} || b == kadm.TopicID{} }

// batchOverhead is more than Kafka's framing of one record and its headers.
const batchOverhead = 512

// Room returns how many bytes of key, value and headers fit in one record.
func (t Topic) Room() int { return t.MaxBatchBytes - batchOverhead }

// Layout holds the service's topics. It never changes: [Refresh] makes a new one.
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

// ErrOutdated is wrapped by the error for a layout that needs a [Refresh].
var ErrOutdated = errors.New("has changed")

// Describe asks a broker, never a cache, for a topic's id and partition count.
func Describe(ctx context.Context, client *kgo.Client, name string) (Topic, error) {
	answer, err := Metadata(ctx, client, name)
	if err != nil {
		return Topic{}, err
	}
	return Topic{Name: name, ID: answer.TopicID, Partitions: len(answer.Partitions)}, nil
}

// Metadata is [Describe] with all of the broker's answer.
func Metadata(ctx context.Context, client *kgo.Client, name string) (*kmsg.MetadataResponseTopic, error) {
	request := kmsg.NewPtrMetadataRequest()
	request.Topics = []kmsg.MetadataRequestTopic{{Topic: &name}}
	response, err := request.RequestWith(ctx, client)
	if err != nil {
		return nil, fmt.Errorf("describing topic %s: %w", name, err)
	}
	if len(response.Topics) == 0 || response.Topics[0].ErrorCode == kerr.UnknownTopicOrPartition.Code {
		return nil, fmt.Errorf("topic %s %w", name, ErrMissing)
	}
	if err := kerr.ErrorForCode(response.Topics[0].ErrorCode); err != nil {
		return nil, fmt.Errorf("describing topic %s: %w", name, err)
	}
	return &response.Topics[0], nil
}

// Verify checks that the topics that the state depends on are still those of the layout.
func (l *Layout) Verify(ctx context.Context, client *kgo.Client) error {
	for _, was := range []Topic{l.Input, l.Repartition, l.State} {
		if was.Name == "" {
			continue
		}
		now, err := Describe(ctx, client, was.Name)
		if err := l.compare(was, now, err); err != nil {
			return err
		}
		if was.ID == (kadm.TopicID{}) && now.ID != was.ID {
			return fmt.Errorf("topic %s %w: it has gained an id", was.Name, ErrOutdated)
		}
	}
	return nil
}

// compare judges the outcome of a new look at a topic that the state depends on.
func (l *Layout) compare(was, now Topic, err error) error {
	switch {
	case errors.Is(err, ErrMissing):
		return fmt.Errorf("%w; if it was deleted, %s", err, halt.ResetAdvice)
	case err != nil:
		return err
	case !SameID(now.ID, was.ID):
		return Recreated(was.Name)
	case now.Partitions > was.Partitions && was == l.Keyed():
		return halt.Errorf("topic %s gained partitions, from %d to %d, which moves window ids away from their state; %s",
			was.Name, was.Partitions, now.Partitions, halt.ResetAdvice)
	case now.Partitions > was.Partitions && was == l.State:
		return l.mismatch(now.Partitions)
	}
	return nil
}

// VerifyOutputs checks that the topics that are only written have not been deleted.
func (l *Layout) VerifyOutputs(ctx context.Context, client *kgo.Client) error {
	for _, was := range []Topic{l.Output, l.DeadLetters} {
		now, err := Describe(ctx, client, was.Name)
		if errors.Is(err, ErrMissing) || err == nil && !SameID(now.ID, was.ID) {
			return fmt.Errorf("topic %s %w: it was deleted", was.Name, ErrOutdated)
		} else if err != nil {
			return err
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
