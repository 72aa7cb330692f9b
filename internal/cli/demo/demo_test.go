package demo

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/kafka/connect"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// transcript collects what a demo prints.
type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.Write(p)
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.String()
}

func (t *transcript) find(tb testing.TB, pattern string) string {
	tb.Helper()
	var match []string
	kafkatest.Eventually(tb, pattern, func() bool {
		match = regexp.MustCompile(pattern).FindStringSubmatch(t.String())
		return match != nil
	})
	return match[1]
}

var rowPattern = regexp.MustCompile(`(?m)^(\S+) +(early )?\d+ +\d+-(\d+) .*%$`)

// newDemo finds its usual ports taken.
func newDemo(t *testing.T, settings config.Demo, roundEdges int64) (*demo, *transcript) {
	t.Helper()
	squatter, err := net.Listen("tcp", anyPort)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = squatter.Close() })
	taken := squatter.Addr().String()
	out := &transcript{}
	return &demo{
		Options: Options{Demo: settings, View: config.View{ViewAddr: taken, ViewMemory: 16}, Out: out, Warnings: out},
		usual:   addresses{taken, taken, taken}, roundEdges: roundEdges,
	}, out
}

func TestEveryEdgeIsShownAndSweepsChangeNoSnapshot(t *testing.T) {
	const edges = 20_003
	var results [][]string
	for _, roundEdges := range []int64{edges, 6000} {
		d, out := newDemo(t, config.Demo{Edges: edges}, roundEdges)
		if err := d.run(kafkatest.Context(t)); err != nil {
			t.Fatal(err)
		}
		var rows []string
		last := map[string]int{}
		for _, match := range rowPattern.FindAllStringSubmatch(out.String(), -1) {
			last[match[1]], _ = strconv.Atoi(match[3])
			if match[2] == "" {
				rows = append(rows, match[0])
			}
		}
		shown, hops := 0, 0
		for _, seq := range last {
			shown, hops = shown+seq, hops+seq/hopEdges
		}
		if shown != edges || len(rows) != hops || len(last) != len(cityPlans) {
			t.Fatalf("%d edges in %d snapshots of %d cities, want %d in %d:\n%s", shown, len(rows), len(last), edges, hops, out)
		}
		if strings.Contains(out.String(), "waiting for the topic") {
			t.Errorf("the demo warned of its own topics:\n%s", out)
		}
		slices.Sort(rows)
		results = append(results, rows)
	}
	if !slices.Equal(results[0], results[1]) {
		t.Error("a demo that was swept printed other snapshots")
	}
}

func TestServesItsAddressesAndStaysBoundedUntilCancelled(t *testing.T) {
	const roundEdges = 4000
	d, out := newDemo(t, config.Demo{Rate: 1_000_000}, roundEdges)
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- d.run(ctx) }()
	defer func() {
		cancel()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	}()

	for address, want := range map[string]string{
		out.find(t, `Open (\S+)`) + "api/windows": "são-paulo",
		out.find(t, `Metrics: +(\S+)`):            "slidematch_edges_total",
	} {
		kafkatest.Eventually(t, want+" at "+address, func() bool { return strings.Contains(fetch(address), want) })
	}

	client, err := connect.NewClient(config.Kafka{Brokers: []string{out.find(t, `--brokers (\S+)`)}})
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	admin := kadm.NewClient(client)
	for _, topic := range []string{"edges", "matchings", "slidematch-state"} {
		kafkatest.Eventually(t, "two thirds of "+topic+" to be deleted", func() bool {
			starts, _ := admin.ListStartOffsets(ctx, topic)
			ends, _ := admin.ListEndOffsets(ctx, topic)
			return sum(starts) > 0 && 3*sum(starts) >= 2*sum(ends)
		})
	}
}

func sum(offsets kadm.ListedOffsets) (total int64) {
	offsets.Each(func(o kadm.ListedOffset) { total += o.Offset })
	return total
}

// fetch returns nothing while the server is not up.
func fetch(address string) string {
	response, err := http.Get(address)
	if err != nil {
		return ""
	}
	defer func() { _ = response.Body.Close() }()
	body, _ := io.ReadAll(response.Body)
	return string(body)
}

func TestAChosenAddressThatIsTakenIsAnError(t *testing.T) {
	d, _ := newDemo(t, config.Demo{Edges: 1}, 1)
	d.usual.page = anyPort
	if err := d.run(t.Context()); err == nil || !strings.Contains(err.Error(), "--view-addr") {
		t.Errorf("got %v, want an error that names --view-addr", err)
	}
}

func TestATerminalKeepsOneRowForEachCity(t *testing.T) {
	var out bytes.Buffer
	s := newScreen(&out, true, new(standing).script())
	s.begin("page", "broker", "metrics")
	out.Reset()
	s.show(&event.Snapshot{WindowID: "lagos", Number: 3, First: 1, Last: 600, Weight: 1999.99, UpperBound: new(2000.0)})
	text := out.String()
	if !strings.HasPrefix(text, "\x1b["+strconv.Itoa(strings.Count(text, "\n"))+"A") {
		t.Errorf("the cursor does not end where it began: %q", text)
	}
	if !strings.Contains(text, " 99.99%") {
		t.Errorf("the proven share is not rounded down: %q", text)
	}
}

func TestAWarningGoesAboveTheTable(t *testing.T) {
	var out bytes.Buffer
	s := newScreen(&out, true, new(standing).script())
	s.begin("page", "broker", "metrics")
	out.Reset()
	fmt.Fprintln(s.above(&out), "a warning")
	table := s.table()
	if want := fmt.Sprintf("\x1b[%dA\r\x1b[Ja warning\n%s", strings.Count(table, "\n"), table); out.String() != want {
		t.Errorf("got %q, want the table erased, the warning, and the table again", out.String())
	}
}
