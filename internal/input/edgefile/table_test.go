package edgefile

import (
	"strings"
	"testing"
)

const two = "a-b:1.5 c-d:2"

func TestTables(t *testing.T) {
	check(t, []fileCase{
		{"own header", "", "u,v,w,ts\na,b,1.5,1766318400000\n", "a-b:1.5@1766318400000", `header on line 1: u = "u", v = "v", weight = "w", time = "ts"`},
		{"usual names", "", "ID,Weight,Target,Source,note\n9,2,b,a,x\n", "a-b:2#9", `not used: "note"`},
		{"no final newline", "", "src,dst,weight\na,b,1.5\nc,d,2", two, ""},
		{"tabs", "", "from\tto\tweight\nNew York\ta,b\t1.5\n", "New York-a,b:1.5", "tabs"},
		{"bars", "", "a|b|1.5\nc|d|2\n", two, `"|"`},
		{"spaces", "", "  a   b 1.5\nc\td  2 # a remark\n", two, "spaces"},
		{"spaces and tabs", "", "1 2\t5\n3 4\t6\n", "1-2:5 3-4:6", "spaces"},
		{"quoted with spaces", "", "\"New York\" Boston 3\n", "New York-Boston:3", ""},
		{"names with spaces", "", "Zone 1,Zone 2,3\nZone 3,Zone 4,5\n", "Zone 1-Zone 2:3 Zone 3-Zone 4:5", "commas"},
		{"a given delimiter", "delimiter=:", "a:b:1.5\nc:d:2\n", two, ""},
		{"Excel's delimiter line", "", "sep=;\r\nu;v;w\r\na;b;1,5\r\nc;d;2\r\n", two, "header on line 2"},
		{"comments", "", "# made today\n% by hand\n// really\na b 1.5\n# more\nc d 2\n", two, "no header"},
		{"header in a comment", "", "# Nodes: 4\n# ToNodeId\tFromNodeId\n1\t2\n", "2-1:1", "header on line 2"},
		{"prose in a comment", "", "# from A to\n1 2 3\n", "1-2:3", "no header"},
		{"names like comments", "", "u,v,w\n#go,b,1\nc,d,2\n", "c-d:2", "1 comment shaped like a row, the first on line 2; --comments none"},
		{"no comments", "comments=none", "u,v,w\n#go,b,1\n", "#go-b:1", ""},
		{"quotes", "", "\"u\",\"v\",\"w\"\n\"a,\"\"x\"\"\", \"b\nc\" ,\"3\"\n5\" nail,d,4\n", "a,\"x\"-b\nc:3 5\" nail-d:4", ""},
		{"CRLF, blank rows and stray spaces", "", "\r\n u , v ,w\r\n\r\n,,\r\n a ,\u00a0b, 1.5 \r\nc,d,2,,\r\n\x1a", two, ""},
		{"CR alone", "", "u,v,w\ra,b,1.5\rc,d,2\r", two, ""},
		{"a title", "", "Trips from A to B,,\nMade 1 May, 2024, by me\n\nsource,target,weight\na,b,1.5\nc,d,2\n", two, "above line 4 is treated as a title"},
		{"a title over spaces", "", "Trips from A to B\nu v w\na b 1.5\nc d 2\n", two, "header on line 2"},
		{"a title over unknown names", "u-field=1&v-field=2&weight-field=3", "Offers\ndriver,rider,fare\na,b,1.5\nc,d,2\n", two, `weight = "fare"`},
		{"an index column", "", ",u,v,w\n0,a,b,1.5\n1,c,d,2\n", two, ""},
		{"two unknown names", "", "left,right,weight\na,b,1.5\nc,d,2\n", two, `u = "left"`},
		{"an unknown weight", "", "u,v,score\na,b,5\n", "a-b:1", `no weight, so 1 (--weight-field names one); not used: "score"`},
		{"vertices called u and v", "", "u,v,3\nv,x,4\n", "u-v:3 v-x:4", "no header"},
		{"a header that is declared", "header=yes", "men,women\na,b\n", "a-b:1", ""},
		{"no header, declared", "header=no", "u,v\na,b\n", "u-v:1 a-b:1", ""},
		{"names", "u-field=Driver&v-field=rider id&weight-field=fare&window-id-field=city&id-field=5",
			"city,driver,Rider ID,fare,key\nnyc,a,b,2,k\n", "a-b:2#k/nyc", `window id = "city"`},
		{"positions", "u-field=3&v-field=2&weight-field=1", "5,a,b,x\n", "b-a:5", "not used: column 4"},
		{"no weight, declared", "weight-field=none", "a,b,5\n", "a-b:1", ""},
		{"ids stay text", "", "u,v\n007,18446744073709551615\n", "007-18446744073709551615:1", ""},
		{"integers from a data frame", "", "u,v\n1,2.0\n2,1.0\n", "1-2:1 2-1:1", "7.0 is 7"},
		{"NetworkX", "", "a b {'weight': 1.5, 'color': 'red'}\nc d {'weight': 2}\ne f {}\n", two + " e-f:1", ""},
		{"hyperedges and tags", "", "vertices,w,tags\na|b|c,3,x;y\n\"['d,e', 'f']\",1,\n", "a-b-c:3[x y] d,e-f:1", ""},
		{"KONECT's two sides", "", "% bip unweighted\n1 1\n", "1-1:1", "--bipartite"},

		{"unknown names", "", "driver,rider,fare\na,b,1\n", anError, `--u-field and --v-field, and the weight with --weight-field; the columns are "driver", "rider", "fare"`},
		{"a mistyped name", "weight-field=fair", "u,v,fare\na,b,1\n", anError, `--weight-field is "fair", but there is no such column`},
		{"a position out of range", "weight-field=4", "a,b,1\n", anError, "positions from 1 to 3"},
		{"two pairs", "", "src,dst,from,to\na,b,c,d\n", anError, "choose with --u-field"},
		{"a name twice", "", "u,v,w,w\na,b,1,2\n", anError, "several columns"},
		{"triples", "", "a,knows,b\n", anError, "cannot tell what column 3 holds"},
		{"a time first", "", "1766318400,1,2\n", anError, "--u-field"},
		{"too many numbers", "", "1,2,3,9\n2,3,4,8\n", anError, "cannot tell what column 4 holds"},
		{"one column", "", "a:b\nc:d\n", anError, "--delimiter"},
	})
}

func TestTimesInTables(t *testing.T) {
	check(t, []fileCase{
		{"a third column of times", "", "1 2 1082040961\n3 4 1082155839\n", "1-2:1@1082040961000 3-4:1@1082155839000", "time = column 3; no weight"},
		{"a third column of large weights", "", "1 2 1082040961\n3 4 52155839\n", "1-2:1.082040961e+09 3-4:5.2155839e+07", "weight = column 3"},
		{"times are no weight even if unwanted", "time-field=none", "1 2 1082040961\n", "1-2:1", ""},
		{"declared a weight", "weight-field=3", "1 2 1082040961\n", "1-2:1.082040961e+09", ""},
		{"weight, then time", "", "6,2,4,1289241911.72836\n", "6-2:4@1289241911728", "the first time is 2010-11-08T18:45:11.728Z"},
		{"time, then weight", "", "a,b,2024-01-02,4\n", "a-b:4@1704153600000", ""},
		{"ticks", "time-format=ms", "a,b,4,10\nc,d,2,20\n", "a-b:4@10 c-d:2@20", ""},
		{"ticks that pass a date", "", "u,v,ts\na,b,5\na,b,6\nc,d,20240102\n", "a-b:1@5000 a-b:1@6000 c-d:1@20240102000", ""},
		{"date and clock apart", "", "a b 2024-01-02 10:00:00\n", "a-b:1@1704189600000", "time of day = column 4"},
		{"date and time columns", "", "u,v,date,time\na,b,2024-01-02,10:00\n", "a-b:1@1704189600000", ""},
		{"a duration called time", "", "u,v,time\na,b,12\n", "a-b:1", `not used: "time"`},
		{"a missing time", "", "u,v,ts\na,b,\n", "a-b:1", ""},
		{"the column settles the order", "", "u,v,ts\na,b,01/02/2024\nc,d,13/02/2024\n", "a-b:1@1706745600000 c-d:1@1707782400000", "dates are dmy"},
		{"a given order", "time-format=mdy", "u,v,ts\na,b,01/02/2024\n", "a-b:1@1704153600000", ""},
		{"a spreadsheet's days", "time-format=excel", "u;v;ts\na;b;45293,5\n", "a-b:1@1704196800000", ""},

		{"day or month", "", "u,v,ts\na,b,01/01/2024\nc,d,01/02/2024\n", anError, `line 3: the time "01/02/2024" could have the day or the month first; give --time-format`},
		{"date or epoch", "", "u,v,ts\na,b,20240102\n", anError, "--time-format"},
		{"days or seconds", "", "u,v,ts\na,b,45293.5\n", anError, "--time-format excel"},
	})
}

func TestDecimalMarks(t *testing.T) {
	check(t, []fileCase{
		{"semicolons", "", "u;v;w\na;b;1,5\nc;d;1.234\ne;f;1 234,25\n", "a-b:1.5 c-d:1234 e-f:1234.25", "decimal commas"},
		{"semicolons without a header", "", "a;b;1,5\nc;d;2\n", two, "semicolons"},
		{"semicolons and points", "", "a;b;1.5\nc;d;2\n", two, ""},
		{"spaces", "", "a b 1,5\nc d 2,0\n", two, "spaces"},
		{"quoted", "", "a,b,\"1,5\"\nc,d,2\n", two, ""},
		{"thousands", "", "a,b,\"1,234.5\"\nc,d,\"2,000\"\ne,f,1'000\n", "a-b:1234.5 c-d:2000 e-f:1000", ""},
		{"a point beside commas", "", "a,b,1.234\n", "a-b:1.234", ""},
		{"negatives", "file-format=table", "a,b,(5)\nc,d,−2\ne,f,3-\n", "a-b:-5 c-d:-2 e-f:-3", ""},
		{"declared", "decimal=comma", "a;b;1,234\n", "a-b:1.234", ""},
		{"the other mark", "", "a;b;1,5\nc;d;2,0\ne;f;2.5\n", two, `line 3: skipped: the weight "2.5" does not have the decimal mark`},

		{"a comma with two readings", "", "a;b;1,234\n", anError, "--decimal"},
		{"a point with two readings", "", "a;b;1.234\n", anError, "--decimal"},
	})
}

func TestBadRows(t *testing.T) {
	const file = "u,v,w\na,b,1.5\nx,y,heavy\n\nx,,1\nx\nx,y,1,5\nx,y,\nc,d,2\n"
	check(t, []fileCase{
		{"shown", "", file, two, `standard input, line 3: skipped: the weight "heavy" is not a finite number`},
		{"counted", "", file, two, "skipped 5 of 7 rows: 1 bad_weight (line 3); 1 bad_name (line 5); 2 missing_field (lines 6, 8); 1 malformed (line 7)"},
		{"a stray quote costs one row", "", "u,v,w\n\"x,y,1\na,b,1.5\n\"c\",d,2\n", two, "line 2: skipped: a quote"},
		{"a quote that never closes", "", "u,v,w\n\"x,y,1\na,b,1.5\nc,d,2\n", two, "line 2: skipped: a quote"},
		{"two stray quotes", "", "u,v,w\n\"x,y,1\na,b,1.5\nc,d,2\nx,y,1\"\n", two, "line 2: skipped: a quote"},
		{"lines inside quotes count", "", "u,v,w\n\"a\n\n\",b,1.5\nx,y,z\nc,d,2\n", two, "line 5: skipped"},
		{"joined files", "", "u,v\na,b\n\ufeffu,v\nc,d\n", "a-b:1 c-d:1", "line 3: skipped: the row repeats the header"},
		{"a rounded id", "", "u,v,w\n1.23457E+18,b,1\nc,d,2\n", "c-d:2", "skipped: \"1.23457E+18\" has lost digits"},
		{"a row too long", "", "u,v,w\na,b,1.5\n" + strings.Repeat("x", 3<<20) + "\nc,d,2\n", two, "line 3: skipped: the row is longer than --max-record-bytes"},
		{"control characters are escaped", "", "u,v,w\nx,y,\x1b[2J\nc,d,2\n", "c-d:2", `skipped: the weight "\x1b[2J"`},

		{"strict", "strict=true", file, anError, `line 3: the weight "heavy"`},
		{"no valid row", "", "u,v,w\na,b,x\n", anError, "no valid row among 1; line 2: the weight"},
		{"only a header", "", "u,v,w\n", anError, "holds no edges"},
		{"empty", "", "", anError, "holds no edges"},
	})
}
