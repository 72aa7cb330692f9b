// Package connect turns the Kafka settings into client options, and failures to
// connect into messages that name the cause and the fix.
package connect

import (
	"context"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sasl"
	"github.com/twmb/franz-go/pkg/sasl/plain"
	"github.com/twmb/franz-go/pkg/sasl/scram"

	"github.com/slidematch/slidematch/config"
)

// ClientID is how slidematch appears in the brokers' logs and quotas.
const ClientID = "slidematch"

// DialTimeout bounds the opening of a connection, its TLS handshake included.
const DialTimeout = 10 * time.Second

// Options returns the franz-go options that reach the cluster. A setting that
// cannot be used, such as a missing file, is a [*config.Error].
func Options(settings config.Kafka) ([]kgo.Opt, error) {
	security, err := NewSecurity(settings)
	if err != nil {
		return nil, err
	}
	options := []kgo.Opt{kgo.SeedBrokers(Addresses(settings)...), kgo.ClientID(ClientID), kgo.Dialer(dialer{security.TLS}.dial)}
	if security.Mechanism != "" {
		options = append(options, kgo.SASL(mechanism(security)))
	}
	return options, nil
}

// NewClient returns a franz-go client with the cluster's options and more.
func NewClient(settings config.Kafka, more ...kgo.Opt) (*kgo.Client, error) {
	options, err := Options(settings)
	if err != nil {
		return nil, err
	}
	return kgo.NewClient(append(options, more...)...)
}

// Addresses returns the brokers' addresses without the spaces around them.
func Addresses(settings config.Kafka) []string {
	addresses := make([]string, len(settings.Brokers))
	for i, address := range settings.Brokers {
		addresses[i] = strings.TrimSpace(address)
	}
	return addresses
}

func mechanism(security *Security) sasl.Mechanism {
	if security.Bearer != nil {
		return security.Bearer
	}
	if security.Mechanism == config.SASLPlain {
		return plain.Plain(func(context.Context) (plain.Auth, error) {
			password, err := security.Password()
			return plain.Auth{User: security.Username, Pass: password}, err
		})
	}
	credentials := func(context.Context) (scram.Auth, error) {
		password, err := security.Password()
		return scram.Auth{User: security.Username, Pass: password}, err
	}
	if security.Mechanism == config.SASLScramSHA256 {
		return scram.Sha256(credentials)
	}
	return scram.Sha512(credentials)
}
