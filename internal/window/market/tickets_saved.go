package market

import (
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/window/order"
	"github.com/slidematch/slidematch/internal/window/step"
	"github.com/slidematch/slidematch/internal/wire"
)

// A ticket's saved state begins with a sum of these, and has only the parts that they name.
const (
	ticketPresent = 1 << iota
	ticketOutlasted
	ticketOnSideV
	ticketChanged
	ticketEdited
	ticketHasCutoff
	ticketBooked
	ticketRenewed
	ticketFlags
)

// Append implements [Saved].
func (m *Tickets) Append(b []byte) []byte {
	r, start := &m.roster, m.hops.Hop().Start
	b = r.names.overrides.appendTo(b)
	b = m.presence.cleared.appendTo(r.names.appendTo(wire.AppendInt(m.presence.spared.appendTo(b), m.untilSweep)))
	for v := range r.states.length {
		if r.names.has(int(v)) {
			b = r.states.at(v).appendTo(b, start)
		}
	}
	b = wire.AppendCount(wire.AppendCount(b, m.pairs.counter), len(m.pairs.published))
	var seq int64
	for _, e := range m.pairs.published {
		b, seq = wire.AppendFloat(wire.AppendCount(wire.AppendCount(wire.AppendCount(b, e.Pos-seq), e.U), e.V), e.W), e.Pos
	}
	return b
}

// Load implements [Saved].
func (m *Tickets) Load(in *wire.Reader) {
	r := &m.roster
	r.names.overrides.load(in)
	m.presence.spared.load(in)
	m.untilSweep = int(in.Int())
	r.names.load(in, r.rules.Capacities)
	m.presence.cleared = readCutoff(in)
	for v := range algo.Vertex(len(r.names.vertices)) {
		*r.states.reach(v) = unknownTicket
		if r.names.has(int(v)) && in.Err() == nil {
			m.restore(v, m.readState(in, v))
		}
	}
	m.holds.ledger.sort()
	m.pairs.counter = in.Count()
	var seq int64
	for range in.Len() {
		seq += in.Count()
		m.pairs.published = append(m.pairs.published, algo.Edge{Pos: seq, U: m.readTicket(in), V: m.readTicket(in), W: in.Float()})
	}
}

func (m *Tickets) readTicket(in *wire.Reader) algo.Vertex {
	v := m.roster.names.read(in)
	if !m.roster.names.has(int(v)) {
		in.Fail("a ticket has no name")
	}
	return v
}

func (m *Tickets) restore(v algo.Vertex, saved ticketState) {
	r := &m.roster
	s := r.states.at(v)
	*s = saved
	s.resized = r.resizeOf(v)
	r.count(s, 1)
	r.rank(v, s)
	if s.changed {
		r.changed = append(r.changed, v)
	}
	if s.first != order.Never {
		m.holds.renewed = append(m.holds.renewed, v)
	}
	for _, one := range s.bookings {
		m.holds.ledger.add(one.key, v, one.partner)
	}
}

func (s *ticketState) flags() (flags int) {
	for bit, set := range [...]bool{
		s.present, s.outlasted, s.side == capacity.V, s.changed, s.edited,
		s.cutoff != noCutoff || s.freedAt != math.MinInt64, len(s.bookings) > 0, s.first != order.Never,
	} {
		if set {
			flags |= 1 << bit
		}
	}
	return flags
}

// appendTo leaves out the earlier records that are before the window's start.
func (s *ticketState) appendTo(b []byte, start int64) []byte {
	flags := s.flags()
	b = wire.AppendCount(wire.AppendCount(b, flags), s.capacity)
	if s.content != nil {
		b = wire.AppendInt(wire.AppendCount(wire.AppendInt(s.content.appendTo(b), s.latest.at), s.latest.seq), s.latest.at-s.since)
		earlier := slices.DeleteFunc(slices.Clone(s.earlier), func(one stamp) bool { return one.at < start })
		b = wire.AppendCount(b, len(earlier))
		for _, one := range earlier {
			b = wire.AppendInt(wire.AppendInt(b, s.latest.at-one.at), s.latest.seq-one.seq)
		}
		b = wire.AppendCount(b, len(s.barred))
		for _, v := range s.barred {
			b = wire.AppendCount(b, v)
		}
	}
	if flags&ticketHasCutoff != 0 {
		b = appendOptional(s.cutoff.appendTo(b), s.freedAt, math.MinInt64)
	}
	if flags&ticketBooked != 0 {
		b = wire.AppendCount(wire.AppendInt(b, s.touched), len(s.bookings))
		for _, one := range s.bookings {
			b = wire.AppendInt(wire.AppendCount(wire.AppendCount(b, one.partner), one.key.seq), s.touched-one.key.made)
		}
	}
	if flags&ticketRenewed != 0 {
		b = wire.AppendInt(wire.AppendInt(b, s.first), s.last-s.first)
	}
	return b
}

func (m *Tickets) readState(in *wire.Reader, v algo.Vertex) ticketState {
	s, flags := unknownTicket, in.Index(ticketFlags)
	s.capacity = int32(in.Index(math.MaxInt32))
	s.present, s.outlasted, s.changed, s.edited = flags&ticketPresent != 0, flags&ticketOutlasted != 0, flags&ticketChanged != 0, flags&ticketEdited != 0
	if flags&ticketOnSideV != 0 {
		s.side = capacity.V
	}
	if s.present || s.outlasted {
		s.content, s.latest = m.readContent(in, v), stamp{in.Int(), in.Count()}
		s.since = s.latest.at - in.Int()
		for range in.Len() {
			s.earlier = append(s.earlier, stamp{s.latest.at - in.Int(), s.latest.seq - in.Int()})
		}
		for range in.Len() {
			s.barred = append(s.barred, m.readTicket(in))
		}
	}
	if flags&ticketHasCutoff != 0 {
		s.cutoff, s.freedAt = readCutoff(in), readOptional(in, math.MinInt64)
	}
	if flags&ticketBooked != 0 {
		s.touched = in.Int()
		for range in.Len() {
			s.bookings = append(s.bookings, booking{partner: m.readTicket(in), key: assignmentKey{seq: in.Count(), made: s.touched - in.Int()}})
		}
	}
	if flags&ticketRenewed != 0 {
		s.first = in.Int()
		s.last = s.first + in.Int()
	}
	if in.Err() != nil {
		return unknownTicket
	}
	return s
}

func (c *content) appendTo(b []byte) []byte {
	return appendOptional(wire.AppendBytes(b, c.fields), c.until, math.MaxInt64)
}

func (m *Tickets) readContent(in *wire.Reader, v algo.Vertex) *content {
	fields, until := in.Bytes(), readOptional(in, math.MaxInt64)
	if in.Err() != nil {
		return nil
	}
	c := m.inbox.contentOf(m.roster.names.of(v), fields)
	if c.values == nil && !m.roster.rules.Revised {
		in.Fail("a stored ticket does not fit the rule")
		return nil
	}
	c.until = until
	return c
}

func (c cutoff) appendTo(b []byte) []byte {
	return wire.AppendCount(appendOptional(b, c.time, math.MinInt64), c.seq)
}

func readCutoff(in *wire.Reader) cutoff { return cutoff{readOptional(in, math.MinInt64), in.Count()} }

func appendOptional(b []byte, n, usual int64) []byte {
	b = wire.AppendBool(b, n != usual)
	if n == usual {
		return b
	}
	return wire.AppendInt(b, n)
}

func readOptional(in *wire.Reader, usual int64) int64 {
	if in.Bool() {
		return in.Int()
	}
	return usual
}

// AppendEntry implements [Saved].
func (m *Tickets) AppendEntry(b []byte, e *step.Entry, now int64) []byte {
	record := m.inbox.records[e.Seq]
	b = wire.AppendInt(wire.AppendCount(b, int(e.Effects&^step.Refused)), e.At-now)
	if record == nil {
		return b
	}
	b = wire.AppendInt(wire.AppendCount(wire.AppendCount(b, record.ends[0]+1), record.ends[1]+1), record.time-e.At)
	if record.content != nil {
		return record.content.appendTo(b)
	}
	if e.Has(step.Resizes) {
		return wire.AppendCount(b, record.capacity+1)
	}
	return wire.AppendCount(wire.AppendInt(b, record.assignment.made), record.assignment.seq)
}

// ReadEntry implements [Saved].
func (m *Tickets) ReadEntry(in *wire.Reader, e *step.Entry, now int64) {
	e.Effects, e.At = step.Effect(in.Index(int(step.AllEffects)+1)), now+in.Int()
	if !e.Has(step.Adds | step.IsRemoval) {
		return
	}
	record, names := new(ticketRecord), &m.roster.names
	for i := range record.ends {
		record.ends[i] = algo.Vertex(in.Index(len(names.vertices)+1) - 1)
		if record.ends[i] != anyVertex && !names.has(int(record.ends[i])) {
			in.Fail("a ticket has no name")
		}
	}
	record.time = e.At + in.Int()
	switch {
	case e.Has(step.Adds) && record.ends[0] != anyVertex:
		record.content = m.readContent(in, record.ends[0])
	case e.Has(step.Resizes):
		record.capacity = in.Index(math.MaxInt32/2) - 1
	default:
		record.assignment = assignmentKey{in.Int(), in.Count()}
	}
	if !record.fits(e) {
		in.Fail("a stored record lacks its ticket")
	}
	if in.Err() == nil {
		m.inbox.put(e.Seq, record)
	}
}

// AppendSolver implements [Saved].
func (m *Tickets) AppendSolver(b []byte) []byte {
	b = wire.AppendCount(b, len(m.pool.bySlot))
	for _, v := range m.pool.bySlot {
		b = wire.AppendCount(b, v+1)
	}
	if m.pool.solver != nil {
		b, _ = m.pool.solver.AppendBinary(b) // it does no I/O
	}
	return b
}

// LoadSolver implements [Saved].
func (m *Tickets) LoadSolver(in *wire.Reader) error {
	r, p := &m.roster, &m.pool
	for slot := range algo.Vertex(in.Len()) {
		v := algo.Vertex(in.Index(int(r.states.length)+1) - 1)
		p.bySlot = append(p.bySlot, v)
		if v == anyVertex {
			continue
		}
		s := r.states.at(v)
		if s.inPool() || !s.pairable() && !s.changed {
			in.Fail("the pool has a ticket that does not wait")
		}
		s.slot = slot
	}
	if in.Err() != nil || len(p.bySlot) == 0 {
		return in.Close()
	}
	p.open()
	p.unscored = true
	if err := p.solver.UnmarshalBinary(in.Rest()); err != nil {
		return err
	}
	members := 0
	for slot, v := range p.bySlot {
		if p.solver.Has(algo.Vertex(slot)) != (v != anyVertex) {
			in.Fail("the pool does not fit its tickets")
		}
		if v != anyVertex {
			members++
		}
	}
	if members != p.solver.Len() {
		in.Fail("the pool does not fit its tickets")
	}
	return in.Err()
}
