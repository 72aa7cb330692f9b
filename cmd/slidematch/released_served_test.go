package main

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// serve runs a command until the test ends, and returns the address that it prints.
func serve(t *testing.T, line string) (url string) {
	printed, err := os.Create(filepath.Join(t.TempDir(), "printed"))
	if err != nil {
		t.Fatal(err)
	}
	root := newRoot()
	root.SetOut(printed)
	root.SetErr(printed)
	root.SetArgs(strings.Fields(line))
	ctx, stop := context.WithCancel(context.Background())
	status := make(chan int)
	go func() { status <- execute(ctx, root) }()
	t.Cleanup(func() {
		stop()
		if <-status != 0 || printed.Close() != nil {
			t.Errorf("%s failed: %s", line, readPage(t, printed.Name()))
		}
	})
	kafkatest.Eventually(t, "the address of "+line, func() bool {
		url = regexp.MustCompile(`127\.0\.0\.1:\d+`).FindString(readPage(t, printed.Name()))
		return url != ""
	})
	return "http://" + url
}

// addRoute returns the answer, once it contains a text.
func (s *surface) addRoute(t *testing.T, command, url, path, awaited string) (body []byte) {
	kafkatest.Eventually(t, awaited+" at "+path, func() bool {
		response, err := http.Get(url + path)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close() //nolint:errcheck // it was only read
		body, _ = io.ReadAll(response.Body)
		if response.StatusCode == http.StatusNotFound {
			return true // the fact goes missing
		}
		if response.StatusCode != http.StatusOK || !strings.Contains(string(body), awaited) {
			return false
		}
		mediaType, _, _ := strings.Cut(response.Header.Get("Content-Type"), ";")
		s.add("route %s %s %s", command, path, mediaType)
		return true
	})
	return body
}

// addServed runs the service and the page, and adds their routes, metrics, JSON fields and headers.
func (s *surface) addServed(t *testing.T) {
	for _, name := range regexp.MustCompile(`(?m)^([a-z-]+)  `).FindAllStringSubmatch(slidematch(t, "", "algorithms").ok(t), -1) {
		s.add("algorithm %s", name[1])
	}
	cluster := kafkatest.Embedded(t)
	cluster.CreateTopic(t, "edges", 1)
	for _, value := range []string{
		`{"u":"a","v":"b","w":1,"ts":1766318400000,"id":"x"}`, `{"u":"c","v":"d","w":1,"ts":1766318401000}`, "no edge",
		`{"u":"b","v":"e","w":5,"ts":1766318460000,"id":"y"}`, `{"u":"f","v":"g","w":1,"ts":1766318520000}`,
	} {
		cluster.Produce(t, &kgo.Record{Topic: "edges", Key: []byte("nyc"), Value: []byte(value)})
	}
	service := serve(t, "run --window 5m --hop 1m --idle-flush 0 --pprof --http-addr 127.0.0.1:0 --brokers "+cluster.Brokers())
	s.addMetrics(string(s.addRoute(t, "run", service, "/metrics", `slidematch_snapshots_total{kind="hop"} 2`)))
	for _, path := range []string{"/healthz", "/readyz", "/debug/pprof/"} {
		s.addRoute(t, "run", service, path, "")
	}
	for _, header := range cluster.Committed(t, "slidematch-dead-letters")[0].Headers {
		s.add("dead letter header %s", header.Key)
	}
	s.addJSON(t, "snapshot", cluster.Committed(t, "matchings")[0].Value)

	page := serve(t, "view --view-addr 127.0.0.1:0 --brokers "+cluster.Brokers())
	s.addRoute(t, "view", page, "/", "")
	for path, awaited := range map[string]string{"/api/window?id=nyc&search=b": `"id":"y"`, "/api/windows?order=weakest": "nyc", "/api/about": ""} {
		s.addJSON(t, path, s.addRoute(t, "view", page, path, awaited))
	}
}

func (s *surface) addMetrics(page string) {
	// These appear only once a connection has failed or closed.
	page = regexp.MustCompile(`(?m)^.*slidematch_kafka_(\w+_errors|disconnects)_total.*$`).ReplaceAllString(page, "")
	for _, found := range regexp.MustCompile(`(?m)^# TYPE (slidematch_\w+ \w+)`).FindAllStringSubmatch(page, -1) {
		s.add("metric %s", found[1])
	}
	// Values that depend on the machine or the build are no promise.
	incidental := regexp.MustCompile(`(version|node_id|topic)="[^"]*"`)
	for _, series := range regexp.MustCompile(`(?m)^slidematch_\w+\{.*\}`).FindAllString(page, -1) {
		s.add("series %s", incidental.ReplaceAllString(series, "$1"))
	}
}

func (s *surface) addJSON(t *testing.T, name string, text []byte) {
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch value := value.(type) {
		case map[string]any:
			for field, child := range value {
				walk(path+"."+field, child)
			}
		case []any:
			for _, child := range value {
				walk(path+"[]", child)
			}
		default:
			s.add("json %s %T", path, value)
		}
	}
	var root any
	if err := json.Unmarshal(text, &root); err != nil {
		t.Errorf("%s: %v", name, err)
	}
	walk(name+" ", root)
}
