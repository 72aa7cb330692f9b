//go:build unix

// Command bench runs slidematch and its peers on the same work, and prints
// ratios as Markdown. Run it from the module's root. docs/performance.md gives
// the method.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// bench is one run of the benchmarks.
type bench struct {
	ctx context.Context
	// dir holds the built programs and their input files.
	dir       string
	data      string
	runs      int
	plotPath  string
	wanted    *regexp.Regexp
	workloads []*workload
}

var sections = []struct {
	name string
	run  func(*bench) error
}{
	{"matching", (*bench).matching},
	{"command", (*bench).command},
	{"local-ratio", (*bench).localRatio},
	{"exact", (*bench).exact},
	{"solve", (*bench).solve},
	{"shapes", (*bench).shapes},
	{"costs", (*bench).costs},
	{"matrices", (*bench).matrices},
	{"removals", (*bench).removals},
	{"switching", (*bench).switching},
	{"suitor", (*bench).suitor},
	{"dispatch", (*bench).dispatch},
	{"tickets", (*bench).tickets},
	{"hops", (*bench).hops},
	{"scale", (*bench).scale},
	{"cores", (*bench).cores},
	{"kafka", (*bench).kafka},
	{"window-ids", (*bench).windowIDs},
	{"partitions", (*bench).partitions},
	{"latency", (*bench).latency},
	{"plot", (*bench).plot},
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run() error {
	var names []string
	for _, section := range sections {
		names = append(names, section.name)
	}
	var b bench
	only := flag.String("only", strings.Join(names, ","), "sections to run")
	flag.StringVar(&b.data, "data", "../shared/data", "folder of the public data sets; they are left out if it is missing")
	pattern := flag.String("workloads", "", "regular expression that the names of the workloads must match")
	flag.IntVar(&b.runs, "runs", 5, "runs of each measurement, of which the median counts")
	flag.StringVar(&b.plotPath, "plot", "quality.svg", "file for the plot of quality against time")
	flag.Parse()
	chosen := strings.Split(*only, ",")
	if b.runs < 1 || slices.ContainsFunc(chosen, func(name string) bool { return !slices.Contains(names, name) }) {
		return fmt.Errorf("give -runs from 1, and -only some of %s", strings.Join(names, ","))
	}
	var err error
	if b.wanted, err = regexp.Compile(*pattern); err != nil {
		return err
	}
	if b.workloads, err = loadWorkloads(b.data, b.wanted); err != nil {
		return err
	}
	var remove, stop func()
	if b.dir, remove, err = kafkatest.TempDir(""); err != nil {
		return err
	}
	defer remove()
	b.ctx, stop = signal.NotifyContext(context.Background(), os.Interrupt)
	context.AfterFunc(b.ctx, stop)
	defer stop()
	fmt.Printf("%s, %d cores, %s/%s, %s\n", processor(), runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version())
	for _, section := range sections {
		if !slices.Contains(chosen, section.name) {
			continue
		}
		fmt.Printf("\n## %s\n\n", section.name)
		if err := section.run(&b); err != nil {
			return fmt.Errorf("%s: %w", section.name, err)
		}
	}
	return nil
}

func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // other systems go without the name
	if found := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(info); found != nil {
		return string(found[1])
	}
	return "unknown processor"
}
