//go:build unix

package integration

import (
	"testing"
)

func TestAMemberWithOtherSettingsIsTurnedAway(t *testing.T) {
	d, w := underLoad(t, 4)
	first := d.run()
	d.catchUp()
	otherOutput := d.output + "-other"
	d.run("--weight-field", "fare", "--output-topic", otherOutput).leaving().
		fails(`--weight-field is "" there and "fare" here`, "--output-topic", "--group", "--revision 1")
	if stolen := d.cluster.Log(t, otherOutput); len(stolen) > 0 {
		t.Errorf("it published %d records first", len(stolen))
	}

	planned := d.run("--weight-field", "w", "--revision", "1")
	planned.awaitMetric("edges_total", 1)
	first.logs("has other settings")
	first.stop()
	d.run().leaving().fails("--revision 2")
	planned.stop()

	d.run() // a stopped group takes any settings that its state fits
	w.finish()
}

func TestWarnsOfAnotherGroupOnTheOutputTopic(t *testing.T) {
	d, _ := underLoad(t, 1)
	first := d.run()
	first.awaitMetric("snapshots_total", 1)
	second := d.run("--group", d.group+"-twin")
	second.logs("other_group=" + d.group + "\n")
	first.logs("other_group=" + d.group + "-twin\n")
}
