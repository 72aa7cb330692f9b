package view

import (
	"context"
	"log/slog"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/kafka/broker"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

func TestFollowJoinsPartsSkipsJunkAndShowsAnOutage(t *testing.T) {
	cluster := kafkatest.Embedded(t)
	cluster.CreateTopic(t, "matchings", 2)
	records := []*kgo.Record{{Topic: "matchings", Key: []byte("a"), Value: []byte("junk")}}
	for _, part := range event.Split(snapshotOf("a", 1, pairs(1, 100)...), 1000) {
		records = append(records, &kgo.Record{Topic: "matchings", Key: []byte("a"), Value: part})
	}
	cluster.Produce(t, records...)

	board := NewBoard(roomy)
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error, 1)
	go func() {
		ended <- board.Follow(ctx, Feed{Kafka: cluster.Settings, Topic: "matchings", Log: slog.New(slog.DiscardHandler)})
	}()
	state := func() listing { return board.list("", rowOrders["name"], 0) }
	kafkatest.Eventually(t, "the snapshot", func() bool { return state().Received == 1 })
	if got := state(); got.Skipped != 1 || got.Problem != "" || drawingOf(t, board, selection{}).Counts[kept] != 100 {
		t.Errorf("the board has %+v, want one skipped record and a matching of 100", got)
	}

	cluster.Fake.Close()
	kafkatest.Eventually(t, "word of the outage", func() bool { return strings.Contains(state().Problem, "cannot connect") })
	stop()
	if err := <-ended; err != nil {
		t.Error(err)
	}
}

func TestFollowFailsIfThereIsNoBroker(t *testing.T) {
	gone, err := broker.Start("127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	gone.Close()
	err = NewBoard(roomy).Follow(kafkatest.Context(t), Feed{Kafka: gone.Settings(), Topic: "matchings", Log: slog.New(slog.DiscardHandler)})
	if err == nil || !strings.Contains(err.Error(), gone.Addr()) {
		t.Errorf("got %v, want an error that names %s", err, gone.Addr())
	}
}
