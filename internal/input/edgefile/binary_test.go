package edgefile

import (
	"os"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/internal/testkit/inputtest"
)

func sample(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile("../tablefile/testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func TestBinaryTables(t *testing.T) {
	parquet := sample(t, "types.parquet")
	narrow := "\x93NUMPY\x01\x00\x3a\x00{'descr': '|u1', 'fortran_order': False, 'shape': (3, 2)}\n\x01\x02\x02\x03\x03\x04"
	check(t, []fileCase{
		{"Parquet in a pipe", "u-field=text&v-field=kind&weight-field=money", parquet, "a,\"b\"\nc-eu:-12.5@1735819200250", "line 3: skipped"},
		{"compressed Parquet", "u-field=kind&v-field=unsigned&time-field=none", gzipped(parquet), "eu-18446744073709551615:1 us-7:1", `nested: "nested"`},
		{"an array of edges", "file-format=table", narrow, "1-2:1 2-3:1 3-4:1", "a NumPy array"},

		{"an array of edges or weights", "", narrow, anError, "--file-format matrix"},
		{"a format of text", "file-format=json", parquet, anError, "the file is Parquet"},
		{"a sheet of text", "sheet=1", "u,v\na,b\n", anError, "no .xlsx workbook"},
	})
	got := readWith(t, strings.NewReader(parquet), "id-field=kind", Options{Tickets: inputtest.Form("list:texts struct.lat:number? truth:truth")})
	for _, field := range []string{`eu{`, `"list":["x","y\""],"map":{"eu":30}`, `"struct.lat":1.5`, `"truth":true`, `us{`, `"list":[]`} {
		if !strings.Contains(got.edges, field) {
			t.Errorf("got %+v, want %s", got, field)
		}
	}
	checkTickets(t, "rating:number", []fileCase{
		{"a sheet", "", sample(t, "calculated.xlsx"), `007{"clock":"12:00:00","day":"2025-01-02","ranked":"true","rating":1530.256}@1735819200250`, `line 4: skipped: "1.15292150460685E+18" has lost digits`},
	})
}
