package window

import (
	"fmt"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/market"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/step"
	"github.com/slidematch/slidematch/internal/wire"
)

// An entry begins with its kind. That of a record is the sum of its [market.Form] and of these.
const (
	// lacksOwnTime marks an edge that has its record's timestamp, and a removal that has no time.
	lacksOwnTime = int(market.Forms)
	// opUnit times the record's [input.Op] is the rest.
	opUnit = 2 * lacksOwnTime

	// closesHop is the kind of an entry that is no record.
	closesHop  = int(market.NoForm)
	entryKinds = opUnit * int(input.Truncate)
)

// journal collects the records that a window takes and the hops that it closes, in the form of docs/state.md.
type journal struct {
	untaken []byte
	// time is that of the last untaken record.
	time int64
	// layout is that of the next journal.
	layout *Layout
}

// open begins a journal unless one is open. That is when a window moves to its present rules.
func (j *journal) open(l *pipeline) {
	if len(j.untaken) == 0 {
		l.follow(l.plan.rulesOf(j.layout))
		j.untaken, j.time = wire.AppendCount(l.rules.appendTo(j.untaken), l.seq), 0
	}
}

// appendKind writes all of a record that is not the market's.
func (j *journal) appendKind(p *Plan, form market.Form, in *input.Edge, timing Timing) {
	kind := int(form) + opUnit*int(in.Op)
	if !p.Timed {
		j.untaken = wire.AppendCount(j.untaken, kind)
		return
	}
	at := in.Time
	switch {
	case timing.Dating != order.Dated:
		kind, at = kind+lacksOwnTime, j.time
	case in.Stamped && in.Op == input.Add && p.order.Removals:
		kind += lacksOwnTime
	}
	j.untaken, j.time = wire.AppendInt(wire.AppendCount(j.untaken, kind), at-j.time), at
}

func (j *journal) appendHop(l *pipeline) {
	if !l.rules.layout.ImpliesHops {
		j.untaken = wire.AppendCount(j.untaken, closesHop)
	}
}

// replay is one journal being read.
type replay struct {
	line *pipeline
	in   *wire.Reader
	// record has no names, since the market reads its vertices by number.
	record input.Edge
}

func (l *pipeline) replay(saved []byte, layout *Layout) error {
	r := replay{line: l, in: wire.NewReader(saved)}
	savedRules, err := readRules(r.in, layout)
	if err != nil {
		return err
	}
	if after := r.in.Count(); r.in.Err() == nil && after != l.seq {
		return fmt.Errorf("saved state is corrupt: a journal goes on from edge %d, but the state before it ends at edge %d", after, l.seq)
	}
	l.follow(savedRules)
	for r.in.More() {
		switch kind := r.in.Index(entryKinds); {
		case l.hopDue != (kind == closesHop):
			r.in.Fail("the journal's hops do not fit its records")
		case l.hopDue:
			r.closeHop()
		default:
			r.take(kind)
		}
		for layout.ImpliesHops && l.hopDue && r.in.Err() == nil {
			r.closeHop()
		}
	}
	return r.in.Close()
}

func (r *replay) closeHop() {
	r.line.policy.Replay(r.in)
	r.line.run()
}

func (r *replay) take(kind int) {
	l, in := r.line, &r.record
	*in = input.Edge{Op: input.Op(kind / opUnit), Time: in.Time, Stamped: kind&lacksOwnTime != 0}
	if l.plan.Timed {
		in.Time, in.HasTime = in.Time+r.in.Int(), !in.Stamped || in.Op == input.Add
	}
	var e *step.Entry
	if in.Op != input.Tick {
		e = l.nextEntry(in.HasTime)
	}
	form := market.Form(kind % lacksOwnTime)
	if form != market.NoRoom {
		l.market.ReadRecord(r.in, form, in, e)
	}
	timing, refusal := l.gate.admit(in)
	if e != nil && e.Has(step.Dated) {
		l.gate.repeats.Add(order.ReadPrint(r.in, in.Time), timing.At)
	}
	if refusal != nil || timing.Dating == order.Ignored {
		r.in.Fail("the journal has a record that the window refuses")
	}
	switch {
	case r.in.Err() != nil:
	case form == market.NoRoom && e != nil:
		l.pushNothing(timing)
	default:
		l.push(e, timing)
	}
}
