//go:build unix

package integration

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

// documented returns the one code block of a page that matches a pattern.
func documented(t *testing.T, page, pattern string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", "docs", page))
	must(t, err)
	var found []string
	for i, block := range strings.Split(string(text), "```") {
		if _, code, _ := strings.Cut(block, "\n"); i%2 == 1 && regexp.MustCompile(pattern).MatchString(code) {
			found = append(found, code)
		}
	}
	if len(found) != 1 {
		t.Fatalf("%d code blocks of %s match %q", len(found), page, pattern)
	}
	return found[0]
}

// shell runs a script of the manual in a folder, on this deployment's brokers and topics.
func (d *deployment) shell(dir, script string) string {
	d.tb.Helper()
	ours := strings.NewReplacer("localhost:9092", d.cluster.Brokers(), "-t edges", "-t "+d.input, "-t matchings", "-t "+d.output)
	cmd := exec.Command("sh", "-c", "exec "+ours.Replace(script))
	cmd.Dir = dir
	return start(d.tb, cmd).exits(0)
}

func TestKcatAsTheManualHasIt(t *testing.T) {
	t.Parallel()
	testtool.Path(t, "kcat")
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		d := deploy(t, cluster, 5, "--window", "200")
		var lines []byte
		for i := range 1000 {
			lines = fmt.Appendf(lines, `{"u":%d,"v":"r%d","w":%d}`+"\n", i*7%31, i*11%37, i%13)
		}
		file := writeFile(t, "edges.jsonl", lines)
		d.shell(filepath.Dir(file), documented(t, "subscribing.md", `kcat -P`))
		// The second half comes from another producer, so both must choose the same partition.
		d.command("send", file, "--window-id", "nyc").exits(0)
		d.run()
		d.catchUp()

		aborter := cluster.Client(t, kgo.TransactionalID(d.group+"-aborter"))
		must(t, aborter.BeginTransaction())
		must(t, aborter.ProduceSync(t.Context(), &kgo.Record{Topic: d.output, Value: []byte("aborted")}).FirstErr())
		must(t, aborter.EndTransaction(t.Context(), kgo.TryAbort))
		cluster.Committed(t, d.output) // waits for the markers

		printed := d.shell(t.TempDir(), documented(t, "subscribing.md", `kcat -C`))
		d.expectAsMatch(parseSnapshots(t, printed), "nyc", writeFile(t, "twice.jsonl", append(lines, lines...)))
	})
}

func TestGoSubscriberOfTheManualIsTheTestedExample(t *testing.T) {
	t.Parallel()
	words := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	for page, file := range map[string]string{"subscribing.md": "example_test.go", "dispatching.md": "example_commit_test.go"} {
		example, err := os.ReadFile(filepath.Join("..", "subscriber", file))
		must(t, err)
		if !strings.Contains(words(string(example)), words(documented(t, page, `subscriber\.New`))) {
			t.Errorf("the Go code in docs/%s is no longer part of subscriber/%s", page, file)
		}
	}
}
