package match

import (
	"encoding/csv"
	"fmt"
	"math"
	"strings"
	"testing"
)

const (
	samePeople   = ",a,b,c,d\na,0,3,8,9\nb,3,0,7,6\nc,8,7,0,2\nd,9,6,2,0\n"
	couriers     = "courier\tx\ty\nc1\t0\t0\nc2\t300\t400\nc3\t900\t900\n"
	places       = "NAME: four\nTYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 50 50\n3 3 4\n4 50 52\nEOF\n"
	pairTwice    = "u,v,w\nrev1,paper1,0.9\nrev1,paper1,0.9\nrev2,paper1,0.5\n"
	largestFloat = "u,v,w\na,x,1\na,y,2\nb,x,1.7976931348623157e308\n"
	byDistance   = " --rule hypot(u.x - v.x, u.y - v.y)"
)

func TestAssignmentProblemsAsPeopleSaveThem(t *testing.T) {
	const costs = "--window all --minimize"
	for name, c := range map[string]struct {
		file, flags string
		weight      float64
		says        string
	}{
		"one group":                      {samePeople, costs, 5, "one group"},
		"one group, as two sides":        {samePeople, costs + " --bipartite", 0, ""},
		"a symmetric half":               {"%%MatrixMarket matrix coordinate real symmetric\n%\n2 2 3\n1 1 5\n2 1 1\n2 2 5\n", costs + " --bipartite", 2, ""},
		"couriers":                       {couriers, costs + byDistance, 500, `id = "courier"`},
		"TSPLIB":                         {places, costs + byDistance, 7, "TSPLIB"},
		"decimals":                       {"12.5,40.25,7.5\n33.0,9.75,21.5\n18.25,27.5,45.0\n", costs, 35.5, "a matrix"},
		"infinite costs":                 {"15,40,70,22\n33,9,21,inf\n18,27,45,inf\n50,61,12,30\n", costs, 61, "a matrix"},
		"numbered columns":               {"0,1,2,3\n15,40,70,22\n33,9,21,60\n18,27,45,80\n50,61,12,30\n", costs + " --file-format matrix", 61, ""},
		"an array":                       {writers["numpy.npy"](problem{[][]float64{{9, 2}, {3, 4}}}), costs, 5, "NumPy"},
		"GML's value":                    {"graph [\n node [ id 0 label \"a\" ]\n node [ id 1 label \"b\" ]\n edge [ source 0 target 1 value 5 ]\n]", "--window all", 5, "GML"},
		"counts by chance":               {"3 5 1\n1 2 3\n2 4 5\n4 1 2\n", "--window all", 6, "a list of edges"},
		"a pair twice":                   {pairTwice, "--window all --bipartite --capacity 2", 1.8, `warning: "rev1" and "paper1" are matched to each other more than once`},
		"a pair twice, replaced":         {pairTwice, "--window all --bipartite --capacity 2 --replace-by pair", 1.4, ""},
		"a quota of 0":                   {"u,v,w\nrev1,paper1,0.9\nrev2,paper1,0.5\n", "--window all --bipartite --capacities " + saved(t, "quota", "side,vertex,capacity\nu,rev1,0\n"), 0.5, ""},
		"the largest float":              {largestFloat, costs + " --strict", 1, ""},
		"the largest float, as a weight": {largestFloat, "--window all", 2, "1 weight_too_large (line 4)"},
		"a huge forbidden cost":          {"u,v,w\nr0,c0,3.4028235e+38\nr0,c1,7.0\nr1,c0,3.4028235e+38\nr1,c1,2.0\n", costs + " --unmatched-cost 1e38", 2, ""},
	} {
		t.Run(name, func(t *testing.T) {
			if got := run(t, saved(t, "file", c.file), c.flags); math.Abs(got.last(t).Weight-c.weight) > 1e-9 || !strings.Contains(got.notes, c.says) {
				t.Errorf("got %v, want %v and %q", got, c.weight, c.says)
			}
		})
	}
	for file, says := range map[string]string{
		couriers: "--rule 'hypot(",
		places:   "--rule 'round(hypot(",
		"name,first,second,third\ns1,3,1,2\ns2,3,2,4\ns3,4,2,1\ns4,1,4,3\n": "u,v,w / s1,3,1 / s1,1,2 / s1,2,3",
		"name\tchoices\ns1\t3,1,2\ns2\t3,2,4\ns3\t4,2,1\ns4\t1,4,3\n":       "u,v,w / s1,3,1 / s1,1,2 / s1,2,3",
	} {
		if got := run(t, saved(t, "file", file), costs); got.out != "" || !strings.Contains(fmt.Sprint(got.err), says) {
			t.Errorf("%q: got %v, want a refusal with %q", file, got, says)
		}
	}
}

func TestASmallCostCountsBesideAForbiddenOne(t *testing.T) {
	for _, forbidden := range []string{"3.4028235e+38", "1e100", "9223372036854775807"} {
		got := run(t, saved(t, "file", strings.ReplaceAll("u,v,w\nr0,c0,F\nr0,c1,7.0\nr1,c0,F\nr1,c1,2.0\n", "F", forbidden)), "--minimize")
		if edges := got.last(t).Edges; len(edges) != 2 || edges[1].W != 2 || strings.Contains(got.notes, "warning") {
			t.Errorf("beside %s: got %v", forbidden, got)
		}
	}
}

// The distances are worked out by hand from TSPLIB's definitions. The last is a degree and a half of the equator.
func TestTheRuleThatIsShownGivesTSPLIBsDistance(t *testing.T) {
	for kind, want := range map[string]float64{"EUC_2D": 9, "CEIL_2D": 10, "MAN_2D": 13, "MAX_2D": 8, "ATT": 3, "EUC_3D": 7, "GEO": 166.8} {
		nodes := "1 0 0\n2 5 8\n"
		switch kind {
		case "EUC_3D":
			nodes = "1 0 0 0\n2 2 3 6\n"
		case "GEO":
			nodes = "1 0 0\n2 0 1.30\n"
		}
		path := saved(t, "a.tsp", "EDGE_WEIGHT_TYPE: "+kind+"\nNODE_COORD_SECTION\n"+nodes)
		_, rule, _ := strings.Cut(fmt.Sprint(run(t, path, "").err), "--rule '")
		if got := run(t, path, "--minimize --rule "+strings.TrimSuffix(rule, "'")); math.Abs(got.last(t).Weight-want) > 0.05 {
			t.Errorf("%s: got %v, want %v", kind, got, want)
		}
	}
}

func TestAMatrixIsOneProblem(t *testing.T) {
	const n = 101
	var p problem
	for i := range n {
		p.Costs = append(p.Costs, make([]float64, n))
		for j := range n {
			p.Costs[i][j] = float64(2 + (j+n-i-1)%n) // only 2 is cheap, and each row and column has it once
		}
	}
	for _, name := range []string{"pandas-labelled.csv", "numpy.npy", "scipy-dense.mtx", "networkx.gml"} {
		got := run(t, saved(t, name, writers[name](p)), "--minimize")
		if s := got.last(t); s.Size != n || s.Weight != 2*n || strings.Count(got.out, "\n") != 1 {
			t.Errorf("%s: got %v", name, got)
		}
	}
	if s := run(t, saved(t, "a.csv", writers["pandas-labelled.csv"](p)), "--minimize --window 202 --hop 202").last(t); s.Size > 3 {
		t.Errorf("under a window of two rows, got %d pairs", s.Size)
	}
	if got := run(t, saved(t, "a.csv", writers["pandas-edges.csv"](p)), ""); !strings.Contains(got.notes, "last 10000 of the 10201 edges") {
		t.Errorf("of a list of edges, got %v", got)
	}
}

func TestPairsAsCSV(t *testing.T) {
	const asCSV = "--output-format csv --window all"
	for _, c := range []struct{ file, flags, want string }{
		{samePeople, " --minimize", "u,v,w,id,window_id,snapshot\na,b,3,,default,1\nc,d,2,,default,1\n"},
		{"u,v,w,id\n\"Zoë, Jr\",=1+1,-2.5,007\n", " --most-pairs", "\ufeffu,v,w,id,window_id,snapshot\n\"Zoë, Jr\",'=1+1,-2.5,'007,default,1\n"},
		{"u,v,w\na,b,0\n", "", "u,v,w,id,window_id,snapshot\n"},
		{"vertices\na|b|c\n", " --algorithm local-ratio", "u,v,w,id,window_id,snapshot\na,b|c,1,,default,1\n"},
		{"u,v\na,b\n", " --assign", "u,v,w,id,window_id,snapshot,assignment,u_waited,v_waited\na,b,1,,default,1,default:1:1,0,0\n"},
	} {
		got := run(t, saved(t, "file", c.file), asCSV+c.flags)
		if _, err := csv.NewReader(strings.NewReader(got.out)).ReadAll(); got.out != c.want || got.err != nil || err != nil {
			t.Errorf("got %v, want %q", got, c.want)
		}
	}
	if got := run(t, saved(t, "file", samePeople), asCSV+" --changes"); !strings.Contains(fmt.Sprint(got.err), "--changes") {
		t.Errorf("got %v", got)
	}
}

func TestNamesStayTextInASpreadsheet(t *testing.T) {
	for _, name := range []string{"ann", "7", "0", "cab-1", "Mark 2", "May", "3rd", "1a", "a=b", "a;b", "12345678901"} {
		if got := asText(name); got != name {
			t.Errorf("%q became %q", name, got)
		}
	}
	for _, name := range []string{
		"=A1", "+1", "-a", "@x", " =1", "\tx", "'a", "#N/A", "007", "1.10", "1e5", "123456789012", "1-2", "3/4", "12:30", "5%", "$5", "(5)", "TRUE",
		"MAR1", "Sept 2", "1-Jan", "2025-01-02T03:04:05Z",
	} {
		if got := asText(name); got != "'"+name {
			t.Errorf("%q became %q", name, got)
		}
	}
	if got := asText("a;=1"); got != "a;'=1" {
		t.Errorf("got %q", got)
	}
}
