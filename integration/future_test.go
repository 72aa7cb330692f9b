//go:build unix

package integration

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

func (d *deployment) sendDated(windowID string, times ...time.Time) (records []*kgo.Record) {
	d.tb.Helper()
	for _, at := range times {
		records = append(records, &kgo.Record{Topic: d.input, Key: []byte(windowID), Value: fmt.Appendf(nil, `{"u":"a%[1]d","v":"b%[1]d","ts":%[1]d}`, at.UnixMilli())})
	}
	d.cluster.Produce(d.tb, records...)
	return records
}

func minutesFrom(start time.Time, n int) (times []time.Time) {
	for i := range n {
		times = append(times, start.Add(time.Duration(i)*time.Minute))
	}
	return times
}

func TestEdgesDatedInTheFutureDoNotMoveTheClock(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 1, "--window", "5m", "--hop", "1m")
	now := time.Now()
	past, decade := minutesFrom(now.Add(-time.Hour), 20), minutesFrom(now.AddDate(10, 0, 0), 3)
	var refused []*kgo.Record
	for id, wrong := range map[string][]time.Time{"decade": decade, "tomorrow": minutesFrom(now.AddDate(0, 0, 1), 3)} {
		d.sendDated(id, past[:10]...)
		refused = append(refused, d.sendDated(id, wrong...)[1:]...) // the first is held, as any single one is
		d.sendDated(id, past[10:]...)
	}
	refused = append(refused, d.sendDated("from the start", decade...)[1:]...)
	d.sendDated("from the start", past...)
	d.sendDated("bookings", minutesFrom(now.AddDate(0, 0, 7), 5)...)
	d.sendDated("bookings", minutesFrom(now.AddDate(0, 0, 8), 15)...)
	d.run("--idle-flush", "0")
	d.catchUp()
	d.expectDeadLetters(refused)
	published := d.published()
	for _, id := range []string{"decade", "tomorrow", "from the start", "bookings"} {
		if got := published[id]; len(got) < 19 || !strings.Contains(got[len(got)-1].text, `"weight":5,`) {
			t.Errorf("window id %s has %d snapshots, or its last is not full", id, len(got))
		}
	}
}

func TestAWindowIDStuckInTheFutureIsResetAlone(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 2, "--window", "5m", "--hop", "1m", "--grace", "5s")
	w := d.newWorkload(1, 6, 100)
	w.sendEdges(2000)
	past := minutesFrom(time.Now().Add(-time.Hour), 20)
	d.sendDated("stuck", minutesFrom(time.Now().AddDate(10, 0, 0), 2)...)
	late := d.sendDated("stuck", past[0])
	m := d.run("--max-ahead", "0")
	m.logs("slidematch reset --only-window-id")
	d.catchUp()
	d.command("reset", "--only-window-id", "stuck", "--yes").fails("still running")
	m.stop()

	d.command("reset", "--only-window-id", "stuk", "--yes").fails(`no window id "stuk"`)
	before := d.written()
	if said := d.command("reset", "--only-window-id", "stuck").exits(0); !strings.Contains(said, `would delete window id "stuck"`) || d.written() != before {
		t.Errorf("without --yes it wrote something, or said %q", said)
	}
	d.command("reset", "--only-window-id", "stuck", "--yes").exits(0)
	d.sendDated("stuck", past...)
	w.sendEdges(2000)
	d.run()
	d.catchUp()
	d.expectDeadLetters(late)
	published := d.published()
	for _, s := range w.streams {
		d.expectAsMatch(published[s.id], s.id, writeFile(t, "edges.jsonl", s.lines))
	}
	if got := len(published["stuck"]); got < 18 {
		t.Errorf("the window id has %d snapshots after its reset", got)
	}
}
