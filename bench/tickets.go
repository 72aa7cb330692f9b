//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/slidematch/slidematch/event"
)

const distanceRule = "hypot(u.x - v.x, u.y - v.y)"

// tickets measures whole runs of match with a rule. -workloads picks among its parts.
func (b *bench) tickets() error {
	for _, part := range []struct {
		name string
		run  func() error
	}{{"pickups", b.pickups}, {"clusters", b.clusters}, {"moves", b.moves}, {"game queue", b.gameQueue}} {
		if !b.wanted.MatchString(part.name) {
			continue
		}
		fmt.Printf("### %s\n\n", part.name)
		if err := part.run(); err != nil {
			return fmt.Errorf("%s: %w", part.name, err)
		}
		fmt.Println()
	}
	return nil
}

// matchOf writes tickets to a file, and returns the command that matches them.
func (b *bench) matchOf(name string, tickets []byte, flags ...string) (process, error) {
	binary, err := b.slidematch()
	path := filepath.Join(b.dir, name)
	return process{command: slices.Concat([]string{binary, "match", "--strict", path}, flags)}, errors.Join(err, os.WriteFile(path, tickets, 0o600))
}

func lastSnapshot(printed *bytes.Buffer) (s event.Snapshot, err error) {
	lines := bytes.TrimSpace(printed.Bytes())
	err = json.Unmarshal(lines[bytes.LastIndexByte(lines, '\n')+1:], &s)
	return s, err
}

func agree(ours, theirs float64) error {
	if math.Abs(ours-theirs) > 1e-9*math.Abs(ours) {
		return fmt.Errorf("our optimum is %v, and the other is %v", ours, theirs)
	}
	return nil
}

// pickups sets one problem of real cabs and riders against SciPy.
func (b *bench) pickups() error {
	const file, reach = "pickups.csv", "2000"
	tickets, err := firstOfEachSide(filepath.Join(b.data, "tickets", "pickup.csv.gz"), 5000)
	if errors.Is(err, fs.ErrNotExist) {
		fmt.Fprintln(os.Stderr, "leaving out the pickups:", err)
		return nil
	} else if err != nil {
		return err
	}
	ours, err := b.matchOf(file, tickets, "--window", "all", "--sides", "cab,rider", "--rule", reach+" - "+distanceRule)
	if err != nil {
		return err
	}
	python, err := b.python()
	if err != nil {
		return err
	}
	scipy := process{command: []string{python, "bench/peers/pickups.py", filepath.Join(b.dir, file), reach}, printed: new(bytes.Buffer)}
	ours.printed = new(bytes.Buffer)
	took, err := b.usages(ours, scipy)
	if err != nil {
		return err
	}
	var weight, solving float64
	if _, err := fmt.Fscan(scipy.printed, &weight, &solving); err != nil {
		return fmt.Errorf("reading SciPy's answer: %w", err)
	}
	s, err := lastSnapshot(ours.printed)
	if err != nil {
		return err
	}
	heading(slices.Concat([]string{"solver"}, usageHeadings, []string{"CPU against ours"})...)
	for i, name := range []string{"`match`", "SciPy"} {
		row(slices.Concat([]string{name}, took[i].cells(), []string{times(took[i].cpu / took[0].cpu)})...)
	}
	row("SciPy's solving alone", figure(solving), "", "", times(solving/took[0].cpu))
	return agree(s.Weight, weight)
}

// clusters sets the least distance over all pairs against LEMON on near neighbours.
func (b *bench) clusters() error {
	points := clustered(100_000)
	ours, err := b.matchOf("clusters.csv", pointsFile(points), "--window", "all", "--minimize", "--rule", distanceRule)
	if err != nil {
		return err
	}
	near := nearestPairs(points, 24)
	lemon, err := b.lemonOn("near", points, near)
	if err != nil {
		return err
	}
	ours.printed = new(bytes.Buffer)
	took, err := b.usages(ours, lemon)
	if err != nil {
		return err
	}
	s, err := lastSnapshot(ours.printed)
	if err != nil {
		return err
	}
	short, solving, err := shortfall(lemon, &s)
	if err != nil {
		return err
	}
	heading(slices.Concat([]string{"solver"}, usageHeadings, []string{"ours against its CPU"})...)
	for i, name := range []string{"`match`", "LEMON, given the neighbours"} {
		row(slices.Concat([]string{name}, took[i].cells(), []string{times(took[0].cpu / took[i].cpu)})...)
	}
	row("LEMON's solving alone", figure(solving), "", "", times(took[0].cpu/solving))
	fmt.Printf("\nOur %d pairs span %.0f m. LEMON is short by %.0f m, where a missing pair counts as %d m.\n", s.Size, s.Weight, short, pairValue)
	return b.expectNoBetter(points, near, &s)
}

const (
	// pairValue exceeds every distance, so the heaviest matching of all pairs is the shortest of the largest.
	pairValue = 2 * citySide
	// lemonScale makes the cents to which LEMON rounds so small that they add up to less than tolerance, in metres.
	lemonScale, tolerance = 1000, 0.5
)

func (b *bench) lemonOn(name string, points []spot, pairs [][2]int32) (process, error) {
	edges := make([]edge, len(pairs))
	for i, pair := range pairs {
		edges[i] = edge{pair[0], pair[1], lemonScale * (pairValue - points[pair[0]].distance(points[pair[1]]))}
	}
	command, err := b.cppPeer("lemon")
	path := filepath.Join(b.dir, name+".edges")
	return process{command: append(command, path, "0", "1", strconv.Itoa(len(edges))), printed: new(bytes.Buffer)}, errors.Join(err, writeEdges(path, edges))
}

// shortfall returns the metres by which LEMON's answer is worse than ours, and its time for solving.
func shortfall(lemon process, ours *event.Snapshot) (metres, solving float64, err error) {
	var weight, whole float64
	if _, err := fmt.Fscan(lemon.printed, &weight, &whole, &solving); err != nil {
		return 0, 0, fmt.Errorf("reading LEMON's answer: %w", err)
	}
	return float64(ours.Size)*pairValue - ours.Weight - weight/lemonScale, solving, nil
}

// expectNoBetter gives LEMON our pairs too, since the neighbours alone may not hold the optimum.
func (b *bench) expectNoBetter(points []spot, near [][2]int32, ours *event.Snapshot) error {
	for _, e := range ours.Edges {
		var pair [2]int32
		if _, err := fmt.Sscan(e.U+" "+e.V, &pair[0], &pair[1]); err != nil {
			return err
		}
		near = append(near, pair)
	}
	lemon, err := b.lemonOn("near and ours", points, near)
	if err != nil {
		return err
	}
	if _, err := b.measure(lemon); err != nil {
		return err
	}
	short, _, err := shortfall(lemon, ours)
	if err == nil && math.Abs(short) > tolerance {
		err = fmt.Errorf("given our pairs too, LEMON differs from us by %v m", short)
	}
	return err
}
