package consumer_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/tabletest"
)

// changeLog writes a database's events in the order of its log. Each row is on the partition of its key.
type changeLog struct {
	// place returns the fields of source that hold the n-th event's place.
	place   func(n int) string
	records []tabletest.Record
}

const logTime = 1_700_000_000_000

func postgresPlace(n int) string { return fmt.Sprintf(`"lsn":%d`, 5000+8*n) }

func mysqlPlace(n int) string {
	return fmt.Sprintf(`"file":"mysql-bin.%06d","pos":%d`, 1+n/130, 4+300*(n%130))
}

// add takes the key 0 for a truncate. Twenty events share each second.
func (l *changeLog) add(op string, no int, after string) {
	n := len(l.records)
	record := tabletest.Record{Partition: int32(no % 4)}
	record.Value = fmt.Appendf(nil, `{"op":%q,"before":null,"after":%s,"source":{%s,"ts_ms":%d}}`, op, after, l.place(n), logTime+n/20*1000)
	if no != 0 {
		record.Key = fmt.Appendf(nil, `{"no":%d}`, no)
	}
	l.records = append(l.records, record)
}

func TestATruncateIsOrderedByTheLog(t *testing.T) {
	t.Parallel()
	timed := func(s *config.Service) { s.Window, s.Hop, s.Grace = "1h", "3s", "2s" }
	kinds := map[string]func(*config.Service){
		"all":        func(*config.Service) {},
		"count":      func(s *config.Service) { s.Window = "1000" },
		"time":       timed,
		"time order": func(s *config.Service) { timed(s); s.Order = "time" },
	}
	for name, set := range kinds {
		for _, tickets := range []bool{false, true} {
			for _, order := range [][]int32{{0, 1, 2, 3}, {1, 2, 0, 3}} {
				t.Run(fmt.Sprint(name, " tickets=", tickets, order), func(t *testing.T) {
					f, log := embedded(t, 4).follow(tickets), changeLog{place: postgresPlace}
					if (order[0] == 0) != tickets {
						log.place = mysqlPlace
					}
					set(&f.settings)
					f.settings.TimeField, f.settings.When = "source.ts_ms", ""
					f.followRefill(log, order)
					expectRefilled(t, f.snapshots(), tickets)
				})
			}
		}
	}
}

// All rows fall within one hop, so the truncate comes before any of them is assigned.
func TestNoTruncatedRowIsAssigned(t *testing.T) {
	t.Parallel()
	for _, tickets := range []bool{false, true} {
		for _, order := range [][]int32{{0, 1, 2, 3}, {1, 2, 0, 3}} {
			t.Run(fmt.Sprint("tickets=", tickets, order), func(t *testing.T) {
				f, log := embedded(t, 4).follow(tickets), changeLog{place: postgresPlace}
				s := &f.settings
				s.Window, s.Hop, s.Assign, s.TimeField, s.When = "100s", "25s", true, "source.ts_ms", ""
				f.followRefill(log, order)
				assigned := map[string]float64{}
				for _, snapshot := range f.snapshots() {
					assigned[snapshot.WindowID] += snapshot.Weight
				}
				for _, zone := range []string{"1", "2", "3"} {
					_, want := refilled(zone, tickets)
					if assigned[zone] != want {
						t.Errorf("the assignments of zone %s weigh %v, want %v", zone, assigned[zone], want)
					}
				}
			})
		}
	}
}

// refill writes 150 rows worth 100 each, truncates, and writes 120 rows worth 1. Half of those have an earlier row's key.
// No two rows share a vertex, and as tickets any two pair up.
func (l *changeLog) refill() {
	for no := 1; no <= 150; no++ {
		l.add("c", no, fmt.Sprintf(`{"no":%d,"driver":"d%[1]d","rider":%[1]d,"fare":100,"zone":%d}`, no, 1+no%3))
	}
	l.add("t", 0, "null")
	for no := 91; no <= 210; no++ {
		l.add("c", no, fmt.Sprintf(`{"no":%d,"driver":"d%[1]d","rider":%[1]d,"fare":1,"zone":%d}`, no, 1+no/7%2))
	}
}

// followRefill lets the service read one partition after another, and then closes each zone's hops.
func (f follower) followRefill(log changeLog, order []int32) {
	log.refill()
	for _, partition := range order {
		f.write(onPartition(log.records, partition)...)
		f.runThrough()
	}
	for zone := 1; zone <= 3; zone++ {
		f.write(tabletest.Record{Key: []byte("tick"), Value: fmt.Appendf(nil, `{"op":"tick","zone":%d,"source":{"ts_ms":%d}}`, zone, logTime+30_000)})
	}
	f.runThrough()
	f.expectDeadLetters(nil)
}

// refilled returns how many of a zone's rows come after the truncate, and the weight of their matching.
func refilled(zone string, tickets bool) (rows int, weight float64) {
	for no := 91; no <= 210; no++ {
		if fmt.Sprint(1+no/7%2) == zone {
			rows++
		}
	}
	if tickets {
		return rows, float64(rows - rows%2)
	}
	return rows, float64(rows)
}

func expectRefilled(t *testing.T, snapshots []event.Snapshot, tickets bool) {
	t.Helper()
	last := map[string]event.Snapshot{}
	for _, s := range snapshots {
		last[s.WindowID] = s
	}
	for _, zone := range []string{"1", "2", "3"} {
		rows, weight := refilled(zone, tickets)
		if s := last[zone]; s.Held != rows || s.Weight != weight {
			t.Errorf("zone %s holds %d and weighs %v, want %d and %v", zone, s.Held, s.Weight, rows, weight)
		}
	}
}

func TestWhatCannotBeOrderedOrTracedIsWarnedOf(t *testing.T) {
	t.Parallel()
	const row = `{"no":1,"ref":5,"driver":"a","rider":1,"fare":2,"zone":1}`
	const insert = `{"op":"c","after":` + row + `,"source":{"lsn":5,"ts_ms":1000}}`
	for warning, c := range map[string]struct {
		flag    func(*config.Service)
		records []string // keys and values in turn
	}{
		"a truncate cannot be ordered":      {records: []string{`{"no":1}`, insert, "", `{"op":"t","source":{"scn":"7"}}`}},
		"the times decide":                  {records: []string{"", `{"op":"t","source":{"lsn":9,"ts_ms":1}}`, `{"no":1}`, strings.Replace(insert, "1000", "9000000", 1)}},
		"changes have no key":               {records: []string{"", insert}},
		"a row's id is not its key":         {func(s *config.Service) { s.IDField = "ref" }, []string{`{"no":1}`, `{"op":"d","before":` + row + `}`}},
		"its key has changed unseen":        {records: []string{`{"no":1,"zone":1}`, strings.Replace(insert, `"c"`, `"u"`, 1)}},
		"their keys are not their ids":      {func(s *config.Service) { s.WindowIDField, s.FixedWindowID = "", "all" }, []string{`{"driver":"a"}`, row, `{"driver":"a"}`, "null"}},
		"replica identity lacks the column": {records: []string{`{"no":0}`, "null"}},
	} {
		t.Run(warning, func(t *testing.T) {
			f := embedded(t, 2).follow(false)
			if c.flag != nil {
				c.flag(&f.settings)
			}
			for i := 0; i < len(c.records); i += 2 {
				f.write(tabletest.Record{Key: []byte(c.records[i]), Value: []byte(c.records[i+1])})
			}
			if logged := f.runThrough().logged(); !strings.Contains(logged, warning) {
				t.Error("the warning is missing")
			}
		})
	}
}
