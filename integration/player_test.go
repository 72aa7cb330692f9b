//go:build unix

package integration

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/producer"
	"github.com/slidematch/slidematch/subscriber"
)

// play returns the opponent's id, or "" if none was found in time.
func play(ctx context.Context, queue *producer.Producer, results *subscriber.Subscriber, ticket event.Ticket) (string, error) {
	if err := queue.SendTickets(ctx, "duel", ticket); err != nil {
		return "", err
	}
	for {
		snapshot, err := results.Next(ctx)
		if err != nil {
			return "", err
		}
		for _, pair := range snapshot.Edges {
			switch ticket.ID {
			case pair.U:
				return pair.V, nil
			case pair.V:
				return pair.U, nil
			}
		}
		for _, expiry := range snapshot.Expired {
			if expiry.Vertex == ticket.ID {
				return "", nil
			}
		}
	}
}

func TestTheGuidesPlayersGetAMatchOrAnExpiry(t *testing.T) {
	t.Parallel()
	source, err := os.ReadFile("player_test.go")
	must(t, err)
	if !strings.Contains(string(source), documented(t, "tickets.md", `func play`)) {
		t.Error("the Go code in docs/tickets.md is no longer that of this test")
	}
	when, err := filepath.Abs("../examples/tickets/players.when")
	must(t, err)
	d := deploy(t, kafkatest.Embedded(t), 1, "--assign", "--window", "10m", "--hop", "200ms",
		"--rule", "200 - abs(u.rating - v.rating)", "--when", "@"+when)
	d.run()
	queue, err := producer.New(d.cluster.Settings, d.input)
	must(t, err)
	defer func() { must(t, queue.Close()) }()

	type outcome struct {
		id, opponent string
		err          error
	}
	outcomes, now := make(chan outcome, 3), time.Now()
	for _, ticket := range []event.Ticket{
		{ID: "ann", Time: now, Fields: map[string]any{"rating": 1500, "region": "eu", "blocked": []string{"bob"}}},
		{ID: "bob", Time: now, Until: now.Add(time.Second), Fields: map[string]any{"rating": 1490, "region": "eu"}},
		{ID: "cat", Time: now, Fields: map[string]any{"rating": 1556, "region": "eu"}}, // out of range at first
	} {
		results, err := subscriber.New(d.cluster.Settings, d.output, subscriber.Options{})
		must(t, err)
		go func() {
			defer results.Close()
			opponent, err := play(t.Context(), queue, results, ticket)
			outcomes <- outcome{ticket.ID, opponent, err}
		}()
	}
	d.await("every player's answer", func() bool { return len(outcomes) == cap(outcomes) })
	for range cap(outcomes) {
		if got := <-outcomes; got.err != nil || got.opponent != map[string]string{"ann": "cat", "cat": "ann"}[got.id] {
			t.Errorf("%+v", got)
		}
	}
}
