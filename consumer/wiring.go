package consumer

import (
	"cmp"
	"context"
	"log/slog"
	"math"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/legacy"
	"github.com/slidematch/slidematch/consumer/internal/merge"
	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/consumer/internal/repartition"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/window"
)

// role is what the partitions of one consumed topic do.
type role struct {
	topic func(*topics.Layout) topics.Topic
	id    func(group string, partition int32) string
	// newStage may also adjust the session to its stage.
	newStage func(*session, *stateStore) stage
}

func inputOf(layout *topics.Layout) topics.Topic       { return layout.Input }
func repartitionOf(layout *topics.Layout) topics.Topic { return layout.Repartition }

// routes says what the instance does with the topics that it consumes.
type routes struct {
	// roles has one for each topic, by name.
	roles map[string]role
	// upkeep is work to do now and then.
	upkeep func(context.Context)
}

// chooseRoutes is the one place that asks whether the input is repartitioned.
func (s *service) chooseRoutes(ctx context.Context, client *kgo.Client, layout *topics.Layout) (routes, error) {
	if !layout.Repartitioned() {
		return routes{roles: map[string]role{layout.Input.Name: {inputOf, matchingID, s.newKeyedMatching}}, upkeep: func(context.Context) {}}, nil
	}
	admin := kadm.NewClient(client)
	lostOffsets, err := legacy.LostOffsets(ctx, admin, s.settings.Group, layout)
	if err != nil {
		return routes{}, err
	}
	marks := newWatermarks(s.settings.Group, s.settings.MergeWait, s.log)
	go marks.watch(client.Context(), admin, layout)
	forward := func(session *session, store *stateStore) stage {
		return s.newForwarding(session, store, marks, lostOffsets)
	}
	merge := func(session *session, store *stateStore) stage { return s.newMerging(session, store, marks) }
	return routes{
		roles:  map[string]role{layout.Input.Name: {inputOf, forwardingID, forward}, layout.Repartition.Name: {repartitionOf, matchingID, merge}},
		upkeep: (&trimmer{topic: layout.Repartition, group: s.group, admin: admin, log: s.log}).trim,
	}, nil
}

func (s *service) startWorker(a assignment, admitted <-chan struct{}) *worker {
	role := s.routes.roles[a.topic]
	p, id := topics.Partition{Topic: role.topic(s.monitor.layout.Load()), Number: a.partition}, role.id(s.settings.Group, a.partition)
	log := s.log.With("topic", a.topic, "partition", a.partition)
	w := &worker{partition: p, log: log, status: newStatus(s.metrics, p, log), halt: s.halt, failed: s.monitor.doubt}
	w.release = func(ctx context.Context) { s.brokers.committer.Release(ctx, id, p) }
	w.start(admitted, func() *session {
		layout := s.monitor.layout.Load()
		conn := &connection{brokers: s.brokers, partition: topics.Partition{Topic: role.topic(layout), Number: a.partition}, layout: layout, id: id}
		session := s.newSession(conn, w.status, w.log)
		session.stage = role.newStage(session, s.newStore(conn, w.log))
		return session
	})
	return w
}

func (s *service) newSession(conn *connection, status *status, log *slog.Logger) *session {
	topic, warned := conn.partition.Topic, warnings{}
	at := &cursor{trail: noTrail, open: &transaction{budget: &conn.pending}}
	letters := deadLetters{topic: conn.layout.DeadLetters, original: func(r *kgo.Record) *kgo.Record { return r }, warned: warned, log: log}
	return &session{
		conn: conn, at: at, status: status, metrics: s.metrics, log: log,
		outcomes:       &outcomes{at: at, deadLetters: letters, metrics: s.metrics, log: log},
		gaps:           gaps{telling: topic.Compacted() || topic.Policy == "", warned: warned, log: log},
		commitInterval: s.settings.CommitInterval,
		pace:           clock.Pace{Credit: s.settings.CommitInterval},
		skipLostInput:  s.settings.SkipLostInput,
	}
}

func (s *service) newStore(conn *connection, log *slog.Logger) *stateStore {
	state := conn.layout.State
	return &stateStore{
		reader: conn.reader, mark: conn.mark, Partition: topics.Partition{Topic: state, Number: conn.partition.Number % int32(state.Partitions)},
		head:      headOf(&s.settings, conn.layout, s.plan),
		partBytes: statePartBytes(state, s.settings.MaxNameBytes), remaining: metrics.PartitionGauge{Gauge: s.metrics.RestoreRemaining}, log: log,
	}
}

func (s *service) newForwarding(session *session, store *stateStore, marks *watermarks, lostOffsets error) *forwarding {
	layout := session.conn.layout
	return &forwarding{
		at: session.at, outcomes: session.outcomes, source: session.conn.partition.Number, decoder: s.decoders.Clone(),
		field: s.settings.WindowIDField, fixed: []byte(s.settings.FixedWindowID),
		sources: layout.Input.Partitions, to: layout.Repartition, router: newRouter(layout.Repartition),
		store: store, peers: s.peers, log: store.log, lostOffsets: lostOffsets, warned: warnings{},
		fastClocks: s.fastClocks(),
		maxJump:    s.plan.MaxJump, keyer: merge.NewKeyer(merge.Earliest, s.plan.MaxJump), watermarks: marks, limit: aheadLimit(layout.Input.Partitions),
	}
}

func (s *service) newKeyedMatching(session *session, store *stateStore) stage {
	m := s.newMatching(session, store)
	m.integerKeys = s.settings.KeyFormat == config.KeyInteger
	return m
}

// newMerging relies on the forwarders, which have read the keys, and have copied each truncate to every partition.
func (s *service) newMerging(session *session, store *stateStore, marks *watermarks) *merging {
	input := session.conn.layout.Input.Name
	session.outcomes.deadLetters.original = func(r *kgo.Record) *kgo.Record { return repartition.Original(r, input) }
	session.gaps.telling = false
	m := s.newMatching(session, store)
	m.sources = session.conn.layout.Input.Partitions
	m.decoder.TraceRows(true)
	return &merging{
		at: session.at, number: m.partition.Number, matching: m, watermarks: marks, lag: &session.status.lag,
		waiting: metrics.PartitionGauge{Gauge: s.metrics.WaitingRecords},
	}
}

func (s *service) newMatching(session *session, store *stateStore) *matching {
	m := &matching{
		at: session.at, outcomes: session.outcomes, partition: session.conn.partition, decoder: s.decoders.Clone(), plan: s.plan, store: store, peers: s.peers,
		windowIDs: s.windowIDs, maxAhead: s.settings.MaxAhead, idleFlush: s.settings.IdleFlush, idleDrop: s.settings.IdleDrop,
		metrics: s.metrics, warned: warnings{}, log: store.log, router: newRouter(session.conn.layout.Repartition),
		solve:      &session.status.solve,
		limits:     window.Limits{Held: cmp.Or(s.settings.MaxHeld, math.MaxInt), Ahead: mostAhead},
		idleClocks: idleClocks{after: s.settings.IdleAdvanceAfter()},
		fastClocks: s.fastClocks(),
		windows:    map[string]*liveWindow{},
		heldEdges:  metrics.PartitionGauge{Gauge: s.metrics.HeldEdges},
		stateBytes: metrics.PartitionGauge{Gauge: s.metrics.StateBytes},
		census:     newCensus(&s.metrics.Dispatch),
	}
	if s.plan.Assigns() { // it has no early snapshots
		m.idleFlush = 0
	}
	return m
}

// fastClocks are looked for only where the machine's time closes the hops that offers wait for.
func (s *service) fastClocks() fastClocks {
	if !s.plan.Assigns() || !s.plan.Timed || s.settings.IdleAdvanceAfter() == 0 {
		return fastClocks{}
	}
	return fastClocks{hop: s.plan.Hop, maxAhead: s.settings.MaxAhead.Milliseconds()}
}
