package order_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/step"
	"github.com/slidematch/slidematch/internal/wire"
)

// timeCodec saves only an entry's time, which is all that an order reads beside the seq.
type timeCodec struct{}

func (timeCodec) AppendEntry(b []byte, e *step.Entry, now int64) []byte {
	return wire.AppendInt(b, e.At-now)
}

func (timeCodec) ReadEntry(r *wire.Reader, e *step.Entry, now int64) { e.At = now + r.Int() }

// driver stands for the rest of a window.
type driver struct {
	t     *testing.T
	rules order.Rules
	clock order.Clock
	order order.Order
	seq   int64
	// entry is used again for each record, as a window's is.
	entry step.Entry
	// onStep, unless nil, sees each step.
	onStep func(step.Step)
}

func newDriver(t *testing.T, rules order.Rules) *driver {
	d := &driver{t: t, rules: rules}
	d.clock, d.order = order.New(&d.rules)
	return d
}

// record parses an op and perhaps a time, as in "edge 12". The time of "remove 12 stamped" is only a Kafka timestamp.
func record(text string) *input.Edge {
	words := strings.Fields(text)
	in := &input.Edge{Op: map[string]input.Op{"edge": input.Add, "tick": input.Tick, "remove": input.Remove}[words[0]]}
	if len(words) > 1 {
		at, err := strconv.ParseInt(words[1], 10, 64)
		in.Time, in.HasTime, in.Stamped = at, err == nil, len(words) > 2
	}
	return in
}

// push returns the clock's objection, if it has one.
func (d *driver) push(in *input.Edge) (objection string) {
	timing, refusal := d.clock.Admit(in)
	switch {
	case refusal != nil:
		return "refused as " + string(refusal.Reason)
	case timing.Dating == order.Ignored:
		return "ignored"
	case in.Op == input.Tick:
		d.order.Push(nil, timing)
	default:
		d.seq++
		d.entry = step.Entry{Seq: d.seq, At: timing.At}
		d.order.Push(&d.entry, timing)
	}
	return ""
}

// do takes a record, or "end", and spells the steps that follow.
func (d *driver) do(text string) string {
	if text == "end" {
		d.order.End()
	} else if objection := d.push(record(text)); objection != "" {
		return objection
	}
	var steps []string
	for {
		s := d.order.Next()
		if d.onStep != nil {
			d.onStep(s)
		}
		if s.Kind == step.Rest {
			return strings.Join(steps, ", ")
		}
		steps = append(steps, d.spell(s))
	}
}

// spell gives an entry's position only where that is not its seq, and a hop with its first and last seq.
func (d *driver) spell(s step.Step) string {
	verb := map[step.Kind]string{
		step.Apply: "apply", step.ApplyLate: "apply late", step.Discard: "discard", step.MarkStart: "mark",
		step.Expire: "expire before", step.ExpireOne: "expire only", step.SkipHops: "skip to", step.CloseHop: "close",
	}[s.Kind]
	switch {
	case s.Kind == step.ExpireAll:
		return "expire all"
	case s.Kind == step.CloseHop:
		hop := d.order.Hop()
		if hop.Early {
			verb += " early"
		}
		first, last := d.order.Seqs()
		return fmt.Sprintf("%s %d [%d %d]", verb, hop.Number, first, last)
	case s.Entry == nil:
		return fmt.Sprint(verb, " ", s.Pos)
	case s.Kind == step.Discard || s.Entry.Seq == s.Pos:
		return fmt.Sprint(verb, " ", s.Entry.Seq)
	}
	return fmt.Sprint(verb, " ", s.Entry.Seq, " at ", s.Pos)
}

// play checks a transcript. Each line has a record, a colon, and all the steps that the record causes.
func (d *driver) play(transcript string) {
	d.t.Helper()
	for line := range strings.Lines(strings.TrimSpace(transcript)) {
		text, want, _ := strings.Cut(strings.TrimSpace(line), ":")
		if got := d.do(text); got != strings.TrimSpace(want) {
			d.t.Fatalf("%s, at seq %d:\n got %s\nwant%s", text, d.seq, got, want)
		}
	}
}

func (d *driver) save() []byte { return d.order.Append(nil, timeCodec{}) }

func (d *driver) load(saved []byte, closing bool) error {
	r := wire.NewReader(saved)
	d.clock, d.order = order.New(&d.rules)
	d.order.Load(r, timeCodec{}, d.seq, closing)
	return r.Close()
}
