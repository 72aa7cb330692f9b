package main

import (
	"strings"
	"testing"

	"github.com/slidematch/slidematch/internal/window/catalog"
)

func TestCompare(t *testing.T) {
	// Taking edges as they come gets 5 of a possible 8.
	const path = "u,v,w\nb,c,5\na,b,4\nc,d,4\n"
	for _, c := range []struct {
		stdin, flags string
		rows         int
		says         []string
	}{
		{path, "", len(catalog.All()), []string{"OF OPTIMUM", "auto 8.00 100.00% 100.00% 3", "greedy 5.00 62.50% 62.50% 1", "exact 8.00"}},
		{path, "--algorithm greedy", 2, []string{"greedy 5.00 62.50%"}},
		{"u,v,w\na,b,4\na,c,6\n", "--window 2 --hop 1 --switch-cost 3 --algorithm auto,greedy", 4, []string{
			"exact, no cost 5.00 100.00% 100.00%", "s 1.00 auto 4.00 83.33% 66.66%", "s 0.00 greedy", "greedy does not support --switch-cost",
		}},
		{path, "--capacity 2 --algorithm auto,blocks", 3, []string{"auto 13.00 100.00%", "blocks does not support capacities"}},
		{path + "a,d,inf\n", "--minimize --algorithm auto,greedy", 3, []string{"COST PAIRS EACH", "auto 8.00 2.00 4.00", "greedy does not support --minimize"}},
		{`{"vertices":[1,2,3],"w":2}`, "--algorithm local-ratio", 2, []string{"OF BOUND", "local-ratio 2.00", "exact does not support hyperedges"}},
	} {
		printed := slidematch(t, c.stdin, "compare - "+c.flags).ok(t)
		table, _, _ := strings.Cut(printed, "\n\n")
		if rows := strings.Count(table, "\n"); rows != c.rows {
			t.Errorf("%s: %d rows, want %d", c.flags, rows, c.rows)
		}
		for _, want := range c.says {
			if !strings.Contains(strings.Join(strings.Fields(table), " "), want) {
				t.Errorf("%s: the table lacks %q:\n%s", c.flags, want, printed)
			}
		}
	}
	slidematch(t, path, "compare - --time-limit 1ns").says(t, 1, "--time-limit 1ns")
}

func TestCompareOnTickets(t *testing.T) {
	// At once, a and b make a pair of 2, and so do c and d. Each could have had 10. Far leaves, and a's second record is a repeat.
	const tickets = "id,op,x,ts\na,,0,1000\na,,0,1000\nb,,8,2000\nfar,,99,3000\nfar,leave,,4000\nc,,0,11000\nd,,8,12000\nd,,9,13000\n"
	const flags = "compare - --time-format ms --rule 10-abs(u.x-v.x) --window 20s --hop 10s "
	got := slidematch(t, tickets, flags+"--assign")
	for _, want := range []string{
		"greedy batches of 10s 20.00% 80.00% 2.00 8.5 s 9.0 s", "optimal batches of 20s 100.00% 80.00% 10.00 13.5 s 19.0 s",
		"look-ahead 5 100.00%", "best in hindsight 100.00% 80.00% 10.00 5.0 s 10.0 s", "Tickets: 5.",
	} {
		if !strings.Contains(strings.Join(strings.Fields(got.ok(t)), " "), want) {
			t.Errorf("the table lacks %q:\n%s", want, got.out)
		}
	}
	got.says(t, 0, "records that change a waiting ticket: 1")
	slidematch(t, tickets, flags).says(t, 2, "add --assign")
	slidematch(t, tickets, flags+"--assign --most-pairs").says(t, 2, "ASSIGN): a wait is weighed against the value of a pair")
	slidematch(t, "u,v\na,b\n", "compare - --plot waits.svg").says(t, 2, "add --rule and --assign")
}
