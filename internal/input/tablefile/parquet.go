package tablefile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/slidematch/slidematch/internal/input"
)

// parquetRows reads one page of each column at a time. A struct's fields are
// columns of their own, such as trip.driver, and a list or a map is a cell of JSON.
type parquetRows struct {
	file    File
	parquet *parquet.File
	columns []*parquetColumn
	// tooDeep names the columns that have lists within lists.
	tooDeep []string

	started bool
	// group is the next row group. The present one has so many rows left, and holds so much memory.
	group      int
	left, held int64
	cells      cells
}

type parquetColumn struct {
	name string
	// keys is nil unless the column is a map.
	keys, values *leaf
}

// recoverDamage turns into an error the panic with which the library meets some damaged files.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(fmt.Errorf("%v", cause))
	}
}

// damaged does not wrap its cause, which may be an EOF that is not the table's.
func damaged(cause error) error {
	return fmt.Errorf("the Parquet file is cut short, damaged or encrypted: %+q", cause.Error())
}

func openParquet(file File) (_ *Table, err error) {
	defer recoverDamage(&err)
	p := &parquetRows{file: file}
	if p.parquet, err = parquet.OpenFile(file, file.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true)); err != nil {
		return nil, damaged(err)
	}
	for _, column := range p.parquet.Root().Columns() {
		p.addColumn(column.Name(), column)
	}
	if len(p.columns) == 0 {
		return nil, errors.New("the Parquet file has no column of values or of lists")
	}
	p.putIndexFirst()
	return &Table{Form: "Parquet", Headed: true, Rows: p}, nil
}

func logicalTypeOf(column *parquet.Column) format.LogicalTypeValue {
	if logical := column.Type().LogicalType(); logical != nil {
		return logical.Value
	}
	return nil
}

func (p *parquetRows) addColumn(name string, column *parquet.Column) {
	children := column.Columns()
	_, isList := logicalTypeOf(column).(*format.ListType)
	_, isMap := logicalTypeOf(column).(*format.MapType)
	switch {
	case column.MaxRepetitionLevel() > 1:
		p.tooDeep = append(p.tooDeep, name)
	case column.Leaf():
		p.columns = append(p.columns, &parquetColumn{name: name, values: newLeaf(column)})
	case isMap && len(children) == 1:
		if pair := children[0].Columns(); len(pair) == 2 && pair[0].Leaf() && pair[1].Leaf() && pair[1].MaxRepetitionLevel() == 1 {
			p.columns = append(p.columns, &parquetColumn{name, newLeaf(pair[0]), newLeaf(pair[1])})
		} else {
			p.tooDeep = append(p.tooDeep, name)
		}
	case isList && len(children) == 1:
		item := children[0]
		if wrapped := item.Columns(); len(wrapped) == 1 {
			item = wrapped[0]
		}
		p.addColumn(name, item)
	default:
		for _, child := range children {
			p.addColumn(name+"."+child.Name(), child)
		}
	}
}

// putIndexFirst lays out a data frame as its CSV has it. pandas stores the index last or, if it only counts, not at all.
func (p *parquetRows) putIndexFirst() {
	var frame struct {
		Index []any `json:"index_columns"`
	}
	if text, _ := p.parquet.Lookup("pandas"); json.Unmarshal([]byte(text), &frame) != nil {
		return
	}
	for _, index := range slices.Backward(frame.Index) {
		i := slices.IndexFunc(p.columns, func(c *parquetColumn) bool { return index == c.name })
		if i < 0 {
			continue
		}
		column := p.columns[i]
		if strings.HasPrefix(column.name, "__index_level_") {
			column.name = ""
		}
		p.columns = slices.Insert(slices.Delete(p.columns, i, i+1), 0, column)
	}
}

func (p *parquetRows) Remarks() []string {
	if p.tooDeep == nil {
		return nil
	}
	return []string{"not read, since their lists or maps are nested: " + input.QuoteAll(p.tooDeep)}
}

func (p *parquetRows) Next() (_ [][]byte, err error) {
	defer recoverDamage(&err)
	p.cells.reset()
	if !p.started {
		p.started = true
		for _, column := range p.columns {
			p.cells.text = append(p.cells.text, column.name...)
			p.cells.end()
		}
		return p.cells.all(), nil
	}
	for p.left <= 0 {
		if err := p.nextGroup(); err != nil {
			return nil, err
		}
	}
	p.left--
	for _, column := range p.columns {
		if p.cells.text, err = column.appendCell(p.cells.text, p.file.LongestRow); err != nil {
			return nil, damaged(err)
		}
		p.cells.end()
	}
	return p.cells.all(), nil
}

func (p *parquetRows) nextGroup() error {
	groups := p.parquet.RowGroups()
	if p.group == len(groups) {
		return io.EOF
	}
	chunks, described := groups[p.group].ColumnChunks(), p.parquet.Metadata().RowGroups[p.group].Columns
	var need int64
	for _, column := range p.columns {
		for _, l := range []*leaf{column.keys, column.values} {
			if l == nil {
				continue
			}
			size, err := chunkMemory(p.file, l.column, &described[l.column.Index()].MetaData)
			if err != nil {
				return err
			}
			need += size
			l.start(chunks[l.column.Index()].Pages())
		}
	}
	more := need - p.held
	p.group, p.left, p.held = p.group+1, groups[p.group].NumRows(), need
	return p.file.Memory.Hold(more, pagesOfParquet)
}

// appendCell takes a row's values, and leaves them out once b is longer than most.
func (c *parquetColumn) appendCell(b []byte, most int) ([]byte, error) {
	if c.values.column.MaxRepetitionLevel() == 0 {
		value, err := c.values.next()
		if err != nil || value.IsNull() || len(b) > most {
			return b, err
		}
		return c.values.spell(b, value), nil
	}
	brackets, from := "[]", len(b)
	if c.keys != nil {
		brackets = "{}"
	}
	for more := true; more; {
		var key parquet.Value
		var err error
		if c.keys != nil {
			if key, err = c.keys.next(); err != nil {
				return b, err
			}
		}
		value, err := c.values.next()
		if err != nil {
			return b, err
		}
		if !value.IsNull() && len(b) <= most {
			b = c.appendItem(append(b, ','), key, value)
		}
		if more, err = c.values.continues(); err != nil {
			return b, err
		}
	}
	if len(b) == from {
		return b, nil
	}
	b[from] = brackets[0]
	return append(b, brackets[1]), nil
}

func (c *parquetColumn) appendItem(b []byte, key, value parquet.Value) []byte {
	if c.keys != nil {
		b = append(appendJSONText(b, c.keys.spell(nil, key)), ':')
	}
	from := len(b)
	if b = c.values.spell(b, value); c.values.isText || !json.Valid(b[from:]) {
		return appendJSONText(b[:from], slices.Clone(b[from:]))
	}
	return b
}

// appendJSONText escapes no more than JSON must.
func appendJSONText(b, text []byte) []byte {
	b = append(b, '"')
	for _, c := range text {
		switch {
		case c == '"' || c == '\\':
			b = append(b, '\\', c)
		case c < ' ':
			b = fmt.Appendf(b, `\u%04x`, c)
		default:
			b = append(b, c)
		}
	}
	return append(b, '"')
}
