// Package input defines what the readers in its subpackages hand to a window:
// an edge whose text is still in the reader's buffer, or the reason for refusing it.
package input

// Edge is a decoded edge. Its slices are valid until the next one is decoded.
type Edge struct {
	// WindowID is nil unless the record or row names its own window id.
	WindowID []byte
	// U and V are UTF-8 names. An edge of one vertex has U equal to V.
	U, V []byte
	// More holds a hyperedge's further vertices. All its vertices differ.
	More [][]byte
	W    float64
	// Time counts milliseconds since the epoch, if HasTime.
	Time    int64
	HasTime bool
	// ID is nil when absent.
	ID   []byte
	Tags [][]byte
}

// Reason is the short, fixed name of a kind of refusal. It is a dead letter's
// header and a metric's label, so it never holds text from a record.
type Reason string

// Refusal says why one record or row is not counted. The stream goes on.
type Refusal struct {
	Reason Reason
	// Detail names the cause and, where a setting fixes it, that setting.
	Detail string
}

func (r *Refusal) Error() string { return r.Detail }
