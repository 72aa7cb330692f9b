package fetch

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/coalesce"
	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/topics"
)

const (
	firstRetry   = 10 * time.Millisecond
	longestRetry = time.Second
	// describePause keeps many partitions that have lost their leader from asking without end.
	describePause = 100 * time.Millisecond
)

// address names a partition in requests and responses.
type address struct {
	topic  string
	id     kadm.TopicID
	number int32
}

// answered returns the address as a response has it. Some name a topic by its id, and others by its name.
func (a address) answered(byID bool) address {
	if byID {
		return address{id: a.id, number: a.number}
	}
	return address{topic: a.topic, number: a.number}
}

// located is a partition with its leader, as last heard.
type located struct {
	address
	node, epoch int32
}

// leaders locates the partitions of one topic.
type leaders struct {
	partitions map[int32]located
	at         time.Time
}

func (r *Reader) describe(topic string, doubted []bool) (coalesce.Answers[bool, leaders], error) {
	if last, found := r.leaders.Load(topic); found && slices.Contains(doubted, true) {
		clock.Sleep(r.ctx, describePause-time.Since(last.(leaders).at))
	}
	ctx, cancel := context.WithTimeout(r.ctx, requestTimeout)
	defer cancel()
	found := leaders{partitions: map[int32]located{}, at: time.Now()}
	defer r.leaders.Store(topic, found)
	described, err := topics.Metadata(ctx, r.active, topic)
	if err != nil {
		return nil, unanswered{err}
	}
	for _, p := range described.Partitions {
		if p.Leader >= 0 {
			found.partitions[p.Partition] = located{address{topic, described.TopicID, p.Partition}, p.Leader, p.LeaderEpoch}
		}
	}
	return coalesce.Same[bool](found), nil
}

func (r *Reader) locate(ctx context.Context, p topics.Partition, doubted bool) (l located, err error) {
	last, _ := r.leaders.Load(p.Topic.Name)
	known, _ := last.(leaders)
	if l, found := known.partitions[p.Number]; found && !doubted && topics.SameID(l.id, p.Topic.ID) {
		return l, nil
	}
	if known, err = r.described.Do(ctx, p.Topic.Name, doubted); err != nil {
		return l, err
	}
	switch l, found := known.partitions[p.Number]; {
	case !found:
		return l, kerr.LeaderNotAvailable
	case !topics.SameID(l.id, p.Topic.ID):
		return l, topics.Recreated(p.Topic.Name)
	default:
		return l, nil
	}
}

// passing reports whether a failure may end with an election or a new connection. A corrupt batch stays corrupt.
func passing(err error) bool {
	_, lost := errors.AsType[unanswered](err)
	return (lost || kerr.IsRetriable(err)) && !halt.Is(err) && !errors.Is(err, kerr.CorruptMessage)
}

// atLeader repeats a question to a partition's leader for as long as its failure is a passing one.
func (r *Reader) atLeader(ctx context.Context, p topics.Partition, doubted bool, question func(located) error) error {
	for wait := firstRetry; ; wait, doubted = min(2*wait, longestRetry), true {
		l, err := r.locate(ctx, p, doubted)
		if err == nil {
			err = question(l)
		}
		if !passing(err) {
			return err
		}
		if !clock.Sleep(ctx, wait) {
			return fmt.Errorf("%w, after %w", ctx.Err(), err)
		}
	}
}
