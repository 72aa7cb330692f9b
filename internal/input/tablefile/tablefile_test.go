package tablefile

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"maps"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/internal/input/bounded"
)

// The samples were saved by internal/cli/match/testdata/save.py.
func sample(tb testing.TB, name string) []byte {
	tb.Helper()
	content, err := os.ReadFile("testdata/" + name)
	if err != nil {
		tb.Fatal(err)
	}
	return content
}

// read returns a line for each row, and then the remarks.
func read(content []byte, sheet string) (string, error) {
	open, size := Opener(content), int64(len(content))
	if open == nil {
		return "", errors.New("unknown")
	}
	table, err := open(File{io.NewSectionReader(bytes.NewReader(content), 0, size), &bounded.Memory{FileSize: func() int64 { return size }}, sheet, 1 << 20})
	var lines []string
	for err == nil && len(lines) < 1000 {
		var cells [][]byte
		if cells, err = table.Next(); err == nil {
			lines = append(lines, string(bytes.Join(cells, []byte("|"))))
		}
	}
	if errors.Is(err, io.EOF) {
		lines, err = append(lines, table.Remarks()...), nil
	}
	return strings.Join(lines, "\n"), err
}

func TestEachTypeIsSpelledAsInCSV(t *testing.T) {
	const parquet = `text|kind|unsigned|small|single|half|money|truth|time|day|uuid|list|struct.lat|struct.ids|map
a,"b"
c|eu|18446744073709551615|-3|0.1|1.5|-12.5|true|2025-01-02T12:00:00.25Z|2025-01-02|00000000-0000-0000-0000-000000000001|["x","y\""]|1.5|[1,2]|{"eu":30}
|us|7||+Inf|-2|3|false|1969-12-31T23:59:59.5Z||||||
not read, since their lists or maps are nested: "nested"`
	const sheet = `id|rating|ranked|ts|day|clock
007|1530.256|true|2025-01-02T12:00:00.25Z|2025-01-02|12:00:00

1.15292150460685E+18|3060.512|#N/A`
	for name, want := range map[string]string{"types.parquet": parquet, "types-as-spark.parquet": parquet, "calculated.xlsx": sheet} {
		if got, err := read(sample(t, name), ""); got != want || err != nil {
			t.Errorf("%s: got\n%s\n%v", name, got, err)
		}
	}
}

// book makes a workbook of the sheets A and B. Parts replaces or adds some.
func book(parts map[string]io.Reader) []byte {
	const link = `<Relationship Type="x/`
	all := map[string]io.Reader{
		"_rels/.rels": strings.NewReader(`<R>` + link + `officeDocument" Target="/xl/workbook.xml"/></R>`),
		"xl/_rels/workbook.xml.rels": strings.NewReader(`<R>` + link + `worksheet" Id="a" Target="a.xml"/>` + link + `worksheet" Id="b" Target="/xl/b.xml"/>` +
			link + `sharedStrings" Target="texts.xml"/>` + link + `styles" Target="styles.xml"/></R>`),
		"xl/workbook.xml": strings.NewReader(`<x:workbook><x:workbookPr date1904="1"/><x:sheets><x:sheet name="A" r:id="a"/><x:sheet name="B" r:id="b"/></x:sheets></x:workbook>`),
		"xl/texts.xml":    strings.NewReader(`<sst><si><r><t>An</t></r><r><t>n_x000A_</t></r><rPh><t>guide</t></rPh></si></sst>`),
		"xl/styles.xml":   strings.NewReader(`<s><numFmts><numFmt numFmtId="164" formatCode="[Red]0.0\d"/></numFmts><cellXfs><xf numFmtId="164"/><xf numFmtId="14"/><xf numFmtId="46"/></cellXfs></s>`),
		"xl/a.xml":        rowsOf(`<row r="2" hidden="1"><c r="B2" t="s"><v>0</v></c><c><v>1.25</v></c><c s="1"><v>1</v></c><c s="2"><v>1.5</v></c></row>`),
		"xl/b.xml":        rowsOf(`<row><c t="str"><f>""</f><v/></c><c t="inlineStr"><is><t>b</t></is></c></row>`),
	}
	maps.Copy(all, parts)
	return zipped(all)
}

func zipped(parts map[string]io.Reader) []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, content := range parts {
		part, _ := archive.Create(name)
		_, _ = io.Copy(part, content)
	}
	_ = archive.Close()
	return file.Bytes()
}

func rowsOf(rows string) io.Reader {
	return strings.NewReader("<worksheet><sheetData>" + rows + "</sheetData></worksheet>")
}

func TestSheets(t *testing.T) {
	const first = "\n|Ann\n|1.25|1904-01-02|36:00:00\nthe sheet has hidden rows or columns, and they are read too"
	for sheet, want := range map[string]string{"": first, "a": first, "1": first, "B": "|b", "2": "|b"} {
		if got, err := read(book(nil), sheet); got != want || err != nil {
			t.Errorf("--sheet %s: got %q, %v", sheet, got, err)
		}
	}
}

func npy(header string, size int) []byte {
	return append([]byte(npyMagic+"\x01\x00"+string([]byte{byte(len(header)), 0})+header), make([]byte, size)...)
}

func TestArraysOfAnArchive(t *testing.T) {
	for sheet, want := range map[string]string{"C": "1|2.5\n3|4", "1": "1|2.5\n3|4", "c": "5|6|7", "2": "5|6|7"} {
		if got, err := read(sample(t, "two.npz"), sheet); got != want || err != nil {
			t.Errorf("--sheet %s: got %q, %v", sheet, got, err)
		}
	}
}

func TestAFaultIsNamed(t *testing.T) {
	withRows := func(rows string) []byte { return book(map[string]io.Reader{"xl/a.xml": rowsOf(rows)}) }
	parquet := sample(t, "types.parquet")
	for _, c := range []struct {
		content     []byte
		sheet, want string
	}{
		{book(map[string]io.Reader{"xl/b.xml": rowsOf(`<row><c><v>1</v></c><c><v>2</v></c></row>`)}), "", `the sheets "A", "B"; choose one with --sheet`},
		{book(nil), "3", `--sheet is "3"`},
		{book(nil)[:500], "", "cut short"},
		{sample(t, "formula.xlsx"), "", `the cell "B4" has a formula that was never calculated`},
		{withRows(`<row r="2"/><row r="1"/>`), "A", "row 2 is followed by"},
		{withRows(`<row><c r="ZZZZZZZZZZZZZZZZ1"/></row>`), "A", "out of place"},
		{withRows(`<row><c t="s"><v>1</v></c></row>`), "A", "a text that the workbook lacks"},
		{withRows(`<row><c>` + strings.Repeat("<is>", 200)), "A", "nested"},
		{parquet[:len(parquet)-9], "", "cut short"},
		{npy(`{'descr': '<f8', 'shape': (99999999999, 99999999999)}`, 8), "", "cut short"},
		{npy(`{'descr': '<f8', 'shape': (3,)}`, 24), "", "two dimensions"},
		{npy(`{'descr': '|O', 'shape': (1, 1)}`, 8), "", "holds objects"},
		{sample(t, "two.npz"), "", `the NumPy arrays "C", "c"; choose one with --sheet`},
		{sample(t, "two.npz"), "3", `--sheet is "3"`},
		{sample(t, "sparse.npz"), "", "scipy.io.mmwrite"},
		{zipped(map[string]io.Reader{"a.npy": strings.NewReader("1,2")}), "", `the NumPy array "a" is cut short or damaged`},
	} {
		if got, err := read(c.content, c.sheet); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %q and %v, want %q", got, err, c.want)
		}
	}
}

func TestASmallFileTakesLittleMemory(t *testing.T) {
	hugeText := rowsOf(`<row><c><v>` + strings.Repeat("1", 20<<20) + `</v></c></row>`)
	var hugeArray bytes.Buffer
	archive := zip.NewWriter(&hugeArray)
	_, _ = archive.CreateRaw(&zip.FileHeader{Name: "A.npy", Method: zip.Deflate, UncompressedSize64: 1 << 63})
	_ = archive.Close()
	for name, content := range map[string][]byte{
		"an array": hugeArray.Bytes(),
		"a page":   sample(t, "huge-page.parquet"), "prefixes": sample(t, "huge-prefixes.parquet"), "a cell": book(map[string]io.Reader{"xl/a.xml": hugeText}),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := read(content, "A")
		runtime.ReadMemStats(&after)
		if taken := (after.TotalAlloc - before.TotalAlloc) >> 20; err == nil || !strings.Contains(err.Error(), "MiB") || taken > 32 {
			t.Errorf("%s: %d bytes took %d MiB, and gave %v", name, len(content), taken, err)
		}
	}
}

func TestAWorkbooksTextsAreCounted(t *testing.T) {
	content := book(map[string]io.Reader{"xl/texts.xml": strings.NewReader("<sst>" + strings.Repeat("<si><t>"+strings.Repeat("a", 1000)+"</t></si>", 2000) + "</sst>")})
	memory := &bounded.Memory{FileSize: func() int64 { return int64(len(content)) }}
	if err := memory.Hold(127<<20, "the rest"); err != nil {
		t.Fatal(err)
	}
	_, err := openArchive(File{io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))), memory, "A", 1 << 20})
	if err == nil || !strings.Contains(err.Error(), "the workbook's texts would take over 128 MiB") {
		t.Errorf("got %v", err)
	}
}

// FuzzAnyTable only wants an end without a panic.
func FuzzAnyTable(f *testing.F) {
	f.Add(sample(f, "types.parquet"))
	f.Add(sample(f, "types-as-spark.parquet"))
	f.Add(book(nil))
	f.Add(sample(f, "two.npz"))
	f.Add(npy(`{'descr': '>U1', 'fortran_order': True, 'shape': (2, 2)}`, 16))
	f.Fuzz(func(_ *testing.T, content []byte) { _, _ = read(content, "1") })
}
