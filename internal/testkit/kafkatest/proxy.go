package kafkatest

import (
	"bytes"
	"encoding/binary"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kbin"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/config"
)

// Verdict is what a [Proxy] does with a request.
type Verdict int

// The verdicts.
const (
	// Pass hands the request on.
	Pass Verdict = iota
	// CutRequest closes the connection, and the broker never sees the request.
	CutRequest
	// CutResponse lets the broker act, and closes the connection in place of its answer.
	CutResponse
	// Rewrite hands on the request as the judge has changed it, which must keep its length.
	Rewrite
)

// Proxy stands between some clients and a cluster, and can cut or hold their
// requests. It swaps the brokers' addresses in responses for its own, so that
// clients cannot go round it.
type Proxy struct {
	// Settings reach the cluster through the proxy.
	Settings config.Kafka

	swaps     [][2][]byte
	intercept atomic.Pointer[func(kmsg.Request) Verdict]
	links     sync.Map // of *link
}

// Proxy starts a proxy that lasts as long as the test.
func (c *Cluster) Proxy(tb testing.TB) *Proxy {
	tb.Helper()
	p := &Proxy{}
	tb.Cleanup(p.Cut)
	for _, address := range c.Settings.Brokers {
		broker, err := net.ResolveTCPAddr("tcp", address)
		if err != nil {
			tb.Fatal(err)
		}
		listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
		if err != nil {
			tb.Fatal(err)
		}
		tb.Cleanup(func() { _ = listener.Close() })
		p.Settings.Brokers = append(p.Settings.Brokers, listener.Addr().String())
		p.swaps = append(p.swaps, [2][]byte{onTheWire(broker), onTheWire(listener.Addr().(*net.TCPAddr))})
		defer func() { go p.accept(listener, address) }() // once all the swaps are known
	}
	return p
}

// onTheWire gives an address as every response that names a broker has it: the host, then the port.
func onTheWire(address *net.TCPAddr) []byte {
	return binary.BigEndian.AppendUint32([]byte(address.IP.String()), uint32(address.Port))
}

// Intercept has judge decide on each request from now on; nil passes them all.
// Judge is called concurrently, and may block to hold a request and those behind it.
func (p *Proxy) Intercept(judge func(kmsg.Request) Verdict) { p.intercept.Store(&judge) }

// Cut closes every connection. Clients may connect again.
func (p *Proxy) Cut() {
	for l := range p.links.Range {
		l.(*link).close()
	}
}

// link is one client's connection, and the proxy's own to the broker.
type link struct {
	client, broker net.Conn
	// doomed holds the correlation ids whose responses are to be cut.
	doomed sync.Map
}

func (l *link) close() {
	_ = l.client.Close()
	_ = l.broker.Close()
}

func (p *Proxy) accept(listener net.Listener, address string) {
	for {
		client, err := listener.Accept()
		if err != nil {
			return
		}
		broker, err := net.Dial("tcp", address)
		if err != nil {
			_ = client.Close()
			continue
		}
		l := &link{client: client, broker: broker}
		p.links.Store(l, true)
		go p.relay(l, client, broker, p.passRequest)
		go p.relay(l, broker, client, p.passResponse)
	}
}

// relay copies length-prefixed frames until a side closes or pass refuses one.
func (p *Proxy) relay(l *link, from io.Reader, to io.Writer, pass func(*link, []byte) bool) {
	defer p.links.Delete(l)
	defer l.close()
	for {
		var frame bytes.Buffer
		if _, err := io.CopyN(&frame, from, 4); err != nil {
			return
		}
		if _, err := io.CopyN(&frame, from, int64(binary.BigEndian.Uint32(frame.Bytes()))); err != nil {
			return
		}
		if !pass(l, frame.Bytes()[4:]) {
			return
		}
		if _, err := frame.WriteTo(to); err != nil {
			return
		}
	}
}

func (p *Proxy) passRequest(l *link, frame []byte) bool {
	judge := p.intercept.Load()
	if judge == nil || *judge == nil {
		return true
	}
	header := kbin.Reader{Src: frame}
	request := kmsg.RequestForKey(header.Int16())
	if request == nil {
		return true
	}
	request.SetVersion(header.Int16())
	correlation := header.Int32()
	header.NullableString() // the client id
	if request.IsFlexible() {
		kmsg.SkipTags(&header)
	}
	if request.ReadFrom(header.Src) != nil {
		return true
	}
	verdict := (*judge)(request)
	if verdict == CutResponse {
		l.doomed.Store(correlation, true)
	}
	if verdict == Rewrite {
		copy(header.Src, request.AppendTo(nil))
	}
	return verdict != CutRequest
}

func (p *Proxy) passResponse(l *link, frame []byte) bool {
	for _, swap := range p.swaps {
		for at := bytes.Index(frame, swap[0]); at >= 0; at = bytes.Index(frame, swap[0]) {
			copy(frame[at:], swap[1])
		}
	}
	header := kbin.Reader{Src: frame}
	_, doomed := l.doomed.Load(header.Int32())
	return !doomed
}
