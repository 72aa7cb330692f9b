package config

// Tuning holds the settings that only some algorithms read.
type Tuning struct {
	Gap     float64 `env:"GAP" envDefault:"0.005" min:"0" max:"1" section:"Matching" help:"auto proves each weight within this share of the optimum, unless it has folded the window; 0 is exact"`
	Epsilon float64 `env:"EPSILON" envDefault:"0.05" min:"0.001" max:"0.25" section:"Algorithm tuning" help:"the papers' ε; a smaller one gives a better guarantee and stores more edges"`
	Keep    int     `env:"KEEP" envDefault:"1000000" min:"1" max:"1000000000" help:"number of edges that auto stores for one window id before it starts to drop the least useful (folding)"`
	Seed    uint64  `env:"SEED" envDefault:"1" help:"seed for the randomised algorithms"`

	BlockTuning
	EDCSTuning
	ObjectiveTuning
	PassTuning
}

// BlockTuning holds the settings of blocks and blocks-unweighted.
type BlockTuning struct {
	BlockSize int `env:"BLOCK_SIZE" envDefault:"0" min:"0" max:"1000000000" help:"blocks, blocks-unweighted: edges in a block; 0 means √window/ε"`
}

// EDCSTuning holds the settings of edcs.
type EDCSTuning struct {
	EDCSMethod   string `env:"EDCS_METHOD" envDefault:"stream" oneof:"stream search" help:"edcs: build the subgraph in one pass (stream), or by local search on the stored window (search)"`
	EDCSBeta     int    `env:"EDCS_BETA" envDefault:"16" min:"3" max:"10000" help:"edcs: β; a vertex keeps at most β edges for each unit of capacity"`
	EDCSLevels   int    `env:"EDCS_LEVELS" envDefault:"256" min:"1" max:"65536" help:"edcs: W; weights are rounded up to this many levels to choose which edges to keep"`
	EDCSInterval int    `env:"EDCS_INTERVAL" envDefault:"100" min:"0" max:"1000000000" help:"edcs: α; the first phase ends after an interval of this many edges that adds none; 0 guesses it as the paper does"`
	EDCSLength   int64  `env:"EDCS_LENGTH" envDefault:"0" min:"0" max:"1000000000000000" help:"edcs: m, the number of edges in a window, for guessing the interval; 0 uses the size of a count window"`
}

// ObjectiveTuning holds the settings of submodular.
type ObjectiveTuning struct {
	// Objective is empty unless given, so that other algorithms can refuse it.
	Objective   string `env:"OBJECTIVE" oneof:"coverage concave fatigue" help:"submodular: the function of the edges' tags to maximise; coverage by default"`
	FatigueSpan int    `env:"FATIGUE_SPAN" envDefault:"10" min:"1" max:"1000000000" help:"submodular: under the fatigue objective, for how many edges a matched edge lowers the value of its tags"`
}

// PassTuning holds the settings of the several-pass algorithms.
type PassTuning struct {
	MaxPasses       int `env:"MAX_PASSES" envDefault:"500" min:"1" max:"1000000000" help:"replace-multipass, augment: maximum number of passes over a window"`
	AugmentLayers   int `env:"AUGMENT_LAYERS" envDefault:"3" min:"1" max:"32" help:"augment: maximum number of matched edges on an augmenting path"`
	AugmentRounds   int `env:"AUGMENT_ROUNDS" envDefault:"100" min:"1" max:"1000000" help:"augment: number of searches for paths of each length"`
	AugmentSearches int `env:"AUGMENT_SEARCHES" envDefault:"32" min:"1" max:"64" help:"augment: layered graphs that share a pass; more of them take fewer passes and more memory"`
}
