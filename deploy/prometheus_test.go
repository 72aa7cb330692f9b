package deploy

import (
	"encoding/json"
	"fmt"
	"math"
	"net/url"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

// prometheus is the URL of a server that scrapes services, and evaluates the alerts.
type prometheus string

func startPrometheus(t *testing.T, targets ...string) prometheus {
	alerts, err := filepath.Abs(alertsFile)
	must(t, err)
	address := freeAddress(t)
	settings := fmt.Sprintf(`{global: {scrape_interval: 200ms, evaluation_interval: 500ms}, rule_files: [%q],
  scrape_configs: [{job_name: slidematch, static_configs: [{targets: [%s]}]}]}`, alerts, `"`+strings.Join(targets, `", "`)+`"`)
	serve(t, func() bool { return fetch("http://"+address+"/-/ready") != "" }, testtool.Path(t, "prometheus"),
		"--web.listen-address", address, "--config.file", write(t, "prometheus.yml", settings), "--storage.tsdb.path", t.TempDir())
	return prometheus("http://" + address)
}

var dashboardVariables = strings.NewReplacer("$job", "slidematch", "$instance", ".*", "$__rate_interval", "1m")

// query returns the value of each series.
func (p prometheus) query(t *testing.T, query string) (values []float64) {
	t.Helper()
	var answer struct {
		Data struct{ Result []struct{ Value [2]any } }
	}
	if err := json.Unmarshal([]byte(fetch(string(p)+"/api/v1/query?query="+url.QueryEscape(dashboardVariables.Replace(query)))), &answer); err != nil {
		t.Fatalf("Prometheus refuses %s", query)
	}
	for _, series := range answer.Data.Result {
		value, _ := strconv.ParseFloat(fmt.Sprint(series.Value[1]), 64)
		values = append(values, value)
	}
	return values
}

// activeAlerts returns those that are pending or firing, and reports whether all have been evaluated.
func (p prometheus) activeAlerts(t *testing.T) (active []string, evaluated bool) {
	t.Helper()
	var answer struct {
		Data struct {
			Groups []struct {
				Rules []struct{ Name, State, Health, LastError string }
			}
		}
	}
	must(t, json.Unmarshal([]byte(fetch(string(p)+"/api/v1/rules")), &answer))
	healthy := 0
	for _, group := range answer.Data.Groups {
		for _, rule := range group.Rules {
			if rule.LastError != "" {
				t.Fatalf("%s: %s", rule.Name, rule.LastError)
			}
			if rule.Health == "ok" {
				healthy++
			}
			if rule.State != "inactive" {
				active = append(active, rule.Name)
			}
		}
	}
	return active, healthy == len(texts(t, alertsFile, "alert"))
}

func (p prometheus) awaitAlerts(t *testing.T, want ...string) {
	t.Helper()
	var active []string
	defer func() {
		if t.Failed() {
			t.Logf("the active alerts are %s", active)
		}
	}()
	kafkatest.Eventually(t, fmt.Sprint("the alerts ", want), func() (evaluated bool) {
		active, evaluated = p.activeAlerts(t)
		return evaluated && slices.Equal(active, want)
	})
}

type panel struct {
	Title   string
	Targets []struct{ Expr string }
}

// traffic writes a second of input for a service of edges, and for one that assigns tickets.
func traffic(second int) []*kgo.Record {
	var records []*kgo.Record
	for topic, values := range map[string][]string{
		"edges": {`{"u":"a#","v":"b#","w":3,"id":"#"}`, `{"u":"a#","v":"c#","w":2}`, `{"op":"remove","id":"#"}`, "junk"},
		"tickets": {
			`{"id":"a#","x":1,"ts":#}`, `{"id":"b#","x":1,"ts":#}`, `{"id":"expires#","x":-#,"ts":#}`, `{"id":"leaves#","x":#,"ts":#}`, `{"op":"leave","id":"leaves#","ts":#}`,
		},
	} {
		for _, value := range values {
			records = append(records, &kgo.Record{Topic: topic, Key: []byte("a"), Value: []byte(strings.ReplaceAll(value, "#", strconv.Itoa(1_700_000_000+second)))})
		}
	}
	return records
}

func TestDashboardAndAlertsOnPrometheus(t *testing.T) {
	t.Parallel()
	testtool.Path(t, "prometheus")
	cluster := kafkatest.Embedded(t)
	edges := startService(t, cluster, func(s *config.Service) { s.Window, s.Removals = "20", true })
	tickets := startService(t, cluster, func(s *config.Service) {
		s.Group, s.InputTopic, s.OutputTopic = "tickets", "tickets", "pairs"
		s.Window, s.Hop, s.Rule, s.When, s.Assign, s.IdleAdvance = "3s", "1s", "1", "u.x == v.x", true, "0"
	})
	server, second := startPrometheus(t, edges.address, tickets.address), 0
	kafkatest.Eventually(t, "scrapes of every kind of work", func() bool {
		second++
		cluster.Produce(t, traffic(second)...)
		return len(server.query(t, "sum(rate(slidematch_expired_vertices_total[1m])) > 0 and sum(rate(slidematch_removed_edges_total[1m])) > 0 and count(count_over_time(up[1m]) > 10) == 2")) > 0
	})

	var dashboard struct{ Panels []panel }
	must(t, json.Unmarshal([]byte(read(t, dashboardFile)), &dashboard))
	queries := 0
	for _, p := range dashboard.Panels {
		var shown []float64
		for _, target := range p.Targets {
			queries++
			shown = append(shown, server.query(t, target.Expr)...)
			if len(server.query(t, strings.TrimSuffix(target.Expr, " > 0"))) == 0 {
				t.Errorf("%s: no series for %s", p.Title, target.Expr)
			}
		}
		checkPanel(t, p, shown)
	}
	if want := len(texts(t, dashboardFile, "expr")); queries != want {
		t.Errorf("ran %d of %d queries", queries, want)
	}

	server.awaitAlerts(t, "SlidematchDeadLetters")
	edges.stop()
	server.awaitAlerts(t, "SlidematchInstanceDown", "SlidematchDeadLetters")
	tickets.stop()
	server.awaitAlerts(t, "SlidematchAbsent", "SlidematchInstanceDown", "SlidematchDeadLetters")
}

func checkPanel(t *testing.T, p panel, shown []float64) {
	t.Helper()
	switch p.Title {
	case "Records a second":
		if len(shown) != 2 || slices.Contains(shown, 0) {
			t.Errorf("%s shows %v, want only what was accepted, and one kind of dead letter", p.Title, shown)
		}
	case "Weight over upper bound", "Proven quality":
		for _, share := range shown {
			if percent := fmt.Sprintf("%.2f", 100*share); percent != "100.00" {
				t.Errorf("%s shows %s%%, and every snapshot is optimal", p.Title, percent)
			}
		}
	}
	// A quantile has no value for a side that no vertex is on.
	if len(p.Targets) > 0 && !slices.ContainsFunc(shown, func(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }) {
		t.Errorf("%s shows no number: %v", p.Title, shown)
	}
}
