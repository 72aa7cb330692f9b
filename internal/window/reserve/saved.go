package reserve

import (
	"bytes"
	"math"

	"github.com/slidematch/slidematch/internal/input/ticket"
	"github.com/slidematch/slidematch/internal/rule"
	"github.com/slidematch/slidematch/internal/wire"
)

// Append saves the history, which is all that a planner carries from hop to hop.
func (p *Planner) Append(b []byte) []byte {
	h := &p.history
	b = wire.AppendCount(wire.AppendInt(wire.AppendBool(wire.AppendBool(b, h.started), h.shortened), h.began), len(h.arrivals))
	at := h.began
	for _, a := range h.arrivals {
		b = wire.AppendCount(wire.AppendBytes(wire.AppendBytes(b, a.values.ID()), a.fields), a.room)
		b = wire.AppendCount(wire.AppendCount(wire.AppendCount(wire.AppendCount(b, a.at-at), a.life), a.stayed), int(a.outcome))
		if a.outcome == waits {
			b = wire.AppendInt(b, a.end-a.at)
		}
		at = a.at
	}
	return b
}

// Inherit takes the history of a planner with other rules, from the last arrival on that does not fit this rule. It must then be saved and loaded.
func (p *Planner) Inherit(before *Planner) {
	if p.rules.Futures == 0 {
		return
	}
	h := &p.history
	h.started, h.shortened, h.began = before.history.started, before.history.shortened, before.history.began
	var read ticket.Ticket
	for _, a := range before.history.arrivals {
		if p.rules.Rule.Form().Read(a.fields, &read) != nil {
			h.arrivals, h.began = nil, a.at
			continue
		}
		a.stayed, a.life = a.stayed*before.rules.Hop/p.rules.Hop, min(a.life, p.rules.Length)
		h.arrivals = append(h.arrivals, a)
	}
}

// Load reads what Append wrote.
func (p *Planner) Load(r *wire.Reader) {
	h, evaluator := &p.history, p.rules.Rule.NewEvaluator()
	h.started, h.shortened, h.began = r.Bool(), r.Bool(), r.Int()
	at := h.began
	var read ticket.Ticket
	for range r.Len() {
		id := string(r.Bytes())
		a := &arrival{fields: bytes.Clone(r.Bytes()), room: r.Index(math.MaxInt32), at: at + r.Count(), life: r.Count(), stayed: r.Count(), outcome: outcome(r.Index(int(outcomes)))}
		if a.outcome == waits {
			a.end, h.open = a.at+r.Int(), append(h.open, a)
		}
		if r.Err() != nil || a.room == 0 || p.rules.Rule.Form().Read(a.fields, &read) != nil {
			r.Fail("a stored arrival does not fit the rule")
			return
		}
		a.values, a.side, at = rule.NewValues(id, read.Values), read.Side, a.at
		h.add(a, evaluator)
	}
}
