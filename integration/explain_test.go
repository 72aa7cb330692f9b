//go:build unix

package integration

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/window"
)

var explainedEdges = flag.Int("explained-edges", 2000, "edges in the window of TestExplainReadsOnlyCommittedState, which logs how long explain takes")

func (d *deployment) explain(args ...string) (x window.Explanation) {
	d.tb.Helper()
	must(d.tb, json.Unmarshal([]byte(d.command(append([]string{"explain"}, args...)...).exits(0)), &x))
	return x
}

func (d *deployment) produceLines(windowID, lines string) {
	var records []*kgo.Record
	for line := range strings.Lines(lines) {
		records = append(records, &kgo.Record{Topic: d.input, Key: []byte(windowID), Value: []byte(line)})
	}
	d.cluster.Produce(d.tb, records...)
}

func TestTheManualOfExplainRunsAsWritten(t *testing.T) {
	t.Parallel()
	if newReader(t).follow("docs/explaining.md") == 0 {
		t.Error("it has no command")
	}
}

func TestExplainReadsOnlyCommittedState(t *testing.T) {
	t.Parallel()
	size, capacities := *explainedEdges, writeFile(t, "capacities.csv", []byte("u,cab-7,3\n"))
	d := deploy(t, kafkatest.Apache(t), 3, "--window", fmt.Sprint(size), "--bipartite", "--capacities", capacities)
	random, edges := rand.New(rand.NewPCG(3, 3)), new(bytes.Buffer)
	for range 3 * size {
		fmt.Fprintf(edges, `{"u":"cab-%d","v":"rider-%d","w":%d}`+"\n", random.IntN(size/10), random.IntN(size/10), 1+random.IntN(10_000))
	}
	d.produceLines("nyc", edges.String())
	d.produceLines("oslo", `{"u":"a","v":"b"}`)
	service := d.run()
	d.catchUp()
	want := d.explain(slices.Concat([]string{"cab-7", writeFile(t, "edges.jsonl", edges.Bytes()), "--window-id", "nyc"}, d.matching)...)

	// An aborted transaction and an open one both have a head that no reader could use.
	writer := d.cluster.Client(t, kgo.TransactionalID(kafkatest.Name("other")), kgo.RecordPartitioner(kgo.ManualPartitioner()), kgo.TransactionTimeout(10*time.Minute))
	for _, aborts := range []bool{true, false} {
		must(t, writer.BeginTransaction())
		for partition := range int32(3) {
			must(t, writer.ProduceSync(t.Context(), &kgo.Record{Topic: d.state, Partition: partition, Key: []byte("head"), Value: []byte("junk")}).FirstErr())
		}
		if aborts {
			must(t, writer.EndTransaction(t.Context(), kgo.TryAbort))
		}
	}

	// This user could neither write nor join.
	d.logInWith(grant{d.state, kadm.OpRead})
	for range 3 {
		asking := time.Now()
		run := d.command("explain", "cab-7", "--window-id", "nyc")
		printed := run.exits(0)
		t.Logf("explain took %v, and %v of CPU time", time.Since(asking), run.cmd.ProcessState.UserTime()+run.cmd.ProcessState.SystemTime())
		if wanted, _ := json.Marshal(want); strings.TrimSpace(printed) != string(wanted) || len(want.Partners)+*want.Room != 3 || len(want.Candidates) == 0 {
			t.Errorf("the state gives\n%sand the file\n%s", printed, wanted)
		}
	}
	d.command("explain", "cab-7", "--window-id", "rome").fails(`no window id "rome"`, `"nyc"`, `"oslo"`)
	d.command("explain", "cab-7").fails("name one with --window-id")
	d.command("explain", "cab-7", "--group", "other").fails("ACL")

	must(t, writer.EndTransaction(t.Context(), kgo.TryAbort))
	d.produceLines("nyc", `{"u":"cab-7","v":"newcomer","w":1e6}`)
	d.catchUp()
	if x := d.explain("newcomer", "--window-id", "nyc"); x.Status != window.Matched || !x.Open {
		t.Errorf("the newest edge gives %+v", x)
	}
	if log := service.stderr.String(); strings.Contains(log, "restored a partition") {
		t.Errorf("the service was disturbed:\n%s", log)
	}
}

// awaitPage waits until an answer of a viewer has a text.
func (d *deployment) awaitPage(viewer *process, path, text string) {
	d.tb.Helper()
	d.await(path+" to say "+text, func() bool {
		response, err := http.Get(regexp.MustCompile(`http://\S+`).FindString(viewer.stdout.String()) + path)
		if err != nil {
			return false
		}
		defer response.Body.Close() //nolint:errcheck // it was only read
		body, _ := io.ReadAll(response.Body)
		return strings.Contains(string(body), text)
	})
}

func TestViewExplainsIfItMayReadTheState(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 2, "--assign", "--window", "5m", "--hop", "10s", "--sides", "cab,rider", "--minimize", "--rule", "hypot(u.x - v.x, u.y - v.y)")
	d.set("IDLE_ADVANCE", "0")
	d.set("VIEW_ADDR", "127.0.0.1:0")
	d.run()
	d.produceLines("nyc", `{"id":"cab","side":"cab","x":0,"y":0,"ts":1766318401000}
		{"id":"ann","side":"rider","x":3,"y":4,"ts":1766318402000}
		{"id":"bob","side":"rider","x":6,"y":8,"ts":1766318403000}
		{"op":"tick","ts":1766318411000}`)
	d.catchUp()
	d.logInWith(grant{d.output, kadm.OpRead})
	limited := d.command("view")
	d.logInWith(grant{d.output, kadm.OpRead}, grant{d.state, kadm.OpRead})
	viewer := d.command("view")

	d.awaitPage(limited, "api/window?id=nyc", `"id":"nyc:176631841:1"`)
	d.awaitPage(limited, "api/state?id=nyc&search=bob", "an ACL on the topic is missing")
	limited.logs("the page cannot explain names")
	d.awaitPage(viewer, "api/state?id=nyc", `{"name":"bob","side":1,"place":[6,8],"waited":8000}`)
	d.awaitPage(viewer, "api/state?id=nyc&search=bob", "cab is taken by ann.")
	d.produceLines("nyc", `{"op":"release","assignment":"nyc:176631841:1","ts":1766318412000}`)
	d.awaitPage(viewer, "api/state?id=nyc&search=bob", "this pair is assigned when the hop closes")
}
