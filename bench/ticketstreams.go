//go:build unix

package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
)

const (
	// firstTime is a whole second.
	firstTime               = 1_766_318_400_000
	standingTickets         = 100_000
	movingHops, longestMove = 40, 100
)

// moves sets a hop in which 1% of the tickets move against solving them all anew.
func (b *bench) moves() error {
	heading("tickets", "pairs", "anew, CPU s", "a hop, CPU s", "of anew", "a hop under `--changes`", "of anew", "peak MB")
	for _, c := range []struct {
		name  string
		flags []string
	}{
		{"cabs and riders within 2 km", []string{"--sides", "cab,rider", "--rule", "2000 - " + distanceRule}},
		{"one pool within 500 m", []string{"--rule", "500 - " + distanceRule}},
		{"one pool within 2 km", []string{"--rule", "2000 - " + distanceRule}},
	} {
		if err := b.move(c.name, append(c.flags, "--window", "1h", "--hop", "1s")); err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
	}
	return nil
}

// move takes a hop's cost from the difference between the whole stream and its first hop.
func (b *bench) move(name string, flags []string) error {
	first, moved, last := movingTickets()
	var processes []process
	for i, tickets := range [][]byte{first, slices.Concat(first, moved), last} {
		p, err := b.matchOf(fmt.Sprint("moves-", i, ".csv"), append([]byte("id,ts,side,x,y\n"), tickets...), flags...)
		if err != nil {
			return err
		}
		processes = append(processes, p)
	}
	start, whole, final := processes[0], processes[1], processes[2]
	changes := process{command: slices.Concat(whole.command, []string{"--changes"})}
	whole.printed, final.printed = new(bytes.Buffer), new(bytes.Buffer)
	took, err := b.usages(start, whole, changes, final)
	if err != nil {
		return err
	}
	carried, err := lastSnapshot(whole.printed)
	if err != nil {
		return err
	}
	solved, err := lastSnapshot(final.printed)
	if err != nil {
		return err
	}
	anew, hop, hopOfChanges := took[3].cpu, (took[1].cpu-took[0].cpu)/movingHops, (took[2].cpu-took[0].cpu)/movingHops
	row(name, fmt.Sprint(carried.Size), figure(anew), fmt.Sprintf("%.3f", hop), percent(hop/anew),
		fmt.Sprintf("%.3f", hopOfChanges), percent(hopOfChanges/anew), figure(took[1].peak/1e6))
	return agree(carried.Weight, solved.Weight)
}

// movingTickets returns the rows of uniform places, those of each later hop's moves, and those of the places in the end.
func movingTickets() (first, moved, last []byte) {
	random := rand.New(rand.NewPCG(1, 2))
	points := make([]spot, standingTickets)
	appendRow := func(rows []byte, id, hop int) []byte {
		return fmt.Appendf(rows, "%d,%d,%s,%v,%v\n", id, firstTime+1000*hop, [...]string{"cab", "rider"}[id%2], points[id].x, points[id].y)
	}
	for id := range points {
		points[id] = wholeMetres(citySide*random.Float64(), citySide*random.Float64())
		first = appendRow(first, id, 0)
	}
	for hop := 1; hop <= movingHops; hop++ {
		for _, id := range random.Perm(len(points))[:len(points)/100] {
			points[id] = wholeMetres(points[id].x+longestMove*(2*random.Float64()-1), points[id].y+longestMove*(2*random.Float64()-1))
			moved = appendRow(moved, id, hop)
		}
	}
	for id := range points {
		last = appendRow(last, id, 0)
	}
	return first, moved, last
}

// gameQueue runs the queue of docs/tickets.md for two windows, so that holds end and tickets expire.
func (b *bench) gameQueue() error {
	const perSecond, seconds = 5000, 120
	queue, err := b.matchOf("players.jsonl", players(perSecond, seconds), "--assign", "--window", "60s", "--hop", "1s",
		"--rule", "200 - abs(u.rating - v.rating)", "--when", "@examples/tickets/players.when")
	if err != nil {
		return err
	}
	queue.variables = []string{"GOMAXPROCS=1"}
	took, err := b.usages(queue)
	if err != nil {
		return err
	}
	heading(slices.Concat([]string{"stream"}, usageHeadings, []string{"CPU s for each second"})...)
	row(slices.Concat([]string{fmt.Sprintf("%d tickets a second for %d s", perSecond, seconds)}, took[0].cells(), []string{fmt.Sprintf("%.3f", took[0].cpu/seconds)})...)
	return nil
}

// players have normal ratings in four regions. One in five has blocked three of the latest.
func players(perSecond, seconds int) (lines []byte) {
	random := rand.New(rand.NewPCG(1, 2))
	for id := range perSecond * seconds {
		lines = fmt.Appendf(lines, `{"id":"p%d","ts":%d,"rating":%.0f,"region":%q`,
			id, firstTime+1000*id/perSecond, 1500+300*random.NormFloat64(), [...]string{"eu", "us", "asia", "oceania"}[random.IntN(4)])
		if random.IntN(5) == 0 {
			lines = fmt.Appendf(lines, `,"blocked":["p%d","p%d","p%d"]`, id-random.IntN(perSecond), id-random.IntN(perSecond), id-random.IntN(perSecond))
		}
		lines = append(lines, "}\n"...)
	}
	return lines
}
