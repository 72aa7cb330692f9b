package send

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
	"github.com/slidematch/slidematch/internal/input/ticket"
	"github.com/slidematch/slidematch/internal/input/times"
	"github.com/slidematch/slidematch/producer"
)

// ticketRecord refuses a ticket that the service would refuse, or would read otherwise than the file has it.
func ticketRecord(form *ticket.Form, windowID string, e *input.Edge) (producer.TicketRecord, *input.Refusal) {
	record := producer.TicketRecord{WindowID: windowID, Ticket: event.Ticket{Op: ops[e.Op], ID: string(e.U), Assignment: string(e.ID)}}
	t := &record.Ticket
	if e.HasTime {
		t.Time = time.UnixMilli(e.Time)
	}
	if e.Op == input.Release {
		t.ID, t.U, t.V = "", string(e.U), string(e.V)
	}
	if e.Op == input.Resize {
		t.ID, t.Capacity = string(e.U)+string(e.V), capacityOf(e)
	}
	if e.Op != input.Add {
		return record, nil
	}
	var read ticket.Ticket
	if refusal := form.Read(e.Fields, &read); refusal != nil {
		return record, refusal
	}
	t.Fields = ticket.JSON(e.Fields)
	if _, expires := t.Fields[ticket.Until]; expires {
		t.Until = time.UnixMilli(read.Until)
		delete(t.Fields, ticket.Until)
	}
	return record, dropClashes(form, t)
}

// reserved are the names that the service gives a meaning in any record. A file that
// is read with --id-field or the like may have them as plain fields.
var reserved = slices.Concat(edgebuild.ID, edgebuild.Op, []string{"ts", ticket.Until, "specversion"})

// dropClashes leaves out the fields that the service would not take for plain ones, unless the rule reads them.
func dropClashes(form *ticket.Form, t *event.Ticket) *input.Refusal {
	hasTime := !t.Time.IsZero()
	for _, name := range slices.Sorted(maps.Keys(t.Fields)) {
		lower, text := strings.ToLower(name), textOf(t.Fields[name])
		givesTime := slices.Contains(edgebuild.Time, lower) || slices.Contains(edgebuild.PerhapsTime, lower) && times.Evident(text)
		switch {
		case !slices.Contains(reserved, lower) && (hasTime || !givesTime):
		case !form.Reads(name):
			delete(t.Fields, name)
		case lower == "ts" && hasTime && spells(text, t.Time):
			t.Time = time.Time{} // the rule must see the time as the file spells it
		default:
			return input.Refuse(input.BadField, "the rule reads the field %s, whose name has a meaning of its own in a record; rename it in the file and in the rule", input.Quote(name))
		}
	}
	return nil
}

// textOf returns a JSON value without its quotes.
func textOf(value any) []byte {
	text, _ := value.(json.RawMessage)
	if len(text) > 1 && text[0] == '"' {
		return text[1 : len(text)-1]
	}
	return text
}

func spells(text []byte, at time.Time) bool {
	millis, err := times.Parser{}.Parse(text)
	return err == nil && millis == at.UnixMilli()
}
