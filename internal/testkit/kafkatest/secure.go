package kafkatest

import (
	"crypto/rand"
	"errors"
	"fmt"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/kafka/connect"
)

// PLAIN's users are fixed when the broker starts, so there is only one.
const (
	plainUser     = "plain-user"
	plainPassword = "plain-test-password"
)

func (a *Authority) brokerProperties() map[string]string {
	const scramLogin = "org.apache.kafka.common.security.scram.ScramLoginModule required;"
	return map[string]string{
		"listener.security.protocol.map": "PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL_SSL:SASL_SSL,SSL:SSL",
		"authorizer.class.name":          "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
		"super.users":                    "User:ANONYMOUS", // whoever comes in plain text

		"ssl.keystore.type":                 "PEM",
		"ssl.keystore.key":                  string(a.broker.key),
		"ssl.keystore.certificate.chain":    string(a.broker.certificate),
		"ssl.truststore.type":               "PEM",
		"ssl.truststore.certificates":       string(a.own.certificate),
		"listener.name.ssl.ssl.client.auth": "required",

		"sasl.enabled.mechanisms":                               "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512,OAUTHBEARER",
		"listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config": scramLogin,
		"listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config": scramLogin,
		"listener.name.sasl_ssl.plain.sasl.jaas.config": fmt.Sprintf(
			"org.apache.kafka.common.security.plain.PlainLoginModule required user_%s=%q;", plainUser, plainPassword),
	}
}

func (c *Cluster) secured(tb testing.TB, listener string) config.Kafka {
	tb.Helper()
	if c.authority == nil {
		tb.Fatal("the cluster was started without Options.Secure")
	}
	settings := config.Kafka{TLSCAFile: c.authority.File}
	for _, node := range c.Nodes {
		settings.Brokers = append(settings.Brokers, node.addresses[listener])
	}
	return settings
}

// SASLUser returns the settings of a user who logs in over TLS, with one of
// config's mechanisms. A SCRAM user is new and has no ACL yet.
func (c *Cluster) SASLUser(tb testing.TB, mechanism string) config.Kafka {
	tb.Helper()
	settings := c.secured(tb, saslListener)
	settings.SASLMechanism = mechanism
	if mechanism == config.SASLPlain {
		settings.SASLUsername, settings.SASLPassword = plainUser, plainPassword
		return settings
	}
	user := kadm.UpsertSCRAM{User: Name("user"), Password: rand.Text(), Mechanism: kadm.ScramSha512, Iterations: 4096}
	if mechanism == config.SASLScramSHA256 {
		user.Mechanism = kadm.ScramSha256
	}
	results, err := c.Admin(tb).AlterUserSCRAMs(Context(tb), nil, []kadm.UpsertSCRAM{user})
	if err = errors.Join(err, results.Error()); err != nil {
		tb.Fatal(err)
	}
	settings.SASLUsername, settings.SASLPassword = user.User, config.Secret(user.Password)
	Eventually(tb, "the broker to know the new user", func() bool { return connect.Ping(tb.Context(), settings) == nil })
	return settings
}

// CertifiedUser returns the settings of the principal "CN=name", for mutual TLS.
func (c *Cluster) CertifiedUser(tb testing.TB, name string) config.Kafka {
	tb.Helper()
	settings := c.secured(tb, mutualListener)
	var err error
	if settings.TLSCertFile, settings.TLSKeyFile, err = c.authority.Issue(name); err != nil {
		tb.Fatal(err)
	}
	return settings
}

// Allow grants a user the resources and operations of acls, and waits until the broker lists them.
func (c *Cluster) Allow(tb testing.TB, user string, acls *kadm.ACLBuilder) {
	tb.Helper()
	ctx, admin := Context(tb), c.Admin(tb)
	defer admin.Close()
	created, err := admin.CreateACLs(ctx, acls.Allow("User:"+user).AllowHosts("*"))
	for _, result := range created {
		err = errors.Join(err, result.Err)
	}
	if err != nil {
		tb.Fatal(err)
	}
	Eventually(tb, "the ACLs of "+user, func() bool {
		results, _ := admin.DescribeACLs(ctx, acls)
		listed := 0
		for _, result := range results {
			listed += len(result.Described)
		}
		return listed >= len(created)
	})
}
