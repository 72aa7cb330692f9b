package demo

import (
	"fmt"
	"net"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/kafka/broker"
)

const anyPort = "127.0.0.1:0"

// addresses are where the demo would like to listen.
type addresses struct{ broker, page, metrics string }

func usualAddresses() addresses {
	return addresses{
		broker:  config.Default[config.Broker]().Listen,
		page:    config.Default[config.View]().ViewAddr,
		metrics: config.Default[config.Operation]().HTTPAddr,
	}
}

// listenForPage moves to a free port only from the usual address: another was chosen on purpose.
func listenForPage(address, usual string) (net.Listener, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil && address == usual {
		listener, err = net.Listen("tcp", anyPort)
	}
	if err != nil {
		return nil, fmt.Errorf("serving the page: %w; give another --view-addr, where port 0 picks a free one", err)
	}
	return listener, nil
}

// startBroker also finds an address for the service's metrics. The service
// binds that later, so only the demo that has the usual broker address may
// take the usual one, or two demos could both pick it.
func startBroker(usual addresses) (_ *broker.Broker, metrics string, err error) {
	embedded, err := broker.Start(usual.broker)
	if err != nil {
		usual.metrics = anyPort
		if embedded, err = broker.Start(anyPort); err != nil {
			return nil, "", err
		}
	}
	probe, err := net.Listen("tcp", usual.metrics)
	if err != nil {
		probe, err = net.Listen("tcp", anyPort)
	}
	if err != nil {
		embedded.Close()
		return nil, "", fmt.Errorf("finding a port for metrics: %w", err)
	}
	defer func() { _ = probe.Close() }()
	return embedded, probe.Addr().String(), nil
}
