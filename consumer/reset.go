package consumer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/sync/errgroup"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/consumer/internal/txn"
	"github.com/slidematch/slidematch/internal/kafka/connect"
)

const (
	resetTimeout            = 5 * time.Minute
	resetTransactionTimeout = 30 * time.Second
	fencesAtOnce            = 16
)

// Reset deletes a stopped group's state and repartition topics and moves its
// input offsets, so that every window starts over. With settings.OnlyWindowID,
// it deletes that window id's state and nothing else. It writes each step to out.
// Unless settings.Yes is set, it changes nothing. If it fails, call it again.
func Reset(ctx context.Context, settings config.Reset, out io.Writer) error {
	if err := settings.Check(); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, resetTimeout)
	defer cancel()
	if err := connect.Ping(ctx, settings.Kafka); err != nil {
		return err
	}
	client, err := connect.NewClient(settings.Kafka)
	if err != nil {
		return err
	}
	defer client.Close()
	r := resetter{Reset: settings, client: client, admin: kadm.NewClient(client), clients: clients{kafka: settings.Kafka, log: slog.New(slog.DiscardHandler)}}
	steps, err := r.plan(ctx)
	if err != nil {
		return connect.Explain(err)
	}
	for _, step := range steps {
		if !settings.Yes {
			fmt.Fprintln(out, "would", step.what)
			continue
		}
		if err := step.do(ctx); err != nil {
			return connect.Explain(fmt.Errorf("could not %s: %w", step.what, err))
		}
		fmt.Fprintln(out, "done:", step.what)
	}
	if !settings.Yes {
		fmt.Fprintln(out, "Nothing has changed. Add --yes to do it.")
	}
	return nil
}

type resetter struct {
	config.Reset
	client  *kgo.Client
	admin   *kadm.Client
	clients clients
}

type resetStep struct {
	what string
	do   func(context.Context) error
}

// plan moves the offsets last: until then, the service refuses to start on half a reset.
func (r *resetter) plan(ctx context.Context) ([]resetStep, error) {
	if err := r.checkStopped(ctx); err != nil {
		return nil, err
	}
	if r.OnlyWindowID != "" {
		return r.planWindowID(ctx)
	}
	input, err := topics.Describe(ctx, r.client, r.InputTopic)
	if err != nil && !errors.Is(err, topics.ErrMissing) {
		return nil, err
	}
	steps := []resetStep{{"end the open transactions of group " + r.Group, r.fence}}
	for _, name := range []string{r.StateTopicName(), r.RepartitionTopicName()} {
		if _, err := topics.Describe(ctx, r.client, name); errors.Is(err, topics.ErrMissing) {
			continue
		} else if err != nil {
			return nil, err
		}
		steps = append(steps, resetStep{"delete topic " + name, func(ctx context.Context) error { return r.deleteTopic(ctx, name) }})
	}
	if input.Name == "" {
		return steps, nil
	}
	where := map[string]string{"start": "its start", "end": "its end", "committed": "the committed offsets"}[r.From]
	return append(steps, resetStep{fmt.Sprintf("have group %s read topic %s from %s", r.Group, r.InputTopic, where), r.moveOffsets}), nil
}

func (r *resetter) checkStopped(ctx context.Context) error {
	described, err := r.admin.DescribeGroups(ctx, r.Group)
	if err == nil {
		err = described.Error()
	}
	if err != nil && !errors.Is(err, kerr.GroupIDNotFound) {
		return fmt.Errorf("describing group %s: %w", r.Group, err)
	}
	if members := len(described[r.Group].Members); members > 0 {
		return fmt.Errorf("group %s is still running, with %d member(s); stop every instance, and after a crash wait for the session timeout", r.Group, members)
	}
	return nil
}

// fence ends what crashed instances left open, which could commit after the reset.
// A transaction may run under the id of any partition, or under its standby id.
func (r *resetter) fence(ctx context.Context) error {
	var counts [3]int
	for i, name := range [...]string{r.StateTopicName(), r.RepartitionTopicName(), r.InputTopic} {
		topic, err := topics.Describe(ctx, r.client, name)
		// A group that does not repartition has no ACL on that topic.
		if err != nil && !errors.Is(err, topics.ErrMissing) && !errors.Is(err, kerr.TopicAuthorizationFailed) {
			return err
		}
		counts[i] = topic.Partitions
	}
	var ids []string
	for partition := range int32(max(counts[0], counts[1])) {
		ids = append(ids, matchingID(r.Group, partition))
	}
	for partition := int32(0); counts[1] > 0 && int(partition) < counts[2]; partition++ {
		ids = append(ids, forwardingID(r.Group, partition))
	}
	fences, ctx := errgroup.WithContext(ctx)
	fences.SetLimit(fencesAtOnce)
	for _, id := range ids {
		for _, suffix := range []string{"", txn.StandbySuffix} {
			fences.Go(func() error { return txn.Fence(ctx, r.client, id+suffix, resetTransactionTimeout) })
		}
	}
	return fences.Wait()
}

// deleteTopic returns once the topic is gone, so that the service can create it again.
func (r *resetter) deleteTopic(ctx context.Context, name string) error {
	if _, err := r.admin.DeleteTopic(ctx, name); err != nil && !errors.Is(err, kerr.UnknownTopicOrPartition) {
		return err
	}
	for {
		if _, err := topics.Describe(ctx, r.client, name); errors.Is(err, topics.ErrMissing) {
			return nil
		}
		if !clock.Sleep(ctx, awaitInterval) {
			return ctx.Err()
		}
	}
}

// moveOffsets commits without the service's note, which says that state goes with an offset.
func (r *resetter) moveOffsets(ctx context.Context) error {
	list := r.admin.ListStartOffsets
	if r.From == "end" {
		list = r.admin.ListCommittedOffsets
	}
	listed, err := list(ctx, r.InputTopic)
	if err = errors.Join(err, listed.Error()); err != nil {
		return err
	}
	var committed kadm.OffsetResponses
	if r.From == "committed" {
		if committed, err = r.admin.FetchOffsets(ctx, r.Group); err != nil && !errors.Is(err, kerr.GroupIDNotFound) {
			return err
		}
	}
	var offsets kadm.Offsets
	listed.Each(func(l kadm.ListedOffset) {
		kept, _ := committed.Lookup(l.Topic, l.Partition)
		offsets.AddOffset(l.Topic, l.Partition, max(l.Offset, kept.At), -1)
	})
	return r.admin.CommitAllOffsets(ctx, r.Group, offsets)
}
