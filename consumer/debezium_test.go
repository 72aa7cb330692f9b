package consumer_test

import (
	"flag"
	"fmt"
	"io/fs"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/tabletest"
)

// follower is a deployment that follows a table, and is given its records in a chosen order.
type follower struct {
	*deployment
	client *kgo.Client
}

func (d *deployment) follow(tickets bool) follower {
	s := &d.settings
	s.Window, s.Hop, s.WindowIDField, s.MergeWait = "all", "1", "zone", time.Millisecond
	if tickets {
		s.Rule, s.When, s.IDField = tabletest.Rule, tabletest.When, "no"
	} else {
		s.Removals, s.UField, s.VField, s.WeightField = true, "driver", "rider", "fare"
	}
	return follower{d, d.cluster.Client(d.t, kgo.RecordPartitioner(kgo.ManualPartitioner()), kgo.ProducerLinger(0))}
}

func (d *deployment) followFixture(f tabletest.Fixture) follower {
	registry := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if answer, found := f.Registry[r.URL.Path]; found {
			_, _ = w.Write([]byte(answer))
		} else {
			http.NotFound(w, r)
		}
	}))
	d.t.Cleanup(registry.Close)
	d.settings.SchemaRegistry = []string{registry.URL + "/apis/ccompat/v6"}
	return d.follow(f.Tickets)
}

func (f follower) write(records ...tabletest.Record) {
	var all []*kgo.Record
	for _, r := range records {
		all = append(all, &kgo.Record{Topic: f.settings.InputTopic, Partition: r.Partition, Key: r.Key, Value: r.Value, Headers: r.Headers})
	}
	check(f.t, f.client.ProduceSync(f.t.Context(), all...).FirstErr())
}

func onPartition(records []tabletest.Record, partition int32) []tabletest.Record {
	return slices.DeleteFunc(slices.Clone(records), func(r tabletest.Record) bool { return r.Partition != partition })
}

func fixturesOfChanges(t *testing.T) []string {
	names, _ := fs.Glob(os.DirFS("testdata/debezium"), "*")
	if len(names) == 0 {
		t.Fatal("found no fixtures")
	}
	return names
}

func readChanges(t *testing.T, name string) tabletest.Fixture {
	fixture, err := tabletest.Read(filepath.Join("testdata", "debezium", name))
	check(t, err)
	return fixture
}

// One partition is read to its end before the next begins, which is as far apart as they can be.
func TestWhatDebeziumWroteGivesTheMatchingOfTheTable(t *testing.T) {
	t.Parallel()
	for _, name := range fixturesOfChanges(t) {
		for _, order := range [][]int32{{0, 1, 2, 3}, {3, 2, 1, 0}} {
			t.Run(fmt.Sprint(name, order), func(t *testing.T) {
				fixture := readChanges(t, name)
				f := embedded(t, 4).followFixture(fixture)
				for _, partition := range order {
					f.write(onPartition(fixture.Records, partition)...)
					f.runThrough()
				}
				f.expectDeadLetters(nil)
				check(t, tabletest.Check(f.snapshots(), fixture.Rows, fixture.Tickets))
			})
		}
	}
}

var everyRestart = flag.Bool("every-restart", false, "restart at every record of every fixture of Debezium, and not only at those of one round of one")

func TestARestartAtAnyChangeAltersNoSnapshot(t *testing.T) {
	t.Parallel()
	names, count := []string{"keys_only.json.gz"}, 22
	if *everyRestart {
		names, count = fixturesOfChanges(t), math.MaxInt
	}
	for _, name := range names {
		for _, fixed := range []string{"", "all"} {
			t.Run(name+" "+fixed, func(t *testing.T) {
				t.Parallel()
				fixture := readChanges(t, name)
				fixture.Records = lateTruncates(fixture.Records[:min(count, len(fixture.Records))])
				restartAtEachRecord(t, fixture, fixed)
			})
		}
	}
}

func restartAtEachRecord(t *testing.T, fixture tabletest.Fixture, fixedWindowID string) {
	cluster := kafkatest.Embedded(t)
	steady, restarted := deploy(t, cluster, 4).followFixture(fixture), deploy(t, cluster, 4).followFixture(fixture)
	for _, s := range []*config.Service{&steady.settings, &restarted.settings} {
		if s.FixedWindowID = fixedWindowID; fixedWindowID != "" {
			s.WindowIDField = ""
		}
	}
	running := steady.start()
	running.awaitReady()
	for _, record := range fixture.Records {
		steady.write(record)
		restarted.write(record)
		restarted.runThrough()
		steady.awaitCommitted()
	}
	running.stop()
	if got, want := snapshotsByID(restarted.snapshots()), snapshotsByID(steady.snapshots()); got != want || want == "" {
		t.Errorf("with restarts:\n%s\nwithout:\n%s", got, want)
	}
}

// lateTruncates lets the next few records of other partitions overtake each truncate.
func lateTruncates(records []tabletest.Record) []tabletest.Record {
	records = slices.Clone(records)
	for i := range slices.Backward(records) {
		for at := i; records[at].Key == nil && at < min(i+3, len(records)-1) && records[at+1].Partition != records[at].Partition; at++ {
			records[at], records[at+1] = records[at+1], records[at]
		}
	}
	return records
}

func snapshotsByID(snapshots []event.Snapshot) string {
	slices.SortStableFunc(snapshots, func(a, b event.Snapshot) int { return strings.Compare(a.WindowID, b.WindowID) })
	var lines []byte
	for _, s := range snapshots {
		lines = append(s.AppendJSON(lines), '\n')
	}
	return string(lines)
}

func TestARestartBeforeATombstoneMakesNoDeadLetter(t *testing.T) {
	d := embedded(t, 1)
	d.settings.Removals = true
	d.cluster.Produce(t, d.record("nyc", `{"op":"d","before":{"id":7},"after":null}`))
	d.runThrough()
	d.cluster.Produce(t, &kgo.Record{Topic: d.settings.InputTopic, Key: []byte("nyc")})
	d.runThrough()
	d.expectDeadLetters(nil)
}
