package match

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
)

// problem is a matrix of costs. The writers below save it as testdata/save.py has the real programs do.
type problem struct {
	Costs [][]float64 `json:"costs"`
}

func (p problem) size() (height, width int) { return len(p.Costs), len(p.Costs[0]) }

// whole reports whether NumPy would hold the costs as integers.
func (p problem) whole() bool {
	return !slices.ContainsFunc(slices.Concat(p.Costs...), func(x float64) bool { return x != float64(int(x)) })
}

func (p problem) symmetric() bool {
	height, width := p.size()
	for i := range height * width {
		if height != width || p.Costs[i/width][i%width] != p.Costs[i%width][i/width] {
			return false
		}
	}
	return true
}

func shortest(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func (p problem) python(x float64) string {
	if x == float64(int(x)) && !p.whole() {
		return shortest(x) + ".0"
	}
	return shortest(x)
}

func workerName(i int) string { return fmt.Sprint("worker", i+1) }
func jobName(j int) string    { return fmt.Sprint("job", j+1) }

// table lays out the matrix. A nil function leaves out those labels.
func (p problem) table(rowLabel, columnLabel func(int) string, spell func(float64) string) (rows [][]string) {
	for i := -1; i < len(p.Costs); i++ {
		var cells []string
		switch {
		case i < 0 && columnLabel == nil:
			continue
		case rowLabel != nil && i < 0:
			cells = append(cells, "")
		case rowLabel != nil:
			cells = append(cells, rowLabel(i))
		}
		for j := range p.Costs[0] {
			if i < 0 {
				cells = append(cells, columnLabel(j))
			} else {
				cells = append(cells, spell(p.Costs[i][j]))
			}
		}
		rows = append(rows, cells)
	}
	return rows
}

func (p problem) edges(spell func(float64) string) [][]string {
	rows := [][]string{{"source", "target", "weight"}}
	for i, costs := range p.Costs {
		for j, cost := range costs {
			rows = append(rows, []string{workerName(i), jobName(j), spell(cost)})
		}
	}
	return rows
}

// byRow and byColumn join a text for each cell.
func (p problem) byRow(text func(i, j int, cost float64) string) string {
	var b strings.Builder
	for i, costs := range p.Costs {
		for j, cost := range costs {
			b.WriteString(text(i, j, cost))
		}
	}
	return b.String()
}

func (p problem) byColumn(text func(i, j int, cost float64) string) string {
	var b strings.Builder
	for j := range p.Costs[0] {
		for i := range p.Costs {
			b.WriteString(text(i, j, p.Costs[i][j]))
		}
	}
	return b.String()
}

func repeated(n int, text func(int) string) string {
	var b strings.Builder
	for i := range n {
		b.WriteString(text(i))
	}
	return b.String()
}

func joined(rows [][]string, delimiter string) string {
	return repeated(len(rows), func(i int) string { return strings.Join(rows[i], delimiter) + "\n" })
}

func withMargin(rows [][]string) [][]string {
	blank := make([]string, len(rows[0])+2)
	moved := [][]string{blank, blank}
	for _, cells := range rows {
		moved = append(moved, append([]string{"", ""}, cells...))
	}
	return moved
}

var writers = map[string]func(p problem) string{
	"pandas-labelled.csv": func(p problem) string { return joined(p.table(workerName, jobName, p.python), ",") },
	"pandas-columns.csv":  func(p problem) string { return joined(p.table(nil, jobName, p.python), ",") },
	"pandas-rows.csv":     func(p problem) string { return joined(p.table(workerName, nil, p.python), ",") },
	"pandas-numbered.csv": func(p problem) string { return joined(p.table(strconv.Itoa, strconv.Itoa, p.python), ",") },
	"pandas-no-index.csv": func(p problem) string { return joined(p.table(nil, strconv.Itoa, p.python), ",") },
	"pandas-bare.csv":     func(p problem) string { return joined(p.table(nil, nil, p.python), ",") },
	"pandas-semicolons.csv": func(p problem) string {
		return strings.ReplaceAll(joined(p.table(workerName, jobName, p.python), ";"), ".", ",")
	},
	"pandas-edges.csv": func(p problem) string {
		return ",source,target,weight\n" + p.byRow(func(i, j int, cost float64) string {
			return fmt.Sprintf("%d,%s,%s,%s\n", i*len(p.Costs[0])+j, workerName(i), jobName(j), p.python(cost))
		})
	},
	"pandas-edges.jsonl": func(p problem) string {
		return p.byRow(func(i, j int, cost float64) string {
			return fmt.Sprintf(`{"source":%q,"target":%q,"weight":%s}`+"\n", workerName(i), jobName(j), p.python(cost))
		})
	},
	"pandas-labelled.parquet": func(p problem) string { return asParquet(p.table(workerName, jobName, shortest)) },
	"pandas-numbered.parquet": func(p problem) string { return asParquet(p.table(nil, strconv.Itoa, shortest)) },
	"pandas-edges.parquet":    func(p problem) string { return asParquet(p.edges(shortest)) },
	"openpyxl-labelled.xlsx":  func(p problem) string { return asWorkbook(p.table(workerName, jobName, shortest), false) },
	"openpyxl-edges.xlsx":     func(p problem) string { return asWorkbook(p.edges(shortest), false) },
	"libreoffice.xlsx":        func(p problem) string { return asWorkbook(p.table(workerName, jobName, shortest), true) },
	"xlsxwriter-margin.xlsx":  func(p problem) string { return asWorkbook(withMargin(p.table(workerName, jobName, shortest)), true) },
	"libreoffice-margin.csv":  func(p problem) string { return joined(withMargin(p.table(workerName, jobName, shortest)), ",") },
	"numpy.npy": func(p problem) string {
		if p.whole() {
			return p.npyHeader("<i8", "False") + p.byRow(func(_, _ int, cost float64) string { return packed(binary.LittleEndian, int64(cost)) })
		}
		return p.npyHeader("<f8", "False") + p.byRow(func(_, _ int, cost float64) string { return packed(binary.LittleEndian, cost) })
	},
	"numpy-fortran.npy": func(p problem) string {
		return p.npyHeader(">f4", "True") + p.byColumn(func(_, _ int, cost float64) string { return packed(binary.BigEndian, float32(cost)) })
	},
	"numpy.txt": func(p problem) string {
		return joined(p.table(nil, nil, func(x float64) string { return fmt.Sprintf("%.18e", x) }), " ")
	},
	"scipy-dense.mtx":  func(p problem) string { return p.matrixMarket(false) },
	"scipy-sparse.mtx": func(p problem) string { return p.matrixMarket(true) },
	"networkx.edgelist": func(p problem) string {
		return p.byColumn(func(i, j int, cost float64) string {
			return fmt.Sprintf("%s %s {'weight': %s}\n", jobName(j), workerName(i), p.python(cost))
		})
	},
	"networkx-weighted.edgelist": func(p problem) string {
		return p.byColumn(func(i, j int, cost float64) string { return fmt.Sprintln(jobName(j), workerName(i), p.python(cost)) })
	},
	"networkx.gml":     problem.gml,
	"networkx.graphml": problem.graphML,
	"networkx.net":     problem.pajek,
}

func packed(order binary.ByteOrder, value any) string {
	b, _ := binary.Append(nil, order, value)
	return string(b)
}

func (p problem) npyHeader(element, fortran string) string {
	height, width := p.size()
	return fmt.Sprintf("\x93NUMPY\x01\x00\x76\x00%-117s\n", fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%d, %d), }", element, fortran, height, width))
}

// matrixMarket stores only half of a symmetric matrix, as SciPy does unasked.
func (p problem) matrixMarket(sparse bool) string {
	height, width := p.size()
	field, symmetry, entries := "integer", "general", height*width
	spell := shortest
	if !p.whole() {
		field, spell = "real", func(x float64) string {
			return strings.NewReplacer("E+00", "", "E+0", "E", "E-0", "E-").Replace(strconv.FormatFloat(x, 'E', -1, 64))
		}
	}
	if p.symmetric() {
		symmetry, entries = "symmetric", height*(height+1)/2
	}
	entry := func(i, j int, cost float64) string {
		switch {
		case symmetry == "symmetric" && j > i:
			return ""
		case sparse:
			return fmt.Sprintln(i+1, j+1, spell(cost))
		}
		return spell(cost) + "\n"
	}
	if sparse {
		return fmt.Sprintf("%%%%MatrixMarket matrix coordinate %s %s\n%%\n%d %d %d\n", field, symmetry, height, width, entries) + p.byRow(entry)
	}
	return fmt.Sprintf("%%%%MatrixMarket matrix array %s %s\n%%\n%d %d\n", field, symmetry, height, width) + p.byColumn(entry)
}

func (p problem) gml() string {
	const node, edge = "  node [\n    id %d\n    label %q\n    bipartite %d\n  ]\n", "  edge [\n    source %d\n    target %d\n    weight %s\n  ]\n"
	height, width := p.size()
	return "graph [\n" +
		repeated(width, func(j int) string { return fmt.Sprintf(node, j, jobName(j), 1) }) +
		repeated(height, func(i int) string { return fmt.Sprintf(node, width+i, workerName(i), 0) }) +
		p.byColumn(func(i, j int, cost float64) string { return fmt.Sprintf(edge, j, width+i, p.python(cost)) }) + "]\n"
}

func (p problem) graphML() string {
	const head = `<?xml version='1.0' encoding='utf-8'?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://graphml.graphdrawing.org/xmlns http://graphml.graphdrawing.org/xmlns/1.0/graphml.xsd">
  <key id="d1" for="edge" attr.name="weight" attr.type="%s" />
  <key id="d0" for="node" attr.name="bipartite" attr.type="long" />
  <graph edgedefault="undirected">
`
	const node, edge = "    <node id=%q>\n      <data key=\"d0\">%d</data>\n    </node>\n", "    <edge source=%q target=%q>\n      <data key=\"d1\">%s</data>\n    </edge>\n"
	height, width := p.size()
	return fmt.Sprintf(head, map[bool]string{true: "long", false: "double"}[p.whole()]) +
		repeated(width, func(j int) string { return fmt.Sprintf(node, jobName(j), 1) }) +
		repeated(height, func(i int) string { return fmt.Sprintf(node, workerName(i), 0) }) +
		p.byColumn(func(i, j int, cost float64) string {
			return fmt.Sprintf(edge, jobName(j), workerName(i), p.python(cost))
		}) + "  </graph>\n</graphml>\n"
}

// pajek numbers the vertices as the edges bring them up: the first job, the workers, and the other jobs.
func (p problem) pajek() string {
	height, width := p.size()
	vertex := func(number int, name string) string { return fmt.Sprintln(number, name, "0.0 0.0 ellipse") }
	return fmt.Sprintln("*vertices", height+width) + vertex(1, jobName(0)) +
		repeated(height, func(i int) string { return vertex(2+i, workerName(i)) }) +
		repeated(width-1, func(j int) string { return vertex(2+height+j, jobName(j+1)) }) + "*edges\n" +
		repeated(height, func(i int) string { return fmt.Sprintln(1, 2+i, p.python(p.Costs[i][0])) }) +
		p.byRow(func(i, j int, cost float64) string {
			if j == 0 {
				return ""
			}
			return fmt.Sprintln(2+i, 1+height+j, p.python(cost))
		})
}

// asParquet stores a column with no name last, as pandas stores its index.
func asParquet(rows [][]string) string {
	const index = "__index_level_0__"
	var fields []reflect.StructField
	var order []int
	for column := range rows[0] {
		order = append(order, column)
	}
	if rows[0][0] == "" {
		order = append(order[1:], 0)
	}
	for _, column := range order {
		name, kind := rows[0][column], reflect.TypeFor[float64]()
		if _, err := strconv.ParseFloat(rows[1][column], 64); err != nil {
			kind = reflect.TypeFor[string]()
		}
		if name == "" {
			name = index
		}
		fields = append(fields, reflect.StructField{Name: fmt.Sprint("F", column), Type: kind, Tag: reflect.StructTag(fmt.Sprintf("parquet:%q", name+",dict"))})
	}
	var file bytes.Buffer
	record := reflect.New(reflect.StructOf(fields))
	w := parquet.NewWriter(&file, parquet.SchemaOf(record.Interface()), parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(20),
		parquet.PageBufferSize(1024), parquet.KeyValueMetadata("pandas", `{"index_columns":["`+index+`"]}`))
	for _, cells := range rows[1:] {
		for i, column := range order {
			if x, err := strconv.ParseFloat(cells[column], 64); err == nil {
				record.Elem().Field(i).SetFloat(x)
			} else {
				record.Elem().Field(i).SetString(cells[column])
			}
		}
		_ = w.Write(record.Interface()) // a fault shows when the file is read
	}
	_ = w.Close()
	return file.String()
}

// asWorkbook puts texts in the cells, or in a list that the cells share.
func asWorkbook(rows [][]string, shared bool) string {
	var sheet, texts strings.Builder
	count := 0
	for i, cells := range rows {
		fmt.Fprintf(&sheet, `<row r="%d">`, i+1)
		for j, cell := range cells {
			place := strings.TrimPrefix(string([]byte{'@' + byte(j/26), 'A' + byte(j%26)}), "@") + strconv.Itoa(i+1)
			switch _, err := strconv.ParseFloat(cell, 64); {
			case cell == "":
			case err == nil:
				fmt.Fprintf(&sheet, `<c r=%q t="n"><v>%s</v></c>`, place, cell)
			case shared:
				fmt.Fprintf(&sheet, `<c r=%q t="s"><v>%d</v></c>`, place, count)
				fmt.Fprintf(&texts, "<si><t>%s</t></si>", cell)
				count++
			default:
				fmt.Fprintf(&sheet, `<c r=%q t="inlineStr"><is><t>%s</t></is></c>`, place, cell)
			}
		}
		sheet.WriteString("</row>")
	}
	const link = `<Relationship Id="%[1]s" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/%[1]s" Target=%[2]q/>`
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, content := range map[string]string{
		"_rels/.rels":                "<Relationships>" + fmt.Sprintf(link, "officeDocument", "xl/workbook.xml") + "</Relationships>",
		"xl/_rels/workbook.xml.rels": "<Relationships>" + fmt.Sprintf(link, "worksheet", "worksheets/sheet1.xml") + fmt.Sprintf(link, "sharedStrings", "sharedStrings.xml") + "</Relationships>",
		"xl/workbook.xml":            `<workbook><sheets><sheet name="Sheet1" r:id="worksheet"/></sheets></workbook>`,
		"xl/sharedStrings.xml":       "<sst>" + texts.String() + "</sst>",
		"xl/worksheets/sheet1.xml":   "<worksheet><sheetData>" + sheet.String() + "</sheetData></worksheet>",
	} {
		part, _ := archive.CreateHeader(&zip.FileHeader{Name: name})
		_, _ = part.Write([]byte(content))
	}
	_ = archive.Close()
	return file.String()
}
