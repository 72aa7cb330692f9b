package decode_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"math/big"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/twmb/avro"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sr"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/input/ticket"
	"github.com/slidematch/slidematch/internal/testkit/inputtest"
)

var ticketOptions = decode.Options{Tickets: inputtest.Form("rating:number joined:number? city:text?"), RowKeys: true}

const (
	ann       = `{"id":"ann","rating":5}`
	annRead   = `ann{"rating":5}`
	annInNYC  = `{"id":"ann","rating":5,"pool":"nyc"}`
	byPool    = "window-id-field=pool"
	eventHead = `{"specversion":"1.0","id":"event-1","subject":"bob","data":`
	decimal   = `"name":"org.apache.kafka.connect.data.Decimal","parameters":{"scale":"2"}`
	rowSchema = `"fields":[{"field":"id"},{"field":"rating",` + decimal + `},{"field":"until","name":"io.debezium.time.MicroTimestamp"},
		{"field":"born","name":"io.debezium.time.Date"},{"field":"bids","items":{` + decimal + `}},{"field":"car","fields":[{"field":"fare",` + decimal + `}]}]`
	typedRow  = `{"id":"ann","rating":"BOI=","until":5000000,"born":2,"bids":["BOI="],"car":{"fare":"BOI="}}`
	typedRead = `ann{"bids":[12.5],"born":172800000,"car":{"fare":12.5},"rating":12.5,"until":5000}`
)

// A want with ": " is a refusal's reason, and some words of it.
var ticketCases = []struct{ name, flags, key, value, want string }{
	{"every type", "", "", `{"ID":7,"ts":1766318400,"a":[1, "x\n" ,[null,true]],"b":{"c":{}},"big":9007199254740993}`,
		`7{"a":[1,"x\n",[null,true]],"b":{"c":{}},"big":"9007199254740993"}` + at},
	{"an edge's names", "", "", `{"id":"a","rating":1,"u":1,"v":2,"w":"x","tags":3,"from":{},"source":"web"}`, `a{"from":{},"rating":1,"source":"web","tags":3,"u":1,"v":2,"w":"x"}`},
	{"an envelope's names", "", "", `{"id":"a","op":"add","after":{"id":"b"},"payload":{"id":"c"},"data":{}}`, `a{"after":{"id":"b"},"data":{},"payload":{"id":"c"}}`},
	{"roles", byPool + "&id-field=name", "", `{"name":"a","id":1,"pool":"p","op":null,"assignment":"x","__table":"t"}`, `a{"id":1}/p`},
	{"a role that the rule reads", "window-id-field=city", "", `{"id":"a","city":"nyc"}`, `a{"city":"nyc"}/nyc`},
	{"until", "", "", `{"id":"a","Until":"2025-12-21T12:00:00Z"}`, `a{"until":1766318400000}`},
	{"until in a format", "time-format=ms", "", `{"id":"a","until":5}`, `a{"until":5}`},
	{"no until", "", "", `{"id":"a","until":" "}`, `a{}`},
	{"a bad until", "", "", `{"id":"a","until":"soon"}`, "bad_time: until"},
	{"a timestamp as a number", "", "", `{"id":"a","joined":"1970-01-01T00:00:05Z","seen":"1970-01-01T00:00:05Z"}`, `a{"joined":5000,"seen":"1970-01-01T00:00:05Z"}`},
	{"half a surrogate", "", "", `{"id":"a","x":[{"y":"\ud83d"}]}`, `bad_field: "x"`},
	{"a name that is not UTF-8", "", "", "{\"id\":\"a\",\"\xff\":1}", "bad_field: UTF-8"},
	{"no id", "", "", `{"name":"a"}`, "missing_field: --id-field"},
	{"an edge", "", "", `{"src":"a","dst":"b"}`, "missing_field: --rule"},
	{"an edge with an id", "", "", plain, "missing_field: --rule"},
	{"a list", "", "", `[` + ann + `]`, "missing_field: one ticket"},

	{"leave", "", "", `{"op":"leave","id":"a","u":"b","rating":1}`, "leave a-"},
	{"remove", byPool, "", `{"op":"remove","id":"a","pool":"p","ts":1766318400}`, "leave a-" + at + "/p"},
	{"an edge's leave", "", "", `{"op":"leave","u":"a"}`, "bad_op: --rule"},
	{"clear", "", "", `{"op":"clear"}`, "clear -"},
	{"a clear with an id", "", "", `{"op":"clear","id":"a"}`, "bad_op: every ticket"},
	{"tick", "", "", `{"op":"tick","id":"a","ts":1766318400}`, "tick -" + at},
	{"release by id", "", "", `{"op":"release","id":"a","from":"x","to":"y"}`, "release a-"},
	{"release of an end", byPool, "", `{"op":"release","id":"a","v":"b","assignment":"p:1:2"}`, "release -b#p:1:2/p"},

	{"Connect", "", "", `{"id":"event-1","schema":{` + rowSchema + `},"payload":` + typedRow + `}`, typedRead},
	{"Debezium in Connect", "", "", `{"schema":{"fields":[{"field":"after",` + rowSchema + `}]},"payload":{"op":"c","after":` + typedRow + `}}`, typedRead},
	{"an envelope's id", "", "", `{"id":"event-1","op":"c","after":{"rating":5}}`, "missing_field: no id"},
	{"an envelope's id in a delete", "", "", `{"id":"event-1","op":"d","after":null}`, "unroutable: no ticket's id"},
	{"MongoDB", "id-field=_id", "", `{"op":"c","after":"{\"_id\":{\"$oid\":\"f0\"},\"rating\":{\"$numberInt\":5}}"}`, `f0{"rating":5}`},
	{"CloudEvent", "", "", eventHead + ann + `}`, annRead},
	{"a CloudEvent's attribute", "id-field=subject", "", eventHead + `{"rating":5}}`, `bob{"rating":5}`},
	{"a CloudEvent's id", "", "", eventHead + `{"rating":5}}`, "missing_field: no id"},
	{"a CloudEvent with no ticket", "", "", eventHead + `"x"}`, "missing_field: data"},

	{"update", "", `{"id":"ann"}`, envelope("u", `{"id":"ann","rating":1}`, ann), annRead},
	{"update of the id", "", "", envelope("u", `{"id":"bob"}`, ann), "leave bob-, " + annRead},
	{"move", byPool, "", envelope("u", `{"id":"ann","pool":"oslo"}`, annInNYC), "leave ann-/oslo, " + annRead + "/nyc"},
	{"the key as the id", "", `{"no":7}`, envelope("c", "null", `{"no":7}`), `7{"no":7}`},
	{"delete", "", "", envelope("d", ann, "null"), "leave ann-"},
	{"delete by key", "", `{"id":"ann"}`, envelope("d", "null", "null"), "leave ann-"},
	{"flattened row", "", "", `{"id":"ann","rating":5,"__deleted":"false","__source_ts_ms":1}`, annRead},
	{"flattened delete", "", "", `{"id":"ann","__op":"d"}`, "leave ann-"},
	{"truncate", "", "", `{"source":{},"op":"t"}`, "truncate -"},
	{"tombstone", byPool, `{"id":"ann","pool":"nyc"}`, "", "leave ann-/nyc"},
}

func TestTickets(t *testing.T) {
	shared := newDecoderWith(t, "", ticketOptions) // a record must leave nothing for the next
	for _, c := range ticketCases {
		d, value := shared, []byte(c.value)
		if c.flags != "" {
			d = newDecoderWith(t, c.flags, ticketOptions)
		}
		if c.value == "" {
			value = nil
		}
		var e input.Edge
		err := d.Decode(t.Context(), []byte(c.key), value, nil, &e)
		if reason, words, refused := strings.Cut(c.want, ": "); refused {
			if refusal, ok := errors.AsType[*input.Refusal](err); !ok || string(refusal.Reason) != reason || !strings.Contains(refusal.Detail, words) {
				t.Errorf("%s: got %v, want %s", c.name, err, c.want)
			}
			continue
		}
		got := inputtest.Format(&e)
		if prior := d.Prior(); prior != nil {
			got = inputtest.Format(prior) + ", " + got
		}
		if err != nil || got != c.want {
			t.Errorf("%s: got %s (%v), want %s", c.name, got, err, c.want)
		}
	}
	header := kgo.RecordHeader{Key: "ce_specversion", Value: []byte("1.0")}
	if got := outcome(t, shared, []byte(ann), header, kgo.RecordHeader{Key: "ce_id", Value: []byte("event-1")}); got != annRead {
		t.Errorf("a CloudEvent in binary mode gave %s", got)
	}
}

func TestTicketsAndEdgesAreNotMistaken(t *testing.T) {
	for _, record := range []string{ann, `{"op":"leave","id":"ann"}`} {
		if got := outcome(t, newDecoderWith(t, "", decode.Options{Removal: config.Removal{Removals: true}}), []byte(record)); !strings.Contains(got, "--rule") {
			t.Errorf("%s, read as an edge, gave %s", record, got)
		}
	}
	for flag, value := range map[string]string{"u-field": "a", "weight-field": "a", "tags-field": "a", "id-field": "none"} {
		var settings config.Records
		if err := config.Load(&settings, map[string]string{flag: value}, nil); err != nil {
			t.Fatal(err)
		}
		if _, err := decode.New(settings, ticketOptions); err == nil || !strings.Contains(err.Error(), flag) {
			t.Errorf("--%s %s gave %v", flag, value, err)
		}
	}
}

func TestATicketsFieldsAreToldOnce(t *testing.T) {
	var told []string
	options := ticketOptions
	options.Mapped = func(text string) { told = append(told, text) }
	d, record := newDecoderWith(t, "", options), []byte(`{"id":"a","ts":1,"until":2,"rating":5,"pets":[{"age":1}]}`)
	e, ctx := new(input.Edge), t.Context()
	if n := testing.AllocsPerRun(20, func() { _ = d.Decode(ctx, nil, record, nil, e) }); n != 0 {
		t.Errorf("%v allocations for a ticket", n)
	}
	if want := `id = "id", time = "ts", until = "until"; fields: "rating"; not used: "pets"`; len(told) != 1 || told[0] != want {
		t.Errorf("told %q", told)
	}
}

func TestTicketsInAvroAndProtobuf(t *testing.T) {
	schemas := map[string]sr.Schema{
		"/schemas/ids/1": {Schema: `{"type":"record","name":"Player","fields":[{"name":"id","type":"long"},
			{"name":"rating","type":["null",{"type":"bytes","logicalType":"decimal","precision":9,"scale":2}]},
			{"name":"until","type":{"type":"long","logicalType":"timestamp-micros"}},
			{"name":"joined","type":{"type":"long","logicalType":"timestamp-millis"}},
			{"name":"pings","type":{"type":"map","values":"int"}}]}`},
		"/schemas/ids/2": {Type: sr.TypeProtobuf, Schema: `syntax = "proto3"; message Player { string id = 1; int32 rating = 2; repeated int64 blocked = 3;
			string region = 4; bool ranked = 5; int64 until = 6; optional int32 capacity = 7; map<string, int32> pings = 8; string op = 9; }`},
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { _ = json.NewEncoder(w).Encode(schemas[r.URL.Path]) }))
	defer server.Close()
	schema, err := avro.Parse(schemas["/schemas/ids/1"].Schema)
	if err != nil {
		t.Fatal(err)
	}
	inAvro, err := schema.AppendEncode(prefixed(1, ""), map[string]any{
		"id": int64(7), "rating": big.NewRat(25, 2), "until": time.UnixMilli(9000), "joined": time.UnixMilli(1500), "pings": map[string]int32{"eu": 30},
	})
	if err != nil {
		t.Fatal(err)
	}
	unset := protowire.AppendString(protowire.AppendTag(prefixed(2, "\x00"), 1, protowire.BytesType), "ann")
	set := bytes.Clone(unset)
	for _, field := range [][2]uint64{{3, 1<<53 + 1}, {3, 4}, {6, 1766318400}, {7, 2}} {
		set = protowire.AppendVarint(protowire.AppendTag(set, protowire.Number(field[0]), protowire.VarintType), field[1])
	}
	d := newDecoderWith(t, "schema-registry="+server.URL, ticketOptions)
	for want, record := range map[string][]byte{
		`7{"joined":1500,"pings":{"eu":30},"rating":12.5,"until":9000}`:                                                             inAvro,
		`ann{"blocked":[],"pings":{},"ranked":false,"rating":0,"region":""}`:                                                        unset,
		`ann{"blocked":["9007199254740993",4],"capacity":2,"pings":{},"ranked":false,"rating":0,"region":"","until":1766318400000}`: set,
	} {
		if got := outcome(t, d, record); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// FuzzTickets checks that whatever is accepted has an id, and fields that can be read back.
func FuzzTickets(f *testing.F) {
	for _, c := range ticketCases {
		f.Add([]byte(c.value))
	}
	d := newDecoderWith(f, "", ticketOptions)
	f.Fuzz(func(t *testing.T, record []byte) {
		var e, again input.Edge
		if d.DecodeJSON(record, &e) != nil || e.Op != input.Add {
			return
		}
		d.Describe()
		fields := bytes.Clone(e.Fields)
		if _, err := json.Marshal(ticket.JSON(fields)); err != nil || len(e.U) == 0 || e.V != nil || e.ID != nil {
			t.Fatalf("an unsound ticket: %+v (%v)", e, err)
		}
		if err := d.DecodeJSON(record, &again); err != nil || !bytes.Equal(again.Fields, fields) {
			t.Fatalf("the fields were %q, and then %q (%v)", fields, again.Fields, err)
		}
	})
}
