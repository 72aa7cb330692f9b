package display

import (
	"strings"
	"testing"
	"unicode"

	"github.com/slidematch/slidematch/event"
)

func TestTextSpellsWhatWouldNotPrintAsItself(t *testing.T) {
	for text, want := range map[string]string{
		"Zoë 東京":       "Zoë 東京",
		"a\x1b[2Jb":    `a\x1b[2Jb`,
		"two\nlines\r": `two\nlines\r`,
		"a\u202eb\xff": `a\u202eb\xff`,
		"\u009b31mred": `\u009b31mred`,
	} {
		if got := Text(text); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestFitCountsColumns(t *testing.T) {
	for text, want := range map[string]string{"ab": "ab    ", "abcdefg": "abcde…", "東京": "東京  ", "東京都港区": "東京… "} {
		if got := fit(text, 6); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestTableTreatsNamesAsText(t *testing.T) {
	const hostile = "\x1b]0;x\a\n"
	var out strings.Builder
	printer := NewTable(&out, 100)
	err := printer.Print(&event.Snapshot{
		WindowID: hostile, First: 1, Last: 9, Early: true, Size: 1, Weight: 8, UpperBound: new(10.0),
		Edges: []event.MatchedEdge{{U: hostile, V: "v", W: 8, Seq: 3, ID: hostile}},
	})
	if err != nil || printer.Close() != nil {
		t.Fatal(err)
	}
	text := out.String()
	if strings.Count(text, "\n") != 5 || strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && unicode.IsControl(r) }) {
		t.Errorf("a name reached the terminal as it was: %q", text)
	}
	if row := strings.Join(strings.Fields(text), " "); !strings.Contains(row, "1–9 1 8.00 10.00 80.0% early") {
		t.Errorf("the row is wrong:\n%s", text)
	}
}

func TestOnlyTheOptimumShowsAsAHundredPercent(t *testing.T) {
	for bound, want := range map[float64]string{15.4: "100.0%", 15.400003448627546: "100.0%", 15.401: "99.9%", 30.8: "50.0%"} {
		if got := provenShare(&event.Snapshot{Size: 1, UpperBound: &bound}, 15.4); got != want {
			t.Errorf("15.4 under a bound of %v shows as %s, want %s", bound, got, want)
		}
	}
}
