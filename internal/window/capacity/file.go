package capacity

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const largest = 1_000_000

func (t *Table) readFile(path string, bipartite bool) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	content, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), content)
	if err != nil || !utf8.Valid(content) || strings.ContainsRune(string(content), 0) {
		return fmt.Errorf("%s is not UTF-8; save it as UTF-8, or as UTF-16 with a byte-order mark", path)
	}
	if err := t.readRows(string(content), bipartite); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if len(t.named[U])+len(t.named[V]) == 0 {
		return fmt.Errorf("%s names no vertex; give rows such as driver-17,3", path)
	}
	return nil
}

func (t *Table) readRows(text string, bipartite bool) error {
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	rows := csv.NewReader(strings.NewReader(text))
	rows.Comma, rows.FieldsPerRecord, rows.TrimLeadingSpace = separator(text), -1, true
	for mayBeHeader := true; ; {
		cells, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if cells = trimmed(cells); len(cells) == 0 {
			continue
		}
		last := cells[len(cells)-1]
		_, notNumber := strconv.Atoi(last)
		// A name may begin with #, so only a row without a capacity is a comment.
		if notNumber != nil && strings.HasPrefix(cells[0], "#") {
			continue
		}
		isHeader := mayBeHeader && !strings.ContainsAny(last, "0123456789") && len(cells) > 1
		if mayBeHeader = false; isHeader {
			err = checkHeader(cells)
		} else {
			err = t.addRow(cells, bipartite)
		}
		if err != nil {
			line, _ := rows.FieldPos(0)
			return fmt.Errorf("line %d: %w", line, err)
		}
	}
}

// checkHeader keeps numbered vertices from being taken for capacities.
func checkHeader(cells []string) error {
	if slices.ContainsFunc(cells[:len(cells)-1], func(cell string) bool { return strings.EqualFold(cell, "capacity") }) {
		return errors.New("the capacity must be the last column, after the vertex")
	}
	return nil
}

// separator returns the mark that first stands before a number at the end of a line.
func separator(text string) rune {
	for line := range strings.Lines(text) {
		line = strings.TrimRight(line, "\n\t,; \"")
		rest := strings.TrimRight(line, "0123456789.-")
		mark, _ := utf8.DecodeLastRuneInString(strings.TrimRight(rest, " \""))
		if rest != line && strings.ContainsRune(",;\t", mark) {
			return mark
		}
	}
	if strings.Contains(text, ",") {
		return ','
	}
	return ' '
}

// trimmed drops the spaces around cells, and empty cells at the end.
func trimmed(cells []string) []string {
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func (t *Table) addRow(cells []string, bipartite bool) error {
	sides := []Side{U, V}
	switch {
	case len(cells) == 2 && !bipartite, len(cells) == 3 && bipartite && strings.EqualFold(cells[0], "u"):
		sides = sides[:1]
	case len(cells) == 3 && bipartite && strings.EqualFold(cells[0], "v"):
		sides = sides[1:]
	case len(cells) != 2:
		return fmt.Errorf("%q is not vertex,capacity or, with --bipartite, u,vertex,capacity or v,vertex,capacity", strings.Join(cells, ","))
	}
	name, text := cells[len(cells)-2], cells[len(cells)-1]
	n, err := strconv.Atoi(strings.TrimSuffix(text, ".0")) // as a data frame writes it
	if err != nil || n < 1 || n > largest {
		return fmt.Errorf("the capacity of %q is %q; give a whole number from 1 to %d", name, text, largest)
	}
	for _, side := range sides {
		if earlier, found := t.named[side][name]; found && earlier != n {
			return fmt.Errorf("%q has the capacity %d here and %d above; keep one", name, n, earlier)
		}
		t.named[side][name] = n
	}
	return nil
}
