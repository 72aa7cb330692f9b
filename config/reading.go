package config

import (
	"fmt"
	"net/url"
	"unicode/utf8"

	"github.com/slidematch/slidematch/internal/input/charset"
	"github.com/slidematch/slidematch/internal/input/times"
)

// Mapping says where an edge's parts lie in a record or row. Each field is a
// name, a nested path such as trip.stops[0].id, or a column's position from 1.
// Left empty, it is found by its usual names; "none" turns an optional one off.
type Mapping struct {
	UField        string `env:"U_FIELD" section:"Fields" help:"field, path or column of the first vertex (recognised by default: u, source, src, from)"`
	VField        string `env:"V_FIELD" help:"field, path or column of the second vertex (recognised by default: v, target, dst, to)"`
	WeightField   string `env:"WEIGHT_FIELD" help:"field, path or column of the weight, or none (recognised by default: w, weight)"`
	TimeField     string `env:"TIME_FIELD" help:"field, path or column of the time, or none (recognised by default: ts, timestamp)"`
	IDField       string `env:"ID_FIELD" help:"field, path or column of the edge's or ticket's id, or none (recognised by default: id)"`
	WindowIDField string `env:"WINDOW_ID_FIELD" help:"field, path or column that holds the window id"`
	VerticesField string `env:"VERTICES_FIELD" help:"field, path or column that lists a hyperedge's vertices, or none (recognised by default: vertices)"`
	TagsField     string `env:"TAGS_FIELD" help:"field, path or column that lists the tags, or none (recognised by default: tags)"`
	OpField       string `env:"OP_FIELD" help:"field, path or column that says add, remove, leave, clear, release or tick, or none (recognised by default: op)"`
	TimeFormat    string `env:"TIME_FORMAT" envDefault:"auto" suggest:"auto s ms us ns days excel dmy mdy" help:"format of the times: auto, s, ms, us, ns, days, excel, dmy, mdy, or a pattern such as '%d/%m/%Y %H:%M'"`
}

// Check refuses a mapping that contradicts itself.
func (m *Mapping) Check() error {
	if _, err := times.New(m.TimeFormat); err != nil {
		return &Error{Flag: "time-format", Problem: err.Error()}
	}
	if m.VerticesField != "" && m.VerticesField != "none" && m.UField+m.VField != "" {
		return &Error{Flag: "vertices-field", Problem: "give either this or --u-field and --v-field, not both"}
	}
	if m.UField != "" && m.UField == m.VField {
		return &Error{Flag: "v-field", Problem: fmt.Sprintf("%q is also --u-field, so every edge would be a self-loop; give the other end", m.VField)}
	}
	return nil
}

// Limits bound one record or row. Past one, it is refused.
type Limits struct {
	MaxRecordBytes int `env:"MAX_RECORD_BYTES" envDefault:"1048576" min:"64" max:"268435456" section:"Limits" help:"maximum size of a record or row"`
	MaxNameBytes   int `env:"MAX_NAME_BYTES" envDefault:"1024" min:"1" max:"4096" help:"maximum length of a vertex name, id, tag or window id"`
	MaxDepth       int `env:"MAX_DEPTH" envDefault:"64" min:"2" max:"1000" help:"maximum nesting depth of a record"`
}

// Registry says how to reach a Confluent schema registry.
type Registry struct {
	SchemaRegistry             []string `env:"SCHEMA_REGISTRY" section:"Schema registry" help:"comma-separated URLs of the schema registry, needed for Avro and Protobuf"`
	SchemaRegistryUser         string   `env:"SCHEMA_REGISTRY_USER" help:"user name or API key at the schema registry"`
	SchemaRegistryPassword     Secret   `env:"SCHEMA_REGISTRY_PASSWORD" secret:"true" help:"password at the schema registry; prefer the file or the variable"`
	SchemaRegistryPasswordFile string   `env:"SCHEMA_REGISTRY_PASSWORD_FILE" help:"file that holds the schema registry's password"`
	SchemaRegistryCAFile       string   `env:"SCHEMA_REGISTRY_CA_FILE" help:"PEM file of the certificate authorities to trust for the schema registry"`
}

// Check refuses addresses and credentials that cannot work. It never repeats
// an address, which may hold a password.
func (r *Registry) Check() error {
	for _, address := range r.SchemaRegistry {
		parsed, err := url.Parse(address)
		if err != nil || parsed.Host == "" || (parsed.Scheme != "http" && parsed.Scheme != "https") {
			return &Error{Flag: "schema-registry", Problem: "give URLs such as https://registry.example.com:8081"}
		}
		if parsed.User != nil {
			return &Error{Flag: "schema-registry", Problem: "a URL shows in logs; give its credentials by --schema-registry-user and --schema-registry-password-file"}
		}
	}
	if r.SchemaRegistryPassword != "" && r.SchemaRegistryPasswordFile != "" {
		return &Error{Flag: "schema-registry-password-file", Problem: "give either this or --schema-registry-password, not both"}
	}
	if r.SchemaRegistryUser == "" && (r.SchemaRegistryPassword != "" || r.SchemaRegistryPasswordFile != "") {
		return &Error{Flag: "schema-registry-user", Problem: "a password was given; give its user too"}
	}
	return nil
}

// Records says how to read the records of a topic.
type Records struct {
	Mapping
	KeyFormat string `env:"KEY_FORMAT" oneof:"string json connect avro protobuf integer" section:"Window ids" help:"how the keys are serialised; by default a key's bytes are the window id"`
	Limits
	Registry
}

// The values of [Records.KeyFormat] that give each window id one spelling.
const (
	KeyString  = "string"
	KeyInteger = "integer"
)

// Check checks each group.
func (r *Records) Check() error {
	if err := r.Mapping.Check(); err != nil {
		return err
	}
	return r.Registry.Check()
}

// File says how to read a file of edges.
type File struct {
	Mapping
	Format    string `env:"FILE_FORMAT" envDefault:"auto" oneof:"auto table contacts matrix json matrix-market dimacs metis hmetis pajek gml graphml tsplib" section:"File" help:"format of the file; table means a list of edges in CSV, TSV or columns, and contacts one with the time first"`
	Sheet     string `env:"SHEET" help:"name or number of the sheet to read, if an .xlsx workbook has several, or of the array in an .npz"`
	Delimiter string `env:"DELIMITER" envDefault:"auto" suggest:"auto tab space" help:"column separator of a table: auto, tab, space, or one character"`
	Header    string `env:"HEADER" envDefault:"auto" oneof:"auto yes no" help:"whether a table's first row names its columns"`
	Comments  string `env:"COMMENTS" envDefault:"#%" help:"characters that begin a comment line, or none"`
	Decimal   string `env:"DECIMAL" envDefault:"auto" oneof:"auto point comma" help:"decimal mark of a table's numbers"`
	Encoding  string `env:"ENCODING" envDefault:"auto" help:"text encoding, such as utf-8, utf-16le, windows-1250 or shift_jis"`
	Sort      bool   `env:"SORT" help:"sort the rows by time first"`
	Strict    bool   `env:"STRICT" help:"stop at the first bad row"`
	Limits
}

// Check refuses an unknown encoding or delimiter.
func (f *File) Check() error {
	switch d := f.Delimiter; {
	case d == "auto", d == "tab", d == `\t`, d == "space":
	case len(d) != 1 || d[0] >= utf8.RuneSelf || d == `"` || d == "\n" || d == "\r":
		return &Error{Flag: "delimiter", Problem: fmt.Sprintf("%q is not allowed; give auto, tab, space, or one ASCII character", d)}
	}
	if f.Encoding != "auto" && charset.Named(f.Encoding) == nil {
		return &Error{Flag: "encoding", Problem: fmt.Sprintf(
			"%q is not a known encoding; give auto or a name such as utf-8, utf-16le, windows-1252, cp850 or shift_jis", f.Encoding)}
	}
	if f.Sort && f.TimeField == "none" {
		return &Error{Flag: "sort", Problem: "sorting needs times, and --time-field is none"}
	}
	return f.Mapping.Check()
}
