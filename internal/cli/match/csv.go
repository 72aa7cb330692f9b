package match

import (
	"encoding/csv"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
)

// csvPrinter writes a row for each pair of each snapshot.
type csvPrinter struct {
	out     io.Writer
	rows    *csv.Writer
	assigns bool
	started bool
}

func checkCSV(settings config.Matching) error {
	switch {
	case settings.Changes:
		return &config.Error{Flag: "changes", Problem: "CSV lists every pair of each snapshot; leave this out, or --output-format"}
	case settings.Prices:
		return &config.Error{Flag: "prices", Problem: "CSV lists only pairs; leave this out, or --output-format"}
	}
	return nil
}

// start marks the text as UTF-8 if the first pairs need that, since Excel otherwise reads it in the local code page.
func (p *csvPrinter) start(marked bool) error {
	p.started, p.rows = true, csv.NewWriter(p.out)
	header := []string{"u", "v", "w", "id", "window_id", "snapshot"}
	if marked {
		header[0] = "\ufeff" + header[0]
	}
	if p.assigns {
		header = append(header, "assignment", "u_waited", "v_waited")
	}
	return p.rows.Write(header)
}

func (p *csvPrinter) Print(s *event.Snapshot) error {
	if !p.started && len(s.Edges) > 0 {
		beyondASCII := func(e event.MatchedEdge) bool {
			return strings.ContainsFunc(s.WindowID+e.U+e.V+e.ID+strings.Join(e.Vertices, ""), func(r rune) bool { return r >= utf8.RuneSelf })
		}
		if err := p.start(slices.ContainsFunc(s.Edges, beyondASCII)); err != nil {
			return err
		}
	}
	windowID, number := asText(s.WindowID), strconv.FormatInt(s.Number, 10)
	for _, e := range s.Edges {
		if len(e.Vertices) > 0 {
			e.U, e.V = e.Vertices[0], strings.Join(e.Vertices[1:], "|")
		}
		row := []string{asText(e.U), asText(e.V), numberText(e.W), asText(e.ID), windowID, number}
		if a := e.Assignment; a != nil {
			row = append(row, asText(a.ID), strconv.FormatInt(a.UWaited, 10), strconv.FormatInt(a.VWaited, 10))
		}
		if err := p.rows.Write(row); err != nil {
			return err
		}
	}
	return nil
}

func (p *csvPrinter) Flush() error {
	if !p.started {
		return nil
	}
	p.rows.Flush()
	return p.rows.Error()
}

func (p *csvPrinter) Close() error {
	if !p.started {
		if err := p.start(false); err != nil {
			return err
		}
	}
	return p.Flush()
}

func numberText(x float64) string {
	if plain := strconv.FormatFloat(x, 'f', -1, 64); len(plain) <= 24 {
		return plain
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

const months = `(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?`

var (
	// keptNumber is one that a spreadsheet shows and saves as it is spelled.
	keptNumber = regexp.MustCompile(`^(0|[1-9]\d{0,10})$`)
	// takenForValue knows what a spreadsheet would read as a number, a date, a time or a truth value.
	takenForValue = regexp.MustCompile(`(?i)^([$€£¥(.,]*\d[\d .,:/%$€£()-]*(e[+-]?\d+|[ap]m| [ap]|t[\d:.z+-]+)?|true|false|` +
		`(\d+[ ./-]*)?` + months + `[ ./-]*\d[\d ,/-]*|\d+[ ./-]*` + months + `)$`)
	// semicolonFormula would begin a cell of its own where a spreadsheet cuts at semicolons or tabs.
	semicolonFormula = regexp.MustCompile(`([;\t\r\n][ "]*)([=+@-])`)
)

// asText puts an apostrophe before a name that a spreadsheet would run as a formula, or change.
func asText(name string) string {
	if strings.ContainsAny(name, ";\t\r\n") {
		name = semicolonFormula.ReplaceAllString(name, "$1'$2")
	}
	trimmed := strings.TrimSpace(name)
	first, _ := utf8.DecodeRuneInString(trimmed)
	if trimmed != "" && (strings.ContainsRune("=+-@'#＝＋－＠", first) || name[0] < ' ' || takenForValue.MatchString(trimmed) && !keptNumber.MatchString(name)) {
		return "'" + name
	}
	return name
}
