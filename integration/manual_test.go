//go:build unix

package integration

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/creack/pty"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// incidental matches what shows only for a quick typist or on a slow machine: a wait for the topic, and a progress bar.
var incidental = regexp.MustCompile(`time=.* topic=matchings\n|(\r\x1b\[K[^\r\n]*)+\r\x1b\[K`)

// reader follows a page of the manual at a terminal, in the repository's root.
type reader struct {
	t         *testing.T
	variables []string
}

func newReader(t *testing.T) *reader {
	binary, err := installed()
	must(t, err)
	address, err := kafkatest.FreeAddress()
	must(t, err)
	// The variables only move the default ports, which may be taken.
	return &reader{t, []string{
		"PATH=" + filepath.Dir(binary) + string(os.PathListSeparator) + os.Getenv("PATH"),
		"SLIDEMATCH_LISTEN=" + address, "SLIDEMATCH_BROKERS=" + address, "SLIDEMATCH_HTTP_ADDR=127.0.0.1:0",
	}}
}

// enter runs a command line, and returns what the terminal shows.
func (r *reader) enter(line string) string {
	cmd := exec.Command("sh", "-c", line)
	cmd.Dir, cmd.Env = "..", r.variables
	if job, _, background := strings.Cut(line, " &"); background {
		cmd.Args[2] = "exec " + job
		start(r.t, cmd).logs("address")
		return ""
	}
	screen, terminal, err := pty.Open()
	must(r.t, err)
	defer screen.Close() //nolint:errcheck // it was only read
	cmd.Stdout, cmd.Stderr = terminal, terminal
	running, err := kafkatest.Tether(cmd)
	must(r.t, err)
	must(r.t, terminal.Close())
	shown := make(chan []byte, 1)
	go func() {
		text, _ := io.ReadAll(screen) // a terminal ends with an error once its program has
		shown <- text
	}()
	kafkatest.Eventually(r.t, line, func() bool { return !running.Running() })
	text := strings.ReplaceAll(string(<-shown), "\r\n", "\n")
	if !cmd.ProcessState.Success() {
		r.t.Fatalf("%s failed:\n%s", line, text)
	}
	return incidental.ReplaceAllString(text, "")
}

// follow runs a page's commands, and compares the output where the page shows it. It counts the commands.
func (r *reader) follow(page string) (commands int) {
	text, err := os.ReadFile(filepath.Join("..", page))
	must(r.t, err)
	for _, block := range regexp.MustCompile("(?s)```(sh|console)\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
		if line, want, _ := strings.Cut(block[2], "\n"); block[1] == "console" {
			if got := r.enter(strings.TrimPrefix(line, "$ ")); got != want {
				r.t.Errorf("%s printed:\n%s\nand %s shows:\n%s", line, got, page, want)
			}
			commands++
			continue
		}
		for line := range strings.Lines(block[2]) {
			if strings.HasPrefix(line, "slidematch ") {
				r.enter(line)
				commands++
			}
		}
	}
	return commands
}

func TestTheFirstPagesRunAsWritten(t *testing.T) {
	t.Parallel()
	for page, want := range map[string]int{"README.md": 5, "docs/tutorial.md": 7, "docs/dispatching.md": 10, "docs/tickets.md": 6, "docs/look-ahead.md": 2} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			if got := newReader(t).follow(page); got != want {
				t.Errorf("found %d commands, want %d", got, want)
			}
		})
	}
}

func TestTheReadmesProgramRunsOutsideTheModule(t *testing.T) {
	t.Parallel()
	program := documented(t, "../README.md", "package main")
	cmd := exec.Command("go", "run", writeFile(t, "main.go", []byte(program)))
	if printed := start(t, cmd).exits(0); !strings.Contains(program, " // "+printed) {
		t.Errorf("it printed %q, which its comment does not say", printed)
	}
}
