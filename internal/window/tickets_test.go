package window_test

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/window"
)

// ticketWindow is a window of tickets, with a twin that is saved and restored at every chance.
type ticketWindow struct {
	*testing.T
	settings         config.Matching
	decoder          *decode.Decoder
	random           *rand.Rand
	steady, restored *window.Window
	saved            store
}

func newTicketWindow(t *testing.T, flags string, tickets config.Tickets, seed uint64) *ticketWindow {
	t.Helper()
	settings := config.Default[config.Matching]()
	given := map[string]string{"rule": tickets.Rule, "when": tickets.When, "sides": tickets.Sides}
	for flag := range strings.FieldsSeq(flags) {
		name, value, _ := strings.Cut(flag, "=")
		given[name] = value
	}
	if err := config.Load(&settings, given, nil); err != nil {
		t.Fatal(err)
	}
	plan, err := window.NewPlan(settings, nil)
	if err != nil {
		t.Fatal(err)
	}
	records := config.Default[config.Records]()
	records.TimeFormat = "ms"
	decoder, err := decode.New(records, decode.Options{Removal: plan.Removal(), Tickets: plan.Tickets()})
	if err != nil {
		t.Fatal(err)
	}
	return &ticketWindow{t, settings, decoder, rand.New(rand.NewPCG(seed, 1)), plan.New("id"), plan.New("id"), store{plan: plan}}
}

func (w *ticketWindow) add(record string) (got recorder, refusal *input.Refusal) {
	w.Helper()
	var in input.Edge
	if err := w.decoder.DecodeJSON([]byte(record), &in); err != nil {
		w.Fatalf("%s: %v", record, err)
	}
	var twin recorder
	refusal = w.steady.Add(&in, got.emit)
	if other := w.restored.Offer(&in); (other == nil) != (refusal == nil) {
		w.Fatalf("%s: the refusal is %v, and after a restore %v", record, refusal, other)
	}
	w.restored = w.saved.disturb(w, w.saved.closeHops(w, w.restored, w.random, twin.emit), w.random)
	sameLines(w, twin.lines(), got.lines())
	if a, b := w.steady.Census(), w.restored.Census(); a != b {
		w.Fatalf("%s: the census is %+v, and after a restore %+v", record, a, b)
	}
	return got, refusal
}

// play takes records such as "3 ann x=1", "4 leave ann" or "5 release ann assignment=2:1", with times in seconds.
// It tells of each hop that has a pair, an expiry or a withdrawal.
func (w *ticketWindow) play(script string) string {
	w.Helper()
	var told []string
	for line := range strings.SplitSeq(script, ";") {
		snapshots, refusal := w.add(scripted(strings.Fields(line)))
		if refusal != nil {
			told = append(told, string(refusal.Reason))
		}
		for _, s := range snapshots {
			if news := newsOf(s); news != "" {
				told = append(told, fmt.Sprintf("%d:%s", s.Number, news))
			}
		}
	}
	return strings.Join(told, "; ")
}

func scripted(words []string) string {
	milliseconds := func(text string) float64 {
		seconds, _ := strconv.ParseFloat(text, 64)
		return 1000 * seconds
	}
	var fields []string
	for _, word := range words {
		name, value, named := strings.Cut(word, "=")
		switch _, err := strconv.ParseFloat(word, 64); {
		case err == nil:
			fields = append(fields, fmt.Sprintf(`"ts":%v`, milliseconds(word)))
		case word == "leave" || word == "release" || word == "tick" || word == "clear":
			fields = append(fields, fmt.Sprintf(`"op":%q`, word))
		case !named:
			fields = append(fields, fmt.Sprintf(`"id":%q`, word))
		case name == "until":
			fields = append(fields, fmt.Sprintf(`"until":%v`, milliseconds(value)))
		case name == "assignment":
			fields = append(fields, fmt.Sprintf(`"assignment":"id:%s"`, value))
		default:
			fields = append(fields, fmt.Sprintf("%q:%q", name, value))
		}
	}
	return "{" + strings.Join(fields, ",") + "}"
}

func newsOf(s *event.Snapshot) (news string) {
	for _, e := range s.Edges {
		if e.Assignment != nil {
			news += fmt.Sprintf(" %s(%d)+%s(%d)", e.U, e.Assignment.UWaited/1000, e.V, e.Assignment.VWaited/1000)
		} else {
			news += fmt.Sprintf(" %s+%s#%d", e.U, e.V, e.Seq)
		}
	}
	for _, x := range s.Expired {
		news += fmt.Sprintf(" %s(%d) expired", x.Vertex, x.Waited/1000)
	}
	for _, seq := range s.Withdrawn {
		news += fmt.Sprintf(" #%d withdrawn", seq)
	}
	return news
}

func TestTheRulesOfTickets(t *testing.T) {
	const assign, standing, paired = "assign=true window=30s hop=10s", "window=60s hop=10s", "0 tick; 1 a x=0; 2 b x=1; 10 tick; "
	for name, c := range map[string]struct{ flags, script, want string }{
		"a ticket expires a window after its latest record": {assign, "0 tick; 1 a x=0; 15 a x=0; 60 tick", "5: a(44) expired"},
		"until ends it sooner":                              {assign, "0 tick; 1 a x=0 until=19; 11 b x=1; 20 tick", "2: a(18) expired"},
		"a hop that ends at until still has it":             {assign, "0 tick; 1 a x=0 until=20; 11 b x=1; 20 tick", "2: a(19)+b(9)"},
		"an older record does not outlive until":            {assign, "0 tick; 5 a x=0 until=8; 10 tick; 2 a x=0; 11 b x=0; 20 tick", "1: a(3) expired"},
		"the latest time has the fields":                    {assign, "0 tick; 5 a x=0; 2 a x=50; 6 b x=1; 10 tick", "1: a(8)+b(4)"},
		"the last arrival has them in that order":           {assign + " order=arrival", "0 tick; 5 a x=0; 2 a x=50; 6 b x=1; 10 tick", ""},
		"a leave cancels a ticket that it overtakes":        {assign, "0 tick; 3 leave a; 1 a x=0; 2 b x=0; 10 tick", ""},
		"a late leave restarts a wait":                      {assign, "0 tick; 1 a x=0; 5 a x=0; 7 a x=0; 12 b x=0; 3 leave a; 20 tick", "2: a(15)+b(8)"},
		"a leave with no time drops what still waits":       {assign + " grace=5s", "0 tick; 12 a x=0; 12 b x=0; leave a; 25 tick", ""},
		"a clear drops everyone":                            {assign, "0 tick; 1 a x=0; 4 clear; 2 b x=0; 5 c x=0; 6 d x=0; 10 tick", "1: c(5)+d(4)"},
		"a tie goes to the longest wait":                    {assign, "0 tick; 3 c x=0; 1 b x=0; 2 a x=0; 10 tick", "1: b(9)+a(8)"},
		"a capacity of 0 is never paired":                   {assign, "0 tick; 1 a x=0 capacity=0; 2 b x=0; 10 tick", ""},
		"a pair is made once, whatever the room":            {assign + " capacity=2", paired + "11 c x=2; 30 tick", "1: a(9)+b(8); 2: a(19)+c(9) b(18)+c(9)"},

		"a record does not free a taken ticket":  {assign, paired + "12 a x=0; 13 c x=0; 20 tick", "1: a(9)+b(8)"},
		"records renew a hold":                   {assign, paired + "30 a x=0; 50 a x=0; 51 c x=0; 60 tick", "1: a(9)+b(8)"},
		"a hold runs out":                        {assign, paired + "39 tick; 41 a x=0; 42 c x=0; 50 tick", "1: a(9)+b(8); 5: a(9)+c(8)"},
		"freeing an end withdraws its ticket":    {assign, paired + "12 release a assignment=1:1; 13 c x=0; 20 tick", "1: a(9)+b(8)"},
		"one that has reported waits again":      {assign, paired + "11 a x=0; 14 release a assignment=1:1; 15 c x=0; 20 tick", "1: a(9)+b(8); 2: a(6)+c(5)"},
		"a late record from before it does not":  {assign, paired + "12 release a; 9.999 a x=0; 13 c x=0; 20 tick", "1: a(9)+b(8)"},
		"a leave restarts a wait as a hold ends": {assign, paired + "39 tick; 41 a x=0; 42 leave a; 45 a x=0; 46 c x=0; 50 tick", "1: a(9)+b(8); 5: a(5)+c(4)"},
		"a repeated release frees no later trip": {
			assign, paired + "11 a x=0; 14 release a; 15 c x=0; 21 a x=0; 14 release a; 22 release a assignment=1:1; 23 d x=0; 30 tick", "1: a(9)+b(8); 2: a(6)+c(5)",
		},
		"an undone pair is barred, and its waits go on": {assign, paired + "12 release assignment=1:1; 23 c x=-5; 30 tick", "1: a(9)+b(8); 3: a(29)+c(7)"},
		"a leave lifts the bar":                         {assign, paired + "12 release u=b v=a; 21 leave a; 22 a x=0; 30 tick", "1: a(9)+b(8); 3: b(28)+a(8)"},
		"an undone wait that has run out is reported": {
			assign + " hold=all", paired + "40 tick; 55 release assignment=1:1; 60 tick", "1: a(9)+b(8); 6: a(30) expired b(30) expired",
		},
		"a full window refuses new ids, and still empties": {
			assign + " max-tickets=1", "0 tick; 1 a x=0; 2 b x=0; 3 a x=1; 25 c x=0; 41 d x=0; 42 e x=0; 43 f x=0", "too_many_tickets; too_many_tickets; too_many_tickets; 4: a(32) expired; too_many_tickets",
		},

		"a pair keeps its seq at the same weight": {standing, paired + "11 a x=2; 20 tick; 21 a x=3; 30 tick", "1: a+b#1; 2: a+b#1; 3: a+b#2 #1 withdrawn"},
		"a better partner withdraws nothing":      {standing, paired + "11 c x=0; 20 tick; 21 leave c; 30 tick", "1: a+b#1; 2: a+c#2; 3: a+b#3 #2 withdrawn"},
		"a count window counts records":           {"window=3 hop=1", "a x=0; b x=1; c x=50; c x=50", "2: a+b#1; 3: a+b#1"},
		"a count window has no until":             {"window=3 hop=1", "a x=0 until=5", "bad_field"},
		"a time window needs a time":              {standing, "a x=0", "no_time"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := newTicketWindow(t, c.flags, config.Tickets{Rule: "10 - abs(u.x - v.x)"}, 1).play(c.script); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestAnEarlySnapshotOfTicketsIsTheHopAsItStands(t *testing.T) {
	w := newTicketWindow(t, "window=60s hop=10s", config.Tickets{Rule: "u.waited + v.waited"}, 1)
	w.play("0 tick; 1 a; 2 b until=15; 12 c")
	var early recorder
	w.steady.Early(early.emit)
	if final := w.play("20 tick"); len(early) != 1 || early[0].Weight != 27 || "2:"+newsOf(early[0]) != final {
		t.Errorf("the hop has %s, and its early snapshots were %s", final, early.lines())
	}
}

func TestTicketsThatHaveGoneLeaveNoState(t *testing.T) {
	for _, flags := range []string{"window=5s hop=1s", "window=5s hop=1s assign=true", "window=20 hop=5 assign=true"} {
		w, most := newTicketWindow(t, flags, config.Tickets{Rule: "1"}, 1), 0
		for i := range 3000 {
			var in input.Edge
			if err := w.decoder.DecodeJSON(fmt.Appendf(nil, `{"ts":%d,"id":"t%d","op":%q}`, i*250, i-i%5/4, []string{"add", "leave"}[i%5/4]), &in); err != nil {
				t.Fatal(err)
			}
			new(recorder).addAll(t, w.steady, in)
			most = max(most, len(w.steady.AppendCheckpoint(nil)))
		}
		if most > 4000 {
			t.Errorf("%s: a checkpoint of some 20 tickets has %d bytes", flags, most)
		}
	}
}
