package config

import (
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
)

// Kafka says how to reach the cluster and prove who is calling.
type Kafka struct {
	Brokers []string `env:"BROKERS" envDefault:"localhost:9092" section:"Kafka" help:"Kafka brokers, as comma-separated host:port addresses"`

	TLS           bool   `env:"TLS" section:"TLS and SASL" help:"connect over TLS; every other --tls flag implies it"`
	TLSCAFile     string `env:"TLS_CA_FILE" help:"PEM file of the certificate authorities to trust instead of the system's"`
	TLSCertFile   string `env:"TLS_CERT_FILE" help:"PEM file of the client certificate, for mutual TLS"`
	TLSKeyFile    string `env:"TLS_KEY_FILE" help:"PEM file of the client certificate's private key, unencrypted"`
	TLSServerName string `env:"TLS_SERVER_NAME" help:"name to expect in the brokers' certificates, if it is not their host name"`

	SASLMechanism    string `env:"SASL_MECHANISM" allowed:"one of plain, scram-sha-256, scram-sha-512, oauthbearer" help:"SASL mechanism to log in with"`
	SASLUsername     string `env:"SASL_USERNAME" help:"user to log in as"`
	SASLPassword     Secret `env:"SASL_PASSWORD" secret:"true" help:"password; other users of the machine can see flags, so prefer the variable or the file"`
	SASLPasswordFile string `env:"SASL_PASSWORD_FILE" help:"file that holds the password, read again for each connection"`

	OAuth
}

// The values of [Kafka.SASLMechanism], which may be in any letter case.
const (
	SASLPlain       = "plain"
	SASLScramSHA256 = "scram-sha-256"
	SASLScramSHA512 = "scram-sha-512"
	SASLOAuthBearer = "oauthbearer"
)

// UsesTLS reports whether any setting asks for TLS.
func (k *Kafka) UsesTLS() bool {
	return k.TLS || k.TLSCAFile != "" || k.TLSCertFile != "" || k.TLSServerName != ""
}

// Check refuses addresses that cannot be dialled and half-given credentials.
func (k *Kafka) Check() error {
	if len(k.Brokers) == 0 {
		return &Error{Flag: "brokers", Problem: "give at least one host:port address"}
	}
	for _, address := range k.Brokers {
		if problem := addressProblem(strings.TrimSpace(address)); problem != "" {
			return &Error{Flag: "brokers", Problem: problem}
		}
	}
	switch {
	case k.TLSCertFile != "" && k.TLSKeyFile == "":
		return &Error{Flag: "tls-key-file", Problem: "give the key that belongs to --tls-cert-file"}
	case k.TLSCertFile == "" && k.TLSKeyFile != "":
		return &Error{Flag: "tls-cert-file", Problem: "give the certificate that belongs to --tls-key-file"}
	}
	return k.checkSASL()
}

func addressProblem(address string) string {
	if strings.Contains(address, "@") {
		// What precedes the @ may be a password, so it is not repeated.
		return "an address cannot hold a user; give host:port, and log in with the --sasl flags"
	}
	host, port, err := net.SplitHostPort(address)
	if number, _ := strconv.Atoi(port); err != nil || host == "" || number < 1 || number > 65535 {
		return fmt.Sprintf("%q is not an address; give host:port, such as localhost:9092", address)
	}
	return ""
}

func (k *Kafka) checkSASL() error {
	const mechanisms = "one of plain, scram-sha-256, scram-sha-512, oauthbearer"
	hasPassword := k.SASLPassword != "" || k.SASLPasswordFile != ""
	mechanism := strings.ToLower(k.SASLMechanism)
	if k.OAuth != (OAuth{}) && mechanism != SASLOAuthBearer {
		return &Error{Flag: "sasl-mechanism", Problem: "the --oauth flags need it to be oauthbearer"}
	}
	switch mechanism {
	case SASLOAuthBearer:
		if k.SASLUsername != "" || hasPassword {
			return &Error{Flag: "sasl-mechanism", Problem: "oauthbearer takes no user or password; give --oauth-client-id and --oauth-client-secret-file"}
		}
		return k.checkOAuth()
	case SASLPlain, SASLScramSHA256, SASLScramSHA512:
	case "":
		if k.SASLUsername != "" || hasPassword {
			return &Error{Flag: "sasl-mechanism", Problem: "a user or a password needs it; give " + mechanisms}
		}
		return nil
	default:
		return &Error{Flag: "sasl-mechanism", Problem: fmt.Sprintf("%q is not allowed; give %s", k.SASLMechanism, mechanisms)}
	}
	switch {
	case k.SASLUsername == "":
		return &Error{Flag: "sasl-username", Problem: "give the user to log in as"}
	case !hasPassword:
		return &Error{Flag: "sasl-password", Problem: "give the password, or a file that holds it with --sasl-password-file"}
	case k.SASLPassword != "" && k.SASLPasswordFile != "":
		return &Error{Flag: "sasl-password-file", Problem: "give either this or --sasl-password, not both"}
	}
	return nil
}

// Secret is text that does not show when it is printed, logged or marshalled.
// Convert it to a string to use it.
type Secret string

const hidden = "[hidden]"

// Format hides the secret from every verb of package fmt.
func (Secret) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, hidden) }

// MarshalText hides the secret from encoders, and so from log/slog.
func (Secret) MarshalText() ([]byte, error) { return []byte(hidden), nil }
