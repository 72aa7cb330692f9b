package verify_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/event"
)

var seeds = flag.Int("seeds", 600, "how many random streams of tickets to check")

func TestAcceptsRandomStreamsOfTickets(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			s := newStream(t, uint64(seed))
			var script []string
			for range 5 + s.random.IntN(80) {
				line := s.record()
				if s.oneIn(15) {
					line = askEarly
				}
				script = append(script, line)
				s.run.send(line)
			}
			if s.run.fault() != nil {
				r, script := shrink(t, s.flags, script)
				t.Fatalf("%v\n%s\n%s\n%s", r.fault(), s.flags, strings.Join(script, "\n"), r.published())
			}
		})
	}
}

// fault ends the stream, and returns what verify finds wrong.
func (r *run) fault() (err error) {
	r.finish()
	if len(r.snapshots) > 0 {
		_, err = r.verify(true)
	}
	return err
}

// shrink leaves out each line that a fault does not need, and returns the run of the others.
func shrink(t *testing.T, flags string, script []string) (*run, []string) {
	play := func(script []string) *run {
		r := newRun(t, flags)
		r.send(script...)
		return r
	}
	for before := 0; before != len(script); {
		before = len(script)
		for i := before - 1; i >= 0; i-- {
			if shorter := slices.Delete(slices.Clone(script), i, i+1); play(shorter).fault() != nil {
				script = shorter
			}
		}
	}
	return play(script), script
}

// stream draws settings, and then records that answer the assignments so far.
type stream struct {
	random *rand.Rand
	run    *run
	flags  string

	timed, sided, assigns, capacities bool
	ids                               int
	now                               int64
}

func newStream(t *testing.T, seed uint64) *stream {
	s := &stream{random: rand.New(rand.NewPCG(seed, 0)), now: 1000}
	s.timed, s.sided, s.assigns, s.capacities = !s.oneIn(4), s.oneIn(3), s.oneIn(2), s.oneIn(3)
	s.ids = 3 + s.random.IntN(14)
	flags := []string{
		s.pick("--rule 6 - abs(u.x - v.x)", "--rule 3 + u.x - v.x / 3", "--rule 2", "--rule sqrt(u.x + v.x - 4)"),
		s.pick("", "", "--when u.x != v.x", "--when abs(u.x - v.x) < 3", "--when u.id not in (v.blocked ?? [])"),
		s.pick("", "", "--most-pairs", "--minimize", "--minimize --unmatched-cost 4.1"),
		s.pick("", "--prices"),
	}
	if s.timed {
		flags = append(flags, s.pick("--window 40ms --hop 10ms", "--window 25ms --hop 10ms", "--window 10ms --hop 10ms", "--window all --hop 10ms"),
			s.pick("", "--order time", "--order arrival"), s.pick("", "", "--grace 4ms", "--grace 30ms"), s.pick("", "", "--late refuse"),
			s.pick("", "", "--when abs(u.x - v.x) < 100 * u.waited"))
	} else {
		flags = append(flags, s.pick("--window 12 --hop 4", "--window 7 --hop 3", "--window all --hop 5", "--window all", "--window 100"))
	}
	if s.sided {
		flags = append(flags, "--sides cab,rider")
	}
	if s.capacities {
		flags = append(flags, s.pick("", "--capacity 2"))
	}
	switch {
	case !s.assigns:
		flags = append(flags, s.pick("", "--changes --full-every 3"), s.pick("", "", "--switch-cost 0.7", "--switch-cost 3"))
	case s.timed && !strings.Contains(flags[4], "all"):
		flags = append(flags, "--assign", s.pick("", "--hold all", "--hold 55ms"))
		if goal := flags[2]; goal == "" || strings.Contains(goal, "unmatched") {
			flags = append(flags, s.pick("", "--look-ahead 1", "--look-ahead 3"), s.pick("", "--wait-cost 70", "--wait-cost 30 * (t.x - 1) + t.waited"))
		}
	default:
		flags = append(flags, "--assign", s.pick("", "--hold all"))
	}
	s.flags = strings.Join(flags, " ")
	s.run = newRun(t, s.flags)
	return s
}

func (s *stream) oneIn(n int) bool              { return s.random.IntN(n) == 0 }
func (s *stream) pick(choices ...string) string { return choices[s.random.IntN(len(choices))] }
func (s *stream) id() string                    { return fmt.Sprint("t", s.random.IntN(s.ids)) }

func (s *stream) record() string {
	s.now += s.random.Int64N(4)
	if s.oneIn(40) {
		s.now += s.random.Int64N(120)
	}
	at := s.now
	if s.oneIn(4) {
		at += 6 - s.random.Int64N(40)
	}
	ts := fmt.Sprintf(`,"ts":%d}`, at)
	switch draw, sent := s.random.IntN(100), s.run.records; {
	case draw < 6 && len(sent) > 0:
		return sent[s.random.IntN(len(sent))]
	case draw < 16:
		return fmt.Sprintf(`{"op":"leave","id":%q`, s.id()) + s.pick(ts, ts, ts, "}")
	case draw < 17:
		return `{"op":"clear"` + ts
	case draw < 19:
		return `{"op":"tick"` + ts
	case draw < 27 && s.capacities:
		return fmt.Sprintf(`{"op":"capacity","id":%q,"capacity":%s`, s.id(), s.pick("0", "1", "3", "null")) + s.pick(ts, ts, ts, "}")
	case draw < 40 && s.assigns:
		return s.release() + s.pick(ts, ts, ts, "}")
	}
	return s.ticket(at) + ts
}

func (s *stream) ticket(at int64) string {
	record := fmt.Sprintf(`{"id":%q,"x":%d`, s.id(), s.random.IntN(8))
	if s.sided {
		record += fmt.Sprintf(`,"side":%q`, s.pick("cab", "rider"))
	}
	if s.capacities && s.oneIn(2) {
		record += fmt.Sprintf(`,"capacity":%d`, s.random.IntN(4))
	}
	if s.timed && s.oneIn(6) {
		record += fmt.Sprintf(`,"until":%d`, at-3+s.random.Int64N(30))
	}
	if s.oneIn(4) {
		record += fmt.Sprintf(`,"blocked":[%q]`, s.id())
	}
	return record
}

func (s *stream) release() string {
	pairs := []event.MatchedEdge{{U: "t0", V: "t1", Assignment: &event.Assignment{ID: "w:1:1"}}}
	for _, snapshot := range s.run.snapshots {
		pairs = append(pairs, snapshot.Edges...)
	}
	pair := pairs[len(pairs)-1-s.random.IntN(min(len(pairs), 5))]
	named, end := fmt.Sprintf(`"assignment":%q`, pair.Assignment.ID), fmt.Sprintf(`%q:%q`, s.pick("id", "u", "v"), s.pick(pair.U, pair.V))
	both := fmt.Sprintf(`"u":%q,"v":%q`, pair.U, pair.V)
	return `{"op":"release",` + s.pick(named, named, named+","+end, named+","+both, end, both)
}
