package consumer

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/input"
)

// planWindowID has a step for each partition that holds the window id. Producers that disagree put it on several.
func (r *resetter) planWindowID(ctx context.Context) (steps []resetStep, err error) {
	state, err := topics.Inspect(ctx, r.client, r.StateTopicName())
	if err != nil {
		return nil, err
	}
	id := input.Quote(r.OnlyWindowID)
	for number := range int32(state.Partitions) {
		if found, err := r.dropWindowID(ctx, state, number, false); err != nil {
			return nil, err
		} else if !found {
			continue
		}
		steps = append(steps, resetStep{fmt.Sprintf("delete window id %s from topic %s, partition %d", id, state.Name, number), func(ctx context.Context) error {
			_, err := r.dropWindowID(ctx, state, number, true)
			return err
		}})
	}
	if len(steps) == 0 {
		return nil, fmt.Errorf("topic %s holds no window id %s; spell it as the snapshots' window_id does", state.Name, id)
	}
	return steps, nil
}

// dropWindowID looks for the window id in one partition. If told to, it drops it as --idle-drop would.
func (r *resetter) dropWindowID(ctx context.Context, state topics.Topic, number int32, drop bool) (found bool, err error) {
	settings, quiet := config.Default[config.Service](), slog.New(slog.DiscardHandler)
	settings.Deployment = r.Deployment
	conn, err := connectPartition(clients{kafka: r.Kafka, log: quiet}, &settings, &topics.Layout{State: state}, partition{number: number}, nil)
	if err != nil {
		return false, err
	}
	defer conn.client.Close()
	if r.Yes { // what a crashed instance left open would hold up the reading
		if _, _, err := conn.client.ProducerID(ctx); err != nil {
			return false, err
		}
	}
	store := &stateStore{
		conn: conn, topic: state, number: number, partBytes: statePartBytes(state, settings.MaxNameBytes),
		remaining: metrics.Share{Gauge: prometheus.NewGauge(prometheus.GaugeOpts{})}, log: quiet,
	}
	saved, err := store.readWindows(ctx)
	if err != nil || saved == nil {
		return false, err
	}
	if saved.Head.Group != r.Group {
		return false, fmt.Errorf("topic %s belongs to group %s; give that as --group", state.Name, saved.Head.Group)
	}
	at := slices.IndexFunc(saved.Windows, func(w *statelog.Saved) bool { return w.Track.ID == r.OnlyWindowID })
	if at < 0 || !drop {
		return at >= 0, nil
	}
	saved.Log.Drop(saved.Windows[at].Track)
	var records []*kgo.Record
	for _, record := range saved.Log.Seal(saved.Offset, 0, time.Now()).Records {
		records = append(records, store.record(record))
	}
	return true, conn.writer.Write(ctx, records)
}
