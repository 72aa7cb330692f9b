// Package metrics defines what the service reports to Prometheus, and serves
// it with the probes. docs/metrics.md lists the names.
package metrics

import (
	"runtime"
	"runtime/debug"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/internal/input"
)

const namespace = "slidematch"

// Metrics belongs to one instance of the service.
type Metrics struct {
	Edges, InputBytes, Skipped, Repartitioned, Lost prometheus.Counter
	RegistryRetries, Aborts                         prometheus.Counter
	DroppedWindowIDs, SplitWindowIDs                prometheus.Counter
	StateWritten, Checkpoints                       prometheus.Counter
	DeadLetters, Snapshots                          *prometheus.CounterVec
	SelfLoops, NotPositive, ChangedPairs            prometheus.Counter
	RemovedEdges, LateEdges, Repeats, FastRecords   prometheus.Counter
	FoundRemovals, AbsentRemovals, Ticks, IdleTicks prometheus.Counter
	Dispatch                                        Dispatch

	HeldEdges, WindowIDs, StateBytes, RestoreRemaining prometheus.Gauge
	WaitingRecords, GroupPartitions, MemoryShare       prometheus.Gauge
	Lag, Stalled, Solving, Partitions                  *prometheus.GaugeVec

	Solve, Latency, Commit, Restore, WeightToBound prometheus.Histogram
	SnapshotSize, SnapshotWeight                   prometheus.Summary

	// Kafka is the hook that every franz-go client of the instance shares.
	Kafka kgo.Hook

	registry *prometheus.Registry
	ready    func() error
}

// New registers the metrics. Ready returns why the instance is not ready, or nil.
func New(ready func() error) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	f := factory{promauto.With(prometheus.WrapRegistererWithPrefix(namespace+"_", registry))}
	f.describeInstance(ready)
	seconds := []float64{.001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10, 30, 60, 300}
	removals := f.counters("removals_total", "Removals, by whether they found an edge.", "result")
	ticks := f.counters("ticks_total", "Ticks taken, and steps of idle clocks.", "source")
	unmatchable := f.counters("unmatchable_edges_total", "Edges accepted that can never be matched, by reason.", "reason")
	return &Metrics{
		SelfLoops:        unmatchable.WithLabelValues(string(input.SelfLoop)),
		NotPositive:      unmatchable.WithLabelValues(string(input.NotPositive)),
		FoundRemovals:    removals.WithLabelValues("found"),
		AbsentRemovals:   removals.WithLabelValues("absent"),
		Ticks:            ticks.WithLabelValues("record"),
		IdleTicks:        ticks.WithLabelValues("idle"),
		Dispatch:         newDispatch(f),
		RemovedEdges:     f.counter("removed_edges_total", "Edges removed or replaced."),
		ChangedPairs:     f.counter("changed_pairs_total", "Pairs of a standing matching that the snapshot before lacked."),
		Repeats:          f.counter("repeated_records_total", "Records that had come before, and changed nothing under --order time."),
		FastRecords:      f.counter("fast_clock_records_total", "Records that were dated ahead of the machine's time, and counted as dated now."),
		LateEdges:        f.counter("late_edges_kept_total", "Late edges that were counted all the same."),
		Edges:            f.counter("edges_total", "Edges or tickets accepted."),
		InputBytes:       f.counter("input_bytes_total", "Bytes of keys and values read by the matching stage."),
		Skipped:          f.counter("skipped_records_total", "Tombstones, change-data deletes and ticks skipped."),
		Repartitioned:    f.counter("repartitioned_records_total", "Records forwarded to the repartition topic."),
		Lost:             f.counter("lost_records_total", "Offsets that retention, compaction or truncation removed from the input."),
		RegistryRetries:  f.counter("registry_retries_total", "Failed calls to the schema registry."),
		Aborts:           f.counter("aborts_total", "Transactions that failed."),
		DroppedWindowIDs: f.counter("dropped_window_ids_total", "Window ids dropped for being idle."),
		SplitWindowIDs:   f.counter("split_window_ids_total", "Window ids found on a second partition."),
		StateWritten:     f.counter("state_written_bytes_total", "Bytes of keys and values written to the state topic."),
		Checkpoints:      f.counter("checkpoints_total", "Checkpoints written."),
		DeadLetters:      f.counters("dead_letters_total", "Records rejected, by reason.", "reason"),
		Snapshots:        f.counters("snapshots_total", "Snapshots published, by kind.", "kind"),

		HeldEdges:        f.gauge("held_edges", "Edges that the algorithms store, or tickets that are held."),
		WindowIDs:        f.gauge("window_ids", "Window ids held."),
		StateBytes:       f.gauge("state_bytes", "Bytes of live state records."),
		RestoreRemaining: f.gauge("restore_remaining_records", "Offsets of the state topic still to read."),
		Lag:              f.gauges("lag_records", "Readable offsets past the last commit.", "topic", "partition"),
		Stalled:          f.gauges("stalled_seconds", "How long a partition has had records to read and committed none.", "topic", "partition"),
		Solving:          f.gauges("solving_seconds", "How long a partition has been computing one snapshot.", "topic", "partition"),
		GroupPartitions:  f.gauge("group_partitions", "Partitions that the instances of the group should own between them."),
		MemoryShare:      f.gauge("memory_used_ratio", "The live heap over the most memory that the instance may have."),
		WaitingRecords:   f.gauge("waiting_records", "Repartitioned records that wait for slower input partitions."),
		Partitions:       f.gauges("partitions", "Partitions assigned, by state.", "state"),

		Solve:   f.histogram("solve_duration_seconds", "Time to compute a snapshot.", seconds),
		Latency: f.histogram("snapshot_latency_seconds", "Time from fetching the edge that ends a hop to the commit of its snapshot.", seconds),
		Commit:  f.histogram("commit_duration_seconds", "Time that a transaction takes.", seconds),
		Restore: f.histogram("restore_duration_seconds", "Time to restore a partition.", seconds),
		WeightToBound: f.histogram("weight_to_bound_ratio", "A snapshot's weight over its upper bound.",
			// A quantile is interpolated within its bucket, so that of optimal snapshots must be narrow.
			[]float64{.25, .5, .6, .7, .8, .9, .95, .98, .99, .995, .999, .999999, 1}),
		SnapshotSize:   f.NewSummary(prometheus.SummaryOpts{Name: "snapshot_matched_edges", Help: "The matched edges of a snapshot."}),
		SnapshotWeight: f.NewSummary(prometheus.SummaryOpts{Name: "snapshot_weight", Help: "The weight or cost of a snapshot."}),

		Kafka:    newKafkaHook(registry),
		registry: registry,
		ready:    ready,
	}
}

type factory struct{ promauto.Factory }

func (f factory) counter(name, help string) prometheus.Counter {
	return f.NewCounter(prometheus.CounterOpts{Name: name, Help: help})
}

func (f factory) counters(name, help string, labels ...string) *prometheus.CounterVec {
	return f.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
}

func (f factory) gauge(name, help string) prometheus.Gauge {
	return f.NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
}

func (f factory) gauges(name, help string, labels ...string) *prometheus.GaugeVec {
	return f.NewGaugeVec(prometheus.GaugeOpts{Name: name, Help: help}, labels)
}

func (f factory) histogram(name, help string, buckets []float64) prometheus.Histogram {
	return f.NewHistogram(prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets})
}

func (f factory) describeInstance(ready func() error) {
	version := "unknown"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		version = info.Main.Version
	}
	f.gauges("build_info", "The versions of slidematch and of Go.", "version", "go_version").
		WithLabelValues(version, runtime.Version()).Set(1)
	f.NewGaugeFunc(prometheus.GaugeOpts{Name: "ready", Help: "Whether /readyz answers 200."}, func() float64 {
		if ready() != nil {
			return 0
		}
		return 1
	})
}

// PartitionGauge is one partition's part of a gauge that sums over partitions.
type PartitionGauge struct {
	Gauge prometheus.Gauge
	value int64
}

// Set replaces the part. Set it to 0 when the partition goes.
func (g *PartitionGauge) Set(value int64) {
	g.Gauge.Add(float64(value - g.value))
	g.value = value
}
