package deploy

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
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

func TestAgainstARunningService(t *testing.T) {
	cluster := kafkatest.Embedded(t)
	address := "http://" + startService(t, cluster, func(s *config.Service) { s.Window = "2" }).address
	for _, value := range append(slices.Repeat([]string{`{"u":1,"v":2}`}, 4), "junk") {
		cluster.Produce(t, &kgo.Record{Topic: "edges", Key: []byte("a"), Value: []byte(value)})
	}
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

// service is an instance that runs until it is stopped, or the test ends.
type service struct {
	address string
	stop    func()
}

func startService(t *testing.T, cluster *kafkatest.Cluster, adjust func(*config.Service)) service {
	t.Helper()
	settings := config.Default[config.Service]()
	settings.Kafka, settings.HTTPAddr = cluster.Settings, freeAddress(t)
	adjust(&settings)
	cluster.CreateTopic(t, settings.InputTopic, 1)
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error, 1)
	go func() { ended <- consumer.Run(ctx, settings, slog.New(slog.NewTextHandler(t.Output(), nil))) }()
	stop := sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(stop)
	return service{settings.HTTPAddr, stop}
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
