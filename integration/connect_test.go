//go:build unix

package integration

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

// debeziumTools returns the folder that debezium/install.sh has filled.
func debeziumTools(tb testing.TB) string {
	tb.Helper()
	return testtool.Installed(tb, "debezium", "integration/debezium/install.sh")
}

// startJava trades the JVM's peak speed for a quick start.
func startJava(tb testing.TB, args ...string) *process {
	tb.Helper()
	quick := []string{"-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData", "-Djava.net.preferIPv4Stack=true"}
	java := exec.Command(testtool.Path(tb, "java"), slices.Concat(quick, args)...)
	java.Dir = tb.TempDir()
	return start(tb, java)
}

// httpServer is a process that serves HTTP on loopback.
type httpServer struct {
	*process
	url string
}

func (s *httpServer) send(method, path string, header http.Header, body []byte) (status int, answer []byte) {
	request, err := http.NewRequest(method, s.url+path, bytes.NewReader(body))
	if err != nil {
		return http.StatusBadRequest, nil
	}
	request.Header = header
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return http.StatusBadGateway, nil
	}
	defer response.Body.Close() //nolint:errcheck // it was only read
	answer, _ = io.ReadAll(response.Body)
	return response.StatusCode, answer
}

// get waits until a path is served.
func (s *httpServer) get(tb testing.TB, path string) (answer []byte) {
	tb.Helper()
	kafkatest.Eventually(tb, s.url+path, func() bool {
		if !s.Running() {
			tb.Fatalf("the server of %s has ended: %s", path, tail(s.stdout.String(), 2500))
		}
		var status int
		status, answer = s.send(http.MethodGet, path, nil, nil)
		return status == http.StatusOK
	})
	return answer
}

const confluentAPI = "/apis/ccompat/v6"

// startApicurio does not wait for the registry to serve.
func startApicurio(tb testing.TB) *httpServer {
	tb.Helper()
	jars, err := filepath.Glob(filepath.Join(debeziumTools(tb), "registry", "*-runner.jar"))
	must(tb, err)
	port := freePort(tb)
	return &httpServer{startJava(tb, "-Dquarkus.http.host=127.0.0.1", "-Dquarkus.http.port="+port, "-jar", jars[0]), "http://127.0.0.1:" + port}
}

// connectWorker is a standalone worker of Kafka Connect, with Debezium's connector for PostgreSQL.
type connectWorker struct{ httpServer }

// startConnect does not wait for the worker to serve.
func startConnect(tb testing.TB, cluster *kafkatest.Cluster) *connectWorker {
	tb.Helper()
	tools, url := debeziumTools(tb), "http://127.0.0.1:"+freePort(tb)
	properties := writeFile(tb, "worker.properties", fmt.Appendf(nil, `
bootstrap.servers=%s
listeners=%s
plugin.path=%s
plugin.discovery=service_load
offset.storage.file.filename=offsets
key.converter=org.apache.kafka.connect.json.JsonConverter
value.converter=org.apache.kafka.connect.json.JsonConverter
`, cluster.Brokers(), url, filepath.Join(tools, "plugins")))
	worker := startJava(tb, "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "-cp", filepath.Join(tools, "worker", "*"),
		"org.apache.kafka.connect.cli.ConnectStandalone", properties)
	return &connectWorker{httpServer{worker, url}}
}

func (w *connectWorker) add(tb testing.TB, name string, settings map[string]string) {
	tb.Helper()
	w.get(tb, "/connectors")
	body, err := json.Marshal(settings)
	must(tb, err)
	if status, answer := w.send(http.MethodPut, "/connectors/"+name+"/config", http.Header{"Content-Type": {"application/json"}}, body); status != http.StatusCreated {
		tb.Fatalf("adding the connector %s: status %d: %s", name, status, answer)
	}
}

func (w *connectWorker) expectNoFailure(tb testing.TB, name string) {
	tb.Helper()
	if status := w.get(tb, "/connectors/"+name+"/status"); bytes.Contains(status, []byte(`"FAILED"`)) {
		tb.Fatalf("the connector has failed: %s", strings.ReplaceAll(string(status), `\n`, "\n"))
	}
}

var jsonBlock = regexp.MustCompile("(?s)```json\n(.*?)```")

// documentedConnector returns the manual's settings: those of a connector, and those that it adds for Avro.
func documentedConnector(tb testing.TB) (base, avro map[string]string) {
	tb.Helper()
	page, err := os.ReadFile("../docs/databases.md")
	must(tb, err)
	blocks := jsonBlock.FindAllSubmatch(page, -1)
	must(tb, json.Unmarshal(blocks[0][1], &base))
	must(tb, json.Unmarshal(blocks[1][1], &avro))
	return base, avro
}
