// Package consumer is the slidematch service: a member of a Kafka consumer
// group that reads edges or tickets and publishes snapshots, exactly once.
//
// Each assigned partition has a worker. It fences the partition's last owner,
// restores its windows from the state topic, and then commits snapshots, dead
// letters, state and the input offset together, in transactions that it shares
// with the other workers. After any failure it forgets what it holds and starts
// again, so memory is never trusted over the log.
package consumer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/input/edgefile"
	"github.com/slidematch/slidematch/internal/kafka/connect"
	"github.com/slidematch/slidematch/internal/window"
)

// Run runs the service until ctx ends. Then it commits, leaves the group and
// returns nil.
//
// It waits for unreachable brokers and for a missing input topic, and recovers
// from faults by itself. It returns an error only where a person must act: a
// refused setting or login, saved state that does not fit, or lost input.
// Start from [config.Default] for the settings.
func Run(ctx context.Context, settings config.Service, log *slog.Logger) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	s, err := newService(context.WithoutCancel(ctx), settings, log, stop)
	if err != nil {
		return err
	}
	if settings.ServesHTTP() {
		server, err := s.serveHTTP()
		if err != nil {
			return err
		}
		defer func() { _ = server.Close() }()
	}
	go watchMemory(ctx, s.metrics.MemoryShare, log)
	if err := s.run(ctx); err != nil {
		s.halt(err)
	}
	if cause := context.Cause(ctx); halt.Is(cause) {
		return cause
	}
	return nil
}

// service is one instance. It builds the other parts, and hands each what it uses.
type service struct {
	settings config.Service
	log      *slog.Logger
	metrics  *metrics.Metrics
	plan     *window.Plan
	// decoders is only cloned, so that workers share its schemas.
	decoders  *decode.Decoder
	clients   clients
	brokers   *brokers
	group     *group
	peers     *peers
	monitor   *monitor
	routes    routes
	windowIDs *windowIDs
	health    *health
	stop      context.CancelCauseFunc
}

func newService(ctx context.Context, settings config.Service, log *slog.Logger, stop context.CancelCauseFunc) (*service, error) {
	if err := settings.Check(); err != nil {
		return nil, err
	}
	settings.Matching = settings.WithImplied()
	s := &service{settings: settings, log: log, stop: stop}
	capacities, err := edgefile.ReadCapacities(ctx, settings.CapacitiesFile, slog.NewLogLogger(log.Handler(), slog.LevelWarn).Writer())
	if err != nil {
		return nil, err
	}
	if s.plan, err = window.NewPlan(settings.Matching, capacities); err != nil {
		return nil, err
	}
	for _, warning := range s.plan.Warnings() {
		log.Warn(warning)
	}
	reading := decode.Options{
		Removal: settings.Removal, Tickets: s.plan.Tickets(), RowKeys: settings.WindowIDField+settings.FixedWindowID != "", Topic: settings.InputTopic,
		Warn: func(text string) { log.Warn(text) }, Mapped: func(fields string) { log.Info("reading " + s.plan.Noun() + "s: " + fields) },
	}
	if s.decoders, err = decode.New(settings.Records, reading); err != nil {
		return nil, err
	}
	s.metrics = metrics.New(s.ready)
	s.clients = clients{kafka: settings.Kafka, hook: s.metrics.Kafka, log: log}
	s.health = &health{log: log, trouble: errStarting}
	s.peers = &peers{group: settings.Group, own: cardOf(&settings, s.plan), log: log, halt: s.halt}
	s.group = &group{name: settings.Group, sessionTimeout: settings.SessionTimeout, log: log, halt: s.halt, peers: s.peers, workers: map[assignment]*worker{}}
	for _, kind := range []snapshotKind{hopSnapshot, earlySnapshot, lastSnapshot} {
		s.metrics.Snapshots.WithLabelValues(string(kind))
	}
	for _, state := range []workerState{restoring, running, recovering} {
		s.metrics.Partitions.WithLabelValues(string(state))
	}
	// A series that starts at 1 shows no increase, and would raise no alert.
	for _, reason := range deadLetterReasons {
		s.metrics.DeadLetters.WithLabelValues(string(reason))
	}
	s.windowIDs = newWindowIDs(settings.MaxWindowIDs, s.metrics, log)
	return s, nil
}

// halt stops the service with err as its result, unless it is stopping already.
func (s *service) halt(err error) { s.stop(halt.Errorf("%w", connect.Explain(err))) }

func (s *service) serveHTTP() (*http.Server, error) {
	listener, err := net.Listen("tcp", s.settings.HTTPAddr)
	if err != nil {
		return nil, fmt.Errorf("serving metrics: %w; give another --http-addr, or off", err)
	}
	s.log.Info("serving metrics and probes", "address", listener.Addr().String())
	server := &http.Server{Handler: s.metrics.Handler(s.settings.Pprof), ReadHeaderTimeout: 10 * time.Second}
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			s.halt(fmt.Errorf("serving metrics: %w", err))
		}
	}()
	return server, nil
}

func (s *service) run(ctx context.Context) error {
	admin, err := s.clients.open()
	if err != nil {
		return err
	}
	defer admin.Close()
	s.monitor = &monitor{warned: warnings{}, settings: &s.settings, admin: admin, group: s.group, health: s.health, partitions: s.metrics.GroupPartitions, log: s.log}
	s.monitor.prepared = func(ctx context.Context, layout *topics.Layout) (err error) {
		s.routes, err = s.chooseRoutes(ctx, admin, layout)
		return err
	}
	if err := s.monitor.awaitTopics(ctx); err != nil {
		return err
	}
	layout := s.monitor.layout.Load()
	if s.brokers, err = s.openBrokers(); err != nil {
		return err
	}
	defer s.brokers.close()
	if err := s.group.join(s.clients, layout.Consumed(), s.startWorker); err != nil {
		return err
	}
	defer s.group.leave()
	s.log.Info("started", "group", s.settings.Group, "input", layout.Input.Name, "output", layout.Output.Name,
		"window", s.settings.Window, "algorithm", s.settings.Algorithm)
	return s.monitor.watch(ctx, s.routes.upkeep)
}

// ready returns why the instance is not ready, or nil.
func (s *service) ready() error { return cmp.Or(s.health.get(), s.group.ready()) }

// longer returns the wait that follows another failure.
func longer(wait time.Duration) time.Duration {
	return min(max(2*wait, 100*time.Millisecond), 5*time.Second)
}
