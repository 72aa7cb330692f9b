package consumer

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/halt"
)

const (
	// finishTimeout is how long workers get for their last commit. The partitions that move with a broken one wait that long.
	finishTimeout = 4 * time.Second
	leaveTimeout  = 5 * time.Second
)

type assignment struct {
	topic     string
	partition int32
}

// starter starts a worker, which waits until admitted is closed.
type starter = func(a assignment, admitted <-chan struct{}) *worker

// group is the instance's membership. Its client fetches nothing: it starts
// and stops the workers, which do.
type group struct {
	name           string
	sessionTimeout time.Duration
	log            *slog.Logger
	halt           func(error)
	peers          *peers

	// These are set by join.
	client *kgo.Client
	start  starter

	mu              sync.Mutex
	workers         map[assignment]*worker
	joined, leaving bool
}

func (g *group) join(clients clients, consumed []string, start starter) (err error) {
	g.start = start
	g.client, err = clients.open(
		kgo.ConsumerGroup(g.name),
		kgo.Balancers(cardBalancer{kgo.CooperativeStickyBalancer(), g.peers.own}),
		kgo.SessionTimeout(g.sessionTimeout),
		// Members hear of a rebalance with their next heartbeat.
		kgo.HeartbeatInterval(min(g.sessionTimeout/5, time.Second)),
		kgo.DisableAutoCommit(),
		kgo.MetadataMaxAge(30*time.Second),
		kgo.OnPartitionsAssigned(g.assigned),
		kgo.OnPartitionsRevoked(g.revoked),
		kgo.OnPartitionsLost(g.lost),
	)
	if err != nil {
		return err
	}
	g.client.PauseFetchTopics(consumed...)
	g.client.AddConsumeTopics(consumed...)
	go g.watchErrors()
	return nil
}

// identity returns the instance's present member id and the group's generation.
func (g *group) identity() (string, int32) { return g.client.GroupMetadata() }

func (g *group) watchErrors() {
	for {
		fetches := g.client.PollFetches(context.Background())
		if fetches.IsClientClosed() {
			return
		}
		fetches.EachError(func(_ string, _ int32, err error) {
			switch {
			case errors.Is(err, kerr.InvalidSessionTimeout):
				g.halt(&config.Error{Flag: "session-timeout",
					Problem: "the brokers refuse it; give one between their group.min.session.timeout.ms and group.max.session.timeout.ms"})
			case halt.Is(err), errors.Is(err, kerr.InconsistentGroupProtocol):
				g.halt(fmt.Errorf("joining group %s: %w", g.name, err))
			default:
				g.log.Warn("the group's session failed; joining again", "cause", err)
			}
		})
	}
}

func (g *group) assigned(_ context.Context, client *kgo.Client, partitions map[string][]int32) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.leaving {
		return
	}
	g.joined = true
	admitted := g.peers.review(client)
	for topic, numbers := range partitions {
		for _, partition := range numbers {
			if a := (assignment{topic, partition}); g.workers[a] == nil {
				g.workers[a] = g.start(a, admitted)
			}
		}
	}
}

func (g *group) revoked(_ context.Context, _ *kgo.Client, partitions map[string][]int32) {
	stopWorkers(g.remove(partitions), finishTimeout)
}

// lost lets nothing commit: the partitions may have new owners already.
func (g *group) lost(_ context.Context, _ *kgo.Client, partitions map[string][]int32) {
	g.mu.Lock()
	g.joined = false
	g.mu.Unlock()
	stopWorkers(g.remove(partitions), 0)
}

func (g *group) remove(partitions map[string][]int32) (removed []*worker) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for topic, numbers := range partitions {
		for _, partition := range numbers {
			if a := (assignment{topic, partition}); g.workers[a] != nil {
				removed = append(removed, g.workers[a])
				delete(g.workers, a)
			}
		}
	}
	return removed
}

// leave has every worker commit while the instance is still a member.
func (g *group) leave() {
	g.mu.Lock()
	g.leaving, g.joined = true, false
	g.mu.Unlock()
	var workers []*worker
	g.each(func(w *worker) { workers = append(workers, w) })
	stopWorkers(workers, finishTimeout)

	ctx, cancel := context.WithTimeout(context.Background(), leaveTimeout)
	defer cancel()
	if err := g.client.LeaveGroupContext(ctx); err != nil {
		g.log.Warn("could not leave the group; it will notice after the session timeout", "cause", err)
	}
	g.client.Close()
	g.log.Info("stopped")
}

func (g *group) each(visit func(*worker)) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, w := range g.workers {
		visit(w)
	}
}

func (g *group) ready() error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.joined {
		return fmt.Errorf("not a member of group %s", g.name)
	}
	for a, w := range g.workers {
		if state := w.status.state.Load(); state != running {
			return fmt.Errorf("topic %s, partition %d is %s", a.topic, a.partition, state)
		}
	}
	return nil
}
