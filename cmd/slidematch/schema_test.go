package main

import (
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// validator closes the objects that list their fields line by line, so that any other field fails.
func validator(t *testing.T, schema string) func(text string) error {
	t.Helper()
	closed := strings.ReplaceAll(schema, "\"properties\": {\n", `"additionalProperties": false, "properties": {`)
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(closed))
	compiler := jsonschema.NewCompiler()
	if err == nil {
		err = compiler.AddResource("schema.json", document)
	}
	if err != nil {
		t.Fatal(err)
	}
	compiled := compiler.MustCompile("schema.json")
	return func(text string) error {
		value, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
		if err != nil {
			return err
		}
		return compiled.Validate(value)
	}
}

func TestSnapshotsFitTheirSchema(t *testing.T) {
	validate := validator(t, event.SnapshotSchema)
	for flags, rank := range problems {
		for _, s := range parseSnapshots(t, slidematch(t, randomEdges(60, 14, rank), "match - "+flags).ok(t)) {
			for _, record := range append(event.Split(&s, 350), s.AppendJSON(nil)) {
				if err := validate(string(record)); err != nil {
					t.Fatalf("%s: %s: %v", flags, record, err)
				}
			}
		}
	}
	good := slidematch(t, "u,v\na,b\n", "match -").ok(t)
	for _, change := range [][2]string{{`"edges"`, `"added"`}, {`"seq":1`, `"seq":0`}, {`"u":"a"`, `"u":7`}, {`"early":true,`, ""}} {
		if validate(strings.Replace(good, change[0], change[1], 1)) == nil {
			t.Errorf("the schema takes %s for %s", change[1], change[0])
		}
	}
}

func TestWhatSendWritesFitsTheEdgeSchema(t *testing.T) {
	validate, cluster := validator(t, event.EdgeSchema), kafkatest.Embedded(t)
	cluster.CreateTopic(t, "edges", 2)
	sent := slidematch(t, randomEdges(100, 14, 4), "send - --window-id-field city --brokers "+cluster.Brokers())
	sent.says(t, 0, "edges sent to the topic edges: 100")
	sent.says(t, 0, "not in time order")
	records := cluster.Committed(t, "edges")
	for _, r := range records {
		if err := validate(string(r.Value)); err != nil || r.Key[0] != 'c' {
			t.Fatalf("%s %s: %v", r.Key, r.Value, err)
		}
	}
	if len(records) != 100 {
		t.Errorf("the topic has %d records", len(records))
	}
}

func TestTheEdgeSchemaAgreesWithTheReader(t *testing.T) {
	validate := validator(t, event.EdgeSchema)
	for _, record := range []string{
		`{"u":7,"v":"7x"}`, `{"u":"a","v":"b","w":-2,"ts":"2025-12-21T12:00:00Z","id":9}`, `{"vertices":["a"],"tags":["t",2]}`,
		`{"u":"a"}`, `{"u":"","v":"b"}`, `{"u":1.5,"v":"b"}`, `{"u":"a","v":"b","w":null}`, `{"u":"a","v":"b","w":1e101}`,
		`{"vertices":[]}`, `{"u":"a","v":"b","vertices":["c","d"]}`,
		`{"op":"add","u":"a","v":"b"}`, `{"op":"remove","id":7}`, `{"op":"delete","u":"a","v":"b"}`, `{"op":"leave","v":"b"}`, `{"op":"clear"}`, `{"op":"tick","ts":1}`,
		`{"op":"remove"}`, `{"op":"remove","u":"a"}`, `{"op":"leave"}`, `{"op":"leave","u":"a","v":"b"}`, `{"op":"clear","id":7}`, `{"op":"cancel","u":"a","v":"b"}`,
	} {
		if fits, read := validate(record) == nil, slidematch(t, record, "match - --removals").status == 0; fits != read {
			t.Errorf("%s: the schema says %t, and the reader %t", record, fits, read)
		}
	}
}
