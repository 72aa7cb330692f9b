package consumer

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/fetch"
	"github.com/slidematch/slidematch/consumer/internal/legacy"
	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/consumer/internal/txn"
	"github.com/slidematch/slidematch/internal/input"
)

// planWindowID has a step for each partition that holds the window id. Producers that disagree put it on several.
func (r *resetter) planWindowID(ctx context.Context) (steps []resetStep, err error) {
	state, err := topics.Inspect(ctx, r.client, r.StateTopicName())
	if err != nil {
		return nil, err
	}
	if r.Yes { // what a crashed instance left open would hold up the reading
		if err := r.fence(ctx); err != nil {
			return nil, err
		}
	}
	reader, err := r.clients.openReader()
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	id := input.Quote(r.OnlyWindowID)
	for number := range int32(state.Partitions) {
		p := topics.Partition{Topic: state, Number: number}
		records, err := r.dropWindowID(ctx, reader, p)
		if err != nil {
			return nil, err
		} else if records == nil {
			continue
		}
		steps = append(steps, resetStep{fmt.Sprintf("delete window id %s from %s", id, p), func(ctx context.Context) error {
			return r.write(p, func(w *txn.Writer) error { return w.Write(ctx, records) })
		}})
	}
	if len(steps) == 0 {
		return nil, fmt.Errorf("topic %s holds no window id %s; spell it as the snapshots' window_id does", state.Name, id)
	}
	return steps, nil
}

// dropWindowID returns the records that would drop the window id as --idle-drop does, or nil if the partition lacks it.
func (r *resetter) dropWindowID(ctx context.Context, reader *fetch.Reader, p topics.Partition) (records []*kgo.Record, err error) {
	store := &stateStore{
		Partition: p, reader: reader, partBytes: statePartBytes(p.Topic, config.Default[config.Service]().MaxNameBytes),
		remaining: metrics.PartitionGauge{Gauge: prometheus.NewGauge(prometheus.GaugeOpts{})}, log: r.clients.log,
		mark: func(ctx context.Context, record *kgo.Record) error {
			return r.write(p, func(w *txn.Writer) error { return w.Abort(ctx, record) })
		},
	}
	saved, err := store.readWindows(ctx)
	if err != nil || saved == nil {
		return nil, err
	}
	if saved.Head.Group != r.Group {
		return nil, fmt.Errorf("topic %s belongs to group %s; give that as --group", p.Topic.Name, saved.Head.Group)
	}
	at := slices.IndexFunc(saved.Windows, func(w *statelog.Saved) bool { return w.Track.ID == r.OnlyWindowID })
	if at < 0 {
		return nil, nil
	}
	legacy.MakeWritable(saved)
	saved.Log.Drop(saved.Windows[at].Track)
	for _, record := range saved.Log.Seal(saved.Offset, 0, time.Now()).Records {
		records = append(records, store.record(record))
	}
	return records, nil
}

// write uses the transactional id of a state partition.
func (r *resetter) write(p topics.Partition, use func(*txn.Writer) error) error {
	id := matchingID(r.Group, p.Number)
	client, err := r.clients.openWriter(id, resetTransactionTimeout, &topics.Layout{State: p.Topic})
	if err != nil {
		return err
	}
	defer client.Close()
	return use(&txn.Writer{Client: client, ID: id})
}
