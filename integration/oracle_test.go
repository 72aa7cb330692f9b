//go:build unix

package integration

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
)

// snapshotLine is a snapshot as match or watch printed it.
type snapshotLine struct {
	WindowID string `json:"window_id"`
	Number   int64  `json:"snapshot"`
	Early    bool   `json:"early"`
	Last     int64  `json:"last"`
	End      *int64 `json:"end"`
	text     string
}

func parseSnapshots(tb testing.TB, output string) (snapshots []snapshotLine) {
	tb.Helper()
	for line := range strings.Lines(output) {
		snapshot := snapshotLine{text: line}
		must(tb, json.Unmarshal([]byte(line), &snapshot))
		snapshots = append(snapshots, snapshot)
	}
	return snapshots
}

// published returns the committed snapshots, by window id.
func (d *deployment) published() map[string][]snapshotLine {
	d.tb.Helper()
	byID := map[string][]snapshotLine{}
	for _, snapshot := range parseSnapshots(d.tb, d.outputLines()) {
		byID[snapshot.WindowID] = append(byID[snapshot.WindowID], snapshot)
	}
	return byID
}

// outputLines reads the topic itself under --changes, which watch would apply.
func (d *deployment) outputLines() string {
	d.tb.Helper()
	if !slices.Contains(d.matching, "--changes") {
		return d.command("watch", "--until-end").exits(0)
	}
	var lines []byte
	for _, record := range d.cluster.Committed(d.tb, d.output) {
		lines = append(append(lines, record.Value...), '\n')
	}
	return string(lines)
}

func finals(snapshots []snapshotLine) []snapshotLine {
	return slices.DeleteFunc(slices.Clone(snapshots), func(s snapshotLine) bool { return s.Early })
}

// oracle checks a window id's snapshots against the file of its edges. It
// returns how many there were, and what match logged.
type oracle func(published []snapshotLine, windowID, file string) (int, string)

// expectAsMatch is the oracle that wants the bytes of match.
func (d *deployment) expectAsMatch(published []snapshotLine, windowID, file string) (int, string) {
	d.tb.Helper()
	match := slidematch(d.tb, nil, slices.Concat([]string{"match", file, "--window-id", windowID}, d.matching)...)
	got, want := finals(published), finals(parseSnapshots(d.tb, match.exits(0)))
	for i := range min(len(got), len(want)) {
		if got[i].text != want[i].text {
			d.tb.Fatalf("window id %s: published snapshot %d where match has snapshot %d:\n%s",
				windowID, got[i].Number, want[i].Number, firstDifference(got[i].text, want[i].text))
		}
	}
	if len(got) != len(want) || len(want) == 0 {
		d.tb.Fatalf("window id %s: %d snapshots were published, and match gives %d", windowID, len(got), len(want))
	}
	expectEarlyInOrder(d.tb, published)
	return len(want), match.stderr.String()
}

// expectVerified returns what verify logged.
func (d *deployment) expectVerified(published []snapshotLine, file string) string {
	d.tb.Helper()
	var lines []byte
	for _, s := range published {
		lines = append(lines, s.text...)
	}
	verify := slidematch(d.tb, nil, slices.Concat([]string{"verify", file, writeFile(d.tb, "snapshots.jsonl", lines)}, d.matching)...)
	verify.exits(0)
	return verify.stderr.String()
}

func firstDifference(got, want string) string {
	at := 0
	for at < min(len(got), len(want)) && got[at] == want[at] {
		at++
	}
	from := max(0, at-100)
	return fmt.Sprintf("from byte %d:\n got %.200s\nwant %.200s", from, got[from:], want[from:])
}

// expectEarlyInOrder catches an early snapshot from stale state, which the comparison with match leaves out.
// In a time window an early snapshot may run ahead of final ones, but never behind one.
func expectEarlyInOrder(tb testing.TB, published []snapshotLine) {
	tb.Helper()
	// ahead holds the snapshots that later ones are compared with.
	var ahead []snapshotLine
	for _, s := range published {
		for _, before := range ahead {
			if before.Early && before.End != nil && before.Number != s.Number {
				continue
			}
			if s.Number < before.Number || s.Last < before.Last || (s.Number == before.Number && !before.Early) {
				tb.Fatalf("out of order:\n%.150s\n%.150s", before.text, s.text)
			}
		}
		ahead = append(slices.DeleteFunc(ahead, func(before snapshotLine) bool { return !s.Early && before.Number <= s.Number }), s)
	}
}

// check holds the output and the dead letters against match and what was sent.
func (w *workload) check() {
	tb := w.d.tb
	tb.Helper()
	published := w.d.published()
	if len(published) != len(w.streams) {
		tb.Fatalf("%d window ids were published, and %d sent", len(published), len(w.streams))
	}
	var edges, snapshots int
	var bad []*kgo.Record
	for _, s := range w.streams {
		file := writeFile(tb, s.id+".jsonl", s.lines)
		compared, log := w.expect(published[s.id], s.id, file)
		if w.subscriber != nil {
			w.d.expectVerified(published[s.id], file)
		}
		if skipped := skippedRows(log); skipped != len(s.bad) {
			tb.Fatalf("window id %s: match skipped %d rows, and %d were bad:\n%s", s.id, skipped, len(s.bad), log)
		}
		edges, snapshots, bad = edges+s.edges, snapshots+compared, append(bad, s.bad...)
	}
	if w.d.expectDeadLetters(bad); w.subscriber != nil {
		w.subscriber.expectAll(published)
	}
	tb.Logf("%d edges gave %d right snapshots and %d dead letters", edges, snapshots, len(bad))
}

var skippedSummary = regexp.MustCompile(`skipped (\d+) of`)

func skippedRows(matchLog string) (n int) {
	if found := skippedSummary.FindStringSubmatch(matchLog); found != nil {
		n, _ = strconv.Atoi(found[1])
	}
	return n
}

// expectDeadLetters wants each of these input records once, unchanged, and no other.
func (d *deployment) expectDeadLetters(bad []*kgo.Record) {
	d.tb.Helper()
	awaited := map[string]*kgo.Record{}
	for _, record := range bad {
		awaited[fmt.Sprintf("%s/%d/%d", record.Topic, record.Partition, record.Offset)] = record
	}
	for _, letter := range d.cluster.Committed(d.tb, d.deadLetters) {
		headers := map[string]string{}
		for _, header := range letter.Headers {
			headers[strings.TrimPrefix(header.Key, "slidematch-")] = string(header.Value)
		}
		place := headers["topic"] + "/" + headers["partition"] + "/" + headers["offset"]
		original := awaited[place]
		switch {
		case original == nil:
			d.tb.Fatalf("the dead letter for %s is doubled, or its record was good: %s %v", place, letter.Value, headers)
		case !bytes.Equal(letter.Key, original.Key) || !bytes.Equal(letter.Value, original.Value) || headers["reason"] == "":
			d.tb.Fatalf("the dead letter for %s is %s %s %v, want %s %s and a reason", place, letter.Key, letter.Value, headers, original.Key, original.Value)
		}
		delete(awaited, place)
	}
	for place := range awaited {
		d.tb.Fatalf("%d dead letters are missing, among them that for %s", len(awaited), place)
	}
}
