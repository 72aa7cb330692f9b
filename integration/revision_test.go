//go:build unix

package integration

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

// roll replaces the members one at a time, as a Deployment does. [deployment.await] fails if any other ends.
func (d *deployment) roll(members []*member, flags ...string) {
	d.tb.Helper()
	for i, old := range members {
		members[i] = d.run(flags...)
		members[i].awaitMetric("edges_total", 1)
		old.stop()
	}
	d.catchUp()
}

// histories returns the final snapshots of each window id, whose numbers must rise.
func (d *deployment) histories() map[string][]event.Snapshot {
	d.tb.Helper()
	all := map[string][]event.Snapshot{}
	for id, lines := range d.published() {
		for i, line := range finals(lines) {
			var s event.Snapshot
			must(d.tb, json.Unmarshal([]byte(line.text), &s))
			if all[id] = append(all[id], s); i > 0 && s.Number <= all[id][i-1].Number {
				d.tb.Fatalf("window id %s: snapshot %d follows %d", id, s.Number, all[id][i-1].Number)
			}
		}
	}
	return all
}

// Each rule gives every pair one weight, so a pair tells which rule made it. No ticket's hold ever ends.
func TestThreeInstancesRollToANewRuleAndHopAndBack(t *testing.T) {
	testtool.Long(t)
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 8, "--assign", "--window", "10m", "--hold", "all", "--when", "u.region == v.region")
	d.set("IDLE_ADVANCE", "0")
	hops := map[float64]int64{1: 20_000, 2: 7000}
	settings := func(revision int, weight float64) []string {
		return strings.Fields(fmt.Sprintf("--revision %d --rule %g --hop %dms", revision, weight, hops[weight]))
	}
	w := d.newWorkload(1, 40, 100)
	w.flawless = true
	w.record = func(s *stream) []byte {
		// Every other ticket is an earlier one again, which would be booked twice if it had been freed.
		return fmt.Appendf(nil, `{"id":"p%d","region":%d,"ts":%d}`, s.edges/2-s.edges%2*w.random.IntN(s.edges/2+1), w.random.IntN(3), epoch+1000*s.edges)
	}
	members := []*member{d.run(settings(0, 1)...), d.run(settings(0, 1)...), d.run(settings(0, 1)...)}
	d.awaitGroupOf(3)
	for revision, weight := range []float64{2, 1} {
		w.send(4000)
		d.catchUp()
		w.keepSendingEvery(4 * usualPause)
		d.roll(members, settings(revision+1, weight)...)
		w.pause()
	}
	w.send(4000)
	d.catchUp()

	d.expectDeadLetters(nil)
	histories := d.histories()
	for _, stream := range w.streams {
		var weights []float64
		seen := map[string]bool{}
		for _, s := range histories[stream.id] {
			for _, e := range s.Edges {
				for _, once := range [...]string{e.U, e.V, e.Assignment.ID} {
					if seen[once] {
						t.Fatalf("window id %s: %s comes up again in snapshot %d", stream.id, once, s.Number)
					}
					seen[once] = true
				}
				if weights = append(weights, e.W); *s.End%hops[e.W] != 0 {
					t.Fatalf("window id %s: a pair of weight %g at %d mixes two revisions", stream.id, e.W, *s.End)
				}
			}
		}
		if weights = slices.Compact(weights); !slices.Equal(weights, []float64{1, 2, 1}) {
			t.Errorf("window id %s went through the rules %v", stream.id, weights)
		}
	}
}

// While the old release is a member, the new one keeps to the old settings, so that either can take a partition.
func TestStateOfFormat2IsCarriedOverToNewSettings(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 4, "--window", "400", "--gap", "0")
	w := d.newWorkload(1, 8, 100)
	w.flawless = true
	old := d.newMember([]string{"--hop", "100", "--capacity", "3"}).ofFormat(2).start()
	w.send(4000)
	d.catchUp()
	revised := d.run("--hop", "40", "--capacity", "2", "--revision", "1")
	revised.logs("waits_for_upgrade=true")
	w.send(2000)
	d.catchUp()
	d.expectFormat(2)
	old.stop()
	d.awaitFormat3()
	before := d.histories()
	w.send(4000)
	d.catchUp()

	histories := d.histories()
	for _, stream := range w.streams {
		want := map[int64]event.Snapshot{}
		match := slidematch(t, nil, "match", writeFile(t, "edges.jsonl", stream.lines), "--window", "400", "--hop", "40", "--capacity", "2", "--gap", "0")
		for line := range strings.Lines(match.exits(0)) {
			var s event.Snapshot
			must(t, json.Unmarshal([]byte(line), &s))
			want[s.Last] = s
		}
		later := histories[stream.id][len(before[stream.id]):]
		if len(later) < 5 {
			t.Fatalf("window id %s has %d snapshots after the change", stream.id, len(later))
		}
		for _, s := range later[2:] { // until then, the window lacks what the old open hop had let go
			if fresh := want[s.Last]; s.Weight != fresh.Weight || s.First != fresh.First {
				t.Errorf("window id %s: edges %d to %d weigh %g, and in a run under the new settings %d to %d weigh %g",
					stream.id, s.First, s.Last, s.Weight, fresh.First, fresh.Last, fresh.Weight)
			}
		}
	}
}
