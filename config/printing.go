package config

// Printing says how match prints its results.
type Printing struct {
	OutputFormat string `env:"OUTPUT_FORMAT" envDefault:"auto" oneof:"auto csv" section:"Output" help:"csv prints a row for each pair; auto prints snapshots, as a table on a terminal and as JSON Lines otherwise"`
}
