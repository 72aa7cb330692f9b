//go:build unix

package integration

import (
	"bytes"
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/slidematch/slidematch/internal/testkit/history"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

func TestMain(m *testing.M) {
	// These tests mostly wait, so more of them than there are cores may run at once.
	if err := flag.Set("test.parallel", "6"); err != nil {
		panic(err)
	}
	m.Run()
}

var testedCommit = flag.String("commit", "", "test the binary of this commit, to see a test fail where a fault is not yet fixed")

// installed gives the path of the binary, installed the way a user does it.
var installed = sync.OnceValues(func() (string, error) {
	if *testedCommit != "" {
		return installCommit(*testedCommit)
	}
	binary, err := installFrom("..")
	return binary, cmp.Or(err, dependOnSources())
})

var installedByFormat = map[int]func() (string, error){
	1: sync.OnceValues(func() (string, error) { return installRelease(history.Format1) }),
	2: sync.OnceValues(func() (string, error) { return installRelease(history.Format2) }),
}

// releaseOfFormat gives the path of the binary that writes an earlier state format.
func releaseOfFormat(tb testing.TB, format int) string {
	tb.Helper()
	binary, err := installedByFormat[format]()
	if errors.Is(err, history.ErrMissing) {
		tb.Skip(err)
	}
	must(tb, err)
	return binary
}

// installRelease keeps the binary for later runs. Go's own cache does not help, since the sources are in a new folder each time.
func installRelease(commit string) (string, error) {
	kept := testtool.Cached("release-" + commit + "-" + runtime.Version())
	if _, err := os.Stat(kept); err == nil {
		return kept, nil
	}
	built, err := installCommit(commit)
	if err != nil {
		return "", err
	}
	// Another run may want it too, so it must appear whole. If it cannot be kept, it is built again next time.
	partial := fmt.Sprint(kept, ".", os.Getpid())
	if os.MkdirAll(filepath.Dir(kept), 0o755) == nil && exec.Command("cp", built, partial).Run() == nil {
		_ = os.Rename(partial, kept)
	}
	return built, nil
}

func installCommit(commit string) (string, error) {
	source, _, err := kafkatest.TempDir("")
	if err != nil {
		return "", err
	}
	if err := history.Extract("..", commit, source); err != nil {
		return "", err
	}
	return installFrom(source)
}

func installFrom(source string) (string, error) {
	dir, _, err := kafkatest.TempDir("")
	if err != nil {
		return "", err
	}
	install := exec.Command("go", "install", "./cmd/slidematch")
	install.Dir, install.Env = source, append(os.Environ(), "GOBIN="+dir)
	if output, err := install.CombinedOutput(); err != nil {
		return "", fmt.Errorf("go install: %w\n%s", err, output)
	}
	return filepath.Join(dir, "slidematch"), nil
}

// dependOnSources looks at every source file, because "go test" repeats a
// cached result unless a file that the test itself touched has changed.
func dependOnSources() error {
	return filepath.WalkDir("..", func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && entry.Name() == ".git" {
			return filepath.SkipDir
		}
		if filepath.Ext(path) == ".go" {
			_, err = os.Stat(path)
		}
		return err
	})
}

// transcript is a buffer that can be read while a process writes to it.
type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (s *transcript) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.Write(p)
}

func (s *transcript) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.String()
}

// process is a running command, killed when its test ends.
type process struct {
	*kafkatest.Process
	tb             testing.TB
	cmd            *exec.Cmd
	stdout, stderr transcript
}

// slidematch starts the binary in an empty folder, with only these variables set.
func slidematch(tb testing.TB, variables []string, args ...string) *process {
	tb.Helper()
	binary, err := installed()
	must(tb, err)
	return runBinary(tb, binary, variables, args)
}

func runBinary(tb testing.TB, binary string, variables, args []string) *process {
	tb.Helper()
	return start(tb, isolated(tb, binary, variables, args))
}

func isolated(tb testing.TB, binary string, variables, args []string) *exec.Cmd {
	cmd := exec.Command(binary, args...)
	cmd.Dir, cmd.Env = tb.TempDir(), slices.Concat([]string{"HOME=" + tb.TempDir()}, variables)
	return cmd
}

// start keeps the command's standard output, unless that already has a place to go.
func start(tb testing.TB, cmd *exec.Cmd) *process {
	tb.Helper()
	p := &process{tb: tb, cmd: cmd}
	cmd.Stderr = &p.stderr
	if cmd.Stdout == nil {
		cmd.Stdout = &p.stdout
	}
	var err error
	p.Process, err = kafkatest.Tether(cmd)
	must(tb, err)
	tb.Cleanup(func() {
		if p.End(os.Kill); tb.Failed() && p.stderr.String() != "" {
			tb.Logf("%q (%v) logged:\n%s", cmd.Args[1:], cmd.ProcessState, tail(p.stderr.String(), 2500))
		}
	})
	return p
}

func tail(text string, n int) string { return text[max(0, len(text)-n):] }

// exits waits for the process to end with a status, and returns its standard output.
func (p *process) exits(status int) string {
	p.tb.Helper()
	kafkatest.Eventually(p.tb, fmt.Sprintf("%q to end", p.cmd.Args[1:]), func() bool { return !p.Running() })
	if p.cmd.ProcessState.ExitCode() != status {
		p.tb.Fatalf("%q ended with %v, want status %d", p.cmd.Args[1:], p.cmd.ProcessState, status)
	}
	return p.stdout.String()
}

// fails waits for status 1 and a last message that has all these words.
func (p *process) fails(words ...string) {
	p.tb.Helper()
	p.exits(1)
	_, message, _ := strings.Cut("\n"+p.stderr.String(), "\nslidematch: ")
	for _, word := range words {
		if !strings.Contains(message, word) {
			p.tb.Fatalf("%q failed without saying %q: %s", p.cmd.Args[1:], word, message)
		}
	}
}

// logs waits for a text on standard error.
func (p *process) logs(text string) {
	p.tb.Helper()
	kafkatest.Eventually(p.tb, fmt.Sprintf("the log to say %q", text), func() bool {
		return !p.Running() || strings.Contains(p.stderr.String(), text)
	})
	if !strings.Contains(p.stderr.String(), text) {
		p.tb.Fatalf("%q ended without saying %q", p.cmd.Args[1:], text)
	}
}

func writeFile(tb testing.TB, name string, content []byte) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	must(tb, os.WriteFile(path, content, 0o600))
	return path
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
