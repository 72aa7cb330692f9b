package edgefile

import (
	"bytes"
	"compress/gzip"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/slidematch/slidematch/internal/input/charset"
)

func TestJSON(t *testing.T) {
	const first, second = `{"u":"a","v":"b","w":1.5}`, `{"from":"c","to":"d","weight":"2"}`
	large := `{"u":"x","v":"y","pad":"` + strings.Repeat("p", 3<<20) + `"}`
	check(t, []fileCase{
		{"lines", "", first + "\r\n\n# a remark\n" + second, two, `JSON Lines: u = "u", v = "v", weight = "w"`},
		{"an array on one line", "", "[" + first + "," + second + "]", two, "a JSON array"},
		{"an indented array", "", "// made today\n[\n {\n  \"u\": \"]\\\"}\",\n  \"v\": \"b\"\n },\n " + second + "\n]\n", `]"}-b:1 c-d:2`, ""},
		{"indented objects", "", "{\n \"u\": \"a\",\n \"v\": \"b\", \"w\": 1.5\n}\n" + second, two, "JSON objects"},
		{"an array of arrays", "u-field=1&v-field=2&weight-field=3", `[["a","b",1.5],["c","d",2]]`, two, ""},
		{"lines of arrays", "u-field=1&v-field=2&weight-field=3", "[\"a\",\"b\",1.5]\n[\"c\",\"d\",2]\n", two, ""},
		{"paths", "u-field=trip.driver&v-field=trip.rider", `{"trip":{"driver":1,"rider":2},"fare":3}`, "1-2:1", `no weight, so 1 (--weight-field names one); not used: "fare"`},
		{"deletes", "", `{"after":` + first + `,"op":"c"}` + "\n" + `{"after":null,"op":"d"}`, "a-b:1.5", "skipped 1 delete"},
		{"a broken first line", "", "{\"u\":\n" + first + "\n" + second, two, "line 1: skipped"},
		{"a stray first line", "", "starting, please wait\n" + first + "\n" + second, two, "line 1: skipped"},
		{"bad elements", "", "[\n" + first + ",\n7,\n{\"u\":1},\n" + second + "]", two, "skipped 2 of 4 rows: 1 malformed (line 3); 1 missing_field (line 4)"},
		{"an element too large", "", "[" + first + "," + large + "," + second + "]", two, "skipped: the row is longer"},

		{"an array cut short", "", "[" + first + "," + second, anError, "cut short"},
		{"an empty array", "", "[]", anError, "holds no edges"},
		{"unknown names", "", `[{"a":1,"b":2}]`, anError, "--u-field"},
	})
}

func TestMatrixMarketAndDIMACS(t *testing.T) {
	const banner = "%%MatrixMarket matrix coordinate "
	check(t, []fileCase{
		{"real", "", banner + "real symmetric\n% remark\n\n3 3 3\n1 1 -2\n2 1 .5\n3 1 1082040961\n", "1-1:-2 2-1:0.5 3-1:1.082040961e+09", "Matrix Market"},
		{"pattern", "", "\n" + banner + "pattern general\n2 3 1\n1 3\n", "1-3:1", "matched as under --bipartite"},
		{"too few entries", "", banner + "integer general\n2 2 2\n1 2 5\n", "1-2:5", "declares 2 edges and has 1"},
		{"an array", "", "%%MatrixMarket matrix array real general\n%\n2 2\n5\n6\n7\n8\n", "1-1:5 2-1:6 1-2:7 2-2:8", "2 by 2"},
		{"DIMACS", "", "c a remark\np edge 4 2\nn 1 7\ne 1 2 5\nc more\ne 3 4 1082040961\n", "1-2:5 3-4:1.082040961e+09", "DIMACS"},
		{"DIMACS without weights", "", "p col 2 1\ne 1 2\n", "1-2:1", "no weight"},
		{"DIMACS arcs", "", "p sp 2 1\na 1 2 9\nx 1\n", "1-2:9", "line 3: skipped"},
		{"a list of letters", "", "c d 2\np e 1\n", "c-d:2 p-e:1", "spaces"},

		{"too few entries, strictly", "strict=true", banner + "real general\n2 2 2\n1 2 5\n", anError, "declares 2"},
		{"half an array, cut short", "", "%%MatrixMarket matrix array real symmetric\n2 2\n5\n", anError, "has 3 numbers"},
		{"complex", "", banner + "complex general\n2 2 1\n1 2 3 4\n", anError, "--weight-field 3"},
		{"no size line", "", banner + "real general\n1 2 0.5\n", anError, "line 2 should give"},
		{"a flow problem", "", "p min 2 1\na 1 2 0 4 7\n", anError, "--weight-field"},
	})
}

func encoded(t *testing.T, name, text string) string {
	t.Helper()
	content, err := charset.Named(name).NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestEncodings(t *testing.T) {
	const western, edge = "u,v,w\r\nZoë,Müller,2\r\n", "Zoë-Müller:2"
	russian := encoded(t, "windows-1251", "u,v\nМосква,Тверь\nОмск,Томск\n")
	check(t, []fileCase{
		{"UTF-8 with a mark", "", "\ufeff" + western, edge, ""},
		{"UTF-16LE", "", encoded(t, "utf-16le", "\ufeff"+western), edge, "utf-16le"},
		{"UTF-16BE", "", encoded(t, "utf-16be", "\ufeff"+western), edge, "utf-16be"},
		{"UTF-16 without a mark", "", encoded(t, "utf-16le", western), edge, "utf-16le"},
		{"UTF-32", "", encoded(t, "utf-32le", "\ufeff"+western), edge, "utf-32le"},
		{"JSON in UTF-16", "", encoded(t, "utf-16le", "\ufeff"+`[{"u":"Zoë","v":"Müller","w":2}]`), edge, ""},
		{"a mark beats the setting", "encoding=cp850", "\ufeff" + western, edge, ""},
		{"windows-1252", "", encoded(t, "cp1252", western), edge, "line 2 is not UTF-8, so such lines are read as windows-1252"},
		{"windows-1252 in a header", "u-field=Départ&v-field=Arrivée", encoded(t, "cp1252", "Départ;Arrivée\na;b\n"), "a-b:1", ""},
		{"JSON in windows-1252", "", encoded(t, "cp1252", `{"u":"Zoë","v":"Müller","w":2}`), edge, "windows-1252"},
		{"a declared page", "encoding=windows-1251", russian, "Москва-Тверь:1 Омск-Томск:1", ""},
		{"a DOS page", "encoding=cp850", encoded(t, "cp850", western), edge, ""},
		{"Shift JIS", "encoding=cp932", encoded(t, "shift_jis", "u|v\n東京|ポ\n"), "東京-ポ:1", ""},
		{"a stray byte in UTF-8", "", western + "a\xe9,b,1\n", edge, "line 3: skipped"},

		{"an undeclared page", "", russian, anError, "--encoding"},
		{"an old spreadsheet", "", "\xd0\xcf\x11\xe0\xa1\xb1", anError, "save it as CSV"},
		{"not text", "", strings.Repeat("\x00\x00\x01\x02,\x03\n", 9), anError, "not text"},
	})
}

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return b.String()
}

func TestCompression(t *testing.T) {
	const file = "u,v,w\na,b,1.5\nc,d,2\n"
	encoder, err := zstd.NewWriter(nil)
	if err != nil {
		t.Fatal(err)
	}
	long, zstandard := gzipped(strings.Repeat("a,b,125\n", 100000)), string(encoder.EncodeAll([]byte(file), nil))
	check(t, []fileCase{
		{"gzip", "", gzipped(file), two, ""},
		{"gzip in members", "", gzipped(file[:9]) + gzipped(file[9:]), two, ""},
		{"gzip of UTF-16", "", gzipped(encoded(t, "utf-16le", "\ufeff"+file)), two, ""},
		{"zstd", "", zstandard, two, ""},

		{"gzip cut short", "", long[:len(long)-100], anError, "cut short"},
		{"gzip without its end", "", gzipped(file)[:len(gzipped(file))-4], anError, "cut short"},
		{"gzip with a wrong sum", "", long[:len(long)-8] + "12345678", anError, "checksum"},
		{"zstd cut short", "", zstandard[:len(zstandard)-6], anError, "cut short"},
	})
}
