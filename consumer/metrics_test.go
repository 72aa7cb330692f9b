package consumer_test

import (
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

func TestMetrics(t *testing.T) {
	d := embedded(t, 2)
	i := d.start()
	d.send(210, "nyc", "oslo")
	for prefix, want := range map[string]float64{
		"edges_total": 210, `snapshots_total{kind="hop"}`: 10, "snapshot_latency_seconds_count": 10, "solve_duration_seconds_count": 10,
		"weight_to_bound_ratio_count": 10, "window_ids": 2, `partitions{state="running"}`: 2, "lag_records": 0, "ready": 1, "build_info": 1,
	} {
		i.awaitMetric(prefix, want)
	}
	for _, prefix := range []string{"held_edges", "state_bytes", "commit_duration_seconds_count", "kafka_produce_bytes_total", "kafka_read_bytes_total"} {
		if i.metric(prefix) <= 0 {
			t.Errorf("%s is not positive", prefix)
		}
	}
	_, served := i.get("/metrics")
	if strings.Contains(served, "nyc") {
		t.Error("a window id shows in the metrics")
	}

	manual, err := os.ReadFile("../docs/metrics.md")
	check(t, err)
	for _, name := range regexp.MustCompile("(?m)^\\| `(slidematch_\\w+)` \\| (\\w+)").FindAllStringSubmatch(string(manual), -1) {
		if !strings.Contains(served, "# TYPE "+name[1]+" "+name[2]) {
			t.Errorf("the manual's %s %s is not served", name[2], name[1])
		}
	}
	for _, name := range regexp.MustCompile(`# TYPE slidematch_(?:kafka_)?(\w+)`).FindAllStringSubmatch(served, -1) {
		if !strings.Contains(string(manual), name[1]+"`") {
			t.Errorf("%s is not in the manual", name[1])
		}
	}

	t.Run("promtool", func(t *testing.T) {
		lint := exec.Command(testtool.Path(t, "promtool"), "check", "metrics")
		lint.Stdin = strings.NewReader(served)
		if said, err := lint.CombinedOutput(); err != nil {
			t.Errorf("%v: %s", err, said)
		}
	})
}

func TestProfilesOnlyOnRequest(t *testing.T) {
	d := embedded(t, 1)
	for pprof, want := range map[bool]int{false: http.StatusNotFound, true: http.StatusOK} {
		d.settings.Pprof = pprof
		i := d.start()
		i.awaitReady()
		if status, _ := i.get("/debug/pprof/heap"); status != want {
			t.Errorf("with pprof=%v the heap profile answers %d", pprof, status)
		}
		if status, _ := i.get("/debug/pprof/cmdline"); status != http.StatusNotFound {
			t.Errorf("the command line, which may hold a password, answers %d", status)
		}
		i.stop()
	}
}

func TestNotReadyButAliveWhileBrokersAreUnreachable(t *testing.T) {
	d := embedded(t, 1)
	proxy := d.cluster.Proxy(t)
	d.settings.Kafka = proxy.Settings
	i := d.start()
	d.send(50, "nyc")
	d.awaitCommitted()

	proxy.Intercept(func(kmsg.Request) kafkatest.Verdict { return kafkatest.CutRequest })
	i.awaitLog("waiting for the brokers")
	ready, _ := i.get("/readyz")
	if alive, _ := i.get("/healthz"); ready != http.StatusServiceUnavailable || alive != http.StatusOK {
		t.Errorf("/readyz answers %d and /healthz %d", ready, alive)
	}
	d.send(50, "nyc")
	proxy.Intercept(nil)
	i.awaitReady()
	d.awaitCommitted()
	d.expectExactlyOnce()
}
