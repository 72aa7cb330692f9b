//go:build unix

package integration

import (
	"encoding/json"
	"fmt"
	"sync"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/event"
)

// ticketing is what a workload of tickets remembers.
type ticketing struct {
	// last has the record that each window id may get again.
	last map[string][]byte

	mu sync.Mutex
	// assigned has the latest pairs that were published for each window id.
	assigned map[string][]event.MatchedEdge
}

func ticketWorkload(d *deployment) *workload {
	d.set("IDLE_ADVANCE", "0") // match cannot repeat its steps
	w := d.newWorkload(*faultSeed, 6, 100)
	w.ticketing = &ticketing{last: map[string][]byte{}, assigned: map[string][]event.MatchedEdge{}}
	if d.assigns() {
		w.ticketing.follow(d)
	}
	return w
}

// follow reads the output until the test ends, since a release needs the id of a real assignment.
func (t *ticketing) follow(d *deployment) {
	d.cluster.CreateTopic(d.tb, d.output, 1)
	client := d.cluster.Client(d.tb, kgo.ConsumeTopics(d.output), kgo.FetchIsolationLevel(kgo.ReadCommitted()))
	var reader sync.WaitGroup
	d.tb.Cleanup(reader.Wait)
	reader.Go(func() {
		for ctx := d.tb.Context(); ctx.Err() == nil; {
			client.PollFetches(ctx).EachRecord(t.note)
		}
	})
}

func (t *ticketing) note(record *kgo.Record) {
	var s event.Snapshot
	if json.Unmarshal(record.Value, &s) == nil && len(s.Edges) > 0 {
		t.mu.Lock()
		defer t.mu.Unlock()
		t.assigned[s.WindowID] = s.Edges
	}
}

func (t *ticketing) latestPairs(windowID string) []event.MatchedEdge {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.assigned[windowID]
}

// queueTicket draws from so few ids that most tickets are updates.
func (w *workload) queueTicket(s *stream, ts int) {
	var fields string
	switch draw := w.random.IntN(20); {
	case draw == 0 && s.edges > 1:
		w.produce(s, w.ticketing.last[s.id])
		return
	case draw == 1 && s.edges > 1 && w.random.IntN(5) == 0:
		s.bad = append(s.bad, w.produce(s, fmt.Appendf(nil, `{"id":%q,"ts":%d,"rating":"high","region":"eu"}`, w.vertex(), ts)))
		return
	case draw < 4 && s.edges > 1:
		fields = fmt.Sprintf(`"op":"leave","id":%q`, w.vertex())
	case draw < 7 && s.edges > 1 && w.d.assigns():
		fields = w.drawRelease(s)
	default:
		fields = w.drawTicket(ts)
	}
	record := w.produce(s, fmt.Appendf(nil, `{%s,"ts":%d}`, fields, ts))
	if s.edges%10 == 1 {
		w.ticketing.last[s.id] = record.Value
	}
}

func (w *workload) drawTicket(ts int) string {
	fields := fmt.Sprintf(`"id":%q,"rating":%d,"region":"r%d"`, w.vertex(), 1500+5*w.random.IntN(12), w.random.IntN(3))
	if w.random.IntN(5) == 0 {
		fields += fmt.Sprintf(`,"until":%d`, ts+w.random.IntN(90_000))
	}
	if w.random.IntN(5) == 0 {
		fields += fmt.Sprintf(`,"capacity":%d`, w.random.IntN(4))
	}
	if w.random.IntN(5) == 0 {
		fields += fmt.Sprintf(`,"blocked":[%q,%q,%q]`, w.vertex(), w.vertex(), w.vertex())
	}
	return fields
}

// drawRelease uses as many random numbers whatever has been published, so that the seed fixes all other records.
func (w *workload) drawRelease(s *stream) string {
	id, form, pick := w.vertex(), w.random.IntN(4), w.random.Int()
	pairs := w.ticketing.latestPairs(s.id)
	if form == 0 || len(pairs) == 0 {
		return fmt.Sprintf(`"op":"release","id":%q`, id)
	}
	pair := pairs[pick%len(pairs)]
	return `"op":"release",` + [...]string{
		fmt.Sprintf(`"assignment":%q`, pair.Assignment.ID),
		fmt.Sprintf(`"assignment":%q,"id":%q`, pair.Assignment.ID, pair.V),
		fmt.Sprintf(`"u":%q,"v":%q`, pair.U, pair.V),
	}[form-1]
}
