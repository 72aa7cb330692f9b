package capacity

import (
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
)

var sided = []input.Capacity{{Side: "u", Vertex: "7", Edges: 3, Line: 1}, {Side: "v", Vertex: "7", Edges: 4, Line: 2}, {Vertex: "both", Edges: 5, Line: 3}}

func TestSides(t *testing.T) {
	table, err := New(config.Matching{Capacity: 2, Bipartite: true}, sided)
	if err != nil || table.Of(U, "7") != 3 || table.Of(V, "7") != 4 || table.Of(U, "both") != 5 || table.Of(V, "both") != 5 || table.Of(V, "other") != 2 {
		t.Errorf("got %+v and %v", table, err)
	}
}

func TestRowsThatDoNotFit(t *testing.T) {
	for want, rows := range map[string][]input.Capacity{
		"line 1: the row names a side":                    sided,
		`line 9: "a" has the capacity 2 here and 1 above`: {{Vertex: "a", Edges: 1}, {Vertex: "a", Edges: 2, Line: 9}},
		"has not been read":                               nil,
	} {
		if _, err := New(config.Matching{CapacitiesFile: "fleet.csv"}, rows); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
