package tablefile

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/bounded"
)

// workbook is what the sheets of an .xlsx file share.
//
// It is not read with Excelize, whose stream of rows gives a cell either rounded as it is shown or without its
// type, so that a date is a number, and which gives a formula that was never calculated as an empty cell.
type workbook struct {
	file   File
	parts  map[string]*zip.File
	sheets []sheetEntry
	// dayZero is the date that the number 0 stands for.
	dayZero time.Time
	// The texts that cells refer to lie end to end.
	texts    []byte
	textEnds []int
	// styles says how each style shows a number.
	styles []shownAs
}

type sheetEntry struct {
	name, part string
	hidden     bool
}

type shownAs uint8

const (
	asNumber shownAs = iota
	asDate
	// asDuration is a time of day too.
	asDuration
)

// entrySize is about what an entry of a list or a map takes beyond its texts.
const entrySize = 64

func openWorkbook(file File, archive *zip.Reader) (*Table, error) {
	w := &workbook{file: file, parts: map[string]*zip.File{}, dayZero: time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)}
	for _, part := range archive.File {
		w.parts[partKey(part.Name)] = part
	}
	if err := w.readShared(); err != nil {
		return nil, err
	}
	chosen, err := w.chooseSheet()
	if err != nil {
		return nil, err
	}
	rows, err := w.openSheet(chosen)
	return &Table{Form: "the sheet " + input.Quote(chosen.name), HasSheets: true, Rows: rows}, err
}

func partKey(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

// open returns a part's root. A part needs no closing, as it holds only memory.
func (w *workbook) open(name string) (*bounded.XML, bounded.Element, error) {
	part := w.parts[partKey(name)]
	if part == nil {
		return nil, bounded.Element{}, fmt.Errorf("the workbook lacks its part %s", input.Quote(name))
	}
	content, err := part.Open()
	if err != nil {
		return nil, bounded.Element{}, err
	}
	x := bounded.NewXML(content, nil)
	root, err := x.Child(bounded.Document)
	if err != nil {
		return nil, root, fmt.Errorf("the workbook's part %s is damaged: %v", input.Quote(name), err) //nolint:errorlint // an EOF here is not the table's
	}
	return x, root, nil
}

// walk visits the children of a part's root.
func (w *workbook) walk(name string, visit func(*bounded.XML, bounded.Element) error) error {
	x, root, err := w.open(name)
	if err != nil {
		return err
	}
	if err := x.Children(root, func(e bounded.Element) error { return visit(x, e) }); err != nil {
		return err
	}
	return finishPart(x)
}

// finishPart reads to the end, where the archive checks the part's sum.
func finishPart(x *bounded.XML) error {
	return x.Children(bounded.Document, func(bounded.Element) error { return nil })
}

// relation is a link from one part to another. Its kind is a word such as worksheet.
type relation struct{ id, kind, part string }

func (w *workbook) relationsOf(part string) (relations []relation, err error) {
	folder, name := path.Split(part)
	err = w.walk(folder+"_rels/"+name+".rels", func(_ *bounded.XML, e bounded.Element) error {
		r := relation{e.Attribute("Id"), path.Base(e.Attribute("Type")), e.Attribute("Target")}
		if !strings.HasPrefix(r.part, "/") {
			r.part = path.Join(folder, r.part)
		}
		relations = append(relations, r)
		return w.file.Memory.Hold(int64(entrySize+len(r.id)+len(e.Attribute("Type"))+len(r.part)), "the workbook's list of parts")
	})
	return relations, err
}

func (w *workbook) mainPart() (string, error) {
	if w.parts["_rels/.rels"] != nil {
		relations, err := w.relationsOf("")
		if err != nil {
			return "", err
		}
		for _, r := range relations {
			if r.kind == "officeDocument" && strings.HasSuffix(r.part, "workbook.xml") {
				return r.part, nil
			}
		}
	}
	return "", errors.New("the file is a zip archive, or a spreadsheet other than .xlsx; unpack it, or save it as CSV or .xlsx")
}

func (w *workbook) readShared() error {
	main, err := w.mainPart()
	if err != nil {
		return err
	}
	relations, err := w.relationsOf(main)
	worksheets := map[string]string{}
	for _, r := range relations {
		switch {
		case err != nil:
		case r.kind == "worksheet":
			worksheets[r.id] = r.part
		case r.kind == "sharedStrings":
			err = w.walk(r.part, w.addText)
		case r.kind == "styles":
			err = w.readStyles(r.part)
		}
	}
	if err != nil {
		return err
	}
	return w.walk(main, func(x *bounded.XML, e bounded.Element) error {
		if e.Name == "workbookPr" && isTrue(e.Attribute("date1904")) {
			w.dayZero = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
		}
		return x.Children(e, func(e bounded.Element) error {
			part, isWorksheet := worksheets[e.Attribute("id")]
			if e.Name != "sheet" || !isWorksheet {
				return nil
			}
			w.sheets = append(w.sheets, sheetEntry{e.Attribute("name"), part, strings.HasSuffix(e.Attribute("state"), "idden")})
			return w.file.Memory.Hold(int64(entrySize+len(e.Attribute("name"))), "the workbook's list of sheets")
		})
	})
}

func isTrue(attribute string) bool { return attribute == "1" || attribute == "true" }

func (w *workbook) addText(x *bounded.XML, e bounded.Element) (err error) {
	if e.Name != "si" {
		return nil
	}
	before := len(w.texts)
	if w.texts, err = appendRichText(w.texts, x, e, before+w.file.LongestRow); err != nil {
		return err
	}
	w.textEnds = append(w.textEnds, len(w.texts))
	return w.file.Memory.Hold(int64(8+len(w.texts)-before), "the workbook's texts")
}

// appendRichText joins the runs of a text, without its phonetic guides. It stops once b is longer than most.
func appendRichText(b []byte, x *bounded.XML, parent bounded.Element, most int) ([]byte, error) {
	err := x.Children(parent, func(e bounded.Element) (err error) {
		switch {
		case len(b) > most:
		case e.Name == "r":
			b, err = appendRichText(b, x, e, most)
		case e.Name == "t":
			var text []byte
			text, err = x.Text(e)
			b = appendUnescaped(b, text)
		}
		return err
	})
	return b, err
}

var escapedCharacter = regexp.MustCompile(`_x[[:xdigit:]]{4}_`)

// appendUnescaped reads _x000D_, which is how a workbook spells what XML cannot hold.
func appendUnescaped(b, text []byte) []byte {
	if slices.Contains(text, '_') {
		text = escapedCharacter.ReplaceAllFunc(text, func(escape []byte) []byte {
			code, _ := strconv.ParseUint(string(escape[2:6]), 16, 16)
			return []byte(string(rune(code)))
		})
	}
	return append(b, text...)
}

func (w *workbook) readStyles(part string) error {
	custom := map[int]shownAs{}
	return w.walk(part, func(x *bounded.XML, list bounded.Element) error {
		return x.Children(list, func(e bounded.Element) error {
			id, _ := strconv.Atoi(e.Attribute("numFmtId"))
			switch shown, isCustom := custom[id]; {
			case list.Name == "numFmts":
				custom[id] = customFormat(e.Attribute("formatCode"))
			case list.Name != "cellXfs":
				return nil
			case isCustom:
				w.styles = append(w.styles, shown)
			default:
				w.styles = append(w.styles, builtInFormat(id))
			}
			return w.file.Memory.Hold(entrySize, "the workbook's styles")
		})
	})
}

func builtInFormat(id int) shownAs {
	switch {
	case id >= 18 && id <= 21, id == 32, id == 33, id >= 45 && id <= 47:
		return asDuration
	case id >= 14 && id <= 22, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return asDate
	}
	return asNumber
}

// formatLiterals are the parts of a number format that are shown as they are, or that name a colour or a locale.
var formatLiterals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]hms][^\]]*\]|\[magenta\]|general`)

func customFormat(code string) shownAs {
	switch code = formatLiterals.ReplaceAllString(strings.ToLower(code), ""); {
	case strings.ContainsAny(code, "yd"):
		return asDate
	case strings.ContainsAny(code, "hs"):
		return asDuration
	}
	return asNumber
}

// findSheet goes by the name as it is spelled, then in any letter case, then by number.
func findSheet(sheets []sheetEntry, name string) (int, bool) {
	i := slices.IndexFunc(sheets, func(s sheetEntry) bool { return s.name == name })
	if i < 0 {
		i = slices.IndexFunc(sheets, func(s sheetEntry) bool { return strings.EqualFold(s.name, name) })
	}
	if number, err := strconv.Atoi(name); i < 0 && err == nil {
		i = number - 1
	}
	return i, i >= 0 && i < len(sheets)
}

// chooseSheet takes the one that is named, or else the only one that is in sight and holds a table.
func (w *workbook) chooseSheet() (sheetEntry, error) {
	if name := w.file.Sheet; name != "" {
		i, found := findSheet(w.sheets, name)
		if !found {
			return sheetEntry{}, fmt.Errorf("--sheet is %s, and the workbook's sheets are %s", input.Quote(name), namesOf(w.sheets))
		}
		return w.sheets[i], nil
	}
	var filled []sheetEntry
	widest := 1
	for _, entry := range w.sheets {
		if entry.hidden {
			continue
		}
		switch width, err := w.widthOf(entry); {
		case err != nil:
			return entry, err
		case width > widest:
			filled, widest = []sheetEntry{entry}, width
		case width == widest:
			filled = append(filled, entry)
		}
	}
	switch len(filled) {
	case 0:
		return sheetEntry{}, errors.New("every sheet of the workbook is empty or hidden; --sheet can name a hidden one")
	case 1:
		return filled[0], nil
	}
	return sheetEntry{}, fmt.Errorf("the workbook has the sheets %s; choose one with --sheet", namesOf(filled))
}

// widthOf is 0 for an empty sheet, 1 for one with a single cell in each row, as notes have, and otherwise 2.
func (w *workbook) widthOf(entry sheetEntry) (width int, err error) {
	const table = 2
	s, err := w.openSheet(entry)
	for err == nil && width < table {
		var cells [][]byte
		cells, err = s.Next()
		width = max(width, len(slices.DeleteFunc(cells, func(cell []byte) bool { return len(cell) == 0 })))
	}
	switch {
	case err == nil, errors.Is(err, errNotCalculated):
		return table, nil
	case errors.Is(err, io.EOF):
		return width, nil
	}
	return 0, err
}

func namesOf(sheets []sheetEntry) string {
	var names []string
	for _, s := range sheets {
		names = append(names, s.name)
	}
	return input.QuoteAll(names)
}
