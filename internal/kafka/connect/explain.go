package connect

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io"
	"net"
	"slices"
	"strings"
	"syscall"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
)

// explained is an error with its likely cause in front.
type explained struct {
	cause string
	// refused is true where trying again cannot help until someone acts.
	refused bool
	err     error
}

func (e *explained) Error() string { return e.cause + " (" + e.err.Error() + ")" }
func (e *explained) Unwrap() error { return e.err }

const (
	unreachable   = "the broker is unreachable: check --brokers, that it is running, and the addresses that the cluster advertises"
	noCoordinator = "the cluster has no coordinator, because its topic __transaction_state or __consumer_offsets is missing or offline: on fewer than three brokers, " +
		"set transaction.state.log.replication.factor, transaction.state.log.min.isr and offsets.topic.replication.factor to 1; otherwise bring the brokers back"
	wrongPassword = "wrong user name or password: check --sasl-username, the password and --sasl-mechanism, or else the OAuth token and --oauth-extensions"
)

var causeOfCode = map[int16]string{
	kerr.SaslAuthenticationFailed.Code:           wrongPassword,
	kerr.UnsupportedSaslMechanism.Code:           "the broker does not offer this SASL mechanism: check --sasl-mechanism",
	kerr.IllegalSaslState.Code:                   "the broker expects no SASL login on this port: check --brokers, or drop the --sasl flags",
	kerr.TopicAuthorizationFailed.Code:           "an ACL on the topic is missing: see docs/security.md for those needed",
	kerr.GroupAuthorizationFailed.Code:           "an ACL on the consumer group is missing: see docs/security.md for those needed",
	kerr.TransactionalIDAuthorizationFailed.Code: "an ACL on the transactional id is missing: see docs/security.md for those needed",
	kerr.ClusterAuthorizationFailed.Code:         "an ACL on the cluster is missing: see docs/security.md for those needed",
}

// Explain puts the likely cause and fix in front of an error from a Kafka
// client, and wraps it. It returns nil and errors it does not know unchanged.
func Explain(err error) error {
	if err == nil || is[*explained](err) {
		return err
	}
	if errors.Is(err, kerr.SaslAuthenticationFailed) && strings.Contains(err.Error(), "Too many connects") { // as Amazon MSK words it
		return &explained{cause: "the broker limits how fast clients may log in, and will take this one later", err: err}
	}
	if cause := refusal(err); cause != "" {
		return &explained{cause: cause, refused: true, err: err}
	}
	if operation, ok := errors.AsType[*net.OpError](err); ok && operation.Op == "dial" && !hungUp(err) && !errors.Is(err, context.Canceled) {
		return &explained{cause: unreachable, err: err}
	}
	if errors.Is(err, kerr.CoordinatorNotAvailable) {
		return &explained{cause: noCoordinator, err: err}
	}
	if hungUp(err) && !is[*kgo.ErrFirstReadEOF](err) { // that one explains itself
		return &explained{err: err, cause: "the broker closed the connection: it may be restarting; if this goes on, " +
			"look for a wrong user name or password, or a missing --tls, --tls-cert-file or --sasl-mechanism"}
	}
	return err
}

// Refused reports whether err is about credentials, certificates or ACLs, so
// that trying again cannot help until someone changes them.
func Refused(err error) bool {
	known, ok := errors.AsType[*explained](Explain(err))
	return ok && known.refused
}

// Unanswered reports whether a broker could not be reached, or hung up.
func Unanswered(err error) bool { return !Refused(err) && (is[*net.OpError](err) || hungUp(err)) }

func refusal(err error) string {
	if answer, ok := errors.AsType[*kerr.Error](err); ok {
		return causeOfCode[answer.Code]
	}
	switch {
	case is[x509.UnknownAuthorityError](err):
		return "the broker's certificate comes from an unknown CA: give that CA's certificate with --tls-ca-file"
	case is[x509.HostnameError](err):
		return "the broker's certificate is for another name: use that name in --brokers, or give it with --tls-server-name"
	case is[*tls.CertificateVerificationError](err):
		return "the broker's certificate is not valid: check its dates, this machine's clock and --tls-ca-file"
	case is[tls.RecordHeaderError](err):
		return "the broker does not speak TLS on this port: check --brokers, or drop the --tls flags"
	case certificateAlert(err):
		return "the broker wants a client certificate that it trusts: check --tls-cert-file and --tls-key-file"
	}
	return ""
}

// certificateAlert goes by text, because crypto/tls does not export the alerts that it receives.
func certificateAlert(err error) bool {
	operation, ok := errors.AsType[*net.OpError](err)
	return ok && operation.Op == "remote error" && strings.Contains(operation.Err.Error(), "certificate")
}

func hungUp(err error) bool {
	return slices.ContainsFunc([]error{io.EOF, io.ErrUnexpectedEOF, syscall.ECONNRESET, syscall.EPIPE},
		func(target error) bool { return errors.Is(err, target) })
}

func is[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}
