package input

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/slidematch/slidematch/algo"
)

// The reasons for which a reader refuses a record or row.
const (
	Malformed       Reason = "malformed"
	MissingField    Reason = "missing_field"
	AmbiguousField  Reason = "ambiguous_field"
	BadName         Reason = "bad_name"
	BadKey          Reason = "bad_key"
	BadWeight       Reason = "bad_weight"
	BadTime         Reason = "bad_time"
	AmbiguousTime   Reason = "ambiguous_time"
	UnknownSchema   Reason = "unknown_schema"
	RecordTooLarge  Reason = "record_too_large"
	NameTooLong     Reason = "name_too_long"
	TooDeep         Reason = "too_deep"
	TooManyVertices Reason = "too_many_vertices"
	TooManyTags     Reason = "too_many_tags"
	WeightTooLarge  Reason = "weight_too_large"
	BadOp           Reason = "bad_op"
	RemovalsOff     Reason = "removals_off"
	Unroutable      Reason = "unroutable"
	BadField        Reason = "bad_field"
)

// Reasons lists the readers' reasons.
var Reasons = []Reason{
	Malformed, MissingField, AmbiguousField, BadName, BadKey, BadWeight, BadTime, AmbiguousTime, UnknownSchema,
	RecordTooLarge, NameTooLong, TooDeep, TooManyVertices, TooManyTags, WeightTooLarge, BadOp, RemovalsOff, Unroutable, BadField,
}

// Refuse makes a refusal. Users' text goes into it through [Quote].
func Refuse(reason Reason, format string, args ...any) *Refusal {
	return &Refusal{Reason: reason, Detail: fmt.Sprintf(format, args...)}
}

// RefuseInfinite refuses a weight of +Inf, which readers pass on, where weights are not costs.
func (e *Edge) RefuseInfinite() *Refusal {
	if e.TooLarge {
		return Refuse(WeightTooLarge, "the weight is beyond %g; scale the weights down, or give --minimize if it is a cost that stands for no edge", algo.MaxWeight)
	}
	return Refuse(BadWeight, "the weight is not a finite number; only under --minimize does an infinite one stand for no edge")
}

// RefuseRemoval refuses a removal or a release where none is obeyed.
func RefuseRemoval(op Op) *Refusal {
	if op == Release {
		return Refuse(RemovalsOff, "the record is a release, and --assign is off; give that, or --op-field none if the field means something else")
	}
	if op == Resize {
		return Refuse(RemovalsOff, "the record changes a capacity, and --removals is off; give that, or --op-field none if the field means something else")
	}
	return Refuse(RemovalsOff, "the record is a removal, and --removals is off; give that, or --op-field none if the field means something else")
}

// Quote makes users' text short, and safe for a terminal or a header.
func Quote[Text ~string | ~[]byte](text Text) string {
	const longest = 60
	if len(text) > longest {
		return strconv.Quote(string(text[:longest])) + "…"
	}
	return strconv.Quote(string(text))
}

// QuoteAll quotes the first few of a list of names.
func QuoteAll(names []string) string {
	const most = 16
	var quoted []string
	for _, name := range names[:min(most, len(names))] {
		quoted = append(quoted, Quote(name))
	}
	if len(names) > most {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, ", ")
}
