package order_test

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/step"
)

// dawn is before every time of a stream, and before every watermark.
const dawn = -400

// eachStream draws rules, and records whose times rise with disorder, gaps and outliers.
func eachStream(t *testing.T, test func(t *testing.T, rules order.Rules, records []string)) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		hop := 1 + random.Int64N(12)
		rules := timed(hop+random.Int64N(30), hop, random.Int64N(3)*random.Int64N(10))
		rules.KeepsLate, rules.Removals = random.IntN(2) == 0, random.IntN(2) == 0
		if seed%4 == 0 {
			rules = counted(rules.Length*min(random.Int64N(5), 1), hop)
		}
		records, now := make([]string, 150), int64(-100)
		for i := range records {
			now += random.Int64N(4)
			at := now - random.Int64N(1+random.Int64N(40))
			switch random.IntN(30) {
			case 0:
				now += random.Int64N(100)
			case 1:
				at += random.Int64N(200)
			}
			switch kind := random.IntN(20); {
			case kind == 0:
				records[i] = fmt.Sprint("tick ", min(at, now))
			case kind == 1 && rules.Removals && i > 5:
				records[i] = "remove"
			case kind < 5 && rules.Removals:
				records[i] = fmt.Sprint("remove ", at)
			default:
				records[i] = fmt.Sprint("edge ", at, strings.Repeat(" stamped", random.IntN(2)))
			}
		}
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { test(t, rules, records) })
	}
}

// model restates the rules of docs/windows.md. Only the clock's reading comes from the code under test.
type model struct {
	order.Rules
	// times has the time of each accepted record, by seq − 1.
	times     []int64
	watermark int64
	// shown is set if the last hop's window had records.
	shown bool
}

func (m *model) isLate(at int64) bool {
	for cut := at + 1; cut <= m.watermark; cut++ {
		if cut%m.Hop == 0 || (cut+m.Length)%m.Hop == 0 {
			return true
		}
	}
	return false
}

// offer reports whether the record is refused.
func (m *model) offer(in *input.Edge) (refused bool) {
	at := in.Time
	nextEnd := m.watermark + 1
	for nextEnd%m.Hop != 0 {
		nextEnd++
	}
	switch {
	case in.Op == input.Tick:
		return false
	case !m.Timed:
		at = int64(len(m.times))
	case in.Op == input.Remove && (!in.HasTime || m.isLate(at)):
		at = m.watermark
	case m.isLate(at) && (!m.KeepsLate || at < nextEnd-m.Length):
		return true
	}
	m.times = append(m.times, at)
	return false
}

// advance returns the hops that close, each with the seqs of its window.
func (m *model) advance(watermark int64) (closed []string) {
	for m.watermark < watermark {
		m.watermark++
		if m.watermark%m.Hop != 0 {
			continue
		}
		var seqs []int64
		for i, at := range m.times {
			if at < m.watermark && (m.Length == 0 || at >= m.watermark-m.Length) {
				seqs = append(seqs, int64(i+1))
			}
		}
		if len(seqs) > 0 || m.shown {
			closed = append(closed, fmt.Sprint(m.watermark/m.Hop, seqs))
		}
		m.shown = len(seqs) > 0
	}
	return closed
}

// follower carries out steps as a solver would, and objects where one would panic.
type follower struct {
	driver *driver
	// held has the seq at each position.
	held   map[int64]int64
	marked map[int64]bool
	pos    int64
	closed []string
}

func (f *follower) follow(s step.Step) {
	d := f.driver
	switch s.Kind {
	case step.Apply, step.ApplyLate:
		if s.Pos <= f.pos {
			d.t.Fatalf("position %d comes after %d", s.Pos, f.pos)
		}
		f.held[s.Pos], f.pos = s.Entry.Seq, s.Pos
	case step.MarkStart:
		f.marked[s.Pos] = s.Pos > f.pos
	case step.Expire:
		if !f.marked[s.Pos] && !d.rules.KeepsLate { // a solver that takes late edges needs no marks
			d.t.Fatalf("position %d was not marked in time", s.Pos)
		}
		maps.DeleteFunc(f.held, func(pos, _ int64) bool { return pos < s.Pos })
	case step.ExpireOne:
		delete(f.held, s.Pos)
	case step.ExpireAll:
		f.held, f.marked, f.pos = map[int64]int64{}, map[int64]bool{}, 0
	case step.CloseHop:
		seqs := slices.Sorted(maps.Values(f.held))
		if first, last := d.order.Seqs(); len(seqs) == 0 && last != 0 || len(seqs) > 0 && (first != seqs[0] || last != seqs[len(seqs)-1]) {
			d.t.Fatalf("the seqs are said to be %d to %d, and are %v", first, last, seqs)
		}
		f.closed = append(f.closed, fmt.Sprint(d.order.Hop().Number, seqs))
	}
}

func TestEachHopClosesOnTimeWithExactlyTheRecordsOfItsWindow(t *testing.T) {
	eachStream(t, func(t *testing.T, rules order.Rules, records []string) {
		d, m := newDriver(t, rules), model{Rules: rules, watermark: dawn}
		f := follower{driver: d, held: map[int64]int64{}, marked: map[int64]bool{}}
		d.onStep = f.follow
		for i, text := range records {
			f.closed = nil
			steps := d.do(text)
			if refused := m.offer(record(text)); refused != (steps == "refused as late") {
				t.Fatalf("%+v: record %d, %s, at the watermark %d: %s", rules, i, text, m.watermark, steps)
			}
			var want []string
			if now, started := d.clock.Now(math.MinInt64); started {
				want = m.advance(now - rules.Grace)
			} else if !rules.Timed {
				want = m.advance(d.seq)
			}
			if !slices.Equal(f.closed, want) {
				t.Fatalf("%+v: record %d, %s:\n got %v\nwant %v", rules, i, text, f.closed, want)
			}
		}
	})
}

func (d *driver) outlook() string {
	now, started := d.clock.Now(order.Never)
	nextClose := d.order.NextClose(func() int64 { return order.Never })
	waiting := d.order.Waiting()
	return fmt.Sprint(now, started, d.order.Previews(), nextClose, d.order.Stranded(), waiting.Len(), waiting.HasBefore(d.seq-3))
}

// reload replaces the order by its saved form, wherever a caller may.
func (d *driver) reload(last step.Step) {
	closing := last.Kind == step.CloseHop
	if !closing && last.Kind != step.Rest {
		return
	}
	if err := d.load(d.save(), closing); err != nil {
		d.t.Fatal(err)
	}
	if closing && d.order.Next().Kind != step.CloseHop {
		d.t.Fatal("the hop that was closing does not come again")
	}
}

func TestSavingAndLoadingAtEveryRestAndHopChangesNoStep(t *testing.T) {
	eachStream(t, func(t *testing.T, rules order.Rules, records []string) {
		plain, reloaded := newDriver(t, rules), newDriver(t, rules)
		reloaded.onStep = reloaded.reload
		for i, text := range records {
			// A timestamp on a removal makes the clock's memory of the last edge matter.
			if i%2 == 0 && strings.HasPrefix(text, "remove ") {
				text += " stamped"
			}
			if got, want := reloaded.do(text)+"; "+reloaded.outlook(), plain.do(text)+"; "+plain.outlook(); got != want {
				t.Fatalf("%+v: record %d, %s:\n got %s\nwant %s", rules, i, text, got, want)
			}
		}
		reloaded.onStep = nil
		if got, want := reloaded.do("end"), plain.do("end"); got != want {
			t.Fatalf("%+v: at the end:\n got %s\nwant %s", rules, got, want)
		}
	})
}

func TestARefusedRecordChangesNothing(t *testing.T) {
	eachStream(t, func(t *testing.T, rules order.Rules, records []string) {
		if !rules.Timed {
			return
		}
		plain, pestered := newDriver(t, rules), newDriver(t, rules)
		for i, text := range records {
			bad := []string{"edge", "tick", "edge 9000000000000000"}
			if _, started := plain.clock.Now(math.MinInt64); started {
				bad = append(bad, fmt.Sprint("edge ", dawn, " stamped"))
			}
			if steps := pestered.do(bad[i%len(bad)]); !strings.HasPrefix(steps, "refused") || !bytes.Equal(pestered.save(), plain.save()) {
				t.Fatalf("%+v: %q before record %d was not refused, or changed the state: %s", rules, bad[i%len(bad)], i, steps)
			}
			if got, want := pestered.do(text), plain.do(text); got != want {
				t.Fatalf("%+v: record %d, %s:\n got %s\nwant %s", rules, i, text, got, want)
			}
		}
	})
}
