package config

import (
	"fmt"
	"net"
)

// Broker holds the settings of the embedded development broker.
type Broker struct {
	Listen     string `env:"LISTEN" envDefault:"127.0.0.1:9092" section:"Broker" help:"host:port to listen on, which is also advertised to clients"`
	Partitions int    `env:"PARTITIONS" envDefault:"4" min:"1" max:"1000" help:"number of partitions for a topic that is created on first use"`
}

// Check refuses an address that clients could not be sent to.
func (b *Broker) Check() error {
	host, _, err := net.SplitHostPort(b.Listen)
	if err != nil || host == "" || net.ParseIP(host).IsUnspecified() {
		return &Error{Flag: "listen", Problem: fmt.Sprintf(
			"%q is not an address that clients can be sent to; give one host and a port, such as 127.0.0.1:9092", b.Listen)}
	}
	return nil
}

// Demo shapes the demo's generated stream.
type Demo struct {
	Edges  int64 `env:"EDGES" envDefault:"0" min:"0" section:"Stream" help:"stop after this many edges, once their snapshots are published; 0 runs until Ctrl-C"`
	Rate   int   `env:"RATE" envDefault:"0" min:"0" help:"edges a second; 0 is slow enough to watch or, with --edges, full speed"`
	Assign bool  `env:"ASSIGN" envDefault:"false" help:"run a dispatcher: pairs are final, and the drivers and riders act on them, in real time"`
}
