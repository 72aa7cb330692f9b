package main

import (
	"strings"
	"testing"
)

func TestVerifyTakesTheFlagsOfTickets(t *testing.T) {
	file := writeFile(t, "cabs.csv", "id,side,x,seats,ts\nvan,cab,0,6,1766318401000\ncar,cab,9,4,1766318402000\nann,rider,8,5,1766318403000\nbob,rider,1,1,1766318414000\n")
	tickets := " --sides cab,rider --rule 20-abs(u.x-v.x) --when u.seats>=v.seats "
	for _, c := range []struct{ both, onlyMatch string }{
		{"", "--window 1m --hop 10s"},
		{"--assign", "--window 1m --hop 10s --prices"},
		{"--assign --window 100", ""},
		{"", "--window 100"},
		{"--capacity 2", "--window all --minimize"},
	} {
		snapshots := slidematch(t, "", "match"+tickets+c.both+" "+c.onlyMatch, file).ok(t)
		if report := slidematch(t, snapshots, "verify"+tickets+c.both, file, "-").ok(t); !strings.HasPrefix(report, "ok: ") {
			t.Errorf("%v: got %q", c, report)
		}
		slidematch(t, snapshots, "verify"+tickets+c.both+" --rule 7", file, "-").says(t, 1, "but the rule gives 7")
		slidematch(t, snapshots, "verify "+c.both, file, "-").says(t, 1, "give --rule")
	}
}
