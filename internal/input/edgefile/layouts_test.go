package edgefile

import (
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

func TestGraphFormats(t *testing.T) {
	const path = "1-2:5 2-4:6"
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
		{"a line of counts", "", "9 2\n1 2\n2 4\n", "1-2:1 2-4:1", "line 1 is taken for the numbers of vertices and edges"},
		{"counts over weights", "", "4 2\n1 2 5\n2 4 6\n", path, "line 1 is taken"},
		{"no counts, declared", "header=no", "9 2\n1 2\n2 4\n", "9-2:1 1-2:1 2-4:1", ""},
		{"a lone count", "", "4\n1 2 5\n2 4 6\n", path, "--bipartite"},
		{"a triangle", "", "2 3\n1 2\n1 3\n", "2-3:1 1-2:1 1-3:1", ""},

		{"METIS with a one-sided edge", "file-format=metis", "3 2\n2 3\n1\n\n", anError, "only one of its ends"},
		{"METIS with a wrong code", "file-format=metis", "3 2 7\n", anError, "line 1 should give"},
		{"two networks", "", "*Vertices 2\n*Edges\n1 2\n*Network b\n", anError, "second network"},
		{"GML", "", "Creator \"me\"\nVersion 1\ngraph\n[\n node [ id 1 ]\n]\n", anError, "does not read GML; convert it"},
		{"GraphML", "", "<?xml version='1.0'?>\n<!-- a, b -->\n<graphml xmlns=\"x\">\n", anError, "read_graphml"},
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
