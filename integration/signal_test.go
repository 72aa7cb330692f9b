//go:build unix

package integration

import (
	"fmt"
	"os/exec"
	"syscall"
	"testing"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// Each command is in the midst of what would take hours, or waits for a pipe that stays open.
func TestEveryCommandStopsAtTheFirstSignal(t *testing.T) {
	t.Parallel()
	binary, err := installed()
	must(t, err)
	file := writeFile(t, "edges.csv", []byte("u,v,ts\na,b,1700000000\nb,c,1700000001\nc,d,1710000000\n"))
	const flood = " --window 3650d --hop 1ms --max-hops 1000000000000"
	for name, line := range map[string]string{
		"match":          "match " + file + flood + " >/dev/null",
		"match, blocked": "match " + file + flood + " >&0",
		"verify":         "verify " + file + " -",
		"send":           "send - --brokers " + kafkatest.Embedded(t).Brokers(),
	} {
		t.Run(name, func(t *testing.T) {
			// The shell opens a pipe that nothing reads but the command, and gives it the first rows.
			cmd := exec.Command("sh", "-c", fmt.Sprintf("mkfifo pipe && exec <>pipe && if [ %q = send ]; then cat %s >pipe; fi && exec %s %s", name, file, binary, line))
			cmd.Dir = t.TempDir()
			p := start(t, cmd)
			p.logs("separated by commas")
			must(t, cmd.Process.Signal(syscall.SIGTERM))
			p.fails("stopped by a signal")
		})
	}
}
