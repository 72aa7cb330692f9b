package window_test

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/cli/verify"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgefile"
	"github.com/slidematch/slidematch/internal/testkit/model"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
	"github.com/slidematch/slidematch/internal/window"
)

var modelSeeds = flag.Uint64("model-seeds", testtool.Seeds(600), "how many random streams to hold against the model")

func TestAllOperationsAgreeWithTheModel(t *testing.T) {
	var total window.Tally
	for seed := range *modelSeeds {
		random := rand.New(rand.NewPCG(seed, 14))
		rules := model.Draw(random)
		flags := fmt.Sprintf("%s gap=0 algorithm=%s prices=%t changes=%t",
			rules.Flags(), []string{"auto", "exact"}[seed%2], seed%3 == 0, seed%5 == 0 && !rules.Assign)
		if !t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Log(flags)
			total.Add(newTrial(t, rules, flags, random).run(rules.Stream(random, 250)))
		}) {
			return
		}
	}
	if min(total.Found, total.Absent, total.Removed, total.Late, total.Repeats, total.Released, total.Needless, total.Lapsed, total.Expired[0], total.Expired[1]) == 0 {
		t.Errorf("the streams should have had some of everything, but had %+v", total)
	}
}

// trial feeds a stream to the model, to a window that is left alone, and to one that is restored before every record and every hop.
type trial struct {
	*testing.T
	random           *rand.Rand
	settings         config.Matching
	model            model.Model
	steady, restored *window.Window
	saved            store
	// gate is that of a window which takes nothing.
	gate *window.Gate

	rebuilder event.Rebuilder
	previous  event.Snapshot
	published recorder
	// queued is set if the last hop left someone waiting.
	queued bool
}

func newTrial(t *testing.T, rules model.Rules, flags string, random *rand.Rand) *trial {
	settings, err := loadSettings(flags)
	if err != nil {
		t.Fatal(err)
	}
	plan := newPlan(t, "%s", flags)
	return &trial{T: t, random: random, settings: settings, model: model.Model{Rules: rules},
		steady: plan.New("id"), restored: plan.New("id"), saved: store{plan: plan}, gate: plan.New("id").Gate()}
}

func (t *trial) run(records []model.Record) window.Tally {
	reading := config.Default[config.File]()
	reading.TimeFormat, reading.TimeField = "ms", "ts"
	var file bytes.Buffer
	for _, record := range records {
		record = t.model.Answer(t.random, record)
		in := decodeJSON(t, record.JSON())
		t.Logf("%d: %s", t.steady.Seq()+1, record.JSON())
		t.step(record, &in)
		file.Write(append(record.JSON(), '\n'))
	}
	tally := t.steady.TakeTally()
	t.steady.Finish(t.published.emit)

	edges, err := edgefile.Open(t.Context(), "-", reading, edgefile.Options{Stdin: &file, Removal: t.settings.Removal})
	if err == nil && len(t.published) > 0 {
		_, err = verify.Run(t.Context(), lenient{edges}, strings.NewReader(t.published.lines()), verify.Options{Matching: t.settings, Exact: true})
	}
	if err != nil {
		t.Fatalf("verify: %v\n%s", err, t.published.lines())
	}
	return tally
}

// lenient passes over late edges, however many.
type lenient struct{ *edgefile.Reader }

func (lenient) Reject(*input.Refusal) error { return nil }

func (t *trial) step(record model.Record, in *input.Edge) {
	var got, twin recorder
	due, refused := t.model.Add(record)
	_, foreseen := t.gate.Admit(in)
	refusals := []*input.Refusal{t.steady.Add(in, got.emit), t.restored.Offer(in), foreseen}
	t.restored = t.saved.closeHops(t, t.restored, t.random, twin.emit)
	if slices.ContainsFunc(refusals, func(r *input.Refusal) bool { return (r != nil) != refused }) {
		t.Fatalf("the refusals are %v, but the model's is %t", refusals, refused)
	}
	if t.model.Assign {
		t.restored = t.saved.restore(t, t.restored, t.random)
		t.steady.Early(got.emit)
		sameLines(t, twin.lines(), got.lines())
		t.checkAssignments(got, due)
		return
	}
	if len(got) != len(due) {
		t.Fatalf("want the windows %+v, got:\n%s", due, got.lines())
	}
	if t.restored = t.saved.restore(t, t.restored, t.random); t.random.IntN(5) == 0 {
		t.steady.Early(got.emit)
		t.restored.Early(twin.emit)
	}
	sameLines(t, twin.lines(), got.lines())
	for i, s := range got {
		if i < len(due) {
			t.check(s, due[i])
		} else {
			t.check(s, t.model.Window(s.Number))
		}
	}
}

func (t *trial) check(s *event.Snapshot, want model.Window) {
	t.published.emit(s)
	full, _ := t.rebuilder.Add(*s)
	if err := t.model.Check(&full, want); err != nil {
		t.Fatalf("%v: %s", err, s.AppendJSON(nil))
	}
	if withdrawn := want.Withdrawn(t.previous.Edges); t.previous.Number == s.Number-1 && !slices.Equal(s.Withdrawn, withdrawn) {
		t.Fatalf("want the withdrawn edges %v: %s", withdrawn, s.AppendJSON(nil))
	}
	if !s.Early {
		t.previous = full
	}
}

func (t *trial) checkAssignments(got recorder, due []model.Window) {
	for _, hop := range due {
		want := t.model.Open(hop.Number)
		s := &event.Snapshot{Number: want.Number, First: want.First, Last: want.Last}
		published := len(got) > 0 && got[0].Number == hop.Number
		if published {
			s, got = got[0], got[1:]
			t.published.emit(s)
		}
		if err := t.model.Check(s, want); err != nil {
			t.Fatalf("%v: %s", err, s.AppendJSON(nil))
		}
		t.model.Book(s.Number, s.Edges)
		t.checkQueues(s, want, published)
	}
	if len(got) > 0 {
		t.Fatalf("want no more than the hops %+v, got:\n%s", due, got.lines())
	}
	if t.restored.Census() != t.steady.Census() {
		t.Fatalf("the census is %+v, but after a restore %+v", t.steady.Census(), t.restored.Census())
	}
}

func (t *trial) checkQueues(s *event.Snapshot, want model.Window, published bool) {
	queues, wasQueued := t.model.Queues(), t.queued
	t.queued = slices.ContainsFunc(queues, func(q event.Queue) bool { return q.Waiting > 0 })
	if !t.model.EveryHop {
		want.Expired = nil
	}
	switch {
	case published != (s.Size > 0 || t.model.EveryHop && (t.queued || wasQueued || len(want.Expired) > 0)):
		t.Fatalf("whether hop %d was published is %t, with the queues %v and the expired %v", s.Number, published, queues, want.Expired)
	case published && (fmt.Sprint(s.Queues) != fmt.Sprint(queues) || !slices.Equal(s.Expired, want.Expired)):
		t.Fatalf("want the queues %v and the expired %v: %s", queues, want.Expired, s.AppendJSON(nil))
	}
}
