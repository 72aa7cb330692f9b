//go:build unix

package integration

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strconv"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

// epoch is the time of a workload's first edge.
const epoch = 1_700_000_000_000

// keepSending sends a round of records after each pause.
const round, usualPause = 75, 50 * time.Millisecond

// badRecords are refused for different reasons.
var badRecords = []string{
	`{"u":"lonely","city":%q}`,
	`{"u":"a","v":"b","w":"heavy","city":%q}`,
	`{"city":%q,"u":"a","v":`,
}

// workload sends seeded edges, and now and then a bad record, to a deployment,
// and remembers them all.
type workload struct {
	d      *deployment
	client *kgo.Client
	random *rand.Rand
	hop    int
	// vertex names an end of the next edge.
	vertex func() string
	// record, if set, makes every good record.
	record func(*stream) []byte
	// padding is white space at the end of each edge.
	padding string
	streams []*stream
	// keyless leaves the window id in the value alone.
	keyless bool
	// flawless sends no bad records.
	flawless bool
	// removing makes a third of the records removals, and adds ticks.
	removing bool
	// subscriber is nil unless pairs are assigned. Half of the removals are then releases.
	subscriber *groupWatch
	// dealing is nil unless the edges are in time order and spread over the partitions.
	dealing *dealing
	// ticketing is nil unless the records are tickets.
	ticketing *ticketing
	expect    oracle
	stop      func()

	mu  sync.Mutex
	err error
}

// stream is what was sent under one window id.
type stream struct {
	id    string
	lines []byte
	edges int
	bad   []*kgo.Record
}

// smallWindow folds too, so that every kind of saved state takes part.
var smallWindow = []string{"--window", "400", "--hop", "100", "--keep", "150"}

// newWorkload sends under that many window ids. The deployment's hop must divide hop.
func (d *deployment) newWorkload(seed uint64, windowIDs, hop int) *workload {
	w := &workload{d: d, client: d.cluster.Client(d.tb), random: rand.New(rand.NewPCG(seed, 0)), hop: hop, expect: d.expectAsMatch, stop: func() {}}
	w.vertex = func() string { return "v" + strconv.Itoa(w.random.IntN(150)) }
	for i := range windowIDs {
		w.streams = append(w.streams, &stream{id: fmt.Sprint("city-", i)})
	}
	return w
}

// send writes n records and waits until the brokers have them.
func (w *workload) send(n int) {
	w.d.tb.Helper()
	w.queue(n)
	w.flush()
}

func (w *workload) queue(n int) {
	for range n {
		s := w.streams[w.random.IntN(len(w.streams))]
		// match takes a file's first line to tell its form, so that one is good.
		if s.edges > 0 && w.random.IntN(200) == 0 && !w.flawless {
			s.bad = append(s.bad, w.produce(s, fmt.Appendf(nil, badRecords[w.random.IntN(len(badRecords))], s.id)))
		} else {
			w.queueEdge(s)
		}
	}
}

// queueEdge gives ties, self-loops and weights that are never matched their share.
func (w *workload) queueEdge(s *stream) {
	if s.edges++; w.dealing != nil {
		w.produce(s, w.dealing.nextEdge(s.id))
		return
	}
	if w.record != nil {
		w.produce(s, w.record(s))
		return
	}
	ts := epoch + 1000*s.edges - w.random.IntN(3000)
	if w.ticketing != nil {
		w.queueTicket(s, ts)
		return
	}
	if w.removing && s.edges > 2 && w.random.IntN(3) == 0 {
		w.queueRemoval(s, ts)
		return
	}
	w.produce(s, fmt.Appendf(nil, `{"u":%q,"v":%q,"w":%g,"ts":%d,"id":"e%d","city":%q%s}`,
		w.vertex(), w.vertex(), float64(w.random.IntN(400)-4)/4, ts, s.edges, s.id, w.padding))
}

func (w *workload) queueRemoval(s *stream, ts int) {
	recent := s.edges - w.random.IntN(300)
	operands := []string{
		fmt.Sprintf(`"op":"remove","id":"e%d","ts":%d`, recent, ts),
		fmt.Sprintf(`"op":"remove","id":"e%d"`, recent),
		fmt.Sprintf(`"op":"remove","u":%q,"v":%q,"ts":%d`, w.vertex(), w.vertex(), ts),
		fmt.Sprintf(`"op":"leave","v":%q,"ts":%d`, w.vertex(), ts),
		fmt.Sprintf(`"u":%q,"v":%q,"w":50,"id":"e%d","ts":%d`, w.vertex(), w.vertex(), recent, ts),
	}
	if w.subscriber != nil && w.random.IntN(2) == 0 {
		operands = []string{
			fmt.Sprintf(`"op":"release","u":%q,"ts":%d`, w.vertex(), ts),
			fmt.Sprintf(`"op":"release","v":%q`, w.vertex()),
			fmt.Sprintf(`"op":"release","u":%q,"v":%q,"ts":%d`, w.vertex(), w.vertex(), ts),
		}
	}
	w.produce(s, fmt.Appendf(nil, `{%s,"city":%q}`, operands[w.random.IntN(len(operands))], s.id))
	if w.random.IntN(20) == 0 {
		w.produce(s, fmt.Appendf(nil, `{"op":"tick","ts":%d,"city":%q}`, ts+4000, s.id))
	}
}

func (w *workload) produce(s *stream, value []byte) *kgo.Record {
	s.lines = append(append(s.lines, value...), '\n')
	record := &kgo.Record{Topic: w.d.input, Key: []byte(s.id), Value: value}
	if w.keyless {
		record.Key = nil
	}
	if w.dealing != nil {
		record.Key, record.Partition = fmt.Append(nil, "row-", w.dealing.edges), w.dealing.partition(w.dealing.edges)
	}
	w.client.Produce(context.Background(), record, func(_ *kgo.Record, err error) {
		if err != nil {
			w.mu.Lock()
			defer w.mu.Unlock()
			w.err = err
		}
	})
	return record
}

func (w *workload) flush() {
	w.d.tb.Helper()
	must(w.d.tb, w.client.Flush(w.d.tb.Context()))
	w.mu.Lock()
	defer w.mu.Unlock()
	must(w.d.tb, w.err)
}

// keepSending sends about 1,500 records a second until pause or finish.
func (w *workload) keepSending() { w.keepSendingEvery(usualPause) }

func (w *workload) keepSendingEvery(pause time.Duration) {
	ctx, cancel := context.WithCancel(w.d.tb.Context())
	var sender sync.WaitGroup
	w.stop = func() {
		cancel()
		sender.Wait()
	}
	sender.Go(func() {
		for pace := time.Tick(pause); ctx.Err() == nil; <-pace {
			if w.queue(round); w.dealing != nil {
				_ = w.client.Flush(ctx) // so that no fault puts a partition more than one round behind
			}
		}
	})
}

func (w *workload) pause() {
	w.d.tb.Helper()
	w.stop()
	w.flush()
}

// finish ends each window id on a further hop, so that some snapshot shows every
// edge and all restored state, and then checks the outcome.
func (w *workload) finish() {
	w.d.tb.Helper()
	if w.stop(); w.dealing != nil {
		w.finishDealing()
		return
	}
	for _, s := range w.streams {
		for range 2*w.hop - s.edges%w.hop {
			w.queueEdge(s)
		}
		if w.d.assigns() { // match closes the open hops, as final
			w.produce(s, fmt.Appendf(nil, `{"op":"tick","ts":%d}`, epoch+1000*s.edges+60_000))
		}
	}
	w.flush()
	w.d.catchUp()
	w.check()
}
