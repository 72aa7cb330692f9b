package deploy

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func freeAddress(t *testing.T) string {
	t.Helper()
	address, err := kafkatest.FreeAddress()
	must(t, err)
	return address
}

func write(t *testing.T, name, text string) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// serve runs a program until the test ends, and waits until it is ready.
func serve(t *testing.T, ready func() bool, program string, args ...string) {
	t.Helper()
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	must(t, err)
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = t.TempDir(), []string{}, log, log
	server, err := kafkatest.Tether(cmd)
	must(t, err)
	t.Cleanup(func() {
		server.End(os.Kill)
		must(t, log.Close())
	})
	kafkatest.Eventually(t, program, func() bool { return !server.Running() || ready() })
	if !server.Running() {
		t.Fatalf("%s has ended:\n%s", program, read(t, log.Name()))
	}
}
