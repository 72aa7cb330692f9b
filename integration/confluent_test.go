//go:build unix

package integration

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/twmb/franz-go/pkg/sr"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

// schemaRegistry has the routes that the serializers and the service use. A subject has one version.
type schemaRegistry struct {
	*http.ServeMux
	mu      sync.Mutex
	schemas []sr.SubjectSchema
}

func newSchemaRegistry(t *testing.T) *schemaRegistry {
	s := &schemaRegistry{ServeMux: http.NewServeMux()}
	handle := func(route string, fits func(known sr.SubjectSchema, name string) bool) {
		s.HandleFunc(route, func(w http.ResponseWriter, r *http.Request) {
			s.mu.Lock()
			defer s.mu.Unlock()
			if r.Method == http.MethodPost {
				s.register(t, r)
			}
			for _, known := range s.schemas {
				if fits(known, r.PathValue("name")) {
					_ = json.NewEncoder(w).Encode(known)
					return
				}
			}
			http.Error(w, `{"error_code":40403,"message":"Schema not found"}`, http.StatusNotFound)
		})
	}
	for _, route := range []string{"POST /subjects/{name}/versions", "POST /subjects/{name}", "GET /subjects/{name}/versions/1"} {
		handle(route, func(known sr.SubjectSchema, name string) bool { return known.Subject == name })
	}
	handle("GET /schemas/ids/{name}", func(known sr.SubjectSchema, id string) bool { return strconv.Itoa(known.ID) == id })
	handle("GET /schemas/guids/{name}", func(known sr.SubjectSchema, guid string) bool { return known.GUID == guid })
	return s
}

func (s *schemaRegistry) register(t *testing.T, r *http.Request) {
	id := len(s.schemas) + 1
	added := sr.SubjectSchema{Subject: r.PathValue("name"), Version: 1, ID: id, GUID: fmt.Sprintf("0a1b2c3d-0000-4000-8000-%012x", id)}
	if err := json.NewDecoder(r.Body).Decode(&added.Schema); err != nil {
		t.Error(err)
	}
	// The client sends a descriptor. Confluent's registry answers with text, and the keys' schema stands for one that does not.
	if added.Type == sr.TypeProtobuf && added.Subject != "protobuf-key" {
		text, err := os.ReadFile(filepath.Join("confluent", strings.Replace(added.Subject, "protobuf-value", "rides/offer.proto", 1)))
		if added.Schema.Schema = string(text); err != nil {
			t.Error(err)
		}
	}
	s.schemas = append(s.schemas, added)
}

func TestRecordsOfConfluentsSerializers(t *testing.T) {
	t.Parallel()
	cache, err := os.UserCacheDir()
	must(t, err)
	python := filepath.Join(cache, "slidematch", "confluent-tools", "bin", "python")
	if _, err := os.Stat(python); err != nil {
		testtool.Missing(t, "Confluent's Python client, which integration/confluent/check.sh installs,")
	}
	registry := httptest.NewServer(newSchemaRegistry(t))
	defer registry.Close()
	d := deploy(t, kafkatest.Apache(t), 1, "--window", "20s", "--hop", "2s")
	random, rows := rand.New(rand.NewPCG(1, 2)), "city,driver,rider,w,ts\n"
	for i := range 240 {
		rows += fmt.Sprintf("nyc,%d,r%d,%.2f,%d\n", 1<<62+random.IntN(9), random.IntN(9), float64(random.IntN(8))*1.25, 1_700_000_000+i)
	}
	produce := exec.Command(python, "confluent/produce.py", d.cluster.Brokers(), d.input, registry.URL)
	produce.Stdin = strings.NewReader(rows)
	start(t, produce).exits(0)
	inHeader := 0
	for _, record := range d.cluster.Committed(t, d.input) {
		inHeader += strings.Count(fmt.Sprint(record.Headers), "__value_schema_id")
	}
	if inHeader != 120 {
		t.Fatalf("%d records have the schema's id in a header, want half", inHeader)
	}

	d.repartition = d.group + "-repartition"
	d.run("--schema-registry", registry.URL, "--key-format", "protobuf", "--u-field", "driver.id", "--v-field", "rider")
	d.catchUp()
	d.matching = append(d.matching, "--u-field", "driver", "--v-field", "rider")
	d.expectAsMatch(d.published()["nyc"], "nyc", writeFile(t, "edges.csv", []byte(rows)))
}
