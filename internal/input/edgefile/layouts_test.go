package edgefile

import (
	"fmt"
	"strings"
	"testing"
)

func TestMatrices(t *testing.T) {
	const full, numbered = "ann-job1:9 ann-job2:2 bob-job1:6 bob-job2:4", "1-1:9 1-2:2 2-1:6 2-2:4"
	check(t, []fileCase{
		{"labelled", "", ",job1,job2\nann,9,2\nbob,6,4\n", full, "if it is a list of edges, give --file-format table"},
		{"a name in the corner", "", "worker;job1;job2\nann;9;2\nbob;6,0;4\n", full, "a matrix separated by semicolons"},
		{"no corner, as R writes it", "", "\"job1\" \"job2\"\n\"ann\" 9 2\n\"bob\" 6 4\n", full, "a matrix"},
		{"a title and totals", "", "Costs, May\n\n,job1,job2,Total\nann,9,2,11\nbob,6,4,10\nTotal,15,6,21\n", full, "line 6 is taken for a total"},
		{"gaps", "", "\tJob A\tJob B\tJob C\nAnn Lee\t9\nBob Ray\tNA\t0\t-\nCy Young\t\t\tinf\n", "Ann Lee-Job A:9 Bob Ray-Job B:0 Cy Young-Job C:+Inf", ""},
		{"words for columns", "", "who,paint,weld,wire\nann,1,,3\nbob,,5,\n", "ann-paint:1 ann-wire:3 bob-weld:5", ""},
		{"a data frame's own labels", "", ",0,1\n0,9,2\n1,6,4\n", "0-0:9 0-1:2 1-0:6 1-1:4", "--bipartite"},
		{"a bad cell", "", ",job1,job2\nann,9,lots\nbob,6,4\n", "ann-job1:9 bob-job1:6 bob-job2:4", `line 2: skipped: the weight "lots"`},
		{"windows-1252", "", encoded(t, "cp1252", ",Café,Bar\nZoë,1,2\n"), "Zoë-Café:1 Zoë-Bar:2", "windows-1252"},
		{"a size first", "", " 2\n 9 2 6\n 4\n", numbered, "a matrix of 2 by 2"},
		{"two sizes first", "", "2 3\n1 2 3\n4 5 6\n", "1-1:1 1-2:2 1-3:3 2-1:4 2-2:5 2-3:6", "2 by 3"},
		{"bare, and declared", "file-format=matrix", "9,2\n6,4\n", numbered, "rows are numbered"},
		{"only columns numbered", "file-format=matrix", "0,1,2,3,4\n,,7,,\n", "1-2:7", ""},
		{"only columns labelled", "file-format=matrix", "paint,weld\n9,2\n6,4\n", "1-paint:9 1-weld:2 2-paint:6 2-weld:4", ""},
		{"bare, and perhaps edges", "", "1 2 5\n2 3 7\n3 4 9\n", "1-2:5 2-3:7 3-4:9", "if it is a matrix of weights, give --file-format matrix"},
		{"an index, and perhaps edges", "", ",driver,rider\n0,7,8\n1,9,8\n", "7-8:1 9-8:1", "give --file-format matrix"},
		{"gaps under a known header", "", "op,u,v,w\nadd,a,b,5\n,c,d,2\nx,1,2,3\n", "a-b:5 c-d:2 1-2:3", "header on line 1"},

		{"an index and three numbers", "", ",driver,rider,fare\n0,7,8,2.5\n1,9,8,3\n", anError, "--file-format matrix"},
		{"a column of remarks", "", ",paint,weld,note\nann,1,2,new\nbob,3,4,old\n", anError, "numbers in all the others"},
		{"labels in the last column", "", "paint,weld,wire,\n1,2,3,ann\n4,5,6,bob\n", anError, "its labels in column 1"},
		{"labels or weights", "file-format=matrix", ",5,3\n2,,1\n4,6,\n", anError, "--header yes or --header no"},
		{"cut short", "", "3\n1 2 3 4 5\n6 7\n", anError, "has 9 numbers, and the file ends after 7"},
		{"too long", "file-format=matrix", "2\n1 2 3 4 5\n", anError, "the file has more"},
		{"a column twice", "", ",a,a\nann,1,2\n", anError, `two columns of the matrix are called "a"`},
		{"a column named", "file-format=matrix&u-field=1", ",a,b\nann,1,2\n", anError, "--u-field names a column"},
	})
}

func TestSmallTablesOfNumbers(t *testing.T) {
	const either = "a matrix of weights (give --file-format matrix), or a list of edges (give --file-format table)"
	check(t, []fileCase{
		{"decimals", "", "1.5,2\n3,4.25\n", "1-1:1.5 1-2:2 2-1:3 2-2:4.25", "a matrix"},
		{"decimals under numbered columns", "", "0,1\n1.5,2\n3,4.25\n", "1-0:1.5 1-1:2 2-0:3 2-1:4.25", "a matrix"},
		{"numbered columns, declared", "file-format=matrix", "0,1\n5,2\n3,4\n", "1-0:5 1-1:2 2-0:3 2-1:4", ""},
		{"an infinite weight", "", "1,2,inf\n2,3,4\n3,4,5\n", "1-2:+Inf 2-3:4 3-4:5", ""},
		{"names with points", "", "7.1 7.2\n7.2 7.3\n7.1 7.3\n7.4 7.1\n7.5 7.2\n", "7.1-7.2:1 7.2-7.3:1 7.1-7.3:1 7.4-7.1:1 7.5-7.2:1", ""},
		{"long ids", "", "9001,7002,5\n8003,7004,7\n9005,8006,1\n", "9001-7002:5 8003-7004:7 9005-8006:1", ""},
		{"sorted vertices that seem to tick", "", "1 2 3\n6 3 2\n11 9 2\n11 2 9\n", "1-2:3 6-3:2 11-9:2 11-2:9", ""},
		{"a margin", "", "Costs\n,,,\n,,j1,j2\n,ann,1,2\n,bob,,4\n", "ann-j1:1 ann-j2:2 bob-j2:4", "a matrix"},
		{"a margin with a footnote", "", ",,j1,j2\n,ann,1,2\nin euros\n", "ann-j1:1 ann-j2:2", "a matrix"},
		{"no margin, but gaps", "header=no", ",1.5,2.5\n4,,\n,3.5,4.5\n", "1-2:1.5 1-3:2.5 2-1:4 3-2:3.5 3-3:4.5", "a matrix"},
		{"minus infinity", "", ",j1,j2\nann,-inf,2\n", "ann-j2:2", ""},

		{"whole numbers", "", "15,40,70\n33,9,21\n18,27,45\n", anError, either},
		{"decimals, and no square", "", "1.5,2.5\n3.5,4.5\n5.5,6.5\n", anError, either},
		{"a name and decimals", "", "a,1.5,2.5\nb,3.5,4.5\nc,5.5,6.5\n", anError, either},
		{"column numbers or weights", "file-format=matrix", "0,1,2\n7,8,9\n4,5,6\n", anError, "--header yes or --header no"},
		{"a data frame of edges with no names", "", "0,1,2\na,x,5\nb,y,6\n", anError, "--u-field"},
	})
	checkWith(t, Options{Matches: true, HasGoal: true, Minimizes: true}, []fileCase{
		{"small costs", "", "4,1,3\n2,0,5\n3,2,2\n", anError, either},
		{"a vertex called x", "", "a,x,1\nb,y,2\nc,x,3\n", "a-x:1 b-y:2 c-x:3", ""},
		{"a name twice", "", "a,31,40\na,57,62\n", "a-31:40 a-57:62", ""},
		{"a last column that rises by chance", "", "ann,10,67,36\nbob,7,6,87\n", anError, either},
		{"edges in order", "", "1 2 5\n2 3 7\n3 4 9\n", "1-2:5 2-3:7 3-4:9", ""},
		{"costs on a sparse diagonal", "", "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 5\n1 2 7\n", anError, "--bipartite"},
		{"two huge costs", "", "u,v,w\na,b,1e40\na,c,3e39\nc,d,2\n", "a-b:1e+40 a-c:3e+39 c-d:2", "as small as 2 may be rounded"},
	})
}

func TestOneGroup(t *testing.T) {
	const group, sides, three = "its rows and columns are one group", "as under --bipartite", "a-b:3 a-c:8 b-c:7"
	const people, banner = ",a,b,c\na,0,3,8\nb,3,0,7\nc,8,7,0\n", "%%MatrixMarket matrix "
	check(t, []fileCase{
		{"zeros", "", people, three, group},
		{"blanks and infinity", "", "who,a,b,c\na,-,3,8\nb,3,inf,7\nc,8,7\n", three, group},
		{"rows in another order", "", ",a,b,c\nc,8,7,\na,,3,8\nb,3,,7\n", "c-a:8 c-b:7 a-b:3", group},
		{"one half", "", ",a,b,c\na,,3,8\nb,,,7\nc,,,\n", three, group},
		{"one half, with no last row", "", ",a,b,c\na,,3,8\nb,,,7\n", three, group},
		{"another letter case", "", ",A,B\na,0,3\nb,3,0\n", "a-b:3", group},
		{"halves rounded apart", "", ",a,b\na,0,0.3\nb,0.30000000000000004,0\n", "a-b:0.3", group},
		{"totals", "", ",a,b,Total\na,0,3,3\nb,3,0,3\nTotal,3,3,6\n", "a-b:3", group},
		{"only columns labelled", "", "a,b,c\n0,3,8\n3,0,7\n8,7,0\n", three, group},
		{"no labels", "", "0 1 2\n1 0 7\n2 7 0\n", "1-2:1 1-3:2 2-3:7", group},
		{"a bad cell", "", ",a,b,c\na,0,3,8\nb,3,0,seven\nc,8,7,0\n", "a-b:3 a-c:8 c-b:7", "line 3: skipped"},
		{"half an array", "", banner + "array real symmetric\n3 3\n0\n3\n8\n0\n7\n0\n", "2-1:3 3-1:8 3-2:7", group},

		{"a diagonal", "", ",a,b\na,0,3\nb,3,1\n", "a-a:0 a-b:3 b-a:3 b-b:1", "perhaps to itself"},
		{"not symmetric", "", ",a,b\na,0,3\nb,4,0\n", "a-a:0 a-b:3 b-a:4 b-b:0", "perhaps to itself"},
		{"other labels", "", ",p,q\na,0,3\nb,3,0\n", "a-p:0 a-q:3 b-p:3 b-q:0", sides},
		{"a column more", "file-format=matrix", "0,3,\n3,0,5\n", "1-1:0 1-2:3 2-1:3 2-2:0 2-3:5", sides},
		{"labels that overlap", "", ",b,c\na,3,8\nb,,7\n", "a-b:3 a-c:8 b-c:7", "matched twice"},
		{"half an array with a diagonal", "", banner + "array real symmetric\n2 2\n5\n1\n6\n", "1-1:5 2-1:1 1-2:1 2-2:6", sides},
	})
	checkWith(t, Options{Bipartite: true}, []fileCase{
		{"two sides, declared", "", ",a,b\na,0,3\nb,3,0\n", "a-a:0 a-b:3 b-a:3 b-b:0", ""},
		{"mirrored entries", "", banner + "coordinate real symmetric\n2 2 2\n1 1 5\n2 1 1\n", "1-1:5 2-1:1 1-2:1", ""},
		{"mirrored with the other sign", "", banner + "coordinate real skew-symmetric\n2 2 1\n2 1 4\n", "2-1:4 1-2:-4", ""},
	})
}

func TestSymmetryIsCheckedBeyondTheSample(t *testing.T) {
	const n = 300
	for last, want := range map[int]int{1000: n * (n - 1) / 2, 1001: n * n} {
		var file strings.Builder
		for i := range n * n {
			weight := 1000 * max(i/n-i%n, i%n-i/n)
			if i == n*n-2 {
				weight = last
			}
			fmt.Fprintf(&file, "%d%c", weight, " \n"[i%n/(n-1)])
		}
		if got := readFrom(t, strings.NewReader(file.String()), ""); strings.Count(got.edges, ":") != want || file.Len() < sampleSize {
			t.Errorf("got %d edges of %d bytes, want %d: %s%s", strings.Count(got.edges, ":"), file.Len(), want, got.notes, got.err)
		}
	}
}

func TestTablesThatHoldNoEdges(t *testing.T) {
	const rows = `"u,v,w / ann,3,1 / ann,1,2 / ann,2,3"`
	check(t, []fileCase{
		{"places", "", "courier,x,y\na,1,2\nb,3,4\n", anError, "--rule 'hypot(u.x - v.x, u.y - v.y)'"},
		{"places on earth", "", ",Latitude,Longitude\nOslo,59.9,10.7\nRome,41.9,12.5\n", anError, "distance(u.Latitude, u.Longitude, v.Latitude, v.Longitude)"},
		{"places with an id", "", "id,X Coord,Y Coord\n1,5,6\n2,7,8\n", anError, "u.X_Coord"},
		{"players", "", "player,rating,age,wins\nann,1500,30,2\nbob,1400,20,9\n", anError, "abs(u.rating - v.rating)"},
		{"choices", "", "name,1st choice,2nd choice,3rd choice\nann,3,1,2\n", anError, rows},
		{"choices by name", "", "name,Pref_1,Pref_2\nann,art,law\nbob,law,art\n", anError, "ann,art,1 / ann,law,2"},
		{"lists of choices", "", "name\tchoices\nann\t3,1,2\nbob\t1,2,3\n", anError, rows},
		{"lists with no header", "", "ann\t3,1,2\nbob\t1,2,3\n", anError, rows},
		{"lists after a semicolon", "", "name;wanted\nann;3,1,2\nbob;1,2,3\n", anError, rows},

		{"lettered columns", "", ",x,y\na,1,2\nb,3,4\n", "a-x:1 a-y:2 b-x:3 b-y:4", ""},
		{"a matrix, declared", "file-format=matrix", "who,x,y\na,1,2\n", "a-x:1 a-y:2", ""},
		{"ends called x and y", "", "x,y,w\n1,2,3\n", "1-2:3", ""},
		{"ends called first and second", "", "id,first,second\n1,7,8\n", "7-8:1#1", ""},
		{"one choice in each row", "", "student,choice,weight\nann,art,1\n", "ann-art:1", ""},
	})
}

func TestTSPLIB(t *testing.T) {
	const places = "NAME : two\nDIMENSION : 2\nEDGE_WEIGHT_TYPE : CEIL_2D\nNODE_COORD_SECTION\n 1 1.5e1 2\n 2 3 4\nDEMAND_SECTION\n1 0\n2 9\nEOF\n"
	checkTickets(t, "x:number y:number", []fileCase{
		{"places", "", places, `1{"x":15,"y":2} 2{"x":3,"y":4}`, "TSPLIB"},
		{"too few", "", strings.Replace(places, ": 2", ": 3", 1), `1{"x":15,"y":2} 2{"x":3,"y":4}`, "declares 3 nodes and has 2"},
	})
	distances := func(form, entries string) string {
		return "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: " + form + "\nEDGE_WEIGHT_SECTION\n" + entries + "\nEOF\n"
	}
	const upper, lower = "1-2:4 1-3:5 2-3:6", "2-1:4 3-1:5 3-2:6"
	check(t, []fileCase{
		{"a full matrix", "", distances("FULL_MATRIX", "999 4 5\n4 999 6\n5 6 999"), upper, "one group"},
		{"above the diagonal", "", distances("UPPER_ROW", "4 5\n6"), upper, ""},
		{"from the diagonal", "", distances("UPPER_DIAG_ROW", "0 4 5 0 6 0"), upper, ""},
		{"below the diagonal", "", distances("LOWER_ROW", "4 5 6"), lower, ""},
		{"up to the diagonal", "", distances("LOWER_DIAG_ROW", "0 4 0\n5 6 0"), lower, ""},

		{"cut short", "", distances("UPPER_ROW", "4 5"), anError, "has 3 numbers, and the file ends after 2"},
		{"places with no rule", "", places, anError, "--rule 'ceil(hypot(u.x - v.x, u.y - v.y))'"},
	})
}

func TestGMLAndGraphML(t *testing.T) {
	const nodes = `node [ id 1 label "Zo&#235;" graphics [ x 1 ] ] node [ id 2 label "b [c]" ] `
	const keys = `<?xml version="1.0" encoding="ISO-8859-1"?><!-- a, b --><graphml xmlns="x">` +
		`<key id="n" for="node" attr.name="name"/><key id="w" for="edge" attr.name="weight"><default>2</default></key>` + "\n"
	check(t, []fileCase{
		{"GML", "", "Creator \"me\"\n# a remark\ngraph\n[ edge [ source 1 target 2 value 1.5 ] " + nodes + "edge[source 2 target 3]]", "Zoë-b [c]:1.5 b [c]-3:1", `weight = "value"`},
		{"another attribute", "weight-field=km", "graph [ " + nodes + "edge [ source 1 target 2 weight 9 km 4 ]\nedge [ source 2 target 1 ] ]", "Zoë-b [c]:4", "line 2: skipped"},
		{"a label twice", "", `graph [ node [ id 1 label "a" ] node [ id 2 label "a" ] edge [ source 1 target 2 ] ]`, "1-2:1", "not all different"},
		{"sides", "", "graph [ node [ id 1 bipartite 1 ] node [ id 2 bipartite 0 ] edge [ source 1 target 2 ] ]", "2-1:1", "as under --bipartite"},
		{"GraphML", "", keys + "<graph><node id='n0'><data key='n'>Zo\xeb</data></node><node id='n1'><graph><edge source='n0' target='n1'/></graph></node>" +
			"<edge source='n1' target='n0'><data key='w'> 3.5 </data></edge></graph></graphml>", "Zoë-n1:2 n1-Zoë:3.5", "go by their names"},
		{"ids that are names", "", keys + "<graph><node id='a'><data key='n'>Ann</data></node><edge source='a' target='b'/></graph></graphml>", "a-b:2", "go by their ids"},

		{"GML cut short", "", "graph [\nedge [ source 1 target 2 ]", anError, "line 2: the GML is cut short"},
		{"a node twice", "", "graph [ node [ id 1 ] node [ id 1 ] ]", anError, `two nodes have the id "1"`},
		{"GraphML cut short", "", keys + "<graph><edge source='a' target='b'/>", anError, "cut short"},
		{"two graphs", "", keys + "<graph/><graph/></graphml>", anError, "second graph"},
		{"a hyperedge", "", keys + "<graph><hyperedge/></graph></graphml>", anError, "hyperedges are not read"},
	})
}

func TestGraphFormats(t *testing.T) {
	const path = "1-2:5 2-4:6"
	const complete, completeEdges = "1 2\n1 3\n1 4\n1 5\n2 3\n2 4\n2 5\n3 4\n3 5\n4 5\n", "1-2:1 1-3:1 1-4:1 1-5:1 2-3:1 2-4:1 2-5:1 3-4:1 3-5:1 4-5:1"
	check(t, []fileCase{
		{"METIS with a lone vertex", "", "% made today\n4 2 1\n2 5\n1 5 4 6\n\n% more\n2 6\n", path, "METIS: 4 vertices, 2 edges"},
		{"METIS with sizes and two weights", "", "4 2 111 2\n1 7 7 2 5\n1 7 7 1 5 4 6\n1 7 7\n1 7 7 2 6\n", path, "not used: the vertices' weights"},
		{"METIS of a cycle", "", "4 4\n2 4\n1 3\n2 4\n1 3\n", "1-2:1 1-4:1 2-3:1 3-4:1", "METIS"},
		{"hMETIS", "", "2 5\n1 2 3\n4 5\n", "1-2-3:1 4-5:1", "hMETIS: 2 hyperedges"},
		{"hMETIS with both weights", "", "2 4 11\n5 1 2\n6 2 4\n9\n9\n9\n9\n", path, "not used: the vertices' weights"},
		{"Pajek", "", "*Network n\r\n*vertices 3\r\n1 \"Ann Lee\" 0.1 0.2 box\r\n2 bob\r\n*Arcs :1 \"likes\"\r\n1 2 2.5 c Blue\r\n*Edges\r\n2 3 c Red\r\n", "Ann Lee-bob:2.5 bob-3:1", "Pajek"},
		{"Pajek's lists", "", "*Vertices 3\n*Arcslist\n1 2 3\n2\n*Partition p\n*Vertices 3\n1\n1\n2\n", "1-2:1 1-3:1", ""},
		{"Pajek's matrix of two modes", "", "*Vertices 3 1\n*Matrix\n0 4\n*Edges\n2 1\n", "1-3:4 1-2:1", ""},
		{"Pajek with a label twice", "", "*Vertices 2\n1 a\n2 a\n*Edges\n1 2\n", "1-2:1", "all go by their numbers"},
		{"a line of counts", "", "5 10\n" + complete, completeEdges, "line 1 is taken for the numbers of vertices and edges"},
		{"counts that may fit by chance", "", "9 2\n1 2\n2 4\n", "9-2:1 1-2:1 2-4:1", "if it is a list under a line of counts, give --header yes"},
		{"counts, declared", "header=yes", "9 9 2\n1 2 5\n2 4 6\n", path, "line 1 is taken"},
		{"hMETIS by chance", "", "3 5 1\n1 2 3\n2 4 5\n4 1 2\n", "3-5:1 1-2:3 2-4:5 4-1:2", "if it is hMETIS, give --file-format hmetis"},
		{"counts over weights", "", "4 2\n1 2 5\n2 4 6\n", path, "line 1 is taken"},
		{"no counts, declared", "header=no", "9 2\n1 2\n2 4\n", "9-2:1 1-2:1 2-4:1", ""},
		{"a lone count", "", "4\n1 2 5\n2 4 6\n", path, "--bipartite"},
		{"a triangle", "", "2 3\n1 2\n1 3\n", "2-3:1 1-2:1 1-3:1", ""},

		{"counts or an edge", "", "12 10\n" + complete, anError, "a list under a line of counts (give --header yes), or a list of edges (give --header no)"},
		{"METIS with a one-sided edge", "file-format=metis", "3 2\n2 3\n1\n\n", anError, "only one of its ends"},
		{"METIS with a wrong code", "file-format=metis", "3 2 7\n", anError, "line 1 should give"},
		{"two networks", "", "*Vertices 2\n*Edges\n1 2\n*Network b\n", anError, "second network"},
		{"GEXF", "", "\ufeff<gexf version=\"1.2\">\n", anError, "read_gexf"},
		{"DOT", "", "// made today\ndigraph g {\na -> b\n}\n", anError, "DOT"},
	})
}

func TestContactLists(t *testing.T) {
	const contacts = "7-8:1@35000000 8-9:1@35020000 7-9:1@35060000"
	check(t, []fileCase{
		{"ticks", "", "35000 7 8\n35020 8 9\n35060 7 9\n", contacts, "a contact list"},
		{"with classes", "", "35000\t7\t8\tA\tB\n35020\t8\t9\tB\tB\n35060\t7\t9\tA\tB\n", contacts, "not used: column 4, column 5"},
		{"a header", "", "t,i,j\n35000,7,8\n35020,8,9\n35060,7,9\n", contacts, `time = "t"`},
		{"epoch times and a weight", "", "1766318400 a b 2\n1766318401 b c 3\n", "a-b:2@1766318400000 b-c:3@1766318401000", ""},
		{"dates", "", "2024-01-02,a,b\n2024-01-01,c,d\n", "a-b:1@1704153600000 c-d:1@1704067200000", ""},
		{"declared", "file-format=contacts", "2 7 8\n1 8 9\n", "7-8:1@2000 8-9:1@1000", ""},
		{"a table, declared", "file-format=table", "20 7 8\n40 8 9\n60 7 9\n", "20-7:8 40-8:9 60-7:9", ""},

		{"a clock, and no set of vertices", "", "20 1 7\n40 2 8\n60 3 9\n", anError, "column 1 rises like a clock"},
	})
}

func TestAGuessMustBeBorneOut(t *testing.T) {
	const loops, ragged = "a,a\nb,b\nc,c\nd,d\na,b\n", "a b\nc d\ne f\ng h\ni j\na b c\na b c d\na b c d e\nb c d\nb c d e\n"
	good := strings.Repeat("a,b,1\n", mostSampleRows)
	check(t, []fileCase{
		{"a few loops", "", "a,a\na,b\n", "a-a:1 a-b:1", "self-loops, which are never matched: 1 of 2 edges"},
		{"loops under a header", "", "u,v\n" + loops, "a-a:1 b-b:1 c-c:1 d-d:1 a-b:1", "--bipartite"},
		{"costs under a header", "", "u,v,w\na,b,-1\n", "a-b:-1", "no weight is positive, so nothing can be matched; for costs, give --minimize"},
		{"costs beside two unknown names", "", "left,right,weight\na,b,-1\n", "a-b:-1", "warning: no weight is positive"},
		{"some costs", "", "a,b,0\nc,d,2\n", "a-b:0 c-d:2", "0 or less, which are never matched: 1 of 2"},
		{"confirmed", "file-format=table", "a,b,-1\n", "a-b:-1", "--minimize"},
		{"perhaps a header", "", "seller,buyer\nann,bob\n", "seller-buyer:1 ann-bob:1", "warning: line 1"},
		{"another attribute", "", "a b {'km': 5}\n", "a-b:1", `no "weight" key in column 3, so 1 (--weight-field names one of "km")`},
		{"a named attribute", "weight-field=km", "a b {'weight': 1, 'km': np.float64(1.5)}\nc d {\"km\": 2}\ne f {}\n", two, `line 3: skipped: "{}" has no key "km"`},

		{"many loops", "", loops, anError, "4 of 5 edges; if u and v name different kinds of thing, give --bipartite"},
		{"no positive weight", "", "a,b,-1\n", anError, "--minimize"},
		{"ragged rows", "", ragged, anError, "the rows differ in length"},
		{"many rows too long", "", strings.Repeat("a,b\n", 6) + strings.Repeat("a,b,c\n", 5), anError, "5 of 11 rows do not fit it"},
		{"bad rows beyond the sample", "", good + strings.Repeat("a,b,c,d\n", mostSampleRows), anError, "2000 of 4000 rows do not fit it"},
	})
}

func TestBlankLinesAreCounted(t *testing.T) {
	blank := strings.Repeat("\n", largestSample+1)
	check(t, []fileCase{
		{"above", "", blank + "u,v,w\nx\na,b,1.5\nc,d,2\n", two, "line 16777219: skipped"},
		{"between", "", "u,v,w\na,b,1.5\n" + strings.Repeat(" \r\n", 100_000) + "x\nc,d,2\n", two, "line 100003: skipped"},
		{"in JSON", "", `{"u":"a","v":"b"}` + blank + "{\n", "a-b:1", "line 16777218: skipped"},
	})
}
