//go:build unix

package main

import (
	"bytes"
	"fmt"
	"os/exec"
	"time"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// usage is what a whole process took, in seconds and bytes. Only Linux tells the peak.
type usage struct{ cpu, wall, peak float64 }

var usageHeadings = []string{"CPU s", "wall s", "peak MB"}

func (u usage) cells() []string { return []string{figure(u.cpu), figure(u.wall), figure(u.peak / 1e6)} }

// process is a command to measure. Its output goes to the null device, unless printed is set.
type process struct {
	command, variables []string
	printed            *bytes.Buffer
}

func (b *bench) measure(p process) (usage, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(b.ctx, p.command[0], p.command[1:]...)
	cmd.Env, cmd.Stderr = append([]string{}, p.variables...), &stderr
	if p.printed != nil {
		p.printed.Reset()
		cmd.Stdout = p.printed
	}
	began := time.Now()
	child, err := kafkatest.Tether(cmd)
	if err != nil {
		return usage{}, err
	}
	peak := awaitPeak(child)
	if !cmd.ProcessState.Success() {
		return usage{}, fmt.Errorf("%q: %v\n%s", p.command, cmd.ProcessState, &stderr)
	}
	cpu := cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	return usage{cpu: cpu.Seconds(), wall: time.Since(began).Seconds(), peak: float64(peak)}, nil
}

// awaitPeak asks for the peak until the child ends, since it cannot be had afterwards.
func awaitPeak(child *kafkatest.Process) (peak int) {
	for pace := time.Tick(5 * time.Millisecond); ; {
		if soFar, err := child.PeakMemory(); err == nil {
			peak = soFar
		}
		select {
		case <-child.Exited:
			return peak
		case <-pace:
		}
	}
}

// usages runs the processes in turn, and returns the medians of each.
func (b *bench) usages(processes ...process) ([]usage, error) {
	samples := make([]struct{ cpu, wall, peak []float64 }, len(processes))
	for range b.runs {
		for i, p := range processes {
			u, err := b.measure(p)
			if err != nil {
				return nil, err
			}
			s := &samples[i]
			s.cpu, s.wall, s.peak = append(s.cpu, u.cpu), append(s.wall, u.wall), append(s.peak, u.peak)
		}
	}
	medians := make([]usage, len(samples))
	for i, s := range samples {
		medians[i] = usage{quantile(s.cpu, 0.5), quantile(s.wall, 0.5), quantile(s.peak, 0.5)}
	}
	return medians, nil
}
