// Package kafkago is package connect for the kafka-go client.
package kafkago

import (
	"context"
	"errors"
	"net"
	"strings"
	"sync"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/sasl"
	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/segmentio/kafka-go/sasl/scram"
	"github.com/twmb/franz-go/pkg/kerr"
	franz "github.com/twmb/franz-go/pkg/sasl"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/kafka/connect"
)

// Address returns the cluster's address for a kafka.Writer or kafka.Client.
func Address(settings config.Kafka) net.Addr { return kafka.TCP(connect.Addresses(settings)...) }

// Transport reaches the cluster. Its owner calls CloseIdleConnections when done.
type Transport struct {
	*kafka.Transport
	bearer *connect.Bearer

	mutex sync.Mutex
	token string
}

// NewTransport reports an unusable setting as a [*config.Error].
func NewTransport(settings config.Kafka) (*Transport, error) {
	security, err := connect.NewSecurity(settings)
	if err != nil {
		return nil, err
	}
	t := &Transport{Transport: &kafka.Transport{ClientID: connect.ClientID, DialTimeout: connect.DialTimeout, TLS: security.TLS}, bearer: security.Bearer}
	if security.Mechanism != "" {
		t.SASL = login{security}
	}
	return t, nil
}

// Renew drops the connections of an OAuth token that has been replaced. kafka-go never logs
// in again, so the broker would hang up on a write, whose outcome would then be unknown.
func (t *Transport) Renew(ctx context.Context) error {
	if t.bearer == nil {
		return nil
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	token, err := t.bearer.Token(ctx)
	if err == nil && token != t.token {
		t.token = token
		t.CloseIdleConnections()
	}
	return err
}

// session puts a login of franz-go's in kafka-go's terms.
type session struct{ franz.Session }

func (s session) Next(_ context.Context, challenge []byte) (bool, []byte, error) {
	return s.Challenge(challenge)
}

// login asks for the password at each connection, which kafka-go's own mechanisms do not.
type login struct{ security *connect.Security }

func (l login) Name() string { return strings.ToUpper(l.security.Mechanism) }

func (l login) Start(ctx context.Context) (sasl.StateMachine, []byte, error) {
	if bearer := l.security.Bearer; bearer != nil {
		begun, first, err := bearer.Authenticate(ctx, "")
		return session{begun}, first, err
	}
	password, err := l.security.Password()
	if err != nil {
		return nil, nil, err
	}
	hash := scram.SHA512
	switch l.security.Mechanism {
	case config.SASLPlain:
		return plain.Mechanism{Username: l.security.Username, Password: password}.Start(ctx)
	case config.SASLScramSHA256:
		hash = scram.SHA256
	}
	mechanism, err := scram.Mechanism(hash, l.security.Username, password)
	if err != nil {
		// The library's own error quotes the password.
		return nil, nil, errors.New("the user name or the password holds a character that SCRAM forbids")
	}
	return mechanism.Start(ctx)
}

// Explain is [connect.Explain] for kafka-go's errors.
func Explain(err error) error {
	if each, ok := errors.AsType[kafka.WriteErrors](err); ok {
		for _, one := range each {
			if one != nil {
				return Explain(one)
			}
		}
	}
	if code, ok := errors.AsType[kafka.Error](err); ok {
		return connect.Explain(answer{error: err, same: kerr.ErrorForCode(int16(code))})
	}
	return connect.Explain(err)
}

// answer is a broker's error code in the types of both libraries.
type answer struct {
	error
	same error
}

func (a answer) Unwrap() []error { return []error{a.error, a.same} }
