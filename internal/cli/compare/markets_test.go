package compare

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
)

var marketSeeds = flag.Int("market-seeds", 0, "try look-ahead on every kind of generated market, with so many seeds")

// market makes a file of tickets, for a window of 60s.
type market struct {
	name string
	// rates gives the tickets a second of each side, by the share of the file that has passed. One pool has one side.
	rates   []func(passed float64) float64
	seconds float64
	// hop is 5s if it is empty. A short one tempts a thin market to wait.
	hop string
	// So many of the tickets leave, after a patience in seconds. Until gives them that as their life instead.
	leaving  float64
	patience func(*rand.Rand) float64
	until    bool
	when     string
	seats    int
}

func steady(perSecond ...float64) (rates []func(float64) float64) {
	for _, rate := range perSecond {
		rates = append(rates, func(float64) float64 { return rate })
	}
	return rates
}

func changing(before, after float64, sides int) []func(float64) float64 {
	return slices.Repeat([]func(float64) float64{func(passed float64) float64 {
		if passed < 0.5 {
			return before
		}
		return after
	}}, sides)
}

func fickle(r *rand.Rand) float64   { return 15 * r.ExpFloat64() }
func punctual(r *rand.Rand) float64 { return 12 + 6*r.Float64() }

var markets = []market{
	{name: "players", rates: steady(0.5), seconds: 900},
	{name: "thin players", rates: steady(0.03), seconds: 4000, hop: "2s"},
	{name: "players whose rush ends", rates: changing(1, 0.05, 1), seconds: 900},
	{name: "players who double", rates: changing(0.25, 0.5, 1), seconds: 900},
	{name: "fickle players", rates: steady(0.5), seconds: 900, leaving: 1, patience: fickle},
	{name: "players who leave at 15s", rates: steady(0.5), seconds: 900, leaving: 0.7, patience: punctual},
	{name: "players with short lives", rates: steady(0.5), seconds: 900, leaving: 1, patience: fickle, until: true},
	{name: "players who get less choosy", rates: steady(0.3), seconds: 900, when: "abs(u.x - v.x) < 20 + 5 * u.waited"},
	{name: "cabs", rates: steady(0.3, 0.3), seconds: 900},
	{name: "thin cabs", rates: steady(0.03, 0.03), seconds: 3000, hop: "2s"},
	{name: "too many cabs", rates: steady(0.6, 0.15), seconds: 900},
	{name: "cabs whose rush ends", rates: changing(0.6, 0.04, 2), seconds: 900},
	{name: "riders who double", rates: slices.Concat(steady(0.3), changing(0.2, 0.4, 1)), seconds: 900},
	{name: "fickle cabs and riders", rates: steady(0.3, 0.3), seconds: 900, leaving: 0.8, patience: fickle},
	{name: "vans", rates: steady(0.1, 0.3), seconds: 900, seats: 3},
}

func (m *market) hopOrUsual() string { return cmp.Or(m.hop, "5s") }

func (m *market) settings(waitCost float64) config.Matching {
	s := config.Default[config.Matching]()
	s.Assign, s.Window, s.Hop, s.WaitCost = true, "60s", m.hopOrUsual(), fmt.Sprint(waitCost)
	s.Rule, s.When = "200 - abs(u.x - v.x)", m.when
	if len(m.rates) == 2 {
		s.Rule, s.Sides, s.CapacityU = "200 - hypot(u.x - v.x, u.y - v.y)", "0,1", m.seats
	}
	return s
}

func (m *market) file(seed int) string {
	const epoch, most = 1_766_318_400_000, 2.0
	type record struct {
		at   int64
		rest string
	}
	var records []record
	random := rand.New(rand.NewPCG(uint64(seed), 29))
	for side, rate := range m.rates {
		for at := random.ExpFloat64() / most; at < m.seconds; at += random.ExpFloat64() / most {
			if random.Float64()*most >= rate(at/m.seconds) {
				continue
			}
			id, ts, until := len(records), epoch+int64(1000*at), ""
			if random.Float64() < m.leaving {
				gone := ts + 1 + int64(1000*m.patience(random))
				if m.until {
					until = fmt.Sprint(gone)
				} else {
					records = append(records, record{gone, fmt.Sprintf("t%d,leave,,,,", id)})
				}
			}
			spread := 300 / float64(len(m.rates)*len(m.rates))
			records = append(records, record{ts, fmt.Sprintf("t%d,,%d,%.0f,%.0f,%s", id, side, spread*random.NormFloat64(), spread*random.NormFloat64(), until)})
		}
	}
	slices.SortStableFunc(records, func(a, b record) int { return cmp.Compare(a.at, b.at) })
	var b strings.Builder
	b.WriteString("ts,id,op,side,x,y,until\n")
	for _, r := range records {
		fmt.Fprintf(&b, "%d,%s\n", r.at, r.rest)
	}
	return b.String()
}

// shares runs a comparison, and returns the first figure of each row by its name.
func shares(t *testing.T, job Job) map[string]float64 {
	t.Helper()
	var out, notes strings.Builder
	job.File, job.Out, job.Notes = config.Default[config.File](), &out, &notes
	if err := Run(t.Context(), job); err != nil {
		t.Fatal(err, "\n", &notes)
	}
	found := map[string]float64{}
	for line := range strings.Lines(out.String()) {
		if before, _, isRow := strings.Cut(line, "%"); isRow {
			last := strings.LastIndex(before, " ")
			found[strings.TrimSpace(before[:last])], _ = strconv.ParseFloat(before[last+1:], 64)
		}
	}
	return found
}

// lead returns by how many points look-ahead is ahead of optimal batches at the same hop.
func (m *market) lead(t *testing.T, waitCost float64, seeds int) (lead float64) {
	for seed := range seeds {
		got := shares(t, Job{Path: "-", Stdin: strings.NewReader(m.file(seed)), Matching: m.settings(waitCost)})
		for name, share := range got {
			if share > 100 || share <= 0 {
				t.Errorf("%s, seed %d: %s has %v%% of the best", m.name, seed, name, share)
			}
		}
		lead += (got["look-ahead 5"] - got["optimal batches of "+m.hopOrUsual()]) / float64(seeds)
	}
	return lead
}

func TestLookAheadIsNeverFarBehindBatches(t *testing.T) {
	if *marketSeeds == 0 {
		t.Skip("give -market-seeds 20")
	}
	for _, m := range markets {
		t.Run(m.name, func(t *testing.T) {
			for _, waitCost := range []float64{0, 1, 3, 15} {
				lead := m.lead(t, waitCost, *marketSeeds)
				t.Logf("%+.2f points at a wait cost of %v", lead, waitCost)
				if lead < -1 {
					t.Fail()
				}
			}
		})
	}
}
