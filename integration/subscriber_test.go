//go:build unix

package integration

import (
	"os"
	"slices"
	"strings"
)

// groupWatch is a watch in a consumer group, which is killed and started again.
type groupWatch struct {
	d     *deployment
	lives []*process
}

func (d *deployment) subscribe() *groupWatch {
	g := &groupWatch{d: d}
	g.start()
	return g
}

func (g *groupWatch) start(flags ...string) *process {
	p := g.d.command(append([]string{"watch", "--subscriber-group", g.d.group + "-subscriber"}, flags...)...)
	g.lives = append(g.lives, p)
	return p
}

// killIfAtWork spares one that still waits for the group to give up on the last.
func (g *groupWatch) killIfAtWork() {
	p := g.lives[len(g.lives)-1]
	if !p.Running() {
		g.d.tb.Fatalf("the subscriber ended with %v", p.cmd.ProcessState)
	}
	if p.stdout.String() != "" {
		p.End(os.Kill)
		g.start()
	}
}

// expectAll wants every snapshot printed, in order. Only one whose commit was cut off may come again.
func (g *groupWatch) expectAll(published map[string][]snapshotLine) {
	tb := g.d.tb
	tb.Helper()
	g.lives[len(g.lives)-1].End(os.Kill)
	// A dead member that was still joining would get some of the partitions.
	g.d.awaitMembers(g.d.group+"-subscriber", 0)
	g.start("--until-end").exits(0)
	printed, repeats, kills := map[string][]snapshotLine{}, 0, len(g.lives)-1
	excused := kills
	for _, p := range g.lives {
		output := p.stdout.String()
		for _, s := range parseSnapshots(tb, output[:strings.LastIndex(output, "\n")+1]) {
			if before := printed[s.WindowID]; len(before) > 0 && s.Number <= before[len(before)-1].Number {
				repeats++
			} else {
				printed[s.WindowID] = append(before, s)
			}
		}
		excused += strings.Count(p.stderr.String(), "was not committed")
	}
	for id, want := range published {
		if !slices.EqualFunc(printed[id], want, func(a, b snapshotLine) bool { return a.text == b.text }) {
			tb.Fatalf("window id %s: the subscriber printed %d snapshots, which are not the %d published", id, len(printed[id]), len(want))
		}
	}
	if repeats > excused {
		tb.Fatalf("the subscriber repeated %d snapshots, with only %d kills and failed commits", repeats, excused)
	}
	tb.Logf("the subscriber was killed %d times, and repeated %d snapshots", kills, repeats)
}
