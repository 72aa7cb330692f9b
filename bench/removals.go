//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

func newEditor(name string) algo.Editor {
	algorithm, _ := catalog.Find(name)
	m, err := algorithm.New(catalog.Params{Tuning: defaultTuning, Editable: true})
	if err != nil {
		panic(err) // the defaults fit every algorithm
	}
	return m.(algo.Editor)
}

// removals times match on a stream with removals, in records a second, against the stream without them.
func (b *bench) removals() error {
	heading("workload", "million records a second", "speed against the plain stream")
	for _, w := range b.workloads {
		var trials []trial
		s := withRemovals(w)
		for _, removing := range []bool{true, false} {
			path, err := b.made(fmt.Sprint(w.name, removing, ".csv"), func(path string) error { return os.WriteFile(path, s.csv(removing), 0o600) })
			if err != nil {
				return err
			}
			trials = append(trials, b.matchCommand([]string{}, append(w.flags(), fmt.Sprint("--removals=", removing), path)...))
		}
		samples, err := b.samples(b.runs, trials...)
		if err != nil {
			return err
		}
		records := float64(len(s.records))
		row(w.name, figure(records/quantile(samples[0], 0.5)/1e6), times(medianRatio(samples[1], samples[0])*records/float64(len(w.edges))))
	}
	return nil
}

// csv gives each edge an id.
func (s *updates) csv(removing bool) []byte {
	text := []byte("op,u,v,w,id\n")
	for i, r := range s.records {
		if r.removes == 0 {
			text = fmt.Appendf(text, ",%d,%d,%v,e%d\n", r.u, r.v, r.w, i+1)
		} else if removing {
			text = fmt.Appendf(text, "remove,,,,e%d\n", r.removes)
		}
	}
	return text
}

// suitor sets auto against NetworKit's dynamic b-Suitor.
func (b *bench) suitor() error {
	peer, err := b.suitorPeer()
	if err != nil {
		return err
	}
	var streams []*updates
	if links, err := readLinks("as733", filepath.Join(b.data, "dispatch/as733.csv.gz"), 100); err != nil {
		fmt.Fprintln(os.Stderr, "leaving out the links:", err)
	} else if b.wanted.MatchString(links.name) {
		streams = append(streams, links)
	}
	for _, w := range b.workloads {
		streams = append(streams, withRemovals(w))
	}
	heading("workload", "`auto`, ns a record", "speed against b-Suitor", "`auto`'s weight", "b-Suitor's weight")
	for _, s := range streams {
		path, err := b.made(s.name+".updates", func(path string) error { return writeEdges(path, s.simple()) })
		if err != nil {
			return err
		}
		var ours, theirs float64
		samples, err := b.samples(b.runs, onCPU(func() { ours = s.follow(newEditor("auto")) }), func() (seconds float64, err error) {
			printed, err := b.output(peer, path)
			if err == nil {
				_, err = fmt.Sscan(printed, &theirs, &seconds)
			}
			return seconds, err
		})
		if err != nil {
			return err
		}
		optimum := s.follow(newEditor("exact"))
		row(s.name, figure(1e9*quantile(samples[0], 0.5)/float64(len(s.records))), times(medianRatio(samples[1], samples[0])), percent(ours/optimum), percent(theirs/optimum))
	}
	return nil
}

// suitorPeer builds on the library and the headers of NetworKit's own wheel.
func (b *bench) suitorPeer() (string, error) {
	python, err := b.python()
	if err != nil {
		return "", err
	}
	site, err := b.output(python, "-c", "import site; print(site.getsitepackages()[0])")
	if err != nil {
		return "", err
	}
	site = strings.TrimSpace(site)
	command, err := b.cppPeer("suitor", "-std=c++20", "-fopenmp", "-isystem", site+"/include", "-L", site, "-Wl,-rpath,"+site, "-lnetworkit")
	return command[0], err
}
