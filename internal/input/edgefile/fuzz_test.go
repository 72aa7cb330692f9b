package edgefile

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// FuzzAnyFile reaches every format. Whatever comes out is a sound edge, and no remark holds raw bytes.
func FuzzAnyFile(f *testing.F) {
	for _, seed := range []string{
		"Title\nu;v;w;ts\n\"a\nb\";c;1.234,5;13/01/2024\n", "# from to\n1 2\n", "a b {'weight': 2}\n", "vertices,tags\n\"['a','b']\",x|y\n",
		"sep=,\na,b,2024-01-02,10:00\n", `[{"u":1,"v":2},3]`, "{\n\"u\":1,\"v\":2}", "\xff\xfea\x00,\x00b\x00", "Zo\xeb,b\n",
		"%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 3\n", "c\np edge 2 1\ne 1 2 3\n",
		",j1,j2\nann,9,\nbob,6,4\n", "2\n1 2 3\n4\n", "3 2 011\n7 2 5\n7 1 5 3 6\n7 2 6\n", "2 3 11\n5 1 2 3\n6 2 3\n1\n1\n1\n", "20 1 2\n40 2 3\n60 1 3\n",
		"*Vertices 3 1\n1 \"a b\"\n*Arcs\n1 2 3\n*Edgeslist\n1 2 3\n*Matrix\n0 4\n", "3 2\n1 2\n2 3\n",
		`graph [ node [ id 1 label "a" ] edge [ source 1 target 2 value 3 ] ]`, ",a,b\na,0,3\nb,3,\n", "who,first,second\na,1,2\n", "id,x,y\na,1,2\n",
		`<graphml><key id="k" attr.name="w"><default>2</default></key><graph><node id="a"/><edge source="a" target="b"/></graph></graphml>`,
		"DIMENSION: 3\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2\n3\nEOF\n", "%%MatrixMarket matrix array real symmetric\n2 2\n1\n2\n3\n",
	} {
		f.Add([]byte(seed), false, uint8(0))
	}
	settings, formats := load(f, "max-record-bytes=100"), strings.Fields("auto table contacts matrix json matrix-market dimacs metis hmetis pajek gml graphml tsplib")
	f.Fuzz(func(t *testing.T, file []byte, sorted bool, format uint8) {
		var notes strings.Builder
		settings.Sort, settings.Format = sorted, formats[int(format)%len(formats)]
		r, err := Open(t.Context(), "-", settings, Options{Stdin: bytes.NewReader(file), Notes: &notes, Matches: true})
		for e := new(input.Edge); err == nil; {
			if err = r.Next(e); err != nil {
				_ = r.Close()
			} else if len(e.U) == 0 || len(e.V) == 0 || !utf8.Valid(e.U) || !utf8.Valid(e.V) || !(math.Abs(e.W) <= algo.MaxWeight || math.IsInf(e.W, 1)) {
				t.Fatalf("an unsound edge: %+v", e)
			}
		}
		if said := notes.String() + err.Error(); !utf8.ValidString(said) || strings.ContainsAny(said, "\x1b\r\x00") {
			t.Fatalf("unsafe remarks: %q", said)
		}
	})
}

func FuzzRowsAgainstEncodingCSV(f *testing.F) {
	f.Add("a,\"b\"\"c\",\n\"d\ne\",f\n")
	f.Fuzz(func(t *testing.T, text string) {
		reference := csv.NewReader(strings.NewReader(text))
		reference.FieldsPerRecord = -1
		records, err := reference.ReadAll()
		if err != nil || strings.Contains(text, "\r") || strings.Count(text, "\n") > mostCellLines {
			return
		}
		r := rows{lines: &lines{text: []byte(text), err: io.EOF, newline: '\n', longest: len(text)}, delimiter: ','}
		for _, want := range records {
			for i := range want {
				want[i] = string(trim([]byte(want[i])))
			}
			for len(want) > 0 && want[len(want)-1] == "" {
				want = want[:len(want)-1]
			}
			if len(want) == 0 {
				continue
			}
			if err := r.next(); err != nil || !slices.Equal(copyRow(&r).cells, want) {
				t.Fatalf("got %q, %v; want %q", r.cells, err, want)
			}
		}
	})
}

func FuzzArraysAgainstEncodingJSON(f *testing.F) {
	f.Add(`[{"a":"]\"}"}, [1,[2]] ,"x,y",-1.5,null]`)
	f.Fuzz(func(t *testing.T, text string) {
		var elements []json.RawMessage
		if json.Unmarshal([]byte(text), &elements) != nil {
			return
		}
		j := jsonFile{opening: &opening{lines: &lines{text: []byte(text), err: io.EOF, newline: '\n', longest: len(text)}}, isArray: true}
		for _, want := range elements {
			if got, err := j.nextBracketed(); err != nil || !bytes.Equal(bytes.TrimSpace(got), want) {
				t.Fatalf("got %q, %v; want %q", got, err, want)
			}
		}
	})
}

// FuzzPlainNumber checks that what is plain already keeps its value under either mark.
func FuzzPlainNumber(f *testing.F) {
	f.Add("-1234.5e3")
	f.Add("1,234.5")
	f.Fuzz(func(t *testing.T, text string) {
		want, plain := edgebuild.Number([]byte(text))
		for _, mark := range []string{".", ","} {
			spelled, ok := plainNumber(nil, []byte(strings.ReplaceAll(text, ".", mark)), mark[0])
			if got, _ := edgebuild.Number(spelled); plain && (!ok || got != want) {
				t.Fatalf("with the mark %s: got %s, %v; want %v", mark, spelled, ok, want)
			}
		}
	})
}
