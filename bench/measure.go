//go:build unix

package main

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

// trial does some work once, and returns the seconds that it took.
type trial func() (float64, error)

// samples runs the trials in turn, so that a machine's drift falls on all alike.
func (b *bench) samples(runs int, trials ...trial) ([][]float64, error) {
	samples := make([][]float64, len(trials))
	for range runs {
		for i, t := range trials {
			sample, err := t()
			if err != nil {
				return nil, err
			}
			samples[i] = append(samples[i], sample)
		}
	}
	return samples, b.ctx.Err()
}

func (b *bench) medians(runs int, trials ...trial) ([]float64, error) {
	samples, err := b.samples(runs, trials...)
	medians := make([]float64, len(samples))
	for i := range samples {
		medians[i] = quantile(samples[i], 0.5)
	}
	return medians, err
}

// medianRatio compares samples of the same turn, which cancels more drift than a ratio of medians.
func medianRatio(samples, others []float64) float64 {
	ratios := make([]float64, len(samples))
	for i := range ratios {
		ratios[i] = samples[i] / others[i]
	}
	return quantile(ratios, 0.5)
}

func quantile(values []float64, q float64) float64 {
	return slices.Sorted(slices.Values(values))[int(math.Ceil(q*float64(len(values))))-1]
}

// onCPU times work in this process, the collector's share included. Short work is repeated.
func onCPU(work func()) trial {
	return func() (float64, error) {
		runtime.GC()
		began, count := cpuSeconds(), 0.0
		for ; count == 0 || cpuSeconds()-began < 0.1; count++ {
			work()
		}
		return (cpuSeconds() - began) / count, nil
	}
}

func cpuSeconds() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for bad arguments
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}

func liveHeap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools, which all windows share
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

func geometricMean(values []float64) float64 {
	var sum float64
	for _, value := range values {
		sum += math.Log(value)
	}
	return math.Exp(sum / float64(len(values)))
}

func heading(cells ...string) {
	row(cells...)
	fmt.Println("|---|" + strings.Repeat("--:|", len(cells)-1))
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

// figure gives two or three digits, which is all that the noise leaves.
func figure(x float64) string {
	switch {
	case x >= 10:
		return strconv.FormatFloat(x, 'f', 0, 64)
	case x >= 3:
		return strconv.FormatFloat(x, 'f', 1, 64)
	}
	return strconv.FormatFloat(x, 'f', 2, 64)
}

func times(ratio float64) string { return figure(ratio) + "×" }

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }
