//go:build unix

package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/window/catalog"
)

// point is one algorithm or peer on one workload.
type point struct {
	name               string
	nanoseconds, share float64
	colour             string
}

const (
	autoColour, algorithmColour, peerColour = "#c23a4b", "#3551d1", "#5a647a"

	panelWidth, panelHeight = 940.0, 380.0
	left, right, top, under = 60.0, 660.0, 44.0, 330.0
	lowestPower, powers     = 1, 5
	lowestShare             = 0.4
	labelGap                = 16.5
)

func (b *bench) plot() error {
	var panels strings.Builder
	chosen := b.named("bitcoin-otc", "sparse uniform")
	for i, w := range chosen {
		points, err := b.points(w)
		if err != nil {
			return err
		}
		fmt.Fprintf(&panels, `<g transform="translate(0 %g)">`+"\n%s</g>\n", float64(i)*panelHeight, drawPanel(w.name, points))
	}
	svg := fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %g %g" font-family="sans-serif" font-size="12">`+"\n"+
		`<rect width="100%%" height="100%%" fill="white"/>`+"\n%s</svg>\n", panelWidth, float64(len(chosen))*panelHeight, &panels)
	fmt.Printf("![Quality against time](%s)\n", b.plotPath)
	return os.WriteFile(b.plotPath, []byte(svg), 0o644)
}

func (b *bench) points(w *workload) ([]point, error) {
	lemon, err := b.lemon(w)
	if err != nil {
		return nil, err
	}
	command, err := b.javaPeer("Greedy")
	if err != nil {
		return nil, err
	}
	jgrapht, err := b.runPeer(command, w)
	if err != nil {
		return nil, err
	}
	perEdge := 1e9 / float64(len(w.edges))
	points := []point{
		{"LEMON", perEdge * lemon.solving, 1, peerColour},
		{"JGraphT greedy", perEdge * jgrapht.solving, meanShare(jgrapht.weights, lemon.weights), peerColour},
	}
	add := func(name, colour string, s solver) error {
		seconds, err := b.medians(min(b.runs, 3), s.timed())
		if err == nil {
			share, _ := s.quality(w)
			points = append(points, point{name, perEdge * seconds[0], share, colour})
		}
		return err
	}
	err = add("sort-and-greedy", peerColour, sortAndTakeOn(w))
	for _, a := range catalog.All() {
		colour := algorithmColour
		if a.Name == "auto" {
			colour = autoColour
		}
		err = cmp.Or(err, add(a.Name, colour, algorithmOn(a.Name, w)))
	}
	return points, err
}

func xOf(nanoseconds float64) float64 {
	return left + (right-left)*min(max((math.Log10(nanoseconds)-lowestPower)/powers, 0), 1)
}

func yOf(share float64) float64 {
	return under - (under-top)*max((share-lowestShare)/(1-lowestShare), 0)
}

// drawPanel lists the points at the right with their figures, since some lie on top of others.
func drawPanel(title string, points []point) string {
	var svg strings.Builder
	text := func(x, y float64, anchor, colour, content string) {
		fmt.Fprintf(&svg, `<text x="%.0f" y="%.0f" text-anchor="%s" fill="%s">%s</text>`+"\n", x, y, anchor, colour, content)
	}
	line := func(colour string, path string, args ...any) {
		fmt.Fprintf(&svg, `<path fill="none" stroke="%s" d="%s"/>`+"\n", colour, fmt.Sprintf(path, args...))
	}
	text(left, top-20, "start", "black", "<tspan font-weight=\"bold\">"+title+"</tspan>: weight as a share of the optimum")
	text((left+right)/2, under+36, "middle", "black", "CPU time for each edge of the stream")
	for i, label := range []string{"10 ns", "100 ns", "1 µs", "10 µs", "100 µs", "1 ms"} {
		x := xOf(math.Pow10(lowestPower + i))
		line("#eef0f5", "M%.0f %gV%g", x, top, under)
		text(x, under+17, "middle", "black", label)
	}
	for tenths := 4; tenths <= 10; tenths++ {
		y := yOf(float64(tenths) / 10)
		line("#eef0f5", "M%g %.0fH%g", left, y, right)
		text(left-8, y+4, "end", "black", fmt.Sprint(10*tenths, "%"))
	}
	slices.SortFunc(points, func(a, b point) int {
		return cmp.Or(cmp.Compare(math.Round(1000*b.share), math.Round(1000*a.share)), cmp.Compare(a.nanoseconds, b.nanoseconds))
	})
	for i, p := range points {
		x, y, labelY := xOf(p.nanoseconds), yOf(p.share), top+float64(i)*labelGap
		fmt.Fprintf(&svg, `<circle cx="%.1f" cy="%.1f" r="8" fill="%s" stroke="white" fill-opacity="0.85"/>`+"\n", x, y, p.colour)
		text(x, y+4, "middle", "white", string(rune('A'+i)))
		text(right+22, labelY+4, "middle", p.colour, string(rune('A'+i)))
		text(right+34, labelY+4, "start", p.colour, p.name)
		text(right+210, labelY+4, "end", p.colour, percent(p.share))
		text(right+272, labelY+4, "end", p.colour, figure(p.nanoseconds/1000)+" µs")
	}
	return svg.String()
}
