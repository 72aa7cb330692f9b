package market

import (
	"bytes"
	"math"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/ticket"
	"github.com/slidematch/slidematch/internal/rule"
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/window/step"
	"github.com/slidematch/slidematch/internal/wire"
)

// takesEffect is the [Form] of every record among tickets, but for one that found no room.
const takesEffect = isEdge

// ticketRecord is what an entry has no place for.
type ticketRecord struct {
	// ends has the ticket, or those that a release names, and then [anyVertex].
	ends [2]algo.Vertex
	// time is the record's own, which a late removal's entry does not have.
	time       int64
	assignment assignmentKey
	// capacity is what a resize sets.
	capacity int
	// content is nil unless the record is a ticket.
	content *content
}

// content is a ticket's fields, and what they say.
type content struct {
	fields []byte
	// values is nil if the fields were for an earlier rule, and do not fit this one.
	values rule.Values
	until  int64
	// ownSide and ownCapacity outlast it in the ticket's state.
	ownSide     capacity.Side
	ownCapacity int32
}

// inbox has the records whose turn has not come, by their seqs.
type inbox struct {
	roster  *roster
	records map[int64]*ticketRecord
	// read is a buffer.
	read ticket.Ticket
}

func (b *inbox) contentOf(id string, fields []byte) *content {
	rules := b.roster.rules
	refusal := rules.Rule.Form().Read(fields, &b.read)
	c := &content{fields: bytes.Clone(fields), until: b.read.Until, ownSide: capacity.Side(b.read.Side), ownCapacity: int32(b.read.Capacity)}
	if refusal == nil {
		c.values = rule.NewValues(id, b.read.Values)
	}
	if c.ownCapacity < 0 {
		c.ownCapacity = int32(rules.Capacities.Of(c.ownSide, id))
	}
	return c
}

func (b *inbox) put(seq int64, record *ticketRecord) {
	if b.records == nil {
		b.records = map[int64]*ticketRecord{}
	}
	b.records[seq] = record
	b.expect(record, 1)
}

func (b *inbox) take(seq int64) *ticketRecord {
	record := b.records[seq]
	if record != nil {
		delete(b.records, seq)
		b.expect(record, -1)
	}
	return record
}

func (b *inbox) expect(record *ticketRecord, by int32) {
	if record.content != nil {
		s := b.roster.states.at(record.ends[0])
		b.roster.count(s, -1)
		s.incoming += by
		b.roster.count(s, 1)
	}
}

func (b *inbox) keep(vertices bitset) {
	for _, record := range b.records {
		vertices.add(int(record.ends[0]))
		vertices.add(int(record.ends[1]))
	}
	if len(b.records) == 0 {
		b.records = nil // a map never shrinks
	}
}

// Enter implements [Market]. The gate has checked the ticket's fields.
func (m *Tickets) Enter(in *input.Edge, e *step.Entry) Form {
	if in.Op == input.Add && m.isFull(in.U) {
		e.Effects |= step.Refused
		m.roster.tally.Refused++
		return 0
	}
	m.enter(in, e)
	return takesEffect | sparesOf(in)
}

// isFull is false for a ticket that is there already.
func (m *Tickets) isFull(id []byte) bool {
	r := &m.roster
	if r.admitted < r.rules.MostTickets {
		return false
	}
	v, known := r.names.lookUp(capacity.U, id)
	return !known || !r.states.at(v).inUse() && r.states.at(v).incoming == 0
}

// enter reports false for a ticket that does not fit the rule.
func (m *Tickets) enter(in *input.Edge, e *step.Entry) bool {
	record, named := &ticketRecord{ends: [2]algo.Vertex{anyVertex, anyVertex}, time: in.Time}, 0
	for _, id := range [...][]byte{in.U, in.V} {
		if len(id) == 0 {
			continue
		}
		v, fresh := m.roster.intern(id)
		if fresh {
			m.untilSweep--
		}
		record.ends[named] = v
		named++
	}
	switch in.Op {
	case input.Add:
		record.content = m.inbox.contentOf(string(in.U), in.Fields)
		if record.content.values == nil || named == 0 {
			return false
		}
		if record.content.until != math.MaxInt64 { // it is by the same clock as the record's own time
			record.content.until -= in.Ahead
		}
		e.Effects |= step.Adds
	case input.Release:
		e.Effects |= step.IsRemoval | [...]step.Effect{0, step.FreesVertex, step.FreesPair}[named]
		if a, given := input.ParseAssignment(string(in.ID)); given {
			record.assignment = assignmentKey{made: m.hops.Past().EndOf(a.Snapshot, m.roster.rules.Hop), seq: a.Seq}
			e.Effects |= step.FreesAssignment
		}
	case input.Resize:
		record.capacity, e.Effects = int(in.W), e.Effects|step.IsRemoval|step.Resizes
	case input.Clear:
		e.Effects |= step.IsRemoval | step.DropsAll
		m.presence.spared.follow(in)
	default:
		e.Effects |= step.IsRemoval | step.DropsVertex
	}
	if !record.fits(e) {
		return false
	}
	m.inbox.put(e.Seq, record)
	return true
}

// fits reports whether a record names all that its effects need.
func (record *ticketRecord) fits(e *step.Entry) bool {
	return (record.content != nil) == e.Has(step.Adds) &&
		(record.ends[0] != anyVertex || e.Has(step.DropsAll|step.FreesAssignment) && !e.Has(step.UsesVertices)) &&
		(record.ends[1] != anyVertex || !e.Has(step.FreesPair))
}

// AppendRecord implements [Saved].
func (*Tickets) AppendRecord(b []byte, form Form, in *input.Edge, _ *step.Entry) []byte {
	if form == 0 {
		return b
	}
	b, _ = appendSpared(b, form, in)
	b = wire.AppendBytes(b, in.U)
	if in.Op == input.Resize {
		b = wire.AppendFloat(b, in.W)
	}
	if in.Op == input.Add {
		return wire.AppendInt(wire.AppendBytes(b, in.Fields), in.Ahead)
	}
	return wire.AppendBytes(wire.AppendBytes(b, in.V), in.ID)
}

// ReadRecord implements [Saved].
func (m *Tickets) ReadRecord(r *wire.Reader, form Form, in *input.Edge, e *step.Entry) {
	if form == 0 || in.Op == input.Tick {
		return
	}
	readSpared(r, form, in)
	in.U = r.Bytes()
	if in.Op == input.Resize {
		in.W = r.Float()
	}
	if in.Op == input.Add {
		in.Fields, in.Ahead = r.Bytes(), r.Int()
	} else {
		in.V, in.ID = r.Bytes(), r.Bytes()
	}
	if r.Err() == nil && !m.enter(in, e) {
		r.Fail("the journal has a record that does not fit the rule")
	}
}
