package connect

import (
	"context"
	"crypto/tls"
	"net"
	"sync/atomic"
)

// dialer counts a connection that ends before its first answer as one that could not be opened.
// That is how a dead broker looks behind a load balancer or a sidecar, and only after a failed
// dial does franz-go try another broker, and look for a new coordinator.
type dialer struct{ tls *tls.Config }

func (d dialer) dial(ctx context.Context, network, address string) (net.Conn, error) {
	plain := &net.Dialer{Timeout: DialTimeout}
	open := plain.DialContext
	if d.tls != nil {
		open = (&tls.Dialer{NetDialer: plain, Config: d.tls}).DialContext
	}
	conn, err := open(ctx, network, address)
	if err != nil {
		return nil, asFailedDial(err)
	}
	return &dialled{Conn: conn}, nil
}

func asFailedDial(err error) error {
	if !hungUp(err) {
		return err
	}
	return &net.OpError{Op: "dial", Err: err}
}

type dialled struct {
	net.Conn
	answered atomic.Bool
}

func (c *dialled) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	if n > 0 {
		c.answered.Store(true)
	}
	if !c.answered.Load() {
		err = asFailedDial(err)
	}
	return n, err
}
