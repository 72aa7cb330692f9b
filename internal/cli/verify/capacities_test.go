package verify_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// newEdgeStream draws settings for edges whose vertices change their capacities.
func newEdgeStream(t *testing.T, seed uint64) *stream {
	s := &stream{random: rand.New(rand.NewPCG(seed, 1)), now: 1000, ids: 6}
	s.timed, s.assigns = !s.oneIn(3), s.oneIn(2)
	flags := []string{"--removals", s.pick("", "--bipartite"), s.pick("", "--prices"), s.pick("", "", "--minimize"), s.pick("", "--capacity 2"), s.pick("", "--algorithm exact")}
	if s.timed {
		flags = append(flags, s.pick("--window 30ms --hop 10ms", "--window all --hop 10ms"), s.pick("", "--order time"), s.pick("", "--grace 8ms"))
	} else {
		flags = append(flags, s.pick("--window 12 --hop 4", "--window all --hop 5"))
	}
	if s.assigns {
		flags = append(flags, "--assign", s.pick("", "--every-hop"))
	} else {
		flags = append(flags, s.pick("", "--switch-cost 2"))
	}
	s.flags = strings.Join(flags, " ")
	s.run = newRun(t, s.flags)
	return s
}

func (s *stream) edgeRecord() string {
	s.now += s.random.Int64N(4)
	ts := fmt.Sprintf(`,"ts":%d}`, s.now-s.random.Int64N(2)*s.random.Int64N(15))
	switch draw := s.random.IntN(20); {
	case draw < 5:
		return fmt.Sprintf(`{"op":"capacity",%q:%q,"capacity":%s`, s.pick("u", "v"), s.id(), s.pick("0", "1", "3", "null")) + s.pick(ts, ts, ts, "}")
	case draw < 8 && s.assigns:
		return fmt.Sprintf(`{"op":"release",%q:%q`, s.pick("u", "v"), s.id()) + ts
	case draw < 9:
		return fmt.Sprintf(`{"op":"leave","u":%q`, s.id()) + ts
	}
	return fmt.Sprintf(`{"u":%q,"v":%q,"w":%d`, s.id(), s.id(), 1+s.random.IntN(9)) + ts
}

func TestAcceptsEdgesWhoseVerticesChangeTheirCapacities(t *testing.T) {
	for seed := range *seeds / 2 {
		s := newEdgeStream(t, uint64(seed))
		var script []string
		for range 5 + s.random.IntN(80) {
			script = append(script, s.edgeRecord())
		}
		if s.run.send(script...); s.run.fault() != nil {
			r, script := shrink(t, s.flags, script)
			t.Fatalf("seed %d: %v\n%s\n%s\n%s", seed, r.fault(), s.flags, strings.Join(script, "\n"), r.published())
		}
	}
}

func TestRefusesAMatchingThatIgnoresAChangeOfCapacity(t *testing.T) {
	for says, capacities := range map[string][2]int{"which has room for 0": {1, 0}, "a matching of weight 5": {1, 2}} {
		r := newRun(t, "--removals --window 3 --hop 3")
		r.send(`{"u":"van","v":"a","w":3}`, `{"u":"van","v":"b","w":2}`, fmt.Sprintf(`{"op":"capacity","u":"van","capacity":%d}`, capacities[0]))
		r.records[2] = fmt.Sprintf(`{"op":"capacity","u":"van","capacity":%d}`, capacities[1])
		r.refuses(says)
	}
}
