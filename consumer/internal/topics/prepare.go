package topics

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/halt"
)

const (
	maxMessageBytes = "max.message.bytes"
	segmentBytes    = "segment.bytes"
	cleanupPolicy   = "cleanup.policy"
	// usualBatchBytes is Kafka's default for max.message.bytes.
	usualBatchBytes = 1048588
	// largestBatchBytes stays under a broker's usual limit on a request.
	largestBatchBytes = 64 << 20
	// headerRoom lets a copy of the largest input record carry more headers.
	headerRoom = 64 << 10
	// stateSegmentBytes is the least that Confluent Cloud accepts. The newest
	// segment is never compacted, and a restore reads all of it.
	stateSegmentBytes = 50 << 20
)

// Preparer makes layouts.
type Preparer struct {
	Client   *kgo.Client
	Settings *config.Service
	Log      *slog.Logger
}

// wanted is how a topic is created. A cluster may refuse the preferred configs.
type wanted struct {
	name              string
	partitions        int
	needed, preferred map[string]string
}

// Prepare creates the service's own topics where they are missing, and checks
// them. It does not create the input topic: that error wraps [ErrMissing].
func (p *Preparer) Prepare(ctx context.Context) (*Layout, error) {
	input, err := Inspect(ctx, p.Client, p.Settings.InputTopic)
	if err != nil {
		return nil, err
	}
	layout := &Layout{Input: input}
	if err := p.ensureOutputs(ctx, layout); err != nil {
		return nil, err
	}
	if p.Settings.Repartitions() {
		// The service deletes what it has read, so nothing needs to expire.
		want := wanted{p.Settings.RepartitionTopicName(), input.Partitions, map[string]string{"retention.ms": "-1", "retention.bytes": "-1"}, roomForCopies(input)}
		if p.Settings.FixedWindowID != "" {
			want.partitions = 1
		}
		if layout.Repartition, err = p.ensure(ctx, want); err != nil {
			return nil, err
		}
	}
	if err := p.ensureState(ctx, layout); err != nil {
		return nil, err
	}
	p.warnOfCompaction(layout)
	return layout, nil
}

// Refresh reads the topics' limits and ids again, and creates an output or
// dead-letter topic that has been deleted. No state depends on those two.
func (p *Preparer) Refresh(ctx context.Context, old *Layout) (*Layout, error) {
	layout := *old
	for _, topic := range []*Topic{&layout.Input, &layout.Repartition, &layout.State} {
		if topic.Name == "" {
			continue
		}
		now, err := Inspect(ctx, p.Client, topic.Name)
		if err := old.compare(*topic, now, err); err != nil {
			return nil, err
		}
		topic.ID, topic.MaxBatchBytes = cmp.Or(topic.ID, now.ID), now.MaxBatchBytes
	}
	return &layout, p.ensureOutputs(ctx, &layout)
}

func roomForCopies(input Topic) map[string]string {
	return map[string]string{maxMessageBytes: strconv.Itoa(input.MaxBatchBytes + headerRoom)}
}

func (p *Preparer) ensureOutputs(ctx context.Context, layout *Layout) (err error) {
	partitions := layout.Input.Partitions
	if layout.Output, err = p.ensure(ctx, wanted{name: p.Settings.OutputTopic, partitions: partitions}); err != nil {
		return err
	}
	layout.DeadLetters, err = p.ensure(ctx, wanted{name: p.Settings.DeadLetterTopicName(), partitions: partitions, preferred: roomForCopies(layout.Input)})
	return err
}

func (p *Preparer) ensureState(ctx context.Context, layout *Layout) error {
	state, err := p.ensure(ctx, wanted{p.Settings.StateTopicName(), layout.Keyed().Partitions,
		map[string]string{cleanupPolicy: "compact"},
		map[string]string{segmentBytes: strconv.Itoa(stateSegmentBytes), "segment.ms": "3600000"}})
	layout.State = state
	switch {
	case err != nil:
		return err
	case state.Partitions != layout.Keyed().Partitions:
		return layout.mismatch(state.Partitions)
	case state.Policy == "":
		return fmt.Errorf("reading the configuration of topic %s: %w", state.Name, kerr.TopicAuthorizationFailed)
	case state.Policy != "compact":
		return halt.Errorf("state topic %s is not compacted, or not only: it has cleanup.policy=%s, so retention would delete live state; set cleanup.policy=compact on it",
			state.Name, state.Policy)
	}
	return nil
}

func (p *Preparer) warnOfCompaction(layout *Layout) {
	for _, harm := range []struct {
		topic Topic
		loses string
	}{
		{layout.Input, "records before they are read"},
		{layout.Repartition, "records before they are matched"},
		{layout.Output, "earlier snapshots, the parts of large ones and the bases of changes"},
		{layout.DeadLetters, "rejected records"},
	} {
		if harm.topic.Compacted() {
			p.Log.Warn("the topic is compacted: it keeps only the latest record of each key, and so removes "+harm.loses+"; set cleanup.policy=delete",
				"topic", harm.topic.Name)
		}
	}
}

func (p *Preparer) ensure(ctx context.Context, want wanted) (Topic, error) {
	topic, err := Inspect(ctx, p.Client, want.name)
	if !errors.Is(err, ErrMissing) {
		return topic, err
	}
	switch err := p.create(ctx, want); {
	case err == nil:
		p.Log.Info("created a topic", "topic", want.name, "partitions", want.partitions)
	case errors.Is(err, kerr.InvalidReplicationFactor), refusesConfig(err):
		return Topic{}, halt.Errorf("%w; create it yourself, or change --replication-factor", err)
	case !errors.Is(err, kerr.TopicAlreadyExists):
		return Topic{}, err
	}
	// The brokers have yet to hear of it from the controller.
	for {
		if topic, err := Inspect(ctx, p.Client, want.name); !errors.Is(err, ErrMissing) || !clock.Sleep(ctx, 50*time.Millisecond) {
			return topic, err
		}
	}
}

func refusesConfig(err error) bool {
	return errors.Is(err, kerr.PolicyViolation) || errors.Is(err, kerr.InvalidConfig)
}

// create gives up the preferred configs one by one for as long as the cluster refuses.
func (p *Preparer) create(ctx context.Context, want wanted) error {
	configs := map[string]*string{cleanupPolicy: new("delete")}
	for _, some := range []map[string]string{want.needed, want.preferred} {
		for key, value := range some {
			configs[key] = &value
		}
	}
	replicas := int16(cmp.Or(p.Settings.ReplicationFactor, -1)) // -1 is the brokers' default
	for optional := slices.Sorted(maps.Keys(want.preferred)); ; {
		created, err := kadm.NewClient(p.Client).CreateTopic(ctx, int32(want.partitions), replicas, configs, want.name)
		switch {
		case err == nil:
			return nil
		case !refusesConfig(err) || len(optional) == 0:
			return fmt.Errorf("creating topic %s: %w (%s)", want.name, err, created.ErrMessage)
		}
		blamed := max(slices.IndexFunc(optional, func(key string) bool { return strings.Contains(created.ErrMessage, key) }), 0)
		p.Log.Warn("the cluster refused a new topic; trying with its own default for a setting", "topic", want.name, "setting", optional[blamed], "cause", created.ErrMessage)
		delete(configs, optional[blamed])
		optional = slices.Delete(optional, blamed, blamed+1)
	}
}

// Inspect describes a topic with its configuration. Where the user may not read
// that, the size limit is taken to be Kafka's default.
func Inspect(ctx context.Context, client *kgo.Client, name string) (Topic, error) {
	topic, err := Describe(ctx, client, name)
	if err != nil {
		return Topic{}, err
	}
	topic.MaxBatchBytes = usualBatchBytes
	described, err := kadm.NewClient(client).DescribeTopicConfigs(ctx, name)
	var resource kadm.ResourceConfig
	if err == nil {
		resource, err = described.On(name, func(r *kadm.ResourceConfig) error { return r.Err })
	}
	switch {
	case errors.Is(err, kerr.TopicAuthorizationFailed):
		return topic, nil
	case errors.Is(err, kerr.UnknownTopicOrPartition):
		return Topic{}, fmt.Errorf("topic %s %w", name, ErrMissing)
	case err != nil:
		return Topic{}, fmt.Errorf("reading the configuration of topic %s: %w", name, err)
	}
	configs := map[string]string{}
	for _, c := range resource.Configs {
		configs[c.Key] = c.MaybeValue()
	}
	size := func(key string, usual int) int {
		if n, err := strconv.Atoi(configs[key]); err == nil {
			return n
		}
		return usual
	}
	// A batch must fit in a segment too, whatever max.message.bytes allows.
	limit := min(size(maxMessageBytes, usualBatchBytes), size(segmentBytes, largestBatchBytes), largestBatchBytes)
	topic.MaxBatchBytes, topic.Policy = max(limit, 2*batchOverhead), cmp.Or(configs[cleanupPolicy], "delete")
	return topic, nil
}
