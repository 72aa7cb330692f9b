//go:build unix

package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/slidematch/slidematch/internal/testkit/history"
)

// pairsPerRun is how many timings stand in for each of -runs, since the differences are small.
const pairsPerRun = 3

// release sets auto and exact against the first release's auto, which proved no gap.
func (b *bench) release() error {
	then, err := b.startTimer("then", b.firstReleaseSource)
	if err != nil {
		return err
	}
	defer then.stop()
	now, err := b.startTimer("now", func() (string, error) { return ".", nil })
	if err != nil {
		return err
	}
	defer now.stop()

	heading("workload", "first release's `auto`, ns an edge", "`auto`'s time against it", "`exact`'s time against it")
	var generated [2][]float64
	for _, w := range b.workloads {
		samples, err := b.samples(pairsPerRun*b.runs, then.timing("auto", w), now.timing("auto", w), now.timing("exact", w))
		if err != nil {
			return err
		}
		auto, exact := medianRatio(samples[1], samples[0]), medianRatio(samples[2], samples[0])
		row(w.name, figure(1e9*quantile(samples[0], 0.5)/float64(len(w.edges))), times(auto), times(exact))
		if w.path == "" {
			generated[0], generated[1] = append(generated[0], auto), append(generated[1], exact)
		}
	}
	if len(generated[0]) > 0 {
		row("geometric mean, generated", "", times(geometricMean(generated[0])), times(geometricMean(generated[1])))
	}
	return nil
}

func (b *bench) firstReleaseSource() (string, error) {
	return b.made("first-release", func(path string) error {
		timer, err := os.ReadFile("bench/alone.go")
		if err = cmp.Or(err, os.Mkdir(path, 0o700)); err != nil {
			return err
		}
		return cmp.Or(history.Extract(".", history.FirstRelease, path), os.WriteFile(filepath.Join(path, "bench/alone.go"), timer, 0o600))
	})
}

// timer is a process that runs alone.go.
type timer struct {
	cmd      *exec.Cmd
	requests io.WriteCloser
	answers  io.Reader
}

func (b *bench) startTimer(name string, source func() (string, error)) (*timer, error) {
	dir, err := source()
	if err != nil {
		return nil, err
	}
	t := &timer{cmd: exec.CommandContext(b.ctx, filepath.Join(b.dir, name))}
	if _, err := b.output("go", "build", "-C", dir, "-o", t.cmd.Path, "./bench"); err != nil {
		return nil, err
	}
	t.cmd.Env, t.cmd.Stderr = append(os.Environ(), aloneVariable+"="+b.data), os.Stderr
	if t.requests, err = t.cmd.StdinPipe(); err != nil {
		return nil, err
	}
	if t.answers, err = t.cmd.StdoutPipe(); err != nil {
		return nil, err
	}
	return t, t.cmd.Start()
}

func (t *timer) timing(algorithm string, w *workload) trial {
	return func() (seconds float64, err error) {
		if _, err = fmt.Fprintln(t.requests, algorithm, w.name); err == nil {
			_, err = fmt.Fscanln(t.answers, &seconds)
		}
		return seconds, err
	}
}

// stop ignores a failure, which the last timing has shown.
func (t *timer) stop() { _, _ = t.requests.Close(), t.cmd.Wait() }
