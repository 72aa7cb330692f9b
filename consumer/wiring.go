package consumer

import (
	"context"
	"log/slog"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/merge"
	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/consumer/internal/topics"
)

// partition is one partition of the input or of the repartition topic.
type partition struct {
	topics.Partition
	// forwards is set where records are repartitioned, in place of being matched.
	forwards bool
	// repartitioned is set for the repartition topic, whose records wrap those of the input.
	repartitioned bool
}

func partitionOf(layout *topics.Layout, a assignment) partition {
	p := partition{Partition: topics.Partition{Topic: layout.Input, Number: a.partition}, repartitioned: a.topic == layout.Repartition.Name}
	if p.repartitioned {
		p.Topic = layout.Repartition
	}
	p.forwards = p.Topic != layout.Keyed()
	return p
}

func (s *service) startWorker(a assignment, admitted <-chan struct{}) *worker {
	p := partitionOf(s.monitor.layout.Load(), a)
	w := &worker{partition: p, log: s.log.With("topic", a.topic, "partition", a.partition), status: newStatus(s.metrics, p), halt: s.halt, failed: s.monitor.doubt}
	id := transactionalID(s.settings.Group, p.forwards, p.Number)
	w.release = func(ctx context.Context) { s.links.committer.Release(ctx, id, p.Partition) }
	w.start(admitted, func() *session {
		layout := s.monitor.layout.Load()
		return s.newSession(&connection{links: s.links, partition: partitionOf(layout, a), layout: layout, id: id}, w.status, w.log)
	})
	return w
}

func (s *service) newSession(conn *connection, status *status, log *slog.Logger) *session {
	p, warned := conn.partition, warnings{}
	session := &session{
		conn: conn, at: &cursor{trail: noTrail, open: &transaction{budget: &conn.pending}}, lookout: s.lookout, status: status, metrics: s.metrics, log: log,
		gaps:           gaps{telling: !p.repartitioned && (p.Topic.Compacted() || p.Topic.Policy == ""), warned: warned, log: log},
		deadLetters:    deadLetters{layout: conn.layout, repartitioned: p.repartitioned, warned: warned, log: log},
		commitInterval: s.settings.CommitInterval,
		pace:           clock.Pace{Credit: s.settings.CommitInterval},
		skipLostInput:  s.settings.SkipLostInput,
	}
	if p.repartitioned {
		session.merging = &merging{waiting: metrics.Share{Gauge: s.metrics.WaitingRecords}}
	}
	if store := s.newStore(conn, log); p.forwards {
		session.stage = s.newForwarding(session.at, conn, store)
	} else {
		session.stage = s.newMatching(session.at, conn, store, session.merging, warned)
	}
	return session
}

func (s *service) newStore(conn *connection, log *slog.Logger) *stateStore {
	state := conn.layout.State
	return &stateStore{
		reader: conn.reader, mark: conn.mark, Partition: topics.Partition{Topic: state, Number: conn.partition.Number % int32(state.Partitions)},
		head:      headOf(&s.settings, conn.layout, s.plan),
		partBytes: statePartBytes(state, s.settings.MaxNameBytes), remaining: metrics.Share{Gauge: s.metrics.RestoreRemaining}, log: log,
	}
}

func (s *service) newForwarding(at *cursor, conn *connection, store *stateStore) *forwarding {
	layout := conn.layout
	return &forwarding{
		at: at, source: conn.partition.Number, decoder: s.decoders.Clone(), field: s.settings.WindowIDField, fixed: []byte(s.settings.FixedWindowID),
		sources: layout.Input.Partitions, to: layout.Repartition, router: newRouter(layout.Repartition),
		store: store, peers: s.peers, log: store.log, offsetsGone: s.monitor.offsetsGone,
		maxJump: s.plan.MaxJump, keyer: merge.NewKeyer(merge.Earliest, s.plan.MaxJump), lookout: s.lookout, limit: aheadLimit(layout.Input.Partitions),
	}
}

func (s *service) newMatching(at *cursor, conn *connection, store *stateStore, merging *merging, warned warnings) *matching {
	m := &matching{
		at: at, partition: conn.partition, decoder: s.decoders.Clone(), plan: s.plan, store: store, peers: s.peers, merging: merging,
		integerKeys: s.settings.KeyFormat == config.KeyInteger && !s.settings.Repartitions(),
		windowIDs:   s.windowIDs, maxAhead: s.settings.MaxAhead, idleFlush: s.settings.IdleFlush, idleDrop: s.settings.IdleDrop,
		metrics: s.metrics, warned: warned, log: store.log, router: newRouter(conn.layout.Repartition),
		coasting:   coasting{after: s.settings.IdleAdvanceAfter()},
		windows:    map[string]*liveWindow{},
		heldEdges:  metrics.Share{Gauge: s.metrics.HeldEdges},
		stateBytes: metrics.Share{Gauge: s.metrics.StateBytes},
		census:     newCensus(&s.metrics.Dispatch),
	}
	if s.plan.Assigns() { // it has no early snapshots
		m.idleFlush = 0
	}
	m.emit = m.publish // bound once, not for each edge
	return m
}
