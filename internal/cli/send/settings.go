package send

import "github.com/slidematch/slidematch/config"

// Settings are those of the service that bear on what is sent.
type Settings struct {
	config.Removal
	config.Tickets
	Bipartite bool `env:"BIPARTITE" envDefault:"false" section:"Matching" help:"treat u and v as separate sets of vertices, so that user 7 is not film 7"`
}

// Check knows that a rule implies --removals. It implies no order, since that depends on the service's window.
func (s *Settings) Check() error {
	if err := s.Tickets.Check(); err != nil {
		return err
	}
	switch {
	case s.Rule == "":
		return s.Removal.Check()
	case s.ReplacesPairs():
		return &config.Error{Flag: "replace-by", Problem: "a ticket replaces the one with its id; leave this out"}
	}
	return nil
}
