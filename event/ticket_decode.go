package event

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// UnmarshalJSON implements [encoding/json.Unmarshaler] for the form in [TicketSchema]. As in the service,
// an id may be an integer, a time is an epoch time or a date, and remove and delete mean leave. It replaces every field of t.
func (t *Ticket) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	var record struct {
		ID            name
		TS, Until, Op scalar
	}
	err := json.Unmarshal(data, &record)
	if err != nil {
		return err
	}
	word := strings.ToLower(string(record.Op))
	ticket := Ticket{ID: string(record.ID), Op: opsByWord[word]}
	if ticket.Time, err = record.TS.time(); err != nil {
		return err
	}
	switch {
	case word == "" || word == "add":
		if ticket.Until, err = record.Until.time(); err == nil {
			err = ticket.unmarshalFields(data)
		}
	case ticket.Op == "":
		err = fmt.Errorf("the op %q is unknown", record.Op)
	case ticket.Op == Remove:
		ticket.Op = Leave
	case ticket.Op == Release:
		err = ticket.unmarshalRelease(data)
	case ticket.Op == Resize:
		ticket.Capacity, err = unmarshalCapacity(data)
	}
	if err == nil {
		*t = ticket
	}
	return err
}

func (t *Ticket) unmarshalFields(data []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	err := decoder.Decode(&t.Fields)
	maps.DeleteFunc(t.Fields, func(name string, _ any) bool {
		return slices.Contains([]string{"id", "ts", "until", "op"}, strings.ToLower(name))
	})
	if len(t.Fields) == 0 {
		t.Fields = nil
	}
	return err
}

func (t *Ticket) unmarshalRelease(data []byte) error {
	var release struct {
		U, V       name
		Assignment scalar
	}
	err := json.Unmarshal(data, &release)
	if t.U, t.V, t.Assignment = string(release.U), string(release.V), string(release.Assignment); t.U+t.V != "" {
		t.ID = ""
	}
	return err
}
