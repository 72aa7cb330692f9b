//go:build unix

package integration

import (
	"bytes"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

// ofFormat makes a member that has not started run the release of an earlier state format.
// Its session is long, since the others would move on to a newer format if it dropped out.
func (m *member) ofFormat(format int) *member {
	m.d.tb.Helper()
	m.binary = releaseOfFormat(m.d.tb, format)
	m.args = append(m.args, "--session-timeout", "10s")
	return m
}

func (d *deployment) runFormat(format int) *member {
	d.tb.Helper()
	return d.newMember(nil).ofFormat(format).start()
}

// stateIsOfFormat reports whether there is state, and all of it has that format.
func (d *deployment) stateIsOfFormat(format int) (found bool) {
	d.tb.Helper()
	for _, record := range live(d.cluster.Committed(d.tb, d.state)) {
		if string(record.Key) != "head" {
			continue
		}
		var head struct{ Version int }
		must(d.tb, json.NewDecoder(bytes.NewReader(record.Value)).Decode(&head)) // a checksum follows
		if head.Version != format {
			return false
		}
		found = true
	}
	return found
}

func (d *deployment) expectFormat(format int) {
	d.tb.Helper()
	if !d.stateIsOfFormat(format) {
		d.tb.Fatalf("the state is not all of format %d", format)
	}
}

func (d *deployment) awaitFormat3() {
	d.tb.Helper()
	d.await("state of format 3", func() bool { return d.stateIsOfFormat(3) })
}

// expectUpgraded wants the old binary's bytes in the snapshots that are published
// by now. The later ones must have match's windows, and pass verify.
func (d *deployment) expectUpgraded(oldBinary string) oracle {
	d.tb.Helper()
	before := d.published()
	return func(published []snapshotLine, windowID, file string) (int, string) {
		d.tb.Helper()
		flags := slices.Concat([]string{"--window-id", windowID}, d.matching)
		match := runBinary(d.tb, oldBinary, nil, slices.Concat([]string{"match", file}, flags))
		got, want, unchanged := finals(published), finals(parseSnapshots(d.tb, match.exits(0))), len(finals(before[windowID]))
		if len(got) != len(want) || len(got) == unchanged {
			d.tb.Fatalf("window id %s: %d snapshots were published, %d of them before the upgrade, and match gives %d", windowID, len(got), unchanged, len(want))
		}
		var lines []byte
		for i, s := range got {
			if s.Number != want[i].Number || s.Last != want[i].Last || i < unchanged && s.text != want[i].text {
				d.tb.Fatalf("window id %s: snapshot %d differs %s", windowID, s.Number, firstDifference(s.text, want[i].text))
			}
			lines = append(lines, s.text...)
		}
		slidematch(d.tb, nil, slices.Concat([]string{"verify", file, writeFile(d.tb, "snapshots.jsonl", lines)}, flags)...).exits(0)
		expectEarlyInOrder(d.tb, published)
		return len(want), match.stderr.String()
	}
}

var upgradePaths = map[string]faultPath{
	"keyed": faultPaths["time"],
	// The keys still keep each window id's edges in order.
	"repartitioned": {faultPaths["time"].matching, func(d *deployment) *workload { return keyedWorkload(d.rekey()) }},
	"removals":      faultPaths["removals"],
	"assignments":   faultPaths["assignments"],
}

// onPaths runs a test on each of these paths, with some edges waiting.
func onPaths(t *testing.T, names string, test func(*deployment, *workload)) {
	t.Helper()
	t.Parallel()
	for name := range strings.FieldsSeq(names) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := deploy(t, kafkatest.Apache(t), 4, upgradePaths[name].matching...)
			w := upgradePaths[name].workload(d)
			w.send(2000)
			test(d, w)
		})
	}
}

func TestAGroupOfFormat2IsUpgradedOneInstanceAtATime(t *testing.T) {
	onPaths(t, "keyed repartitioned removals assignments", func(d *deployment, w *workload) {
		if d.repartition == "" {
			testtool.Long(d.tb)
		}
		old := d.runFormat(2)
		w.keepSending()
		d.catchUp()

		// The old release must be able to take back what a new member has worked on.
		// It must also end a transaction that was shared, long before its timeout.
		trial := d.proxied("--transaction-timeout", "10m").start()
		trial.awaitMetric("input_bytes_total", 1)
		trial.killAt(committing, kafkatest.CutRequest)()
		d.catchUp()
		upgraded := d.run()
		upgraded.awaitStatus("/readyz", http.StatusOK)
		d.catchUp()
		d.expectFormat(2)
		w.expect = d.expectUpgraded(old.binary)
		old.kill()
		d.catchUp()
		d.awaitFormat3()
		w.pause()
		d.catchUp()
		upgraded.stop()

		// What a downgrade forwards before it is refused must not count twice.
		w.sendEdges(500)
		d.runFormat(2).leaving().fails("format version 3")
		d.run()
		w.finish()
	})
}

func TestInstancesOfFormat2AreReplacedInTurnUnderLoad(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 12, smallWindow...)
	first, second := d.runFormat(2), d.runFormat(2)
	w := d.newWorkload(1, 12, 100)
	w.keepSending()
	first.awaitMetric("edges_total", 1)
	second.awaitMetric("edges_total", 1)

	d.run().awaitMetric("edges_total", 1)
	first.stop()
	d.run().awaitMetric("edges_total", 1)
	d.catchUp()
	d.expectFormat(2)
	w.expect = d.expectUpgraded(second.binary)
	second.stop()
	d.awaitFormat3()
	w.finish()
}

func TestKeyedStateOfFormat1GoesOnAfterAStop(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 4, smallWindow...)
	w := d.newWorkload(1, 12, 100)
	w.send(8000)
	old := d.runFormat(1)
	d.catchUp()
	old.stop()
	d.expectFormat(1)
	w.expect = d.expectUpgraded(old.binary)

	w.send(1000)
	d.run()
	d.awaitFormat3()
	w.finish()
}

func TestRepartitionedStateOfFormat1GoesOnAfterAStop(t *testing.T) {
	d := rekeyed(t, 3, "--window 15m --hop 1m --grace 10s")
	w := d.newDealtWorkload(1, 4, dealing{step: time.Second, partition: inTurn(1), perHop: 100})
	w.send(3000) // on one partition, since that release would refuse most edges otherwise
	old := d.runFormat(1)
	d.catchUp()
	old.stop()
	d.expectFormat(1)
	saved, err := d.admin.FetchOffsets(t.Context(), d.group)
	must(t, err)
	w.dealing.partition = inTurn(3)
	w.send(3000)

	_, err = d.admin.DeleteGroup(t.Context(), d.group)
	must(t, err)
	d.run().leaving().fails("lost its offsets", "--to-datetime")
	must(t, d.admin.CommitAllOffsets(t.Context(), d.group, saved.Offsets()))
	d.run()
	w.finish()
	d.awaitFormat3()
}

func TestAnInstanceRefusesToJoinAMemberOfFormat1AndHarmsNothing(t *testing.T) {
	onPaths(t, "keyed repartitioned", func(d *deployment, w *workload) {
		old := d.runFormat(1)
		w.keepSending()
		d.catchUp()

		d.run().leaving().fails("reads only state format 1", "stop every instance")
		w.pause()
		w.send(1000)
		d.catchUp()
		old.stop()
		d.expectFormat(1)
		w.expect = d.expectUpgraded(old.binary)

		d.run()
		w.finish()
		d.awaitFormat3()
	})
}

func TestAMemberOfFormat1ThatJoinsLaterCausesAWarningAndStops(t *testing.T) {
	onPaths(t, "keyed repartitioned", func(d *deployment, w *workload) {
		running := d.run("--session-timeout", "10s")
		// The old forwarder reads no state, so it works until its instance stops, and its dead letters come again.
		w.flawless = true
		w.keepSending()
		d.catchUp()

		// The old member is kept from the state, or it might be gone before the other has looked.
		old := d.proxied().ofFormat(1)
		restore := old.hold(d.restoring())
		old.start().leaving()
		running.logs("a member has joined that cannot work in this group")
		restore.open()
		old.fails("format version 3")
		w.finish()
		d.expectFormat(3)
	})
}
