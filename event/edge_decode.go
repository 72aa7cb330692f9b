package event

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/slidematch/slidematch/internal/input/times"
)

// UnmarshalJSON implements [encoding/json.Unmarshaler] for the form in
// [EdgeSchema]. As in the service, a missing w is 1, a name may be an integer,
// ts is an epoch time or a date, and an op of another word is ignored. It replaces every field of e.
func (e *Edge) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	var record struct {
		U, V, ID              name
		Vertices, Tags        []name
		W, TS, Op, Assignment scalar
		// Time is the Go field's own name, which encoding/json would also take.
		Time time.Time
	}
	record.W = "1"
	if err := json.Unmarshal(data, &record); err != nil {
		return err
	}
	edge := Edge{U: string(record.U), V: string(record.V), ID: string(record.ID), Vertices: texts(record.Vertices), Tags: texts(record.Tags), Time: record.Time}
	var err error
	if edge.W, err = strconv.ParseFloat(string(record.W), 64); err != nil || math.IsNaN(edge.W) || math.IsInf(edge.W, 0) {
		return fmt.Errorf("the weight %q is not a finite number", cmp.Or(record.W, "null"))
	}
	edge.Op = opsByWord[strings.ToLower(string(record.Op))]
	if edge.Op != "" {
		edge.W = 0
	}
	if edge.Op == Release {
		edge.Assignment = string(record.Assignment)
	}
	if edge.Op == Resize {
		if edge.Capacity, err = unmarshalCapacity(data); err != nil {
			return err
		}
	}
	if record.TS != "" {
		if edge.Time, err = record.TS.time(); err != nil {
			return err
		}
	}
	*e = edge
	return nil
}

var opsByWord = map[string]Op{"remove": Remove, "delete": Remove, "leave": Leave, "clear": Clear, "tick": Tick, "release": Release, "capacity": Resize}

func unmarshalCapacity(data []byte) (*int, error) {
	var record struct{ Capacity *int }
	err := json.Unmarshal(data, &record)
	return record.Capacity, err
}

// scalar is the text of a JSON string, or any other value as it was written. It is empty for null.
type scalar string

func (s *scalar) UnmarshalJSON(data []byte) error {
	*s = ""
	if data[0] == '"' || data[0] == 'n' {
		return json.Unmarshal(data, (*string)(s))
	}
	*s = scalar(data)
	return nil
}

// time is zero for an empty scalar.
func (s scalar) time() (time.Time, error) {
	if s == "" {
		return time.Time{}, nil
	}
	millis, err := times.Parser{}.Parse([]byte(s))
	if err != nil {
		return time.Time{}, fmt.Errorf("the time %q is neither an epoch time nor a date with one reading, such as one in RFC 3339", s)
	}
	return time.UnixMilli(millis).UTC(), nil
}

// name is a string, or the digits of an integer.
type name scalar

func (n *name) UnmarshalJSON(data []byte) error {
	if data[0] != '"' && data[0] != 'n' && len(bytes.Trim(data, "-0123456789")) > 0 {
		return fmt.Errorf("the name %.60q is neither a string nor an integer", data)
	}
	return (*scalar)(n).UnmarshalJSON(data)
}

func texts(names []name) (list []string) {
	for _, n := range names {
		list = append(list, string(n))
	}
	return list
}
