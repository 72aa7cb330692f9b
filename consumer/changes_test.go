package consumer_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/model"
)

// offerRow is a row. No is the table's primary key.
type offerRow struct {
	No      int     `json:"no"`
	Driver  string  `json:"driver"`
	Rider   string  `json:"rider"`
	Fare    float64 `json:"fare"`
	City    string  `json:"city"`
	Deleted string  `json:"__deleted,omitempty"`
}

// table is a database's table with a Debezium connector.
type table struct {
	*deployment
	rows map[int]offerRow
	last int
	// encode returns the records of a change, in which either row may be nil.
	encode func(op string, before, after *offerRow) []*kgo.Record
}

func (d *deployment) newTable() *table {
	s := &d.settings
	s.Window, s.Hop, s.Removals, s.Algorithm, s.Bipartite = "all", "1", true, "exact", true
	s.UField, s.VField, s.WeightField = "driver", "rider", "fare"
	t := &table{deployment: d, rows: map[int]offerRow{}}
	t.encode = t.enveloped
	return t
}

func asJSON(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

func (t *table) keyOf(before, after *offerRow) string {
	if after == nil {
		after = before
	}
	return fmt.Sprintf(`{"schema":{"type":"struct","name":"db.public.offers.Key","optional":false,"fields":[{"type":"int32","optional":false,"field":"no"}]},"payload":{"no":%d}}`, after.No)
}

func (t *table) tombstone(row *offerRow) *kgo.Record {
	return &kgo.Record{Topic: t.settings.InputTopic, Key: []byte(t.keyOf(row, nil))}
}

// enveloped has the layout of the PostgreSQL connector's manual, under JsonConverter with schemas.
func (t *table) enveloped(op string, before, after *offerRow) []*kgo.Record {
	const form = `{"schema":{"type":"struct","name":"db.public.offers.Envelope","fields":[]},"payload":{%s"source":{"version":"3.2.0.Final",` +
		`"connector":"postgresql","name":"db","ts_ms":1766318400000,"snapshot":false,"db":"rides","schema":"public","table":"offers","txId":556,"lsn":46523128,"xmin":null},` +
		`"op":%q,"ts_ms":1766318400999}}`
	if op == "t" {
		return []*kgo.Record{{Topic: t.settings.InputTopic, Value: fmt.Appendf(nil, form, "", op)}}
	}
	records := []*kgo.Record{t.record(t.keyOf(before, after), fmt.Sprintf(form, `"before":`+asJSON(before)+`,"after":`+asJSON(after)+",", op))}
	if op == "d" {
		records = append(records, t.tombstone(before))
	}
	return records
}

// keysOnly is enveloped under PostgreSQL's default replica identity.
func (t *table) keysOnly(op string, before, after *offerRow) []*kgo.Record {
	if op == "d" {
		return t.enveloped(op, &offerRow{No: before.No}, nil)
	}
	return t.enveloped(op, nil, after)
}

// flattened is what ExtractNewRecordState leaves, with a delete either rewritten or only a tombstone.
func (t *table) flattened(op string, before, after *offerRow) []*kgo.Record {
	switch {
	case op != "d":
		after.Deleted = "false"
		return []*kgo.Record{t.record(t.keyOf(nil, after), asJSON(after))}
	case before.No%2 == 0:
		return []*kgo.Record{t.tombstone(before)}
	}
	before.Deleted = "true"
	return []*kgo.Record{t.record(t.keyOf(before, nil), asJSON(before))}
}

func (t *table) randomRow(no int, cities []string) offerRow {
	return offerRow{No: no, Driver: fmt.Sprint(t.random.IntN(5)), Rider: fmt.Sprint(t.random.IntN(5)), Fare: float64(1 + t.random.IntN(60)), City: cities[t.random.IntN(len(cities))]}
}

// change inserts, updates and deletes at random.
func (t *table) change(count int, cities ...string) {
	var records []*kgo.Record
	for range count {
		if len(t.rows) < 8*len(cities) {
			t.last++
			row := t.randomRow(t.last, cities)
			t.rows[row.No], records = row, append(records, t.encode([]string{"c", "r"}[t.last%2], nil, &row)...)
			continue
		}
		old := t.rows[slices.Sorted(maps.Keys(t.rows))[t.random.IntN(len(t.rows))]]
		if row := t.randomRow(old.No, cities); t.random.IntN(3) > 0 {
			t.rows[row.No], records = row, append(records, t.encode("u", &old, &row)...)
		} else {
			delete(t.rows, old.No)
			records = append(records, t.encode("d", &old, nil)...)
		}
	}
	t.cluster.Produce(t.t, records...)
}

// expectItsMatching runs an instance, and holds each city's newest snapshot against the rows.
func (t *table) expectItsMatching(cities ...string) {
	t.t.Helper()
	t.runThrough()
	t.expectDeadLetters(nil)
	newest := map[string]event.Snapshot{}
	for _, s := range t.snapshots() {
		newest[s.WindowID] = s
	}
	for _, city := range cities {
		s, seqs := newest[city], map[string]int64{}
		for _, e := range s.Edges {
			seqs[e.ID] = e.Seq
		}
		rows := model.Window{Number: s.Number, First: s.First, Last: s.Last}
		for _, row := range t.rows {
			if id := fmt.Sprint(row.No); row.City == city {
				rows.Edges = append(rows.Edges, model.Accepted{Seq: seqs[id], Record: model.Record{U: row.Driver, V: row.Rider, W: row.Fare, ID: id}})
			}
		}
		if err := (model.Rules{Bipartite: true, Capacity: 1}).Check(&s, rows); err != nil || s.Held != len(rows.Edges) || s.Number == 0 {
			t.t.Fatalf("%s: %v: the rows are %+v, and the snapshot is %s", city, err, rows.Edges, s.AppendJSON(nil))
		}
	}
}

func TestChangeEventsGiveTheMatchingOfTheTable(t *testing.T) {
	cities := []string{"nyc", "oslo", "lima", "pune"}
	t.Run("rows that move", func(t *testing.T) {
		offers := embedded(t, 3).newTable()
		offers.settings.WindowIDField = "city"
		for range 3 {
			offers.change(150, cities...)
			offers.expectItsMatching(cities...)
		}
		clear(offers.rows)
		offers.cluster.Produce(t, offers.enveloped("t", nil, nil)...)
		offers.expectItsMatching(cities...)
		offers.change(20, cities...)
		offers.expectItsMatching(cities...)
	})
	for name, encode := range map[string]func(*table, string, *offerRow, *offerRow) []*kgo.Record{"keys only": (*table).keysOnly, "flattened": (*table).flattened} {
		t.Run(name, func(t *testing.T) {
			offers := embedded(t, 3).newTable()
			offers.settings.FixedWindowID = "nyc"
			offers.encode = func(op string, before, after *offerRow) []*kgo.Record { return encode(offers, op, before, after) }
			for range 2 {
				offers.change(100, "nyc")
				offers.expectItsMatching("nyc")
			}
		})
	}
}

func TestRemovalsAreCountedAndBadOnesAreDeadLetters(t *testing.T) {
	d := embedded(t, 2)
	d.settings.Removals, d.settings.Hop = true, "1"
	for _, value := range []string{
		`{"u":"a","v":"b","id":1}`, `{"u":"a","v":"b","id":1}`, `{"u":"a","v":"c"}`, `{"op":"leave","u":"a"}`, `{"op":"remove","id":1}`, `{"op":"remove","id":2}`,
	} {
		d.sent = append(d.sent, d.record("nyc", value))
	}
	bad := map[string]*kgo.Record{"bad_op": d.record("nyc", `{"op":"remove"}`), "unroutable": {Topic: d.settings.InputTopic, Key: []byte("nyc")}}
	d.cluster.Produce(t, slices.Concat(d.sent[:2], slices.Collect(maps.Values(bad)), d.sent[2:])...)
	i := d.start()
	d.awaitCommitted()
	d.expectExactlyOnce()
	d.expectDeadLetters(bad)
	for metric, want := range map[string]float64{"edges_total": 3, "removed_edges_total": 3, `removals_total{result="found"}`: 1, `removals_total{result="absent"}`: 2} {
		i.awaitMetric(metric, want)
	}
}

func TestWithoutRemovalsTheyAreRefusedAndUpdatesWarn(t *testing.T) {
	d := embedded(t, 1)
	removal, update := d.record("nyc", `{"op":"delete","u":"d1","v":"r1"}`), `{"before":null,"after":{"u":1,"v":2},"op":"u"}`
	d.cluster.Produce(t, removal, d.record("nyc", update), d.record("nyc", update))
	logged := d.runThrough().logged()
	d.expectDeadLetters(map[string]*kgo.Record{"removals_off": removal})
	if strings.Count(logged, "counted as a new edge") != 1 {
		t.Error("want one warning")
	}
}
