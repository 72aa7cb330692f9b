// Package input defines what the readers in its subpackages hand to a window:
// an edge whose text is still in the reader's buffer, or the reason for refusing it.
package input

// Op is what a record does.
type Op uint8

// The ops. Journals hold their numbers.
const (
	Add Op = iota
	// Remove takes out the edge with the ID or, if there is none, those between U and V.
	Remove
	// Leave takes out the edges of U or of V. The other is empty.
	Leave
	// Clear takes out every edge.
	Clear
	// Tick moves the clock.
	Tick
	// Release gives back the room of U or of V or, if both are named, undoes their pair.
	// With an ID, it does so only for that assignment, and needs no vertex.
	Release
	// Resize gives U or V the capacity W. The other is empty. [AsSet] goes back to the setting.
	Resize
	// Truncate is a Clear of every window id. No window takes it.
	Truncate
)

// AsSet is the W of a Resize whose capacity is null, and MostCapacity the highest of any other.
const (
	AsSet        = -1
	MostCapacity = 1_000_000
)

// Removes reports whether the op needs --removals.
func (op Op) Removes() bool { return op != Add && op != Tick }

// Edge is a decoded record: an edge, unless Op says otherwise. Its slices are
// valid until the next one is decoded.
type Edge struct {
	// WindowID is nil unless the record or row names its own window id.
	WindowID []byte
	// U and V are UTF-8 names. An edge of one vertex has U equal to V.
	U, V []byte
	// More holds a hyperedge's further vertices. All its vertices differ.
	More [][]byte
	W    float64
	// TooLarge is set if W is +Inf in the place of a number beyond the limit.
	TooLarge bool
	// Time counts milliseconds since the epoch, if HasTime.
	Time    int64
	HasTime bool
	// Stamped is set if Time is only the Kafka record's timestamp.
	Stamped bool
	// Ahead is how far the record's own time is past Time, if it has been dated anew.
	Ahead int64
	Op    Op
	// ID is nil when absent. That of a release is an [Assignment].
	ID   []byte
	Tags [][]byte
	// Fields are those of a ticket, in the form of package ticket. Its id is U.
	Fields []byte
	// Spared has the seqs of the records that a Clear leaves alone, in rising order.
	Spared []int64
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
