package kafkatest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"net"
	"os"
	"path/filepath"
	"time"
)

// BrokerName is the host name in the brokers' certificates, beside 127.0.0.1.
const BrokerName = "broker.test"

// Authority is a throwaway certificate authority.
type Authority struct {
	// File holds its certificate in PEM form.
	File string

	dir         string
	certificate *x509.Certificate
	key         *ecdsa.PrivateKey
	own, broker pemPair
}

type pemPair struct{ certificate, key []byte }

// NewAuthority makes an authority that keeps its files in dir.
func NewAuthority(dir string) (*Authority, error) {
	a := &Authority{File: filepath.Join(dir, "ca.pem"), dir: dir}
	a.certificate = template("slidematch test CA")
	a.certificate.IsCA, a.certificate.BasicConstraintsValid = true, true
	a.certificate.KeyUsage = x509.KeyUsageCertSign
	var err error
	if a.own, err = a.sign(a.certificate); err != nil {
		return nil, err
	}
	broker := template(BrokerName)
	broker.DNSNames, broker.IPAddresses = []string{BrokerName}, []net.IP{net.IPv4(127, 0, 0, 1)}
	if a.broker, err = a.sign(broker); err != nil {
		return nil, err
	}
	return a, os.WriteFile(a.File, a.own.certificate, 0o600)
}

// Issue writes a client certificate for the principal "CN=name", and its key.
func (a *Authority) Issue(name string) (certFile, keyFile string, err error) {
	pair, err := a.sign(template(name))
	if err != nil {
		return "", "", err
	}
	certFile, keyFile = filepath.Join(a.dir, name+".pem"), filepath.Join(a.dir, name+".key")
	return certFile, keyFile, errors.Join(os.WriteFile(certFile, pair.certificate, 0o600), os.WriteFile(keyFile, pair.key, 0o600))
}

// ServerTLS returns the configuration of an embedded broker that this authority vouches for.
func (a *Authority) ServerTLS(clients tls.ClientAuthType) (*tls.Config, error) {
	pair, err := tls.X509KeyPair(a.broker.certificate, a.broker.key)
	trusted := x509.NewCertPool()
	trusted.AppendCertsFromPEM(a.own.certificate)
	return &tls.Config{Certificates: []tls.Certificate{pair}, ClientCAs: trusted, ClientAuth: clients}, err
}

func template(name string) *x509.Certificate {
	return &x509.Certificate{
		Subject:   pkix.Name{CommonName: name},
		NotBefore: time.Now().Add(-time.Hour),
		NotAfter:  time.Now().Add(24 * time.Hour),
		KeyUsage:  x509.KeyUsageDigitalSignature,
	}
}

// sign makes a key and its certificate. The first one signed is the authority's own.
func (a *Authority) sign(subject *x509.Certificate) (pemPair, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return pemPair{}, err
	}
	if a.key == nil {
		a.key = key
	}
	certificate, err := x509.CreateCertificate(rand.Reader, subject, a.certificate, key.Public(), a.key)
	if err != nil {
		return pemPair{}, err
	}
	private, err := x509.MarshalPKCS8PrivateKey(key)
	return pemPair{
		certificate: pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}),
		key:         pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}),
	}, err
}
