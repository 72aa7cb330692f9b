package compare

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/cli/display"
)

const rowFormat = "%-21s %14s %11s %8s %11s %10s %9s\n"

func printTable(out io.Writer, trials []*trial, edges int, settings *config.Matching) error {
	best, name := yardstick(trials)
	headings, means := [...]string{"WEIGHT", "OF " + strings.ToUpper(name), "WORST"}, "Weight and share are means, by real weights for every algorithm."
	cells := func(t *trial) (string, string) { return shareCells(t, best) }
	if settings.HasGoal() {
		// Every answer is exact, and a share of a cost would mislead.
		headings, means, name, cells = [...]string{"WEIGHT", "PAIRS", "EACH"}, "The first two figures are means for a snapshot, and the third for a pair.", "", pairCells
	}
	if settings.Minimize {
		headings[0] = "COST"
	}
	var b strings.Builder
	fmt.Fprintf(&b, rowFormat, "ALGORITHM", headings[0], headings[1], headings[2], "EDGES HELD", "TIME", "CHANGED")
	for _, t := range trials {
		if !t.finished() {
			fmt.Fprintf(&b, "%-21s %s\n", t.name, t.excuse)
			continue
		}
		second, third := cells(t)
		fmt.Fprintf(&b, rowFormat, t.name, formatWeight(mean(t.weights)), second, third, strconv.Itoa(t.mostHeld), formatTime(t.took), formatChanged(t))
	}
	fmt.Fprintf(&b, "\nEdges: %d. Snapshots: %d. %s\n", edges, len(best), means)
	b.WriteString("Changed is the mean number of pairs that the snapshot before lacked.\n")
	b.WriteString("Edges held is the most in any snapshot. Time leaves out reading and printing.\n")
	switch name {
	case "bound":
		b.WriteString("The optimum is unknown, so shares are of the lowest upper bound, and may be too low.\n")
	case "best":
		b.WriteString("Neither the optimum nor a bound is known, so shares are of the heaviest matching found.\n")
	}
	_, err := io.WriteString(out, b.String())
	return err
}

func shareCells(t *trial, best []float64) (meanShare, worst string) {
	shares := make([]float64, len(best))
	for i, weight := range t.weights {
		shares[i] = 1
		if best[i] > 0 {
			shares[i] = weight / best[i]
		}
	}
	return percent(mean(shares)), percent(slices.Min(shares))
}

func pairCells(t *trial) (meanPairs, each string) {
	pairs := float64(t.pairs) / float64(len(t.weights))
	if t.pairs == 0 {
		return "0", "-"
	}
	return formatWeight(pairs), formatWeight(mean(t.weights) / pairs)
}

// yardstick returns what each snapshot's weight is held against, and a word for it.
func yardstick(trials []*trial) (best []float64, name string) {
	var bounds []float64
	for _, t := range trials {
		switch {
		case !t.finished():
		case t.algorithm.Name == reference:
			return t.weights, "optimum"
		case best == nil:
			best, bounds = slices.Clone(t.weights), slices.Clone(t.bounds)
		default:
			for i := range best {
				best[i], bounds[i] = max(best[i], t.weights[i]), min(bounds[i], t.bounds[i])
			}
		}
	}
	if slices.Contains(bounds, math.Inf(1)) {
		return best, "best"
	}
	return bounds, "bound"
}

func mean(values []float64) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum / float64(len(values))
}

func percent(share float64) string { return display.Percent(share, 2) }

func formatWeight(weight float64) string {
	if weight >= 1 && weight < 1e11 {
		return strconv.FormatFloat(weight, 'f', 2, 64)
	}
	return strconv.FormatFloat(weight, 'g', 6, 64)
}

func formatChanged(t *trial) string {
	if later := len(t.weights) - len(t.meters); later > 0 {
		return strconv.FormatFloat(float64(t.fresh)/float64(later), 'f', 2, 64)
	}
	return "-"
}

func formatTime(d time.Duration) string {
	if d < time.Second {
		return fmt.Sprintf("%.1f ms", d.Seconds()*1000)
	}
	return fmt.Sprintf("%.2f s", d.Seconds())
}
