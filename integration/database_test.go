//go:build unix

package integration

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/tabletest"
)

var (
	statementCount = flag.Int("statements", 120, "statements in each of the three rounds of TestFollowingADatabase")
	fixtureFolder  = flag.String("save-changes", "", "folder in which TestFollowingADatabase saves what Debezium wrote")
)

// followedTable is a table, the connector that reads it, and what the service is to make of it.
type followedTable struct {
	name, connector string
	// identity is the table's replica identity, and index the columns of the index that it may name.
	identity, index string
	tickets         bool
	// warning is what the service must log. It need not give the table's matching if inexact is set.
	warning string
	inexact bool
}

var followedTables = []followedTable{
	{name: "full_rows", connector: "json", identity: "FULL"},
	{name: "keys_only", connector: "json", identity: "DEFAULT"},
	{name: "index_with_key", connector: "json", index: "no, driver, rider"},
	{name: "index_without_key", connector: "json", index: "ref", warning: "the table's replica identity lacks the column", inexact: true},
	{name: "tickets", connector: "json", identity: "DEFAULT", tickets: true},
	{name: "avro", connector: "avro", identity: "DEFAULT"},
	{name: "global_ids", connector: "apicurio", identity: "FULL"},
	{name: "flattened", connector: "flattened", identity: "DEFAULT", warning: "it drops each truncate"},
}

// connectorSettings returns those of each connector, which differ from the manual's only in names, addresses and format.
func connectorSettings(t *testing.T, db *postgres, registry *httpServer) map[string]map[string]string {
	base, avro := documentedConnector(t)
	for name, value := range avro {
		avro[name] = strings.Replace(value, "http://127.0.0.1:8080", registry.url, 1)
	}
	confluentIDs := maps.Clone(avro)
	for _, converter := range []string{"key", "value"} {
		for name, value := range map[string]string{"as-confluent": "true", "use-id": "contentId", "headers.enabled": "false"} {
			confluentIDs[converter+".converter.apicurio.registry."+name] = value
		}
	}
	all := map[string]map[string]string{}
	for name, added := range map[string]map[string]string{
		"json": nil, "apicurio": avro, "avro": confluentIDs,
		"flattened": {"transforms": "flat", "transforms.flat.type": "io.debezium.transforms.ExtractNewRecordState"},
	} {
		var tables []string
		for _, table := range followedTables {
			if table.connector == name {
				tables = append(tables, "public."+table.name)
			}
		}
		all[name] = maps.Clone(base)
		maps.Copy(all[name], added)
		maps.Copy(all[name], map[string]string{
			"database.port": db.port, "slot.name": name, "publication.name": name, "topic.prefix": name, "table.include.list": strings.Join(tables, ","),
		})
	}
	return all
}

func (f followedTable) topic() string { return f.connector + ".public." + f.name }

func (f followedTable) definition() string {
	text := fmt.Sprintf(`CREATE TABLE %s (no int PRIMARY KEY, driver text NOT NULL, rider int NOT NULL, fare numeric(6,2) NOT NULL,
		zone int NOT NULL, state text NOT NULL DEFAULT 'open', ref serial);
		INSERT INTO %[1]s VALUES (1, 'ann', 1, 2.5, 1), (2, 'bob', 2, 4, 2);`, f.name)
	if f.index != "" {
		text += fmt.Sprintf("CREATE UNIQUE INDEX %s_index ON %[1]s (%s);", f.name, f.index)
		f.identity = "USING INDEX " + f.name + "_index"
	}
	return text + fmt.Sprintf("ALTER TABLE %s REPLICA IDENTITY %s;", f.name, f.identity)
}

// Every table's changes pass through one PostgreSQL, one Connect worker and one registry.
func TestFollowingADatabase(t *testing.T) {
	t.Parallel()
	debeziumTools(t)
	postgresPrograms(t)
	cluster := kafkatest.Apache(t)
	worker, registry, db := startConnect(t, cluster), startApicurio(t), startPostgres(t)
	for _, table := range followedTables {
		db.run(t, table.definition())
		cluster.CreateTopic(t, table.topic(), 4)
	}
	registry.get(t, confluentAPI+"/subjects")
	for name, settings := range connectorSettings(t, db, registry) {
		worker.add(t, name, settings)
		// One at a time, since the registry cannot take a schema from two at once.
		first := followedTables[slices.IndexFunc(followedTables, func(f followedTable) bool { return f.connector == name })]
		kafkatest.Eventually(t, "the first rows from "+name, func() bool {
			worker.expectNoFailure(t, name)
			return len(cluster.Committed(t, first.topic())) == 2
		})
	}
	for i, table := range followedTables {
		t.Run(table.name, func(t *testing.T) {
			t.Parallel()
			run := &tableRun{followedTable: table, t: t, db: db, worker: worker, keys: []int{1, 2}, last: 2, random: rand.New(rand.NewPCG(*faultSeed, uint64(i)))}
			run.follow(cluster, registry)
		})
	}
	t.Run("no identity", func(t *testing.T) {
		db.run(t, "CREATE TABLE nothing (no int PRIMARY KEY); ALTER TABLE nothing REPLICA IDENTITY NOTHING; CREATE PUBLICATION nothing FOR TABLE nothing;")
		refused := db.client(t, "DELETE FROM nothing;")
		refused.exits(3)
		refused.logs("does not have a replica identity")
	})
}

// tableRun changes one table at random.
type tableRun struct {
	followedTable
	t      *testing.T
	db     *postgres
	worker *connectWorker
	random *rand.Rand
	// keys are those of the table's rows, and last is the highest so far.
	keys []int
	last int
}

func (r *tableRun) follow(cluster *kafkatest.Cluster, registry *httpServer) {
	flags := strings.Fields("--window all --hop 1 --removals --u-field driver --v-field rider --weight-field fare")
	if r.tickets {
		flags = []string{"--window", "all", "--hop", "1", "--id-field", "no", "--rule", tabletest.Rule, "--when", tabletest.When}
	}
	d, asked := deploy(r.t, cluster, 1, flags...), recordRequests(r.t, registry)
	d.input, d.repartition = r.topic(), d.group+"-repartition"
	d.set("INPUT_TOPIC", d.input)
	d.set("WINDOW_ID_FIELD", "zone")
	d.set("SCHEMA_REGISTRY", asked.URL+confluentAPI)
	var logged string
	for range 2 {
		m := d.run()
		d.catchUp()
		before := m.metric("snapshots_total")
		r.changeRows()
		d.await("more snapshots", func() bool { return m.metric("snapshots_total") > before })
		m.kill()
		logged += m.stderr.String()
	}
	// The last round is read as a backlog, in which the partitions are far apart.
	r.changeRows()
	r.markEnd(d)
	m := d.run()
	d.catchUp()
	m.stop()
	logged += m.stderr.String()

	var rows []tabletest.Row
	must(r.t, json.Unmarshal([]byte(r.db.run(r.t, "SELECT json_agg(r) FROM "+r.name+" r")), &rows))
	if err := tabletest.Check(d.snapshots(), rows, r.tickets); err != nil && !r.inexact {
		r.t.Error(err)
	}
	if letters := cluster.Committed(r.t, d.deadLetters); len(letters) > 0 {
		r.t.Errorf("%d dead letters, the first with %s", len(letters), letters[0].Headers)
	}
	if !strings.Contains(logged, r.warning) || r.warning == "" && strings.Contains(logged, "REPLICA IDENTITY") || strings.Contains(logged, "cannot be ordered") {
		r.t.Errorf("want only the warning %q:\n%s", r.warning, logged)
	}
	if *fixtureFolder != "" && !r.inexact && !r.t.Failed() {
		r.save(cluster, tabletest.Fixture{Rows: rows, Tickets: r.tickets, Registry: asked.answers})
	}
}

func (d *deployment) snapshots() (all []event.Snapshot) {
	for _, record := range d.cluster.Committed(d.tb, d.output) {
		all = append(all, event.Snapshot{})
		must(d.tb, json.Unmarshal(record.Value, &all[len(all)-1]))
	}
	return all
}

// changeRows empties the table in mid-round. Some statements share a transaction.
func (r *tableRun) changeRows() {
	script := []string{"BEGIN"}
	for i := range *statementCount {
		if i == *statementCount*2/3 {
			script, r.keys = append(script, r.emptying()), nil
		}
		script = append(script, r.statement())
		if r.random.IntN(3) == 0 {
			script = append(script, "COMMIT", "BEGIN")
		}
	}
	r.db.run(r.t, strings.Join(script, ";\n")+"; COMMIT;")
}

func (r *tableRun) emptying() string {
	if r.connector == "flattened" {
		return "DELETE FROM " + r.name
	}
	return "TRUNCATE " + r.name
}

func (r *tableRun) statement() string {
	driver, rider, fare, zone := r.random.IntN(5), 1+r.random.IntN(5), float64(1+r.random.IntN(200))/4, 1+r.random.IntN(4)
	if r.random.IntN(30) >= len(r.keys)+10 || len(r.keys) == 0 {
		return fmt.Sprintf("INSERT INTO %s VALUES (%d, 'd%d', %d, %v, %d)", r.name, r.newKey(), driver, rider, fare, zone)
	}
	at := r.random.IntN(len(r.keys))
	no := r.keys[at]
	update := func(change string, values ...any) string {
		return fmt.Sprintf("UPDATE %s SET %s WHERE no = %d", r.name, fmt.Sprintf(change, values...), no)
	}
	switch r.random.IntN(5) {
	case 0:
		return update("fare = %v", fare)
	case 1:
		return update("zone = %d", zone)
	case 2:
		return update("driver = 'd%d', rider = %d, zone = %d", driver, rider, zone)
	case 3:
		r.keys = slices.Delete(r.keys, at, at+1)
		return update("no = %d", r.newKey())
	}
	r.keys = slices.Delete(r.keys, at, at+1)
	return fmt.Sprintf("DELETE FROM %s WHERE no = %d", r.name, no)
}

// newKey often takes a key again that an earlier row had.
func (r *tableRun) newKey() int {
	no := 1 + r.random.IntN(r.last)
	if slices.Contains(r.keys, no) {
		r.last++
		no = r.last
	}
	r.keys = append(r.keys, no)
	return no
}

// markEnd adds rows to a zone of their own, until one has come to the end of every partition.
func (r *tableRun) markEnd(d *deployment) {
	const mark, batch = "the-end", 4
	for sent, marked := 0, map[int32]bool{}; len(marked) < 4; {
		r.db.run(r.t, fmt.Sprintf("INSERT INTO %s SELECT n, '%s', 1, 1, 99 FROM generate_series(%d, %d) n", r.name, mark, 1e6+sent, 1e6+sent+batch-1))
		sent += batch
		d.await("the connector to catch up", func() bool {
			r.worker.expectNoFailure(r.t, r.connector)
			marks := slices.DeleteFunc(d.cluster.Committed(r.t, d.input), func(record *kgo.Record) bool { return !bytes.Contains(record.Value, []byte(mark)) })
			for _, record := range marks {
				marked[record.Partition] = true
			}
			return len(marks) == sent
		})
	}
}

func (r *tableRun) save(cluster *kafkatest.Cluster, fixture tabletest.Fixture) {
	records := cluster.Committed(r.t, r.topic())
	slices.SortStableFunc(records, func(a, b *kgo.Record) int { return a.Timestamp.Compare(b.Timestamp) })
	for _, record := range records {
		fixture.Records = append(fixture.Records, tabletest.Record{Partition: record.Partition, Key: record.Key, Value: record.Value, Headers: record.Headers})
	}
	must(r.t, fixture.Write(*fixtureFolder+"/"+r.name+".json.gz"))
}

// recorder passes requests on to the registry, and keeps the answers for a fixture.
type recorder struct {
	*httptest.Server
	answers map[string]string
}

func recordRequests(t *testing.T, registry *httpServer) *recorder {
	var mutex sync.Mutex
	kept := &recorder{answers: map[string]string{}}
	kept.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		status, answer := registry.send(r.Method, r.URL.RequestURI(), http.Header{"Accept": r.Header["Accept"]}, nil)
		mutex.Lock()
		defer mutex.Unlock()
		if status == http.StatusOK {
			kept.answers[r.URL.Path] = string(answer)
		}
		w.WriteHeader(status)
		_, _ = w.Write(answer)
	}))
	t.Cleanup(kept.Close)
	return kept
}
