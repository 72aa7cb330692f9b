package demo

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/kafka/connect"
)

// sweeper stands in for the retention and compaction that the embedded broker lacks.
type sweeper struct {
	settings config.Service
	client   *kgo.Client
	admin    *kadm.Client
	// published holds the ends of the outgoing topics at the last sweep.
	published kadm.Offsets
}

func newSweeper(settings config.Service) (*sweeper, error) {
	client, err := connect.NewClient(settings.Kafka, kgo.RecordPartitioner(kgo.ManualPartitioner()))
	if err != nil {
		return nil, err
	}
	return &sweeper{settings: settings, client: client, admin: kadm.NewClient(client)}, nil
}

// createTopics gives the topics small segments, since the broker frees only whole ones.
func (s *sweeper) createTopics(ctx context.Context) error {
	configs := map[string]*string{"segment.bytes": new("1048576")}
	created, err := s.admin.CreateTopics(ctx, -1, 1, configs, s.settings.InputTopic, s.settings.OutputTopic)
	if err = errors.Join(err, created.Error()); err != nil {
		return fmt.Errorf("creating the demo's topics: %w", err)
	}
	return nil
}

// sweep deletes the input that is done with, the output from before the last
// sweep, and the state that is out of date. The service must not be running.
func (s *sweeper) sweep(ctx context.Context) error {
	committed, err := s.admin.FetchOffsets(ctx, s.settings.Group)
	if errors.Is(err, kerr.GroupIDNotFound) { // the round ended before the service had joined
		return nil
	} else if err != nil {
		return err
	}
	if err := errors.Join(s.deleteBefore(ctx, committed.Offsets()), s.deleteBefore(ctx, s.published)); err != nil {
		return err
	}
	if s.published, err = s.ends(ctx, s.settings.OutputTopic, s.settings.DeadLetterTopicName()); err != nil {
		return err
	}
	return s.rewriteState(ctx)
}

// rewriteState empties the state topic and writes its live records back. The
// broker's own compaction would keep the marker of every transaction.
func (s *sweeper) rewriteState(ctx context.Context) error {
	topic := s.settings.StateTopicName()
	ends, err := s.ends(ctx, topic)
	if err != nil {
		return err
	}
	records, err := s.read(ctx, topic, ends)
	if err != nil {
		return err
	}
	if err := s.deleteBefore(ctx, ends); err != nil {
		return err
	}
	return s.client.ProduceSync(ctx, compact(records)...).FirstErr()
}

func (s *sweeper) read(ctx context.Context, topic string, ends kadm.Offsets) ([]*kgo.Record, error) {
	starts, err := s.admin.ListStartOffsets(ctx, topic)
	if err = errors.Join(err, starts.Error()); err != nil {
		return nil, err
	}
	unread := map[int32]int64{}
	for partition, end := range ends[topic] {
		if starts[topic][partition].Offset < end.At {
			unread[partition] = end.At
		}
	}
	reader, err := connect.NewClient(s.settings.Kafka,
		kgo.ConsumeTopics(topic), kgo.FetchIsolationLevel(kgo.ReadCommitted()), kgo.KeepControlRecords())
	if err != nil {
		return nil, err
	}
	defer reader.Close()

	var records []*kgo.Record
	for len(unread) > 0 {
		fetches := reader.PollFetches(ctx)
		if err := fetches.Err(); err != nil {
			return nil, err
		}
		for record := range fetches.RecordsAll() {
			if !record.Attrs.IsControl() {
				records = append(records, record)
			}
			if record.Offset+1 >= unread[record.Partition] {
				delete(unread, record.Partition)
			}
		}
	}
	return records, nil
}

// compact returns, in order and ready to produce, each key's last record unless that is a tombstone.
func compact(records []*kgo.Record) []*kgo.Record {
	type key struct {
		partition int32
		name      string
	}
	var live []*kgo.Record
	seen := map[key]bool{}
	for _, r := range slices.Backward(records) {
		k := key{r.Partition, string(r.Key)}
		if !seen[k] && r.Value != nil {
			live = append(live, &kgo.Record{
				Topic: r.Topic, Partition: r.Partition, Key: r.Key, Value: r.Value, Headers: r.Headers, Timestamp: r.Timestamp,
			})
		}
		seen[k] = true
	}
	slices.Reverse(live)
	return live
}

func (s *sweeper) ends(ctx context.Context, topics ...string) (kadm.Offsets, error) {
	listed, err := s.admin.ListEndOffsets(ctx, topics...)
	return listed.Offsets(), errors.Join(err, listed.Error())
}

func (s *sweeper) deleteBefore(ctx context.Context, offsets kadm.Offsets) error {
	if len(offsets) == 0 {
		return nil
	}
	deleted, err := s.admin.DeleteRecords(ctx, offsets)
	return errors.Join(err, deleted.Error())
}
