package event_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/slidematch/slidematch/event"
)

func TestAnEdgeSurvivesEncodingJSON(t *testing.T) {
	for _, want := range []event.Edge{
		{U: "a", V: "b", W: 12.5, Time: time.UnixMilli(1766318400123).UTC(), ID: "offer"},
		{U: "a", V: "b", Time: time.UnixMilli(5).UTC()},
		{Vertices: []string{"a", "7", "é\n"}, W: -3, Tags: []string{"x"}},
	} {
		text, err := json.Marshal(want)
		got := event.Edge{U: "stale", ID: "stale", Time: time.Now()}
		if err != nil || json.Unmarshal(text, &got) != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s came back as %+v (%v)", text, got, err)
		}
	}
}

func TestAnEdgeIsDecodedAsItsSchemaSays(t *testing.T) {
	noon := time.Date(2025, 12, 21, 12, 0, 0, 0, time.UTC)
	for text, want := range map[string]event.Edge{
		`{"u":"a","v":"b"}`: {U: "a", V: "b", W: 1},
		`{"u":7,"v":18446744073709551615,"id":-3,"w":"2.5"}`:    {U: "7", V: "18446744073709551615", ID: "-3", W: 2.5},
		`{"u":"a","v":"b","ts":null,"id":null,"w":0}`:           {U: "a", V: "b"},
		`{"u":"a","v":"b","ts":1766318400}`:                     {U: "a", V: "b", W: 1, Time: noon},
		`{"u":"a","v":"b","ts":"2025-12-21T13:00:00+01:00"}`:    {U: "a", V: "b", W: 1, Time: noon},
		`{"U":"a","V":"b","W":2,"Time":"2025-12-21T12:00:00Z"}`: {U: "a", V: "b", W: 2, Time: noon},
	} {
		var got event.Edge
		if err := json.Unmarshal([]byte(text), &got); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s gave %+v (%v)", text, got, err)
		}
	}
	for text, cause := range map[string]string{
		`{"w":null}`: "weight", `{"w":"NaN"}`: "weight", `{"w":[1]}`: "weight", `{"ts":"soon"}`: "time", `{"u":1.5}`: "name", `{"v":true}`: "name",
	} {
		if err := json.Unmarshal([]byte(text), new(event.Edge)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s gave the error %v", text, err)
		}
	}
}
