package window

// The statuses of a vertex.
const (
	Waiting = "waiting"
	// Matched is for a standing matching, and Taken for assignments.
	Matched = "matched"
	Taken   = "taken"
	Unknown = "unknown"
)

// The reasons for which a pair is not made. docs/explaining.md has their meanings.
const (
	OtherTaken    = "taken"
	BetterPair    = "better_pair"
	WouldLose     = "loss"
	Tie           = "tie"
	WithinGap     = "gap"
	NextHop       = "next_hop"
	BelowReserves = "reserves"
	WhenIsFalse   = "when"
	RuleFails     = "rule_fails"
	NoGain        = "no_gain"
	Barred        = "barred"
)

// Explanation says where a vertex is, and why. Times and waits are in the window's unit: milliseconds, or records.
type Explanation struct {
	WindowID string `json:"window_id"`
	Vertex   string `json:"vertex"`
	Side     string `json:"side,omitempty"`
	Status   string `json:"status"`
	// Snapshot is the number of the hop that is explained. It is Open if records may yet change it.
	Snapshot int64 `json:"snapshot"`
	Open     bool  `json:"open"`
	// At is the window id's time, or the seq of its last record.
	At       int64     `json:"at"`
	Partners []Partner `json:"partners"`

	Waited  *int64 `json:"waited,omitempty"`
	Expires *int64 `json:"expires,omitempty"`
	Room    *int   `json:"room,omitempty"`
	// PricePairs is the part of the price that is counted in pairs, under a goal that counts those.
	Price      *float64 `json:"price,omitempty"`
	PricePairs float64  `json:"price_pairs,omitempty"`
	Reserve    *float64 `json:"reserve,omitempty"`

	// Candidates is nil if the algorithm can give no reasons.
	Candidates []Candidate `json:"candidates,omitzero"`

	// Early is set if the vertex's only records are dated after the hop, and Lapses if its wait ends before that does.
	Early  bool `json:"-"`
	Lapses bool `json:"-"`
	Terms  `json:"-"`
}

// Terms are the settings that decide how an explanation is put in words.
type Terms struct {
	Timed, Assigns, Minimizes, ValuesWaits, Resists bool
	// Algorithm is its name, and Noun that of a record.
	Algorithm, Noun string
	// Priced is set if the algorithm has prices, and Whole if it also holds every edge that matters.
	Priced, Whole bool
}

// Partner is the other end of a pair. An assignment's W is known only in the hop that makes it.
type Partner struct {
	Vertex     string   `json:"vertex"`
	W          *float64 `json:"w,omitempty"`
	Assignment string   `json:"assignment,omitempty"`
}

// Candidate is a pair that the vertex does not have.
type Candidate struct {
	Vertex string `json:"vertex"`
	// W is nil if the rule gives no finite number.
	W      *float64 `json:"w"`
	Reason string   `json:"reason"`
	// Loss is what the best matching with this pair lacks of the best of all, beside LostPairs under a goal that counts those.
	Loss      *float64 `json:"loss,omitempty"`
	LostPairs int      `json:"lost_pairs,omitempty"`
	// AtLeast is set if the loss may be greater.
	AtLeast bool `json:"at_least,omitempty"`
	// Partners are some of those that the other vertex has instead.
	Partners []Partner `json:"partners,omitempty"`
	// When is the part of --when that is false.
	When string `json:"when,omitempty"`
	// Gain is what the pair would gain now, and Reserves the sum of its tickets' reserves.
	Gain     *float64 `json:"gain,omitempty"`
	Reserves *float64 `json:"reserves,omitempty"`
}
