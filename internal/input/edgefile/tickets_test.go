package edgefile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/ticket"
	"github.com/slidematch/slidematch/internal/testkit/inputtest"
)

func checkTickets(t *testing.T, form string, cases []fileCase) {
	t.Helper()
	checkWith(t, Options{Matches: true, Tickets: inputtest.Form(form)}, cases)
}

var ticketLayouts = []fileCase{
	{"plain", "", "id,ts,x,pet\nann,1766318400,5,cat\n", `ann{"pet":"cat","x":5}@1766318400000`, `id = "id"; fields: "x" (a number); not used: "pet"`},
	{"a title and an index", "", "Players by id\n\n,ID,X\n0,ann,5\n", `ann{"X":5}`, "title"},
	{"a header in a comment", "", "# id x\nann 5\nbob 6\n", `ann{"x":5} bob{"x":6}`, ""},
	{"lists that outnumber the columns", "", "id,x,l\na,1,p|q|r\nb,2,p|q|r\n", `a{"l":"p|q|r","x":1} b{"l":"p|q|r","x":2}`, "commas"},
	{"named roles", "id-field=name&window-id-field=city", "name,id,city,x,__table\nann,1,nyc,5,c\n", `ann{"id":1,"x":5}/nyc`, ""},
	{"names under another heading", "", "courier,x\na,1\n", `a{"x":1}`, `id = "courier"`},
	{"names after an index", "", ",courier,x\n0,a,1\n", `a{"x":1}`, `id = "courier"`},
	{"an edge's names", "", "id,x,u,v,w,tags\na,1,p,q,r,s\n", `a{"tags":"s","u":"p","v":"q","w":"r","x":1}`, ""},
	{"ids from a data frame", "", "id,x\n7.0,1\n", `7{"x":1}`, "7.0 is 7"},
	{"until", "", "id,x,ts,until\na,1,01/02/1970,13/01/1970\nb,1,,NaT\n", `a{"until":1036800000,"x":1}@2678400000 b{"x":1}`, "dmy"},
	{"a bad until", "", "id,x,until\na,1,soon\nb,1\n", `b{"x":1}`, `skipped: the time "soon" in the field until`},
	{"ops", "", "op,id,x,u,v,assignment\n,a,1,p\nremove,a\nrelease,a\nrelease,,,a,b,k:1:2\nclear\n", `a{"u":"p","x":1} leave a- release a- release a-b#k:1:2 clear -`, ""},
	{"a row with no id", "", "id,x\n,1\nb,2\n", `b{"x":2}`, "skipped: the row has no id"},
	{"windows-1252", "", "id,x,pet\na,1,Zo\xeb\n", `a{"pet":"Zoë","x":1}`, "windows-1252"},
	{"JSON", "", "{\"id\":\"a\",\"x\":1,\"pet\":\"Zo\xeb\"}\n{\"op\":\"u\",\"before\":{\"id\":\"a\"},\"after\":{\"id\":\"b\"}}", `a{"pet":"Zoë","x":1} leave a- b{}`, `fields: "x"`},

	{"a missing column", "", "id,y\na,1\n", anError, `the rule reads "x", but there is no such column; the columns are "id", "y"`},
	{"a column twice", "", "id,x,x\na,1,2\n", anError, "several columns"},
	{"until twice", "", "id,x,until,until\na,1,2,3\n", anError, "rename"},
	{"no id", "", "team,x\na,1\na,2\n", anError, "--id-field"},
	{"only the rule's columns", "", "x\n1\n2\n", anError, "--id-field"},
	{"no header", "", "a,1\nb,2\n", anError, "needs a header"},
	{"edges", "", "u,v,w\na,b,1\n", anError, "--rule"},
	{"a graph format", "", "p edge 2 1\ne 1 2 5\n", anError, "holds edges"},
	{"an edge's flag", "weight-field=x", "id,x\na,1\n", anError, "only edges"},
	{"no row", "", "id,x\n", anError, "holds no tickets"},
}

func TestLayoutsOfTickets(t *testing.T) {
	checkTickets(t, "x:number", ticketLayouts)
	checkTickets(t, "party_size:number at.lat:number", []fileCase{
		{"names", "", "id;Party Size;at\na;2;{'lat': 1.5}\n", `a{"at":{"lat":1.5},"party_size":2}`, ""},
	})
	check(t, []fileCase{{"without a rule", "", "id,x,y,z\na,1,2,3\n", anError, "give --rule"}})
}

func TestNumbersOfTickets(t *testing.T) {
	checkTickets(t, "x:number y:number?", []fileCase{
		{"a mark from another column", "", "id;x;y\na;1.234;2,5\n", `a{"x":1234,"y":2.5}`, "decimal commas"},
		{"a mark for each column", "", "id;x;y\na;1.5;2,5\n", `a{"x":1.5,"y":2.5}`, ""},
		{"a point or a group", "", "id;x\na;1.234\n", anError, `in the column "x", "1.234" could have`},
		{"a comma or a group", "", "id,x\na,\"1,234\"\n", anError, "--decimal"},
		{"a given mark", "decimal=point", "id,x\na,\"1,234\"\n", `a{"x":1234}`, ""},
		{"another mark", "", "id;x\na;1,5\nb;2,5\nc;3.5\n", `a{"x":1.5} b{"x":2.5}`, "skipped"},
		{"no number", "", "id,x,y,capacity\na,high,NaN,2.0\nb,\\N,,\n", `a{"capacity":2,"x":"high"} b{}`, ""},
	})
}

func TestEachCellIsReadAsTheRuleNeeds(t *testing.T) {
	for need, cells := range map[string]map[string]string{
		"text":  {"007": `"007"`, "1.0": `"1.0"`, "NA": `"NA"`, "[1]": `"[1]"`},
		"truth": {"TRUE": "true", "no": "false", "t": "true", "0": "false", "perhaps": `"perhaps"`},
		"any":   {"7": "7", "007": `"007"`, "1.10": `"1.10"`, "9007199254740993": `"9007199254740993"`, `{"a":[1]}`: `{"a":[1]}`, "[a]": `"[a]"`},
		"texts": {
			"a|007": `["a","007"]`, "a; b": `["a","b"]`, "a,b": `["a","b"]`, `{a,"b,c"}`: `["a","b,c"]`, `['a', "b's"]`: `["a","b's"]`, `["a\"b"]`: `["a\"b"]`,
			"['a' 'b']": `["a","b"]`, "('a',)": `["a"]`, `c("a", "b")`: `["a","b"]`, "[a|b]": `["a","b"]`, "a (b)": `["a (b)"]`, "7.0|8.0": `["7","8"]`,
			"": "[]", "{}": "[]", "[]": "[]", "NULL": "[]", "set()": "[]", "['a', 'b": `"['a', 'b"`,
		},
		"numbers": {"1|2.5": "[1,2.5]", "1,5|2": "[1.5,2]", "1,2,3": "[1,2,3]", "[1 2]": "[1,2]", "[1,234]": "[1,234]", "{'eu': 30}": `{"eu":30}`, "NaN": "[]"},
	} {
		for cell, want := range cells {
			content := "id,x\n7,\"" + strings.ReplaceAll(cell, `"`, `""`) + "\"\n"
			checkTickets(t, "x:"+need, []fileCase{{need + " " + cell, "", content, `7{"x":` + want + "}", ""}})
		}
	}
	checkTickets(t, "x:numbers", []fileCase{
		{"one number or two", "", "id;x\na;1,5\n", anError, "one number or two"},
		{"one number among lists", "", "id;x\na;1,5\nb;2|3\n", `a{"x":[1.5]} b{"x":[2,3]}`, ""},
	})
	checkTickets(t, "x:text?", []fileCase{
		{"ids with gaps", "", "id,x\n7,8.0\n8,\n", `7{"x":"8"} 8{}`, "7.0 is the id 7"},
		{"two spellings", "", "id,x\na,eu\nb,EU\n", `a{"x":"eu"} b{"x":"EU"}`, `has both "eu" and "EU"`},
		{"lost digits", "", "id,x\na,1.23457E+18\nb,c\n", `b{"x":"c"}`, "skipped"},
	})
}

func TestEachSideReadsItsOwnColumns(t *testing.T) {
	form := inputtest.Form("x:number seats:number / x:text party:number")
	const cabs = "id,side,x,seats\na,cab,007,4\n"
	checkWith(t, Options{Tickets: form}, []fileCase{
		{"both", "", "id,side,x,seats,party\na,cab,007,4\nb,rider,007,,2\n", `a{"seats":4,"side":"cab","x":7} b{"party":2,"side":"rider","x":"007"}`, ""},
		{"one side", "", cabs, anError, `"party"`},
		{"no side", "", "id,x,seats,party\na,1,2,3\n", anError, "--sides"},
	})
	checkWith(t, Options{Tickets: form, Sends: true}, []fileCase{
		{"one side is sent", "", cabs, `a{"seats":4,"side":"cab","x":7}`, ""},
		{"leaves are sent", "", "op,id\nleave,a\n", "leave a-", ""},
	})
}

func TestSortingKeepsATicketsFields(t *testing.T) {
	content, want := "id,ts,x\n", make([]string, 200)
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(len(want)) {
		content += fmt.Sprintf("t%d,%d,%d\n", i, i, i)
		want[i] = fmt.Sprintf(`t%d{"x":%d}@%d`, i, i, 1000*i)
	}
	got, err := drain(open(t, write(t, content), "sort=true", Options{Tickets: inputtest.Form("x:number"), runSize: 500}))
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v (%v)", got, err)
	}
}

// FuzzAnyFileOfTickets is FuzzAnyFile under a rule.
func FuzzAnyFileOfTickets(f *testing.F) {
	for _, c := range ticketLayouts {
		f.Add([]byte(c.content))
	}
	f.Add([]byte("id;x;l;n;t\na;1.234,5;['a' 'b'];1,5|2;yes\n"))
	settings, form := load(f, "max-record-bytes=100"), inputtest.Form("x:number? l:texts? n:numbers? t:truth?")
	f.Fuzz(func(t *testing.T, file []byte) {
		var notes strings.Builder
		r, err := Open(t.Context(), "-", settings, Options{Stdin: bytes.NewReader(file), Notes: &notes, Matches: true, Tickets: form})
		for e := new(input.Edge); err == nil; {
			if err = r.Next(e); err != nil {
				err = errors.Join(err, r.Close())
			} else if _, unsound := json.Marshal(ticket.JSON(e.Fields)); unsound != nil || e.Op == input.Add && len(e.U) == 0 || !utf8.Valid(e.U) {
				t.Fatalf("an unsound ticket: %+v", e)
			}
		}
		if said := notes.String() + err.Error(); !utf8.ValidString(said) || strings.ContainsAny(said, "\x1b\r\x00") {
			t.Fatalf("unsafe remarks: %q", said)
		}
	})
}
