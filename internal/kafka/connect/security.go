package connect

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
	"strings"

	"github.com/slidematch/slidematch/config"
)

// Security is what either client library needs for TLS and SASL. The password
// and the client certificate are read again for each connection, so that they
// can be rotated under a running process.
type Security struct {
	// TLS is nil for plain text.
	TLS *tls.Config
	// Mechanism is one of config's SASL constants, or empty for no login.
	Mechanism string
	Username  string
	Password  func() (string, error)
	// Bearer is nil unless the mechanism is OAUTHBEARER.
	Bearer *Bearer
}

// NewSecurity checks the settings and the files that they name.
func NewSecurity(settings config.Kafka) (*Security, error) {
	if err := settings.Check(); err != nil {
		return nil, err
	}
	security := &Security{
		Mechanism: strings.ToLower(settings.SASLMechanism),
		Username:  settings.SASLUsername,
		Password: func() (string, error) {
			return secretFrom("sasl-password-file", settings.SASLPasswordFile, settings.SASLPassword)
		},
	}
	_, err := security.Password()
	if err == nil && security.Mechanism == config.SASLOAuthBearer {
		security.Bearer = new(Bearer)
		security.Bearer.extensions, _ = settings.Extensions() // they have been checked
		security.Bearer.tokens, err = tokensOf(settings.OAuth)
	}
	if err == nil && settings.UsesTLS() {
		security.TLS, err = tlsConfig(settings)
	}
	return security, err
}

// secretFrom reads the file that a flag names, if it names one.
func secretFrom(flag, path string, given config.Secret) (string, error) {
	if path == "" {
		return string(given), nil
	}
	content, err := readFile(flag, path)
	if err != nil {
		return "", err
	}
	// Editors and echo end a file with a line break that is no part of the password.
	content = bytes.TrimRight(content, "\r\n")
	if len(content) == 0 {
		return "", &config.Error{Flag: flag, Problem: path + " is empty; put the password in it"}
	}
	return string(content), nil
}

func tlsConfig(settings config.Kafka) (*tls.Config, error) {
	result := &tls.Config{MinVersion: tls.VersionTLS12, ServerName: settings.TLSServerName}
	if settings.TLSCAFile != "" {
		var err error
		if result.RootCAs, err = authorities("tls-ca-file", settings.TLSCAFile); err != nil {
			return nil, err
		}
	}
	if settings.TLSCertFile != "" {
		if _, err := clientCertificate(settings); err != nil {
			return nil, err
		}
		result.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
			return clientCertificate(settings)
		}
	}
	return result, nil
}

func authorities(flag, path string) (*x509.CertPool, error) {
	content, err := readFile(flag, path)
	if err != nil {
		return nil, err
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(content) {
		return nil, &config.Error{Flag: flag, Problem: path + " holds no PEM certificate; convert a JKS, PKCS #12 or DER file first"}
	}
	return pool, nil
}

func clientCertificate(settings config.Kafka) (*tls.Certificate, error) {
	certificate, err := readFile("tls-cert-file", settings.TLSCertFile)
	if err != nil {
		return nil, err
	}
	key, err := readFile("tls-key-file", settings.TLSKeyFile)
	if err != nil {
		return nil, err
	}
	pair, err := tls.X509KeyPair(certificate, key)
	if err != nil {
		return nil, &config.Error{Flag: "tls-cert-file", Problem: fmt.Sprintf(
			"%s and %s are not a PEM certificate and its unencrypted key: %v", settings.TLSCertFile, settings.TLSKeyFile, err)}
	}
	return &pair, nil
}

func readFile(flag, path string) ([]byte, error) {
	if strings.Contains(path, "-----BEGIN") {
		// The error of opening it would repeat what may be a key.
		return nil, &config.Error{Flag: flag, Problem: "give the path of a file, not its content"}
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, &config.Error{Flag: flag, Problem: err.Error()}
	}
	return bytes.TrimPrefix(content, []byte("\ufeff")), nil
}
