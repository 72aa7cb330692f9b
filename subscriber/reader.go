package subscriber

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"net"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/kafka/connect"
)

const (
	fetchBytes = 8 << 20
	// topicPause is the time between looks for a missing topic.
	topicPause = 250 * time.Millisecond
)

// reader hands out a topic's committed records one by one.
type reader struct {
	cluster config.Kafka
	topic   string
	options Options

	client  *kgo.Client
	fetched []fetched
	// position is the next offset of each partition that has given a record.
	position map[int32]int64
	// ends holds, under UntilEnd, the end offsets that are yet to be reached.
	ends map[int32]int64
	// topicWasMissing means that all which the topic holds is new.
	topicWasMissing bool

	// group is used only under Options.Group, and turn is the last of its turns that was followed.
	group membership
	turn  int
	// topicEnds has the end offsets of the partitions that had records when the topic was opened.
	topicEnds map[int32]int64
	// restart hears that records now come from the group's committed places.
	restart func(committed map[int32]place)
}

// fetched is a record, or an error in its place.
type fetched struct {
	record *kgo.Record
	err    error
}

func newReader(cluster config.Kafka, topic string, options Options) *reader {
	return &reader{cluster: cluster, topic: topic, options: options, position: map[int32]int64{}}
}

func (r *reader) next(ctx context.Context) (*kgo.Record, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if r.client == nil {
		if err := r.open(ctx); err != nil {
			return nil, err
		}
	}
	for len(r.fetched) == 0 {
		r.followGroup()
		if r.options.UntilEnd && len(r.ends) == 0 {
			return nil, io.EOF
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		r.poll(ctx).EachPartition(r.queue)
	}
	first := r.fetched[0]
	r.fetched = r.fetched[1:]
	return first.record, first.err
}

// poll takes one record at a time from a group, so that none is in hand when partitions move.
func (r *reader) poll(ctx context.Context) kgo.Fetches {
	if r.options.Group == "" {
		return r.client.PollFetches(ctx)
	}
	if r.options.UntilEnd { // a rebalance, too, may bring the end
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, topicPause)
		defer cancel()
	}
	r.client.AllowRebalance()
	defer r.followGroup()
	return r.client.PollRecords(ctx, 1)
}

// followGroup starts afresh if the group has rebalanced.
func (r *reader) followGroup() {
	turn, places := r.group.get()
	if turn == r.turn {
		return
	}
	r.turn, r.position, r.ends = turn, map[int32]int64{}, maps.Clone(r.topicEnds)
	for partition, at := range places {
		if at.resume >= 0 {
			r.position[partition] = at.resume
		}
	}
	maps.DeleteFunc(r.ends, func(partition int32, end int64) bool {
		at, assigned := places[partition]
		return places != nil && (!assigned || at.handled >= end)
	})
	r.restart(places)
}

func (r *reader) queue(p kgo.FetchTopicPartition) {
	if next, known := r.position[p.Partition]; known && len(p.Records) > 0 && p.LogStartOffset > next {
		r.fetched = append(r.fetched, fetched{err: &RecordError{r.topic, p.Partition, next, fmt.Errorf(
			"retention removed the records from here up to offset %d before they were read", p.LogStartOffset)}})
	}
	for _, record := range p.Records {
		r.position[p.Partition] = record.Offset + 1
		end := r.ends[p.Partition]
		if !record.Attrs.IsControl() && (!r.options.UntilEnd || record.Offset < end) {
			r.fetched = append(r.fetched, fetched{record: record})
		}
		if record.Offset+1 >= end {
			delete(r.ends, p.Partition)
		}
	}
	switch {
	case p.Err == nil || errors.Is(p.Err, context.Canceled) || errors.Is(p.Err, context.DeadlineExceeded):
	case passing(p.Err):
		r.options.Logger.Warn("joining the group again", "group", r.options.Group, "cause", connect.Explain(p.Err))
	default:
		r.fetched = append(r.fetched, fetched{err: r.explain(p.Err)})
	}
}

func (r *reader) explain(err error) error {
	return notTheEnd(fmt.Errorf("reading topic %s: %w", r.topic, connect.Explain(err)))
}

// notTheEnd keeps a broker that hangs up from passing for the end of the topic.
func notTheEnd(err error) error {
	if errors.Is(err, io.EOF) {
		return errors.New(err.Error())
	}
	return err
}

func (r *reader) open(ctx context.Context) (err error) {
	if err := connect.Ping(ctx, r.cluster); err != nil {
		return notTheEnd(err)
	}
	starts, ends, err := r.awaitTopic(ctx)
	if err != nil {
		return err
	}
	if r.topicWasMissing {
		r.options.Logger.Info("the topic now exists", "topic", r.topic)
	}
	from := kgo.NewOffset().AtStart()
	if r.options.FromEnd && !r.topicWasMissing && r.options.Group == "" {
		from, starts = from.AtEnd(), ends
	}
	r.topicEnds = map[int32]int64{}
	ends.Each(func(end kadm.ListedOffset) {
		if start, _ := starts.Lookup(r.topic, end.Partition); start.Offset < end.Offset {
			r.topicEnds[end.Partition] = end.Offset
		}
	})
	r.ends = maps.Clone(r.topicEnds)
	options := []kgo.Opt{
		kgo.ConsumeTopics(r.topic),
		kgo.ConsumeStartOffset(from),
		kgo.ConsumeResetOffset(kgo.NewOffset().AtStart()),
		kgo.FetchIsolationLevel(kgo.ReadCommitted()),
		// A partition ends in a transaction marker, so without them the end would never be seen.
		kgo.KeepControlRecords(),
		kgo.FetchMaxBytes(fetchBytes),
		kgo.MetadataMinAge(time.Second),
		// The settings have just worked, so a broker that hangs up is only restarting.
		kgo.AlwaysRetryEOF(),
		kgo.WithHooks(&outageLog{log: r.options.Logger}),
	}
	if r.options.Group != "" {
		options = append(options, r.group.options(r.options.Group)...)
	}
	r.client, err = connect.NewClient(r.cluster, options...)
	return err
}

// electionPatience is how long the cluster may go on naming a dead broker as a leader.
const electionPatience = 20 * time.Second

// awaitTopic returns the first and the end offsets of the topic's partitions.
func (r *reader) awaitTopic(ctx context.Context) (starts, ends kadm.ListedOffsets, err error) {
	client, err := connect.NewClient(r.cluster, kgo.MetadataMinAge(topicPause))
	if err != nil {
		return nil, nil, err
	}
	defer client.Close()
	for began := time.Now(); ; {
		starts, ends, err = listOffsets(ctx, kadm.NewClient(client), r.topic)
		if o := r.options; err == nil && o.FromEnd && o.Group != "" && !r.topicWasMissing {
			err = beginAtEnd(ctx, kadm.NewClient(client), o.Group, r.topic)
		}
		switch missing := errors.Is(err, kerr.UnknownTopicOrPartition); {
		case err == nil || ctx.Err() != nil:
			return starts, ends, ctx.Err()
		case missing && r.options.UntilEnd:
			return nil, nil, fmt.Errorf("topic %s does not exist: check --output-topic, or start the service, which creates it", r.topic)
		case missing && !r.topicWasMissing:
			r.topicWasMissing = true
			r.options.Logger.Warn("waiting for the topic to be created", "topic", r.topic)
		case connect.Unanswered(err) && time.Since(began) < electionPatience:
		case !kerr.IsRetriable(err):
			return nil, nil, r.explain(err)
		}
		select {
		case <-ctx.Done():
			return nil, nil, ctx.Err()
		case <-time.After(topicPause):
		}
	}
}

func listOffsets(ctx context.Context, admin *kadm.Client, topic string) (starts, ends kadm.ListedOffsets, err error) {
	starts, err = admin.ListStartOffsets(ctx, topic)
	if err = errors.Join(err, starts.Error()); err != nil {
		return nil, nil, err
	}
	ends, err = admin.ListEndOffsets(ctx, topic)
	return starts, ends, errors.Join(err, ends.Error())
}

func (r *reader) close() {
	if r.client != nil {
		r.client.CloseAllowingRebalance()
	}
}

// outageLog logs when connections begin to fail and when they work again.
// franz-go retries in silence.
type outageLog struct {
	log     *slog.Logger
	failing atomic.Bool
}

// OnBrokerConnect implements [kgo.HookBrokerConnect].
func (o *outageLog) OnBrokerConnect(_ kgo.BrokerMetadata, _ time.Duration, _ net.Conn, err error) {
	switch {
	case errors.Is(err, context.Canceled) || o.failing.Swap(err != nil) == (err != nil):
	case err != nil:
		o.log.Warn("cannot connect; trying again", "cause", connect.Explain(err))
	default:
		o.log.Info("connected again")
	}
}
