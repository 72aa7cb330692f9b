package demo

import (
	"cmp"
	"strconv"
	"testing"
	"time"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/window"
)

func TestFiveMinutesOfTheLoopAskNoBusyDriver(t *testing.T) {
	settings := config.Default[config.Service]()
	new(dispatcher).configure(&settings)
	plan, err := window.NewFilePlan(settings.Matching, nil)
	if err != nil {
		t.Fatal(err)
	}
	decoder, err := decode.New(settings.Records, decode.Options{Tickets: plan.Tickets()})
	if err != nil {
		t.Fatal(err)
	}
	start := time.Unix(1766318400, 0)
	f, w, assigned, declined := newFleets(1, start)[0], plan.New(cityPlans[0].name), 0, 0
	hear := func(s *event.Snapshot) {
		for _, pair := range s.Edges {
			number, _ := strconv.Atoi(pair.U[len("driver-"):])
			if f.cabs[number-1].busy() {
				t.Fatalf("%s is busy: %s", pair.U, s.AppendJSON(nil))
			}
			f.assign(&pair)
			assigned++
		}
	}
	for now := start; now.Sub(start) < 5*time.Minute; now = now.Add(stepTime) {
		for _, record := range f.step(now) {
			var in input.Edge
			text, err := record.Ticket.AppendJSON(nil)
			if err := cmp.Or(err, decoder.DecodeJSON(text, &in)); err != nil || w.Add(&in, hear) != nil {
				t.Fatalf("%s was refused: %v", text, err)
			}
			if record.Ticket.Op == event.Release && record.Ticket.ID == "" {
				declined++
			}
		}
	}
	if served := assigned - declined; declined == 0 || served < f.appeared/2 || served >= f.appeared || len(f.riders) > 100 {
		t.Errorf("of %d riders, %d were assigned, %d declined, and %d still wait", f.appeared, assigned, declined, len(f.riders))
	}
}

func TestTheLoopRunsOverKafka(t *testing.T) {
	d, out := newDemo(t, config.Demo{Assign: true, Edges: 700}, 500)
	if err := d.run(kafkatest.Context(t)); err != nil {
		t.Fatal(err)
	}
	out.find(t, `(?m)^(berlin) +\d\d:\d\d:\d\d +\d+ +\d+ m `)
	out.find(t, `Done: 700 tickets were sent, and ([1-9]\d*) pairs assigned`)
}
