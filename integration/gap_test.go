//go:build unix

package integration

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

var fullGaps = flag.Bool("full-gaps", false, "give the tests of gaps windows of an hour and a day, which publish gigabytes")

const gapEdges, gapMemory = 4000, 150_000_000

// gap is a stream that fills one time window and then falls silent for longer than that.
// Every hop that the silence closes has a large snapshot.
type gap struct {
	*deployment
	window, hop time.Duration
	lines       []byte
}

func onGaps(t *testing.T, test func(*gap)) {
	t.Helper()
	t.Parallel()
	sizes := []gap{{window: 10 * time.Minute, hop: time.Second}}
	if *fullGaps {
		sizes = []gap{{window: time.Hour, hop: time.Second}, {window: 24 * time.Hour, hop: 10 * time.Second}}
	}
	for _, g := range sizes {
		t.Run(fmt.Sprint("window=", g.window), func(t *testing.T) {
			g.deployment = deploy(t, kafkatest.Apache(t), 1, "--window", g.window.String(), "--hop", g.hop.String())
			g.set("IDLE_FLUSH", "0")
			test(&g)
		})
	}
}

func (g *gap) send(values ...string) {
	g.tb.Helper()
	var records []*kgo.Record
	for _, value := range values {
		g.lines = fmt.Appendln(g.lines, value)
		records = append(records, &kgo.Record{Topic: g.input, Key: []byte("default"), Value: []byte(value)})
	}
	g.cluster.Produce(g.tb, records...)
}

// fill spreads edges over one window. Every tenth shares a driver with the one before, and is so
// much lighter that all releases choose alike.
func (g *gap) fill() {
	g.tb.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	var values []string
	for i := range int64(gapEdges) {
		driver, weight := i, 500+random.IntN(500)
		if i%10 == 9 {
			driver, weight = i-1, 100+random.IntN(100)
		}
		values = append(values, fmt.Sprintf(`{"u":"driver-%d","v":"rider-%d","w":%d,"ts":%d}`, driver, i, weight, epoch+i*g.window.Milliseconds()/gapEdges))
	}
	g.send(values...)
}

// jump ends the silence. It takes two edges to move the clock that far, and the third shows that the window goes on.
func (g *gap) jump() {
	g.tb.Helper()
	for i, delay := range []time.Duration{0, 0, 2 * g.hop} {
		g.send(fmt.Sprintf(`{"u":"driver-%d","v":"rider-%[1]d","ts":%d}`, i, epoch+(4*g.window+delay).Milliseconds()))
	}
}

// snapshotAt returns the number of the snapshot whose window ends that long after the first edge.
func (g *gap) snapshotAt(elapsed time.Duration) int64 {
	return (epoch + elapsed.Milliseconds()) / g.hop.Milliseconds()
}

// committingSnapshot is the end of the transaction that holds a snapshot.
func (g *gap) committingSnapshot(number int64) moment {
	field := fmt.Appendf(nil, `"snapshot":%d,`, number)
	return after(g.writing(g.output, func(r *kgo.Record) bool { return bytes.Contains(r.Value, field) }), committing)
}

func (g *gap) expectSmall(m *member, when string) {
	g.tb.Helper()
	peak := m.peakMemory()
	g.tb.Logf("peak resident memory %s: %d MB", when, peak/1e6)
	if peak > gapMemory {
		g.tb.Errorf("that is over %d MB", gapMemory/1_000_000)
	}
}

// digest stands for a snapshot that is too large to keep.
type digest struct {
	// head is the text before the edges.
	head  string
	edges uint32
}

func (d digest) number(tb testing.TB) int64 {
	tb.Helper()
	var s snapshotLine
	must(tb, json.Unmarshal([]byte(d.head+"}"), &s))
	return s.Number
}

// digester takes the output of match or watch, and keeps a digest of each final snapshot.
type digester struct {
	digests []digest
	size    int
	line    []byte
}

func (d *digester) Write(p []byte) (int, error) {
	for piece := range bytes.Lines(p) {
		d.line = append(d.line, piece...)
		if piece[len(piece)-1] != '\n' {
			break
		}
		head, edges, _ := bytes.Cut(d.line, []byte(`,"edges":`))
		if !isEarly(head) {
			d.digests = append(d.digests, digest{string(head), crc32.ChecksumIEEE(edges)})
			d.size += len(d.line)
		}
		d.line = d.line[:0]
	}
	return len(p), nil
}

func (g *gap) digestOf(variables []string, args ...string) *digester {
	g.tb.Helper()
	binary, err := installed()
	must(g.tb, err)
	cmd, output := isolated(g.tb, binary, variables, args), &digester{}
	cmd.Stdout = output
	start(g.tb, cmd).exits(0)
	return output
}

func (g *gap) committed() *digester {
	g.tb.Helper()
	return g.digestOf(g.variables, "watch", "--until-end")
}

// expectOutputOfMatch wants each snapshot once, and in order.
func (g *gap) expectOutputOfMatch() {
	g.tb.Helper()
	output := g.committed()
	got, want := output.digests, g.digestOf(nil, slices.Concat([]string{"match", writeFile(g.tb, "edges.jsonl", g.lines)}, g.matching)...).digests
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			g.tb.Fatalf("snapshot %d of %d differs from match's:\n got %v\nwant %v", i+1, len(want), got[i], want[i])
		}
	}
	if len(got) != len(want) || len(want) < int(2*g.window/g.hop) {
		g.tb.Fatalf("%d snapshots were published, and match gives %d", len(got), len(want))
	}
	g.tb.Logf("%d snapshots of %d MB in all are those of match", len(got), output.size/1e6)
}

func TestALongGapTakesLittleMemoryAndSurvivesAKillInItsMiddle(t *testing.T) {
	testtool.Long(t)
	onGaps(t, func(g *gap) {
		g.fill()
		victim := g.proxied().start()
		g.catchUp()
		first, middle := g.snapshotAt(g.window), g.snapshotAt(g.window*3/2)
		commit := victim.hold(g.committingSnapshot(middle))
		began := time.Now()
		g.jump()
		g.await("the middle of the gap", commit.reached.Load)
		g.tb.Logf("the first half of the gap took %v", time.Since(began).Round(time.Millisecond))
		g.expectSmall(victim, "before the kill")
		victim.kill()

		// The successor aborts the open transaction, and then waits while the output is read.
		successor := g.proxied()
		restore := successor.hold(g.restoring())
		successor.start()
		g.await("the restore", restore.reached.Load)
		before := g.committed().digests
		last := before[len(before)-1].number(g.tb)
		if last < first || last >= middle {
			g.tb.Fatalf("snapshot %d was the last before the kill, want one from %d to %d", last, first, middle-1)
		}
		g.tb.Logf("%d of the gap's snapshots were committed before the kill", last-first+1)
		offsets, err := g.admin.FetchOffsets(g.tb.Context(), g.group)
		must(g.tb, err)
		if offset, _ := offsets.Lookup(g.input, 0); offset.At != gapEdges+1 {
			g.tb.Errorf("the group's offset is %d, want %d, that of the edge which moved the clock", offset.At, gapEdges+1)
		}

		began = time.Now()
		restore.open()
		g.catchUp()
		g.tb.Logf("the restore and the second half took %v", time.Since(began).Round(time.Millisecond))
		g.expectSmall(successor, "after the restart")
		g.expectOutputOfMatch()
	})
}

func TestAGapThatWaitsBehindStateOfFormat2TakesLittleMemory(t *testing.T) {
	testtool.Long(t)
	onGaps(t, func(g *gap) {
		g.fill()
		old := g.runFormat(2)
		g.catchUp()
		old.stop()
		g.expectFormat(2)
		g.jump()

		began := time.Now()
		upgraded := g.run()
		g.catchUp()
		g.tb.Logf("the start and the gap took %v", time.Since(began).Round(time.Millisecond))
		g.expectSmall(upgraded, "after the gap")
		g.expectOutputOfMatch()
		g.expectFormat(3)
	})
}
