package main

import (
	"strings"
	"testing"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// ticketValidator allows further fields, since those are the rule's.
func ticketValidator(t *testing.T) func(text string) error {
	t.Helper()
	return validator(t, strings.Replace(event.TicketSchema, "\"properties\": {\n", `"properties": {`, 1))
}

func TestSentTicketsMatchAsTheirFileDoes(t *testing.T) {
	const (
		rule = " --rule 100-abs(u.rating-v.rating)+len(u.blocked)+u.ts-v.ts --when u.zone==v.zone"
		file = "name;id;ts;until;rating;zone;blocked;op\n" +
			"ann;1;1766318400;1766318490;1.530,5;007;bob|cy\nbob;2;1766318401;;1.500;007\ncy;3;1766318402;;1.510;7\n" +
			"dee;4;1766318403;;1.520;7\neve;5;1766318404;;1.519;7\neve;;1766318405;;;;;leave\n"
	)
	validate, cluster := ticketValidator(t), kafkatest.Embedded(t)
	cluster.CreateTopic(t, "edges", 1)
	sent := slidematch(t, file+"fay;6;1766318406;;high;7\n", "send - --id-field name --order time --brokers "+cluster.Brokers()+rule)
	sent.says(t, 0, "tickets sent to the topic edges: 6")
	sent.says(t, 0, `line 8: skipped: the field "rating"`)
	var topic strings.Builder
	for _, r := range cluster.Committed(t, "edges") {
		if err := validate(string(r.Value)); err != nil {
			t.Fatalf("%s: %v", r.Value, err)
		}
		topic.WriteString(string(r.Value) + "\n")
	}
	want := slidematch(t, file, "match - --window 1m --hop 1m --id-field name"+rule).ok(t)
	if got := slidematch(t, topic.String(), "match - --window 1m --hop 1m"+rule).ok(t); got != want || !strings.Contains(got, `"size":2`) {
		t.Errorf("the records\n%sgive %s, and the file %s", &topic, got, want)
	}
	clash := slidematch(t, "id,op\na,5\n", "send - --op-field none --rule u.op+v.op --brokers "+cluster.Brokers())
	clash.says(t, 1, "rename it")
}

func TestTheTicketSchemaAgreesWithTheReader(t *testing.T) {
	validate := ticketValidator(t)
	for _, record := range []string{
		`{"id":7}`, `{"id":"a","ts":"2025-12-21T12:00:00Z","until":1766318490,"capacity":2,"u":[1]}`, `{"id":""}`, `{"id":1.5}`, `{"rating":1}`,
		`{"id":"a","capacity":-1}`, `{"id":"a","until":true}`, `{"op":"add","id":"a"}`, `{"op":"cancel","id":"a"}`,
		`{"op":"leave","id":"a"}`, `{"op":"delete","id":7}`, `{"op":"leave","u":"a"}`, `{"op":"clear"}`, `{"op":"clear","id":7}`, `{"op":"tick","ts":1}`,
		`{"op":"release","id":"a"}`, `{"op":"release","u":"a","v":"b"}`, `{"op":"release","assignment":"default:1:2"}`, `{"op":"release"}`,
	} {
		window := " --window 10 --hop 10"
		if strings.Contains(record, `"ts"`) {
			window = " --window 1m --hop 1m"
		}
		if fits, read := validate(record) == nil, slidematch(t, record, "match - --rule 1 --assign"+window).status == 0; fits != read {
			t.Errorf("%s: the schema says %t, and the reader %t", record, fits, read)
		}
	}
}
