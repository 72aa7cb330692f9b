package watch_test

import (
	"bytes"
	"context"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/cli/watch"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

func line(id string, number int64, early bool) string {
	s := event.Snapshot{Version: 1, WindowID: id, Number: number, Early: early, Part: 1, Parts: 1, Edges: []event.MatchedEdge{}}
	return string(s.AppendJSON(nil)) + "\n"
}

func TestFiltersAndEnds(t *testing.T) {
	cluster := kafkatest.Embedded(t, kfake.SeedTopics(1, "out"))
	a1, b1, early, a2 := line("a", 1, false), line("b", 1, false), line("a", 2, true), line("a", 2, false)
	for _, record := range [][2]string{{"a", a1}, {"a", "\x1b[2Jjunk"}, {"b", b1}, {"a", early}, {"a", a2}} {
		cluster.Produce(t, &kgo.Record{Topic: "out", Key: []byte(record[0]), Value: []byte(record[1])})
	}
	for _, c := range []struct {
		settings config.Watch
		want     string
		warns    bool
	}{
		{config.Watch{UntilEnd: true}, a1 + b1 + early + a2, true},
		{config.Watch{UntilEnd: true, WindowID: "b"}, b1, false},
		{config.Watch{Count: 3, SkipEarly: true}, a1 + b1 + a2, true},
		{config.Watch{Count: 1}, a1, false},
		{config.Watch{FromEnd: true, UntilQuiet: 200 * time.Millisecond}, "", false},
	} {
		var out, log bytes.Buffer
		ctx := kafkatest.Context(t)
		err := watch.Run(ctx, cluster.Settings, "out", c.settings, &out, slog.New(slog.NewTextHandler(&log, nil)))
		if err != nil || ctx.Err() != nil || out.String() != c.want {
			t.Errorf("%+v: got %v and\n%swant\n%s", c.settings, err, &out, c.want)
		}
		if strings.Contains(log.String(), "partition=0 offset=1") != c.warns || strings.Contains(log.String(), "\x1b") {
			t.Errorf("%+v logged %q", c.settings, &log)
		}
	}
}

// cancelOnWrite stands for a user who presses Ctrl-C on seeing a line.
type cancelOnWrite context.CancelFunc

func (cancel cancelOnWrite) Write(p []byte) (int, error) {
	cancel()
	return len(p), nil
}

func TestPrintsAtOnceAndEndsCleanlyWhenInterrupted(t *testing.T) {
	cluster := kafkatest.Embedded(t)
	cluster.Produce(t, &kgo.Record{Topic: "out", Value: []byte(line("a", 1, false))})
	patience := kafkatest.Context(t)
	ctx, cancel := context.WithCancel(patience)
	if err := watch.Run(ctx, cluster.Settings, "out", config.Watch{}, cancelOnWrite(cancel), slog.Default()); err != nil || patience.Err() != nil {
		t.Errorf("got %v, %v", err, patience.Err())
	}
}

func TestBrokerThatHangsUpIsNotTheEnd(t *testing.T) {
	cluster := kafkatest.Embedded(t, kfake.EnableSASL(), kfake.Superuser("PLAIN", "me", "right"))
	user := config.Kafka{Brokers: cluster.Settings.Brokers, SASLMechanism: "plain", SASLUsername: "me", SASLPassword: "wrong"}
	err := watch.Run(t.Context(), user, "out", config.Watch{UntilEnd: true}, new(bytes.Buffer), slog.Default())
	if err == nil || !strings.Contains(err.Error(), "password") {
		t.Errorf("got %v", err)
	}
}
