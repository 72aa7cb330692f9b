package deploy

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
	"gopkg.in/yaml.v3"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

const (
	alertsFile     = "prometheus/alerts.yaml"
	alertTestsFile = "prometheus/alerts_test.yaml"
	dashboardFile  = "grafana/dashboard.json"
)

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// values returns the value of each such key at any depth of a YAML or JSON file.
func values(t *testing.T, path, key string) (found []*yaml.Node) {
	t.Helper()
	var root yaml.Node
	if err := yaml.Unmarshal([]byte(read(t, path)), &root); err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	var walk func(*yaml.Node)
	walk = func(node *yaml.Node) {
		for i, child := range node.Content {
			if node.Kind == yaml.MappingNode && i%2 == 0 && child.Value == key {
				found = append(found, node.Content[i+1])
			}
			walk(child)
		}
	}
	walk(&root)
	return found
}

func texts(t *testing.T, path, key string) (found []string) {
	t.Helper()
	for _, node := range values(t, path, key) {
		found = append(found, node.Value)
	}
	if len(found) == 0 {
		t.Fatalf("%s has no %s", path, key)
	}
	return found
}

func promtool(t *testing.T, input string, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), testtool.Path(t, "promtool"), args...)
	cmd.Stdin = strings.NewReader(input)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("promtool %v: %v\n%s", args, err, output)
	}
}

func TestAlertRules(t *testing.T) {
	promtool(t, "", "check", "config", "prometheus/prometheus.yml")
	promtool(t, "", "test", "rules", alertTestsFile)
}

func TestEveryAlertIsTestedAndHasARunbook(t *testing.T) {
	tested, manual := texts(t, alertTestsFile, "alertname"), read(t, "../docs/deploy.md")
	for _, alert := range texts(t, alertsFile, "alert") {
		if !slices.Contains(tested, alert) {
			t.Errorf("%s has no unit test", alert)
		}
		if !strings.Contains(manual, "`"+alert+"`") {
			t.Errorf("docs/deploy.md does not say what to do about %s", alert)
		}
	}
}

func TestDashboardQueriesParse(t *testing.T) {
	var rules bytes.Buffer
	rules.WriteString("groups:\n- name: dashboard\n  rules:\n")
	for i, query := range texts(t, dashboardFile, "expr") {
		fmt.Fprintf(&rules, "  - {record: query%d, expr: %q}\n", i, strings.ReplaceAll(query, "$__rate_interval", "1m"))
	}
	path := filepath.Join(t.TempDir(), "rules.yaml")
	if err := os.WriteFile(path, rules.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	promtool(t, "", "check", "rules", path)
}

func TestAgainstARunningService(t *testing.T) {
	address := startService(t)
	var served string
	kafkatest.Eventually(t, "the service to report its work", func() bool {
		served = fetch(address + "/metrics")
		return !slices.ContainsFunc([]string{"ready 1", "edges_total 4", "dead_letters_total{", "lag_records{"},
			func(line string) bool { return !strings.Contains(served, "\nslidematch_"+line) })
	})

	t.Run("promtool passes the metrics", func(t *testing.T) { promtool(t, served, "check", "metrics") })

	t.Run("every metric in use is served", func(t *testing.T) {
		metric := regexp.MustCompile(`\b(slidematch|process|go)_\w+`)
		for _, path := range []string{alertsFile, dashboardFile} {
			for _, name := range metric.FindAllString(read(t, path), -1) {
				if !strings.Contains(served, "\n"+name+" ") && !strings.Contains(served, "\n"+name+"{") {
					t.Errorf("%s uses %s, which is not served", path, name)
				}
			}
		}
	})

	t.Run("every label in use is served", func(t *testing.T) {
		addedByPrometheus := []string{"job", "instance", "namespace"}
		grouping := regexp.MustCompile(`\b(?:by|without|on) \(([^)]*)\)|\{\{ ?(?:\$labels\.)?(\w+) ?\}\}`)
		for _, match := range grouping.FindAllStringSubmatch(read(t, alertsFile)+read(t, dashboardFile), -1) {
			for label := range strings.SplitSeq(match[1]+match[2], ", ") {
				if !slices.Contains(addedByPrometheus, label) && !regexp.MustCompile(`[{,]`+label+`="`).MatchString(served) {
					t.Errorf("no metric has the label %q", label)
				}
			}
		}
	})

	t.Run("the probes answer", func(t *testing.T) {
		for _, path := range texts(t, "kubernetes/base/deployment.yaml", "path") {
			kafkatest.Eventually(t, path, func() bool { return fetch(address+path) != "" })
		}
	})
}

// startService gives a service four edges and a bad record, and returns the URL of its server.
func startService(t *testing.T) string {
	t.Helper()
	cluster := kafkatest.Embedded(t)
	address, err := kafkatest.FreeAddress()
	if err != nil {
		t.Fatal(err)
	}
	settings := config.Default[config.Service]()
	settings.Kafka, settings.HTTPAddr, settings.Window = cluster.Settings, address, "2"
	cluster.CreateTopic(t, settings.InputTopic, 1)
	for _, value := range append(slices.Repeat([]string{`{"u":1,"v":2}`}, 4), "junk") {
		cluster.Produce(t, &kgo.Record{Topic: settings.InputTopic, Key: []byte("a"), Value: []byte(value)})
	}

	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error, 1)
	go func() { ended <- consumer.Run(ctx, settings, slog.New(slog.NewTextHandler(t.Output(), nil))) }()
	t.Cleanup(func() {
		stop()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	return "http://" + address
}

// fetch returns the body of a 200 answer, and otherwise nothing.
func fetch(url string) string {
	response, err := http.Get(url)
	if err != nil {
		return ""
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		return ""
	}
	return string(body)
}
