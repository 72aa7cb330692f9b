package event_test

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/slidematch/slidematch/event"
)

func TestATicketSurvivesEncodingJSON(t *testing.T) {
	for text, want := range map[string]event.Ticket{
		`{"id":"ann","ts":1766318400000,"until":"1970-01-01T00:00:05.000Z","blocked":["bob"],"u":9007199254740993}`: {
			ID: "ann", Time: time.UnixMilli(1766318400000).UTC(), Until: time.UnixMilli(5000).UTC(),
			Fields: map[string]any{"blocked": []any{"bob"}, "u": json.Number("9007199254740993")},
		},
		`{"op":"leave","id":"ann"}`:                       {Op: event.Leave, ID: "ann"},
		`{"op":"capacity","id":"van","capacity":0}`:       {Op: event.Resize, ID: "van", Capacity: new(0)},
		`{"op":"capacity","id":"van","capacity":null}`:    {Op: event.Resize, ID: "van"},
		`{"op":"release","assignment":"k:1:2","v":"bob"}`: {Op: event.Release, Assignment: "k:1:2", V: "bob"},
		`{"op":"clear"}`: {Op: event.Clear},
	} {
		written, err := json.Marshal(want)
		got := event.Ticket{ID: "stale", Fields: map[string]any{"stale": true}}
		if err != nil || string(written) != text || json.Unmarshal(written, &got) != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s was written as %s, and came back as %+v (%v)", text, written, got, err)
		}
	}
}

func TestATicketIsDecodedAsItsSchemaSays(t *testing.T) {
	var got event.Ticket
	if err := json.Unmarshal([]byte(`{"op":"delete","id":7,"rating":1}`), &got); err != nil || !reflect.DeepEqual(got, event.Ticket{Op: event.Leave, ID: "7"}) {
		t.Errorf("a delete gave %+v (%v)", got, err)
	}
	for text, cause := range map[string]string{`{"until":"soon"}`: "time", `{"id":1.5}`: "name", `{"op":"cancel"}`: "op"} {
		if err := json.Unmarshal([]byte(text), &got); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s gave the error %v", text, err)
		}
	}
}

func TestABadTicketIsRefused(t *testing.T) {
	for cause, ticket := range map[string]event.Ticket{
		"give its ID":        {},
		"give Leave, Clear":  {Op: event.Remove, ID: "a"},
		"only a Release":     {ID: "a", U: "b"},
		"only a ticket":      {Op: event.Leave, ID: "a", Until: time.Now()},
		"only a Resize":      {ID: "a", Capacity: new(1)},
		"no assignment":      {Op: event.Release},
		"every ticket":       {Op: event.Clear, ID: "a"},
		"meaning of its own": {ID: "a", Fields: map[string]any{"Op": "leave"}},
		`"rating"`:           {ID: "a", Fields: map[string]any{"rating": math.NaN()}},
		"not UTF-8":          {ID: "a", Fields: map[string]any{"blocked": []string{"\xff"}}},
	} {
		if err := ticket.Check(); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%+v gave %v, want %s", ticket, err, cause)
		}
	}
}
