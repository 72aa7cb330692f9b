//go:build unix

package integration

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/shareddata"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

func TestPublicStreamsThroughKafkaEqualMatch(t *testing.T) {
	testtool.Long(t)
	t.Parallel()
	for file, flags := range map[string]string{
		"bitcoin-otc.csv.gz":    "--window 10000",
		"college-msg.csv.gz":    "--window 10000",
		"flights.csv.gz":        "--window 5000",
		"mathoverflow.csv.gz":   "--window 100000",
		"taxi.csv.gz":           "--window 2000",
		"enron-groups.jsonl.gz": "--window 2000 --algorithm local-ratio",
	} {
		t.Run(file, func(t *testing.T) {
			t.Parallel()
			path := shareddata.Path(t, "streams/"+file)
			kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
				d := deploy(t, cluster, 2, strings.Fields(flags)...)
				d.run()
				d.command("send", path, "--window-id", "public").exits(0)
				d.catchUp()
				compared, _ := d.expectAsMatch(d.published()["public"], "public", path)
				d.expectDeadLetters(nil)
				t.Logf("%d snapshots are those of match", compared)
			})
		})
	}
}

func TestLinksThatComeAndGoGiveTheOptimumThroughKafka(t *testing.T) {
	t.Parallel()
	path := shareddata.Path(t, "dispatch/as733.csv.gz")
	d := deploy(t, kafkatest.Apache(t), 2, strings.Fields("--window all --hop 100 --removals --gap 0 --prices")...)
	d.run()
	d.command("send", path, "--window-id", "public", "--removals").exits(0)
	d.catchUp()
	published := d.published()["public"]
	d.expectAsMatch(published, "public", path)
	d.expectDeadLetters(nil)
	var lines []byte
	for _, s := range published {
		lines = append(lines, s.text...)
	}
	slidematch(t, nil, slices.Concat([]string{"verify", path, writeFile(t, "snapshots.jsonl", lines), "--exact"}, d.matching)...).exits(0)
}

// restartMidStream stops the service between hops, twice, and sends more while it is down.
func restartMidStream(w *workload, between int, flags ...string) {
	w.d.tb.Helper()
	for range 2 {
		w.send(between)
		m := w.d.run(flags...)
		w.d.catchUp()
		m.stop()
	}
	w.d.run(flags...)
	w.finish()
}

func TestStopAndStartMidStream(t *testing.T) {
	t.Parallel()
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		d := deploy(t, cluster, 3, smallWindow...)
		// A member that did not leave the group on SIGTERM would hold up its successor for this long.
		restartMidStream(d.newWorkload(1, 6, 100), 5555, "--session-timeout", "5m")
	})
}

func TestEveryAlgorithmAcrossRestarts(t *testing.T) {
	t.Parallel()
	for _, algorithm := range catalog.All() {
		t.Run(algorithm.Name, func(t *testing.T) {
			t.Parallel()
			d := deploy(t, kafkatest.Apache(t), 1, "--window", "300", "--hop", "100", "--algorithm", algorithm.Name)
			restartMidStream(d.newWorkload(1, 1, 100), 777)
		})
	}
}

func TestOtherWindowsAndFormsAcrossRestarts(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ matching, service string }{
		"event time": {matching: "--window 5m --hop 1m --grace 5s", service: "--idle-flush 1ms"},
		"all":        {matching: "--window all --hop 100"},
		"capacities": {matching: "--window 400 --hop 100 --bipartite --capacity-u 3"},
		"removals":   {matching: "--window 400 --hop 100 --removals --replace-by pair --minimize --capacity 2", service: "--changes --idle-flush 1ms"},
		"late":       {matching: "--window 5m --hop 2s --late keep"},
		"changes":    {matching: "--window 400 --hop 100", service: "--changes --full-every 4 --idle-flush 1ms"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := deploy(t, kafkatest.Apache(t), 1, strings.Fields(c.matching)...)
			w := d.newWorkload(1, 2, 100)
			w.removing = slices.Contains(d.matching, "--removals")
			restartMidStream(w, 1555, strings.Fields(c.service)...)
		})
	}
}

func TestRepartitioningSurvivesKills(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 1, smallWindow...)
	d.cluster.CreateTopic(t, d.rekey().repartition, 3)
	w := d.newWorkload(1, 6, 100)
	w.keyless = true
	w.keepSending()
	for _, when := range []func() moment{
		func() moment { return nth(3, committing) },
		func() moment { return d.writing(d.repartition, anyRecord) },
	} {
		m := d.proxied().start()
		d.catchUp()
		m.killAt(when(), kafkatest.Pass)()
	}
	d.run()
	w.finish()
}

func TestInstalledBinaryRunsTheDemoFromAnyFolder(t *testing.T) {
	t.Parallel()
	printed := slidematch(t, nil, "demo", "--edges", "3000").exits(0)
	for _, want := range []string{`Open http://127\.0\.0\.1:\d+`, `1-200 +[1-9]\d* .* (9\d|100)\.\d\d%`, `Done: .*3000`} {
		if !regexp.MustCompile(want).MatchString(printed) {
			t.Errorf("the demo printed nothing like %q:\n%s", want, printed)
		}
	}
}

func TestCommandsOnTheBrokerCommand(t *testing.T) {
	t.Parallel()
	address, err := kafkatest.FreeAddress()
	must(t, err)
	broker := slidematch(t, nil, "broker", "--listen", address)
	broker.logs(address)
	slidematch(t, nil, "broker", "--listen", address).fails("address already in use")

	variables := []string{"SLIDEMATCH_BROKERS=" + address}
	watch := slidematch(t, variables, "watch", "--count", "1")
	watch.logs("waiting for the topic")
	service := slidematch(t, variables, "run", "--http-addr", "off", "--window", "2", "--hop", "2")
	service.logs("waiting for a topic")
	file := writeFile(t, "edges.csv", []byte("u,v,w\na,b,1\nb,c,5\n"))
	slidematch(t, variables, "send", file).exits(0)
	if got, want := watch.exits(0), slidematch(t, nil, "match", file, "--window", "2", "--hop", "2").exits(0); got != want || got == "" {
		t.Errorf("watch printed %q, and match %q", got, want)
	}
}
