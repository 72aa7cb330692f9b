//go:build unix

package integration

import (
	"bytes"
	"errors"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/slidematch/slidematch/internal/testkit/history"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// runFirstRelease starts a member of the first release.
func (d *deployment) runFirstRelease() *member {
	d.tb.Helper()
	binary, err := installedFirstRelease()
	if errors.Is(err, history.ErrMissing) {
		d.tb.Skip(err)
	}
	must(d.tb, err)
	m := d.newMember(nil)
	m.binary = binary
	return m.start()
}

func (d *deployment) stateIsOfFormat(version string) bool {
	for _, record := range live(d.cluster.Committed(d.tb, d.state)) {
		if string(record.Key) == "head" && !bytes.HasPrefix(record.Value, []byte(`{"version":`+version)) {
			return false
		}
	}
	return true
}

// expectUpgraded wants the first release's bytes in the snapshots that came
// before the upgrade. The later ones must have match's windows, and pass verify.
func (d *deployment) expectUpgraded(firstRelease string, before map[string][]snapshotLine) oracle {
	return func(published []snapshotLine, windowID, file string) (int, string) {
		d.tb.Helper()
		flags := slices.Concat([]string{"--window-id", windowID}, d.matching)
		match := runBinary(d.tb, firstRelease, nil, slices.Concat([]string{"match", file}, flags))
		got, want, unchanged := finals(published), finals(parseSnapshots(d.tb, match.exits(0))), len(finals(before[windowID]))
		if len(got) != len(want) || len(got) == unchanged {
			d.tb.Fatalf("window id %s: %d snapshots were published, %d of them before the upgrade, and match gives %d", windowID, len(got), unchanged, len(want))
		}
		var lines []byte
		for i, s := range got {
			if lines = append(lines, s.text...); s.Number != want[i].Number || s.Last != want[i].Last || i < unchanged && s.text != want[i].text {
				d.tb.Fatalf("window id %s: snapshot %d differs %s", windowID, s.Number, firstDifference(s.text, want[i].text))
			}
		}
		slidematch(d.tb, nil, slices.Concat([]string{"verify", file, writeFile(d.tb, "snapshots.jsonl", lines)}, flags)...).exits(0)
		expectEarlyInOrder(d.tb, published)
		return len(want), match.stderr.String()
	}
}

func TestAGroupIsUpgradedOneInstanceAtATime(t *testing.T) {
	t.Parallel()
	for _, path := range []string{"keyed", "repartitioned"} {
		t.Run(path, func(t *testing.T) {
			t.Parallel()
			d := deploy(t, kafkatest.Apache(t), 4, strings.Fields("--window 5m --hop 1m --grace 5s --keep 150")...)
			if path == "repartitioned" {
				d.rekey() // the keys still keep each window id's edges in order
			}
			old := d.runFirstRelease()
			w := d.newWorkload(1, 12, 100)
			w.send(1000)
			w.keepSending()
			d.catchUp()

			// The first release must be able to take back what a new member has worked on.
			// It must also end a transaction that was shared, long before its timeout.
			trial := d.proxied("--transaction-timeout", "10m").start()
			trial.awaitMetric("input_bytes_total", 1)
			trial.killAt(committing, kafkatest.CutRequest)()
			d.catchUp()
			upgraded := d.run()
			upgraded.awaitStatus("/readyz", http.StatusOK)
			if d.catchUp(); !d.stateIsOfFormat("1") {
				t.Error("the format changed while the first release was a member")
			}
			w.expect = d.expectUpgraded(old.binary, d.published())
			old.kill()
			d.catchUp()
			d.await("the new format", func() bool { return d.stateIsOfFormat("2") })
			w.pause()
			d.catchUp()
			upgraded.stop()

			// What a downgrade forwards before it is refused must not count twice.
			w.sendEdges(500)
			d.runFirstRelease().leaving().fails("format version 2")
			d.run()
			w.finish()
		})
	}
}

func TestOldInstancesAreReplacedInTurnUnderLoad(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 12, smallWindow...)
	first, second := d.runFirstRelease(), d.runFirstRelease()
	w := d.newWorkload(1, 12, 100)
	w.keepSending()
	first.awaitMetric("edges_total", 1)
	second.awaitMetric("edges_total", 1)

	d.run().awaitMetric("edges_total", 1)
	first.stop()
	d.run().awaitMetric("edges_total", 1)
	d.catchUp()
	w.expect = d.expectUpgraded(second.binary, d.published())
	second.stop()
	d.await("the new format", func() bool { return d.stateIsOfFormat("2") })
	w.finish()
}

func TestRepartitionedStateOfTheFirstReleaseGoesOn(t *testing.T) {
	d := rekeyed(t, 3, "--window 15m --hop 1m --grace 10s")
	w := d.newDealtWorkload(1, 4, dealing{step: time.Second, partition: inTurn(1), perHop: 100})
	w.send(3000) // on one partition, since that release would refuse most edges otherwise
	old := d.runFirstRelease()
	d.catchUp()
	old.stop()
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
}
