package explain

import (
	"io"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
)

func onATerminal(t *testing.T, name, rows string, flags map[string]string) string {
	t.Helper()
	var out strings.Builder
	job := Job{Name: name, Path: "-", File: config.Default[config.File](), Stdin: strings.NewReader(rows), Out: &out, Terminal: true, Notes: io.Discard}
	if err := config.Load(&job.Matching, flags, nil); err != nil {
		t.Fatal(err)
	}
	if err := Run(t.Context(), job); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestSentences(t *testing.T) {
	const offers = "u,v,w\nann,xia,5\nbob,xia,4\nann,yan,3\n"
	for _, c := range []struct{ name, flag, value, want string }{
		{"ann", "gap", "0", "ann is matched with yan (weight 3).\n"},
		{"ann", "gap", "0", "  xia (weight 5)\n      xia goes with bob (weight 4). Making this pair would lose 2 in all.\n"},
		{"ann", "minimize", "true", "  xia (cost 5)\n      xia has a better pair, with bob (cost 4). Making this pair would lose 1 pair in all.\n"},
		{"ann", "assign", "true", "ann is taken. It is assigned to yan (weight 3, assignment default:1:3).\n"},
		{"ann", "assign", "true", "xia is taken by bob. Making this pair would have lost 2 in all.\n"},
		{"ann", "capacity", "3", "ann is matched with xia (weight 5) and yan (weight 3).\nIt has room for 1 more.\n"},
		{"ann", "algorithm", "greedy", "ann is matched with xia (weight 5).\nThe algorithm greedy has no prices"},
		{"zed", "gap", "0", "zed is not known here."},
	} {
		if got := onATerminal(t, c.name, offers, map[string]string{"window": "all", c.flag: c.value}); !strings.Contains(got, c.want) {
			t.Errorf("with --%s, want %q in:\n%s", c.flag, c.want, got)
		}
	}
}

func TestNamesStayTextOnATerminal(t *testing.T) {
	got := onATerminal(t, "a\x1b[2J", `{"u":"a\u001b[2J","v":"b\n\u202e","w":2}`+"\n"+`{"u":"a\u001b[2J","v":"c\u0007","w":1}`, nil)
	if strings.ContainsAny(got, "\x1b\u202e\a") || !strings.Contains(got, `a\x1b[2J is matched with b\n\u202e`) || !strings.Contains(got, `c\a (weight 1)`) {
		t.Errorf("%q", got)
	}
}
