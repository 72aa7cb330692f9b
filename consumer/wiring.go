package consumer

import (
	"log/slog"

	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/consumer/internal/topics"
)

// partition is one partition of the input or of the repartition topic.
type partition struct {
	topic  topics.Topic
	number int32
	// forwards is set where records are repartitioned, in place of being matched.
	forwards bool
	// repartitioned is set for the repartition topic, whose records wrap those of the input.
	repartitioned bool
}

func (s *service) startWorker(layout *topics.Layout, a assignment, member membership) *worker {
	p := partition{topic: layout.Input, number: a.partition, repartitioned: a.topic == layout.Repartition.Name}
	if p.repartitioned {
		p.topic = layout.Repartition
	}
	p.forwards = p.topic != layout.Keyed()
	w := &worker{partition: p, log: s.log.With("topic", a.topic, "partition", a.partition), status: newStatus(s.metrics, p), halt: s.halt}
	w.start(func() (*session, error) {
		conn, err := connectPartition(s.clients, &s.settings, layout, p, member)
		if err != nil {
			return nil, err
		}
		return s.newSession(conn, w.status, w.log), nil
	})
	return w
}

func (s *service) newSession(conn *connection, status *status, log *slog.Logger) *session {
	at, warned := &cursor{open: new(transaction)}, warnings{}
	return &session{
		conn: conn, stage: s.newStage(conn, at, warned, log), at: at, status: status, metrics: s.metrics, log: log,
		deadLetters:    deadLetters{layout: conn.layout, repartitioned: conn.partition.repartitioned, warned: warned, log: log},
		commitInterval: s.settings.CommitInterval,
		skipLostInput:  s.settings.SkipLostInput,
	}
}

func (s *service) newStage(conn *connection, at *cursor, warned warnings, log *slog.Logger) stage {
	layout, p := conn.layout, conn.partition
	if p.forwards {
		return &forwarding{at: at, decoder: s.decoders.Clone(), field: s.settings.WindowIDField, to: layout.Repartition}
	}
	m := &matching{
		at: at, partition: p, decoder: s.decoders.Clone(), plan: s.plan, windowIDs: s.windowIDs,
		idleFlush: s.settings.IdleFlush, idleDrop: s.settings.IdleDrop, metrics: s.metrics, warned: warned, log: log,
		store: &stateStore{
			conn: conn, topic: layout.State, head: headOf(s.settings.Group, layout, s.plan),
			partBytes: statePartBytes(layout.State, s.settings.MaxNameBytes), remaining: metrics.Share{Gauge: s.metrics.RestoreRemaining},
		},
		windows:    map[string]*liveWindow{},
		heldEdges:  metrics.Share{Gauge: s.metrics.HeldEdges},
		stateBytes: metrics.Share{Gauge: s.metrics.StateBytes},
	}
	m.emit = m.publish // bound once, not for each edge
	return m
}
