package view

import (
	"slices"
	"testing"
)

func TestASearchStandsForOneName(t *testing.T) {
	names := slices.Values([]string{"ann", "Ann", " ann", "Łódź", "a-b", "a_b", "-", "Ｔokyo", "", "ann"})
	for search, want := range map[string]string{
		"ann": "ann", "Ann ": "Ann", " ann": " ann", "ANN": "none", "lodz": "Łódź", "a b": "none", "a_b": "a_b", "-": "-", "tokyo\u00a0": "Ｔokyo", "an": "none", " ": "none",
	} {
		got, found := resolve(search, names)
		if !found {
			got = "none"
		}
		if got != want {
			t.Errorf("%q stands for %q, want %q", search, got, want)
		}
	}
}
