package wholewindow

import (
	"reflect"
	"slices"
	"testing"

	"github.com/slidematch/slidematch/algo"
)

func takeAll(window []algo.Edge) algo.Result { return algo.NewResult(slices.Clone(window)) }

func TestSolverSeesTheMatchableEdgesOfTheWindow(t *testing.T) {
	m := New(takeAll)
	stream := []algo.Edge{
		{Pos: 1, U: 0, V: 1, W: 1},
		{Pos: 3, U: 2, V: 3, W: 2},
		{Pos: 4, U: 4, V: 4, W: 9},
		{Pos: 5, U: 4, V: 5, W: -1},
		{Pos: 7, U: 6, V: 7, W: 4},
	}
	for _, e := range stream {
		m.Add(e)
	}
	m.Expire(2)
	state, _ := m.AppendBinary(nil)
	restored := New(takeAll)
	if err := restored.UnmarshalBinary(state); err != nil {
		t.Fatal(err)
	}
	for _, got := range []algo.Result{m.Match(), restored.Match()} {
		if !reflect.DeepEqual(got.Edges, []algo.Edge{stream[1], stream[4]}) || got.Held != 2 {
			t.Errorf("got %+v, want the edges at 3 and 7", got)
		}
	}
	if restored.UnmarshalBinary(state[:len(state)-1]) == nil {
		t.Error("a saved form that was cut short was accepted")
	}
}
