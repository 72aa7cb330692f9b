package decode_test

import (
	"encoding/json"
	"encoding/pem"
	"math/big"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/avro"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sr"

	"github.com/slidematch/slidematch/internal/input"
)

const (
	offerSchema = `{"type":"record","name":"Offer","namespace":"rides","fields":[
		{"name":"source","type":"string"},
		{"name":"target","type":["null","long"]},
		{"name":"weight","type":{"type":"bytes","logicalType":"decimal","precision":9,"scale":2}},
		{"name":"ts","type":{"type":"long","logicalType":"timestamp-micros"}},
		{"name":"tags","type":{"type":"array","items":"string"}}]}`
	envelopeSchema = `{"type":"record","name":"Envelope","fields":[
		{"name":"before","type":["null","rides.Offer"]},
		{"name":"after","type":["null","rides.Offer"]},
		{"name":"op","type":"string"}]}`
	nullsSchema = `{"type":"array","items":"null"}`
	offerEdge   = "a-9007199254740993:-12.34@1500[x y]"
)

const (
	offerID = iota + 1
	envelopeID
	jsonID
	protobufID
	brokenID
	nullsID
	absentID
)

var offer = map[string]any{
	"source": "a", "target": int64(9007199254740993), "weight": big.NewRat(-1234, 100), "ts": time.UnixMilli(1500), "tags": []string{"x", "y"},
}

// fakeRegistry answers as a Confluent registry does, or with status if that is set.
type fakeRegistry struct {
	status, requests atomic.Int32
	password         string
}

func (f *fakeRegistry) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	f.requests.Add(1)
	schema, found := map[string]sr.Schema{
		"/schemas/ids/1":             {Schema: offerSchema},
		"/subjects/offer/versions/1": {Schema: offerSchema},
		"/schemas/ids/2":             {Schema: envelopeSchema, References: []sr.SchemaReference{{Name: "rides.Offer", Subject: "offer", Version: 1}}},
		"/schemas/ids/3":             {Schema: "{}", Type: sr.TypeJSON},
		"/schemas/ids/4":             {Schema: "message M { optional int32 u = 1; optional int32 v = 2; }", Type: sr.TypeProtobuf},
		"/schemas/guids/00000000-0000-0000-0000-000000000001": {Schema: offerSchema},
		"/schemas/ids/8": {Schema: `{"type":"record","name":"Key","fields":[{"name":"city","type":"string"}]}`},
		"/schemas/ids/9": {Schema: `{"type":"record","name":"Key","fields":[{"name":"city","type":["null","string"]}]}`},
		"/schemas/ids/5": {Schema: `{"type":"nothing"}`},
		"/schemas/ids/6": {Schema: nullsSchema},
	}[r.URL.Path]
	switch _, password, _ := r.BasicAuth(); {
	case f.status.Load() != 0:
		http.Error(w, "<html>a proxy's page</html>", int(f.status.Load()))
	case password != f.password:
		http.Error(w, `{"error_code":401,"message":"Unauthorized"}`, http.StatusUnauthorized)
	case !found:
		http.Error(w, `{"error_code":40403,"message":"Schema not found"}`, http.StatusNotFound)
	default:
		_ = json.NewEncoder(w).Encode(schema)
	}
}

func (f *fakeRegistry) start(t *testing.T) (flags string) {
	server := httptest.NewServer(f)
	t.Cleanup(server.Close)
	return "schema-registry=" + server.URL
}

func prefixed(id byte, body string) []byte { return append([]byte{0, 0, 0, 0, id}, body...) }

func avroRecord(t *testing.T, id byte, value any) []byte {
	t.Helper()
	var cache avro.SchemaCache
	schema, err := cache.Parse(offerSchema)
	if err == nil && id == envelopeID {
		schema, err = cache.Parse(envelopeSchema)
	}
	if err != nil {
		t.Fatal(err)
	}
	record, err := schema.AppendEncode(prefixed(id, ""), value)
	if err != nil {
		t.Fatal(err)
	}
	return record
}

func TestRecordsBehindTheConfluentPrefix(t *testing.T) {
	d := newDecoder(t, new(fakeRegistry).start(t)+"&max-record-bytes=1000")
	good := avroRecord(t, offerID, offer)
	for _, c := range []struct {
		record []byte
		want   string
	}{
		{good, offerEdge},
		{avroRecord(t, envelopeID, map[string]any{"before": nil, "after": offer, "op": "c"}), offerEdge},
		{avroRecord(t, envelopeID, map[string]any{"before": offer, "after": nil, "op": "d"}), "delete"},
		{prefixed(jsonID, `{"u":1,"v":2}`), "1-2:1"},
		{[]byte(`{"u":1,"v":2}`), "1-2:1"},
		{good[:len(good)-2], "malformed: the record is not Avro of schema 1: it is cut short"},
		{prefixed(protobufID, "\x00\x08\x01\x10\x02"), "1-2:1"},
		{prefixed(protobufID, "\x02\x02"), "malformed: the record is not Protobuf of schema 4: the schema has no message at the index 1"},
		{prefixed(protobufID, "\x00\x08"), "malformed: the record is not Protobuf of schema 4"},
		{prefixed(brokenID, ""), "unknown_schema: schema 5 is not usable"},
		{prefixed(absentID, ""), "unknown_schema: the schema registry has no schema 7"},
		{prefixed(nullsID, "\xfe\xff\xff\xff\xff\xff\xff\xff\x7f"), "record_too_large"},
	} {
		if got := outcome(t, d, c.record); !strings.HasPrefix(got, c.want) {
			t.Errorf("%q: got %q, want %q", c.record, got, c.want)
		}
	}
	e, ctx := new(input.Edge), t.Context()
	if n := testing.AllocsPerRun(20, func() { _ = d.Decode(ctx, nil, good, nil, e) }); n != 0 {
		t.Errorf("%v allocations for an Avro edge", n)
	}
}

func TestAnOutageIsNeverARefusal(t *testing.T) {
	registry := new(fakeRegistry)
	d, record := newDecoder(t, registry.start(t)), avroRecord(t, offerID, offer)
	for _, status := range []int32{500, 503, 429, 404, 403, 200} {
		registry.status.Store(status)
		if got := outcome(t, d, record); !strings.HasPrefix(got, "retry: ") {
			t.Errorf("status %d: got %q", status, got)
		}
	}
	registry.status.Store(0)
	if got := outcome(t, d, record); got != offerEdge {
		t.Fatalf("after the outage: got %q", got)
	}
	before := registry.requests.Load()
	var group sync.WaitGroup
	for range 4 {
		clone := d.Clone()
		group.Go(func() {
			if got := outcome(t, clone, record); got != offerEdge {
				t.Errorf("a clone: got %q", got)
			}
		})
	}
	if group.Wait(); registry.requests.Load() != before {
		t.Error("a schema was fetched twice")
	}
}

func TestRegistryCredentials(t *testing.T) {
	const password = "s3cret-word"
	server := httptest.NewTLSServer(&fakeRegistry{password: password})
	defer server.Close()
	write := func(content []byte) string {
		path := filepath.Join(t.TempDir(), "file")
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	user := "schema-registry=" + server.URL + "&schema-registry-user=me"
	trusting := user + "&schema-registry-ca-file=" + write(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}))
	for flags, want := range map[string]string{
		trusting + "&schema-registry-password-file=" + write([]byte(password+"\n")): offerEdge,
		trusting + "&schema-registry-password=not-" + password:                      "check --schema-registry-user and its password",
		user + "&schema-registry-password=" + password:                              "--schema-registry-ca-file",
	} {
		if got := outcome(t, newDecoder(t, flags), avroRecord(t, offerID, offer)); !strings.Contains(got, want) || strings.Contains(got, password) {
			t.Errorf("got %q, want %q and no password", got, want)
		}
	}
}

func TestSchemaIDsInHeaders(t *testing.T) {
	d, guid := newDecoder(t, new(fakeRegistry).start(t)), "\x01"+strings.Repeat("\x00", 15)
	good := avroRecord(t, offerID, offer)
	for _, c := range []struct{ header, value, want string }{
		{guid + "\x01", string(good[5:]), offerEdge},
		{string(prefixed(protobufID, "\x00")), "\x08\x01\x10\x02", "1-2:1"},
		{guid + "\x02", string(good[5:]), "unknown_schema: the schema registry has no schema 00000000-0000-0000-0000-000000000002"},
		{guid + "\x02", string(good), offerEdge},
		{guid + "\x01", `{"u":1,"v":2}`, "1-2:1"},
		{"7", string(good[5:]), "unknown_schema: the header __value_schema_id"},
	} {
		if got := outcome(t, d, []byte(c.value), kgo.RecordHeader{Key: "__value_schema_id", Value: []byte(c.header)}); !strings.HasPrefix(got, c.want) {
			t.Errorf("%q, %q: got %q, want %q", c.header, c.value, got, c.want)
		}
	}
}

func TestApicurioGlobalIDsInThePrefixAndInHeaders(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/apis/registry/v2/ids/globalIds/9":
			_, _ = w.Write([]byte(offerSchema))
		case "/apis/registry/v2/ids/globalIds/9/references":
			_, _ = w.Write([]byte("[]"))
		default:
			http.Error(w, `{"error_code":404,"name":"ArtifactNotFoundException"}`, http.StatusNotFound)
		}
	}))
	defer server.Close()
	const known, unknown = "\x00\x00\x00\x00\x00\x00\x00\x09", "\x00\x00\x00\x00\x00\x00\x00\x07"
	d, body := newDecoder(t, "schema-registry="+server.URL+"/apis/ccompat/v6"), string(avroRecord(t, offerID, offer)[5:])
	for _, c := range []struct{ header, id, value, want string }{
		{"other", "", "\x00" + known + body, offerEdge},
		{"apicurio.value.globalId", known, body, offerEdge},
		{"apicurio.value.globalId", unknown, body, "unknown_schema: the schema registry has no schema"},
		{"apicurio.value.globalId", unknown, "\x00" + known + body, offerEdge},
		{"apicurio.value.globalId", known, `{"u":1,"v":2}`, "1-2:1"},
		{"apicurio.key.globalId", known, body, "malformed"},
	} {
		got := outcome(t, d, []byte(c.value), kgo.RecordHeader{Key: c.header, Value: []byte(c.id)})
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%s %q, %q: got %q, want %q", c.header, c.id, c.value, got, c.want)
		}
	}
}

func TestThePasswordFileIsReadAgain(t *testing.T) {
	path := filepath.Join(t.TempDir(), "password")
	write := func(password string) {
		if err := os.WriteFile(path, []byte(password), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write("old")
	d := newDecoder(t, (&fakeRegistry{password: "new"}).start(t)+"&schema-registry-user=me&schema-registry-password-file="+path)
	before := outcome(t, d, avroRecord(t, offerID, offer))
	write("new")
	if after := outcome(t, d, avroRecord(t, offerID, offer)); !strings.HasPrefix(before, "retry: ") || after != offerEdge {
		t.Errorf("got %q, and then %q", before, after)
	}
}
