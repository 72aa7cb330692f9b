package match

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	python = flag.String("python", "", "a Python with testdata/requirements.txt, to save the random problems with the real programs")
	rounds = flag.Int("rounds", 1, "number of random problems of each size")
)

// leastCost tries every way to give each of the shorter side a partner.
func (p problem) leastCost(sign float64) float64 {
	height, width := p.size()
	at := func(i, j int) float64 { return p.Costs[i][j] }
	if height > width {
		height, width, at = width, height, func(i, j int) float64 { return p.Costs[j][i] }
	}
	least := map[int]float64{0: 0} // by the set of partners that are taken
	for i := range height {
		next := map[int]float64{}
		for taken, sum := range least {
			for j := range width {
				if old, seen := next[taken|1<<j]; taken>>j&1 == 0 && (!seen || sum+sign*at(i, j) < old) {
					next[taken|1<<j] = sum + sign*at(i, j)
				}
			}
		}
		least = next
	}
	return sign * slices.Min(slices.Collect(maps.Values(least)))
}

func randomProblem(random *rand.Rand, height, width int, step float64, symmetric bool) (p problem) {
	for i := range height {
		p.Costs = append(p.Costs, nil)
		for j := range width {
			cost := 1 + step*math.Floor(99/step*random.Float64())
			if symmetric && j < i {
				cost = p.Costs[j][i]
			}
			p.Costs[i] = append(p.Costs[i], cost)
		}
	}
	return p
}

var namedFlag = regexp.MustCompile(`--file-format matrix|--bipartite|--header yes or --header no`)

// mayPassForEdges knows the files that are, to the byte, what a list of edges could be: up to four columns, the first two of them names.
func (p problem) mayPassForEdges(name string) bool {
	_, width := p.size()
	var firstTwo, first problem
	for _, costs := range p.Costs {
		firstTwo.Costs, first.Costs = append(firstTwo.Costs, costs[:2]), append(first.Costs, costs[:1])
	}
	bare := slices.Contains([]string{"pandas-bare.csv", "pandas-no-index.csv", "pandas-columns.csv", "pandas-numbered.parquet", "numpy.txt"}, name)
	return bare && width <= 4 && firstTwo.whole() || name == "pandas-rows.csv" && width <= 3 && first.whole()
}

// check wants the optimum, at once or with the flags that refusals name.
func (p problem) check(t *testing.T, path, goal string) (result string) {
	t.Helper()
	name, flags, want := filepath.Base(path), goal+" --gap 0 --window all", p.leastCost(-1)
	if goal == "--minimize" {
		want = p.leastCost(1)
	}
	if name == "scipy-sparse.mtx" && p.symmetric() {
		flags += " --bipartite" // or it is a graph, as in any collection of sparse matrices
	}
	got, result := run(t, path, flags), "read"
	for tries := 0; got.err != nil && tries < 2; tries++ {
		advice := namedFlag.FindString(got.err.Error())
		if strings.HasPrefix(advice, "--header") {
			advice = map[bool]string{true: "--header yes", false: "--header no"}[strings.Contains(name, "no-index")]
		}
		flags, result = flags+" "+advice, "refused"
		got = run(t, path, flags)
	}
	if got.err == nil && got.last(t).Weight != want && p.mayPassForEdges(name) && strings.Contains(got.notes, "give --file-format matrix") {
		got, result = run(t, path, flags+" --file-format matrix"), "taken for edges, with a warning"
	}
	if got.err != nil || got.last(t).Weight != want {
		t.Errorf("%s %s of %v: want %v, got %.700v", name, flags, p.Costs, want, got)
	}
	return result
}

func TestEveryFormatGivesTheOptimum(t *testing.T) {
	results := map[string]int{}
	random := rand.New(rand.NewPCG(1, 1))
	sizes := [][2]int{{2, 2}, {3, 3}, {4, 4}, {5, 5}, {6, 6}, {9, 9}, {2, 3}, {3, 2}, {3, 4}, {5, 3}, {4, 7}, {8, 5}}
	for _, size := range slices.Repeat(sizes, *rounds) {
		for kind, step := range []float64{1, 0.25, 1} {
			if symmetric := kind == 2; !symmetric || size[0] == size[1] {
				p := randomProblem(random, size[0], size[1], step, symmetric)
				for _, path := range p.save(t) {
					results["--minimize: "+p.check(t, path, "--minimize")]++
					results["no goal: "+p.check(t, path, "")]++
				}
			}
		}
	}
	t.Log(results)
}

// save returns the files of the writers here, or of the real programs.
func (p problem) save(t *testing.T) (paths []string) {
	t.Helper()
	folder := t.TempDir()
	for name, write := range writers {
		paths = append(paths, filepath.Join(folder, name))
		if err := os.WriteFile(paths[len(paths)-1], []byte(write(p)), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if *python == "" {
		return paths
	}
	text, _ := json.Marshal(p)
	if err := os.WriteFile(filepath.Join(folder, "problem.json"), text, 0o600); err != nil {
		t.Fatal(err)
	}
	if output, err := exec.Command(*python, "testdata/save.py", folder).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	p.compareWriters(t, folder)
	return paths
}

// compareWriters wants the same bytes, or of a workbook or Parquet the same matching.
func (p problem) compareWriters(t *testing.T, folder string) {
	t.Helper()
	for name, write := range writers {
		path := filepath.Join(folder, name)
		content, err := os.ReadFile(path)
		got, want := write(p), string(content)
		if ending := filepath.Ext(name); ending == ".xlsx" || ending == ".parquet" {
			got, want = run(t, saved(t, name, got), "--minimize --prices").out, run(t, path, "--minimize --prices").out
		}
		if got != want || err != nil {
			t.Errorf("%s: the writer gives\n%s\nand the real program (%v)\n%s", name, got, err, want)
		}
	}
}

func TestTheWritersAgreeWithTheRealPrograms(t *testing.T) {
	const folder = "testdata/saved"
	var p problem
	text, err := os.ReadFile(filepath.Join(folder, "problem.json"))
	if err != nil || json.Unmarshal(text, &p) != nil {
		t.Fatal(err)
	}
	p.compareWriters(t, folder)
	for name := range writers {
		p.check(t, filepath.Join(folder, name), "--minimize")
	}
}

func TestTicketsInEveryKindOfTable(t *testing.T) {
	rows := [][]string{{"courier", "x", "y"}, {"a", "0", "0"}, {"b", "30", "40"}, {"c", "3", "4"}, {"d", "30", "40.5"}}
	for name, content := range map[string]string{"a.csv": joined(rows, ","), "a.parquet": asParquet(rows), "a.xlsx": asWorkbook(withMargin(rows), true)} {
		path := saved(t, name, content)
		_, rule, found := strings.Cut(fmt.Sprint(run(t, path, "").err), "--rule '")
		if !found {
			t.Fatalf("%s is not refused as tickets", name)
		}
		if got := run(t, path, "--minimize --rule "+strings.TrimSuffix(rule, "'")); got.last(t).Weight != 5.5 {
			t.Errorf("%s: got %v", name, got)
		}
	}
}
