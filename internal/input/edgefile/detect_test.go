package edgefile

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
)

// writing is a file, and the edges that were written into it.
type writing struct {
	strings.Builder
	edges []string
}

func (w *writing) printf(format string, args ...any) { fmt.Fprintf(w, format, args...) }
func (w *writing) edge(u, v any, weight int) {
	w.edges = append(w.edges, fmt.Sprintf("%v-%v:%d", u, v, weight))
}

// randomPairs returns about m different pairs of the vertices 1 to n, the lower first, in order.
func randomPairs(random *rand.Rand, n, m int) (pairs [][2]int) {
	for range m {
		u := random.IntN(n)
		v := (u + 1 + random.IntN(n-1)) % n
		pairs = append(pairs, [2]int{1 + min(u, v), 1 + max(u, v)})
	}
	slices.SortFunc(pairs, func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) })
	return slices.Compact(pairs)
}

type writer func(w *writing, random *rand.Rand, n int)

func edgeList(counted, weighted bool, order func(*rand.Rand, [][2]int)) writer {
	return func(w *writing, random *rand.Rand, n int) {
		pairs, heaviest := randomPairs(random, n, 3*n), []int{1, 5, n, 1000}[random.IntN(4)]
		if order(random, pairs); counted {
			w.printf("%d %d\n", n, len(pairs))
		}
		for _, pair := range pairs {
			weight := 1
			if w.printf("%d %d", pair[0], pair[1]); weighted {
				weight = 1 + random.IntN(heaviest)
				w.printf(" %d", weight)
			}
			w.printf("\n")
			w.edge(pair[0], pair[1], weight)
		}
	}
}

func asSorted(*rand.Rand, [][2]int)         {}
func reversed(_ *rand.Rand, pairs [][2]int) { slices.Reverse(pairs) }
func shuffled(random *rand.Rand, pairs [][2]int) {
	random.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
}

func writeRatings(w *writing, random *rand.Rand, n int) {
	for user := range n {
		for item := range 3 {
			item, rating := n+1+3*random.IntN(n)+item, 1+random.IntN(5)
			w.printf("%d\t%d\t%d\n", user+1, item, rating)
			w.edge(user+1, item, rating)
		}
	}
}

func writeMETIS(w *writing, random *rand.Rand, n int) {
	pairs, code := randomPairs(random, n, 2*n), []int{0, 1, 10, 11}[random.IntN(4)]
	lines := make([]string, n+1)
	for _, pair := range pairs {
		weight, text := 1, ""
		if code%10 == 1 {
			weight = 1 + random.IntN(n)
			text = fmt.Sprint(" ", weight)
		}
		lines[pair[0]] += fmt.Sprint(" ", pair[1], text)
		lines[pair[1]] += fmt.Sprint(" ", pair[0], text)
		w.edge(pair[0], pair[1], weight)
	}
	w.printf("%d %d%s\n", n, len(pairs), strings.TrimSuffix(fmt.Sprintf(" %03d", code), " 000"))
	for _, line := range lines[1:] {
		w.printf("%s%s\n", strings.Repeat("3", code/10), line)
	}
}

func writeHMETIS(w *writing, random *rand.Rand, n int) {
	weighted, spread := random.IntN(2) == 0, 1+random.IntN(3)
	w.printf("%d %d%s\n", 3*n, n, map[bool]string{true: " 1"}[weighted])
	for range 3 * n {
		weight, first, rank := 1, random.IntN(n), 2+random.IntN(spread)
		if weighted {
			weight = 1 + random.IntN(99)
			w.printf("%d ", weight)
		}
		var names []string
		for i := range rank {
			names = append(names, fmt.Sprint(1+(first+i)%n))
		}
		w.printf("%s\n", strings.Join(names, " "))
		w.edge(names[0], strings.Join(names[1:], "-"), weight)
	}
}

func writeContacts(w *writing, random *rand.Rand, n int) {
	at, pace, people := []int{0, 31220, 1_700_000_000}[random.IntN(3)], []int{1, 20}[random.IntN(2)], min(n, 300)
	for range 6 * n {
		at += pace * random.IntN(3+20/pace)
		i := random.IntN(people)
		j := (i + 1 + random.IntN(people-1)) % people
		w.printf("%d %d %d\n", at, 1000+i, 1000+j)
		w.edges = append(w.edges, fmt.Sprintf("%d-%d:1@%d", 1000+i, 1000+j, 1000*at))
	}
}

func matrixWriter(labelled bool, head string) writer {
	return func(w *writing, random *rand.Rand, n int) {
		n = min(n, 330)
		w.printf("%s", strings.ReplaceAll(head, "N", fmt.Sprint(n)))
		for column := 0; labelled && column < n; column++ {
			w.printf(",%d", column+1)
		}
		for i := range n * n {
			row, column, weight := i/n+1, i%n+1, random.IntN(100)
			switch w.edge(row, column, weight); {
			case labelled && column == 1:
				w.printf("\n%d,%d", row, weight)
			case labelled:
				w.printf(",%d", weight)
			case head == "N" && i%13 == 0, head != "N" && column == 1:
				w.printf("\n%d", weight)
			default:
				w.printf(" %d", weight)
			}
		}
	}
}

// TestEveryLayoutIsToldFromTheOthers reads random files with no flag. The largest go beyond the sample.
func TestEveryLayoutIsToldFromTheOthers(t *testing.T) {
	for name, write := range map[string]writer{
		"sorted pairs": edgeList(false, false, asSorted), "sorted weights": edgeList(false, true, asSorted),
		"reversed pairs": edgeList(false, false, reversed), "reversed weights": edgeList(false, true, reversed),
		"shuffled pairs": edgeList(false, false, shuffled), "shuffled weights": edgeList(false, true, shuffled),
		"counted pairs": edgeList(true, false, shuffled), "counted weights": edgeList(true, true, asSorted),
		"ratings": writeRatings, "METIS": writeMETIS, "hMETIS": writeHMETIS, "contacts": writeContacts,
		"labelled matrix": matrixWriter(true, ""), "bare matrix": matrixWriter(false, ""),
		"OR-Library": matrixWriter(false, "N"), "matrix under two sizes": matrixWriter(false, "N N"),
	} {
		t.Run(name, func(t *testing.T) {
			for seed, n := range append(slices.Repeat([]int{8, 12, 30, 70}, 8), 20_000) {
				var w writing
				write(&w, rand.New(rand.NewPCG(1, uint64(seed))), n)
				if got := readFrom(t, strings.NewReader(w.String()), ""); got.err != "" || got.edges != strings.Join(w.edges, " ") {
					t.Errorf("seed %d, %d vertices: %q… gave %.200v", seed, n, w.String()[:min(w.Len(), 60)], got)
				}
			}
		})
	}
}

// smallList writes a few edges as people type them, or as programs sort them.
func smallList(w *writing, random *rand.Rand) {
	pick := func(choices ...int) int { return choices[random.IntN(len(choices))] }
	vertices, first, heaviest := pick(3, 4, 5, 6, 8, 10, 12, 20, 50, 1000), pick(0, 1, 1), pick(0, 0, 1, 3, 5, 9, 20, 99)
	pairs := make([][2]int, 1+random.IntN(pick(5, 12, 30)))
	for i := range pairs {
		u := random.IntN(vertices)
		pairs[i] = [2]int{first + u, first + (u+1+random.IntN(vertices-1))%vertices}
	}
	if random.IntN(2) == 0 {
		slices.SortFunc(pairs, func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) })
	}
	delimiter := pick(' ', ' ', '\t', ',')
	for _, pair := range pairs {
		weight := 1
		if w.printf("%d%c%d", pair[0], delimiter, pair[1]); heaviest > 0 {
			weight += random.IntN(heaviest)
			w.printf("%c%d", delimiter, weight)
		}
		w.printf("\n")
		w.edge(pair[0], pair[1], weight)
	}
}

var lists = flag.Int("lists", 10_000, "number of small random lists of edges")

func TestNoSmallListIsReadAsSomethingElse(t *testing.T) {
	refused := 0
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("it is slow under the race detector, and starts nothing that the other tests do not")
	}
	for seed := range *lists {
		var w writing
		smallList(&w, rand.New(rand.NewPCG(2, uint64(seed))))
		got := readFrom(t, strings.NewReader(w.String()), "")
		if flags := map[bool]string{true: "header=no", false: "file-format=table"}; strings.Contains(got.err, "a list of edges (give --") {
			got = readFrom(t, strings.NewReader(w.String()), flags[strings.Contains(got.err, "--header no")])
			refused++
		}
		if got.err != "" || got.edges != strings.Join(w.edges, " ") {
			t.Errorf("seed %d: %q gave %.300v", seed, w.String(), got)
		}
	}
	if t.Logf("%d of %d were refused", refused, *lists); refused > *lists/30 {
		t.Error("that is too many")
	}
}
