package market_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/market"
	"github.com/slidematch/slidematch/internal/window/step"
	"github.com/slidematch/slidematch/internal/wire"
)

func (d *driver) save() []byte {
	b := d.order.Append(d.market.Append(nil), d.market)
	if d.bookings != nil {
		b = d.bookings.Append(b)
	}
	return d.market.AppendSolver(b)
}

func (d *driver) load(saved []byte) error {
	r := wire.NewReader(saved)
	d.market.Load(r)
	d.order.Load(r, d.market, d.seq, false)
	if d.bookings != nil {
		d.bookings.Load(r)
	}
	return d.market.LoadSolver(r)
}

func (d *driver) reloaded() *driver {
	d.t.Helper()
	twin := newDriver(d.t, d.rules)
	twin.seq, twin.pos, twin.now = d.seq, d.pos, d.now
	if err := twin.load(d.save()); err != nil {
		d.t.Fatal(err)
	}
	return twin
}

// write enters a record, and returns its entry and its part of a journal.
func (d *driver) write(in *input.Edge) (*step.Entry, market.Form, []byte) {
	e := d.nextEntry()
	form := d.market.Enter(in, e)
	return e, form, d.market.AppendRecord(nil, form, in, e)
}

func (d *driver) read(op input.Op, form market.Form, journal []byte) (*step.Entry, error) {
	e, r := d.nextEntry(), wire.NewReader(journal)
	d.market.ReadRecord(r, form, &input.Edge{Op: op}, e)
	return e, r.Close()
}

// randomRecord draws from a few names and ids that are slowly replaced, so that sweeps have work.
func randomRecord(random *rand.Rand, rules market.Rules, i int) string {
	u, v, id := fmt.Sprint("n", i/3+random.IntN(6)), fmt.Sprint("n", i/3+random.IntN(6)), fmt.Sprint("#e", i/2+random.IntN(8))
	edge := fmt.Sprintf("%s %s %g", u, v, float64(random.IntN(12)-1)/2)
	choices := []string{edge, edge, edge, edge + " " + id, edge + " " + id, edge + " " + id}
	if rules.Removals {
		choices = append(choices, "remove "+id, "remove "+u+" "+v, "leave "+u+" _", "leave _ "+v)
	}
	if rules.Removals && i%50 == 0 {
		return "clear"
	}
	if rules.Books {
		choices = append(choices, "release "+u+" "+v, "release "+u+" _", "release _ "+v)
	}
	return choices[random.IntN(len(choices))]
}

// advance applies an entry, slides the window, and now and then closes a hop.
func (d *driver) advance(e *step.Entry) (outcome string) {
	d.do(step.Apply, e)
	d.keepLast(windowLength)
	d.rest()
	d.now++
	switch {
	case d.now%5 != 0:
		return ""
	case d.bookings != nil:
		return fmt.Sprint(d.assign(d.now), d.queues(d.now), d.bookings.OldestHold(), d.bookings.Len())
	}
	return d.matching()
}

func eachKindAndSeed(t *testing.T, test func(*testing.T, market.Rules, *rand.Rand)) {
	for name, rules := range everyKind {
		for seed := range uint64(4) {
			t.Run(fmt.Sprint(name, " ", seed), func(t *testing.T) { test(t, rules, rand.New(rand.NewPCG(seed, 0))) })
		}
	}
}

func TestAJournalRebuildsEachEntryAndTheWholeState(t *testing.T) {
	eachKindAndSeed(t, func(t *testing.T, rules market.Rules, random *rand.Rand) {
		live, replayed := newDriver(t, rules), newDriver(t, rules)
		for i := range 800 {
			text := randomRecord(random, rules, i)
			in := record(text)
			want, form, journal := live.write(in)
			got, err := replayed.read(in.Op, form, journal)
			equal(t, text, err, nil)
			equal(t, text, *got, *want)
			equal(t, text, replayed.advance(got), live.advance(want))
		}
		equal(t, "checkpoint", fmt.Sprintf("% x", replayed.save()), fmt.Sprintf("% x", live.save()))
	})
}

// The numbers of vertices must agree too, since later journals refer to them.
func TestALoadedMarketGoesOnAsTheSavedOneDoes(t *testing.T) {
	eachKindAndSeed(t, func(t *testing.T, rules market.Rules, random *rand.Rand) {
		live, loaded := newDriver(t, rules), newDriver(t, rules)
		for i := range 800 {
			if random.IntN(7) == 0 {
				loaded = loaded.reloaded()
			}
			text := randomRecord(random, rules, i)
			got, want := loaded.enter(text), live.enter(text)
			equal(t, text, *got, *want)
			equal(t, text, loaded.advance(got), live.advance(want))
			equal(t, text, loaded.counts.Census, live.counts.Census)
		}
	})
}

func TestWaitingEntriesAreSavedWithTheirEffects(t *testing.T) {
	eachKindAndSeed(t, func(t *testing.T, rules market.Rules, random *rand.Rand) {
		live := newDriver(t, rules)
		for i := range 30 {
			live.applyAt(int64(i), "later "+randomRecord(random, rules, i))
		}
		loaded := live.reloaded()
		live.catchUp()
		loaded.catchUp()
		equal(t, "matching", loaded.matching(), live.matching())
		equal(t, "tally", loaded.counts.Tally, live.counts.Tally)
		if rules.Books {
			equal(t, "queues", loaded.queues(30), live.queues(30))
		}
	})
}

func TestAHyperedgeAndItsTagsSurviveAJournalAndAWait(t *testing.T) {
	rules := market.Rules{Tags: true}
	live, replayed := newDriver(t, rules), newDriver(t, rules)
	for _, text := range []string{"a b c 2 +red", "d a e c 1", "a b +red +blue"} {
		want, form, journal := live.write(record(text))
		got, err := replayed.read(input.Add, form, journal)
		equal(t, text, err, nil)
		equal(t, text, fmt.Sprint(got.U, got.V, got.W, got.Extra), fmt.Sprint(want.U, want.V, want.W, want.Extra))
		replayed.market.ReadEntry(wire.NewReader(live.market.AppendEntry(nil, want, 0)), got, 0)
		equal(t, text, fmt.Sprint(got.U, got.V, got.W, got.Extra), fmt.Sprint(want.U, want.V, want.W, want.Extra))
	}
}

func TestAJournalSpellsANameOnceAndFailsWithoutThatRecord(t *testing.T) {
	live := newDriver(t, addsOnly)
	live.write(record("ann bob"))
	_, form, journal := live.write(record("bob ann"))
	equal(t, "bytes", len(journal), 2)
	if _, err := newDriver(t, addsOnly).read(input.Add, form, journal); err == nil {
		t.Error("it was read by a market that has no names")
	}
}

func TestAJournalFailsAtAnEdgeThatCannotBeMatched(t *testing.T) {
	_, form, journal := newDriver(t, everyKind["least cost"]).write(record("a b -1"))
	if _, err := newDriver(t, addsOnly).read(input.Add, form, journal); err == nil {
		t.Error("it was read")
	}
}

func TestACheckpointFailsIfItIsCutShortOrLacksTheSolversNames(t *testing.T) {
	d := annHasTheRider(t)
	d.apply("later cat rider #x")
	saved := d.save()
	for size := range saved {
		if newDriver(t, books).load(saved[:size]) == nil {
			t.Errorf("it loaded from %d of %d bytes", size, len(saved))
		}
	}
	d = newDriver(t, addsOnly)
	d.apply("a b")
	if newDriver(t, addsOnly).market.LoadSolver(wire.NewReader(d.market.AppendSolver(nil))) == nil {
		t.Error("a solver loaded without its names")
	}
}

func TestAnEdgeOfTheOpenHopStillRenewsAHoldAfterACheckpoint(t *testing.T) {
	d := annHasTheRider(t)
	d.bookings.Review(29)
	d.applyAt(35, "ann other")
	d = d.reloaded()
	d.bookings.Review(49)
	equal(t, "taken", d.counts.Census.Taken, [2]int{1, 0})
}
