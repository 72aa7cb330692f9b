package config

import (
	"fmt"
	"net"
	"time"
)

// Watch says which snapshots to print, and when to end.
type Watch struct {
	WindowID        string `env:"WINDOW_ID" section:"Selection" help:"print only this window id"`
	SkipEarly       bool   `env:"SKIP_EARLY" help:"skip early snapshots"`
	FromEnd         bool   `env:"FROM_END" help:"print only what is published from now on"`
	SubscriberGroup string `env:"SUBSCRIBER_GROUP" help:"consumer group to join, which keeps the position: a snapshot is committed once it is printed. It must not be the service's --group"`

	UntilEnd   bool          `env:"UNTIL_END" help:"exit at the current end of the topic"`
	UntilQuiet time.Duration `env:"UNTIL_QUIET" envDefault:"0s" min:"0s" help:"exit when no snapshot has been printed for this long; 0 turns it off"`
	Count      int           `env:"COUNT" envDefault:"0" min:"0" help:"exit after this many snapshots; 0 turns it off"`
}

// Check refuses a range that is empty by definition.
func (w *Watch) Check() error {
	if w.FromEnd && w.UntilEnd && w.SubscriberGroup == "" {
		return &Error{Flag: "until-end", Problem: "with --from-end there would be nothing to print; end with --count or --until-quiet"}
	}
	return nil
}

// View shapes the web page's server.
type View struct {
	ViewAddr   string `env:"VIEW_ADDR" envDefault:"127.0.0.1:9465" section:"Web page" help:"host:port of the web page, which has no login; port 0 picks a free one"`
	ViewMemory int    `env:"VIEW_MEMORY" envDefault:"256" min:"1" max:"1048576" help:"MiB of snapshots that the page's server keeps; beyond it the least recently updated are evicted"`
}

// Check refuses an address that has no port.
func (v *View) Check() error {
	if _, _, err := net.SplitHostPort(v.ViewAddr); err != nil {
		return &Error{Flag: "view-addr", Problem: fmt.Sprintf(
			"%q is not an address; give host:port, such as 127.0.0.1:9465", v.ViewAddr)}
	}
	return nil
}

// Viewer holds the settings of the page when it runs alone.
type Viewer struct {
	View
	ViewFromEnd bool `env:"VIEW_FROM_END" envDefault:"false" help:"skip what the topic already holds, which saves time on a long topic"`
}
