package tabletest

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"os"

	"github.com/twmb/franz-go/pkg/kgo"
)

// Fixture is a topic as a connector wrote it, and the table as it then stood.
type Fixture struct {
	// Records are in the order of their timestamps.
	Records []Record
	Rows    []Row
	Tickets bool
	// Registry has a schema registry's answer to each request that the records need, by path.
	Registry map[string]string `json:",omitempty"`
}

// Record is one of a fixture's.
type Record struct {
	Partition  int32
	Key, Value []byte
	Headers    []kgo.RecordHeader
}

// Write saves the fixture as compressed JSON.
func (f Fixture) Write(path string) error {
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	if err := errors.Join(json.NewEncoder(packer).Encode(f), packer.Close()); err != nil {
		return err
	}
	return os.WriteFile(path, packed.Bytes(), 0o644)
}

// Read undoes Write.
func Read(path string) (f Fixture, err error) {
	packed, err := os.ReadFile(path)
	if err != nil {
		return f, err
	}
	text, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return f, err
	}
	return f, json.NewDecoder(text).Decode(&f)
}
