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
