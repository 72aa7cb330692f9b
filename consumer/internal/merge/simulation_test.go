package merge_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/slidematch/slidematch/consumer/internal/merge"
	"github.com/slidematch/slidematch/internal/wire"
)

const (
	maxJump = 60_000
	// budgetLimit counts records, as if each took a byte.
	budgetLimit = 300
)

// source is an input partition with its forwarder.
type source struct {
	times  []merge.Timed
	next   int
	keyer  merge.Keyer
	budget merge.Budget
	// sloth is how many turns it takes for one transaction, on average.
	sloth  int
	report merge.Source
}

// simulation runs forwarders and one matching stage in a seeded order.
type simulation struct {
	random   *rand.Rand
	now      time.Time
	sources  []*source
	surveyor merge.Surveyor
	survey   *merge.Survey

	// log is the repartition topic. A record is its edge's time.
	log   []merge.Entry[int64]
	read  int64
	queue *merge.Queue[int64]

	matched  []int64
	mostHeld int
}

func newSimulation(seed uint64, edges int) (s *simulation, times []int64) {
	s = &simulation{
		random: rand.New(rand.NewPCG(seed, 0)), now: time.UnixMilli(1 << 41),
		surveyor: merge.Surveyor{Wait: time.Second}, survey: &merge.Survey{}, queue: merge.NewQueue[int64](wire.NewReader(nil)),
	}
	for range 3 + s.random.IntN(4) {
		s.sources = append(s.sources, &source{keyer: merge.NewKeyer(merge.Earliest, maxJump), sloth: 1 << s.random.IntN(8)})
	}
	for at := int64(0); len(times) < edges; at += s.random.Int64N(200) {
		// The first stays empty, and the lower ones get few.
		from := s.sources[1+max(s.random.IntN(len(s.sources)-1), s.random.IntN(len(s.sources)-1))]
		from.times, times = append(from.times, merge.Timed{Time: at, Witness: at}), append(times, at)
	}
	return s, times
}

func (s *simulation) forward(number int32) {
	f := s.sources[number]
	if f.budget.Refund(s.survey, number); f.budget.Bytes() >= budgetLimit || s.random.IntN(f.sloth) > 0 {
		return
	}
	batch := f.times[f.next:min(f.next+1+s.random.IntN(100), len(f.times))]
	for i, edge := range batch {
		s.log = append(s.log, merge.Entry[int64]{
			Record: edge.Time, Offset: int64(len(s.log)), Key: f.keyer.Next(batch[i:]), Source: number, Place: merge.Place{Offset: int64(f.next + i)},
		})
	}
	f.next += len(batch)
	f.budget.Spend(len(batch), int64(f.next), f.keyer.Frontier())
	f.report = merge.Source{Committed: int64(f.next), Reported: true, Report: merge.Report{Key: f.keyer.Key(), Frontier: f.keyer.Frontier(), Behind: f.next < len(f.times)}}
}

func (s *simulation) look() {
	sight := merge.Sight{At: s.now, Ends: []int64{int64(len(s.log))}}
	for _, f := range s.sources {
		f.report.End = int64(len(f.times))
		sight.Sources = append(sight.Sources, f.report)
	}
	s.survey = s.surveyor.Survey(sight)
}

func (s *simulation) match() {
	for ; s.read < int64(len(s.log)); s.read++ {
		s.queue.Add(s.log[s.read])
	}
	s.mostHeld = max(s.mostHeld, s.queue.Len())
	for _, grant := range s.survey.Grants(0) {
		s.queue.Allow(grant)
	}
	for at, due := s.queue.Due(); due; at, due = s.queue.Due() {
		s.matched = append(s.matched, at)
		if s.queue.Pop(); s.random.IntN(2000) == 0 {
			s.crash()
			return
		}
	}
}

// crash keeps only what a commit saves.
func (s *simulation) crash() {
	s.read, s.queue = s.queue.Oldest(s.read), merge.NewQueue[int64](wire.NewReader(s.queue.AppendPlaces(nil)))
	s.surveyor, s.survey = merge.Surveyor{Wait: time.Second}, &merge.Survey{}
}

func TestABacklogComesOutInOrderOnceAndInBoundedMemory(t *testing.T) {
	for seed := range uint64(30) {
		s, times := newSimulation(seed, 40_000)
		for turn := 0; len(s.matched) < len(times); turn++ {
			if turn > 2_000_000 {
				t.Fatalf("seed %d: stuck after %d edges", seed, len(s.matched))
			}
			switch s.now = s.now.Add(5 * time.Millisecond); s.random.IntN(8) {
			case 0:
				s.look()
			case 1:
				s.match()
			default:
				s.forward(s.random.Int32N(int32(len(s.sources))))
			}
		}
		if !slices.Equal(s.matched, times) {
			t.Errorf("seed %d: the edges are out of order, lost or doubled", seed)
		}
		// A source's frontier trails its key by up to three blocks of 512.
		if limit := len(s.sources) * (3*512 + 3*budgetLimit); s.mostHeld > limit {
			t.Errorf("seed %d: %d records were held, want at most %d", seed, s.mostHeld, limit)
		}
	}
}
