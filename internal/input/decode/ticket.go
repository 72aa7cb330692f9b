package decode

import (
	"cmp"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
	"github.com/slidematch/slidematch/internal/input/ticket"
)

const ifEdge = "; it looks like an edge, and --rule makes the input tickets"

// checkTicketMapping refuses the settings that only edges have.
func checkTicketMapping(m config.Mapping) error {
	for _, setting := range [][2]string{
		{"u-field", m.UField}, {"v-field", m.VField}, {"weight-field", m.WeightField}, {"vertices-field", m.VerticesField}, {"tags-field", m.TagsField},
	} {
		if edgebuild.Named(setting[1]) {
			return &config.Error{Flag: setting[0], Problem: "only edges have this, and --rule makes the input tickets; leave it out, and name a ticket's id with --id-field"}
		}
	}
	if m.IDField == edgebuild.None {
		return &config.Error{Flag: "id-field", Problem: "every ticket needs an id; name its field"}
	}
	return nil
}

// seekTickets makes a layer, and those inside it, look for a ticket's parts.
func (l *layer) seekTickets(m config.Mapping) {
	if l == nil {
		return
	}
	l.until = l.self.addMember(ticket.Until)
	if m.IDField == "" {
		l.id = l.field("", edgebuild.ID) // an envelope's id is not the ticket's
	}
	for _, inner := range []*layer{l.payload, l.after, l.before} {
		inner.seekTickets(m)
	}
	if l.cloud != nil {
		l.cloud.data.seekTickets(m)
	}
}

// holdsTicket reports whether inner is a field of a ticket. An envelope shows by its marks, and may have an id too.
func (d *Decoder) holdsTicket(l, inner *layer) bool {
	switch {
	case inner == d.record.cloud.data:
		return false
	case inner == l.payload:
		if d.has(l.schema) && (l.schema.kind == object || l.schema.kind == null) {
			return false
		}
	case d.kindAt(l.op) != plain:
		return false
	}
	return d.hasOutside(l.id, inner)
}

// findID passes over the id of an envelope that holds no row.
func (d *Decoder) findID(c content) *node {
	if d.mapping.IDField == "" && (c.row == c.envelope || c.row == d.record && d.has(d.record.cloud.version)) {
		return nil
	}
	return d.find(c.row.id)
}

// ticketID returns nil if the record has none.
func (d *Decoder) ticketID(c content) ([]byte, *input.Refusal) {
	if n := d.findID(c); !empty(n) {
		return d.name("the id", n)
	}
	return nil, nil
}

// fillTicket is fill for tickets. The id of a row's key, unless nil, serves if the row has none.
func (d *Decoder) fillTicket(c content, keyID []byte, e *input.Edge) *input.Refusal {
	l := c.row
	*e = input.Edge{W: 1}
	if l.self.kind == array {
		return input.Refuse(input.MissingField, "the record is an array, not an object; send one ticket, with named fields, for each record")
	}
	if op := d.findOp(c); op != nil {
		if op.twice {
			return repeated(op)
		}
		if refusal := d.builder.SetOp(e, d.text(op)); refusal != nil {
			return refusal
		}
	}
	id, refusal := d.ticketID(c)
	if id == nil && c.row != c.envelope {
		id = keyID
	}
	switch {
	case refusal != nil:
		return refusal
	case e.Op != input.Add:
		return d.fillTicketOp(l, id, e)
	case id == nil:
		return d.missingID(c)
	}
	e.U, d.shape.u = id, d.findID(c)
	if refusal := d.fillTime(l, e); refusal != nil {
		return refusal
	}
	if refusal := d.fillWindowID(l, e, nil); refusal != nil {
		return refusal
	}
	if refusal := d.fillFields(c, e); refusal != nil {
		return refusal
	}
	return d.refuseEdge(l, e)
}

func (d *Decoder) fillTicketOp(l *layer, id []byte, e *input.Edge) *input.Refusal {
	refusal := d.fillAnyTime(l, e)
	switch {
	case refusal != nil:
	case e.Op == input.Release:
		if refusal = d.fillRelease(l, e); refusal == nil {
			refusal = d.fillReleasedEnds(l, e)
		}
	case e.Op == input.Resize:
		refusal = cmp.Or(d.fillWindowID(l, e, nil), d.fillReleasedEnds(l, e), d.fillCapacity(l, e))
	default:
		refusal = d.fillWindowID(l, e, nil)
	}
	if refusal != nil {
		return refusal
	}
	return ticket.SetOperands(e, id)
}

// fillReleasedEnds takes only u and v, since a ticket's from and to are mostly places.
func (d *Decoder) fillReleasedEnds(l *layer, e *input.Edge) (refusal *input.Refusal) {
	if u := d.find(l.ends[0][0]); !empty(u) {
		e.U, refusal = d.name("u", u)
	}
	if v := d.find(l.ends[0][1]); refusal == nil && !empty(v) {
		e.V, refusal = d.name("v", v)
	}
	return refusal
}

// refuseEdge knows an edge that has an id: it has u and v, and lacks a field of the rule.
func (d *Decoder) refuseEdge(l *layer, e *input.Edge) *input.Refusal {
	if empty(d.find(l.ends[0][0])) || empty(d.find(l.ends[0][1])) {
		return nil
	}
	refusal := d.options.Tickets.Read(e.Fields, new(ticket.Ticket))
	if refusal == nil || refusal.Reason != input.MissingField {
		return nil
	}
	refusal.Detail += ifEdge
	return refusal
}

func (d *Decoder) missingID(c content) *input.Refusal {
	l := c.row
	switch u, _, _ := d.findEnds(l); {
	case l == c.envelope:
		return input.Refuse(input.MissingField, "the update has no row in after; %s", fullRows)
	case l == d.record && d.has(l.cloud.version):
		return input.Refuse(input.MissingField, "the CloudEvent's data is not an object, so it holds no ticket")
	case edgebuild.Named(d.mapping.IDField):
		return d.missing(l, "id-field", d.mapping.IDField)
	case u != nil:
		return input.Refuse(input.MissingField, "the record has no id%s%s", d.fieldList(l), ifEdge)
	}
	return input.Refuse(input.MissingField, "the ticket has no id; name its field with --id-field%s", d.fieldList(l))
}
