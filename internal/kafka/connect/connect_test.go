package connect_test

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/kafka/connect"
	"github.com/slidematch/slidematch/internal/kafka/kafkago"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// writers send one record with each library, and explain a failure.
var writers = map[string]func(ctx context.Context, settings config.Kafka, topic string) error{
	"franz-go": func(ctx context.Context, settings config.Kafka, topic string) error {
		if err := connect.Ping(ctx, settings); err != nil {
			return err
		}
		client, err := connect.NewClient(settings, kgo.DisableIdempotentWrite())
		if err != nil {
			return err
		}
		defer client.Close()
		return connect.Explain(client.ProduceSync(ctx, &kgo.Record{Topic: topic, Value: []byte("x")}).FirstErr())
	},
	"kafka-go": func(ctx context.Context, settings config.Kafka, topic string) error {
		transport, err := kafkago.NewTransport(settings)
		if err != nil {
			return err
		}
		defer transport.CloseIdleConnections()
		writer := &kafka.Writer{Addr: kafkago.Address(settings), Transport: transport, Topic: topic,
			RequiredAcks: kafka.RequireAll, BatchTimeout: time.Millisecond}
		return errors.Join(kafkago.Explain(writer.WriteMessages(ctx, kafka.Message{Value: []byte("x")})), writer.Close())
	},
}

// check writes with both libraries, and wants success or an error that says cause.
func check(t *testing.T, name string, settings config.Kafka, topic, cause string) {
	t.Helper()
	for library, write := range writers {
		err := write(kafkatest.Context(t), settings, topic)
		switch {
		case cause == "" && err != nil:
			t.Errorf("%s, %s: %v", name, library, err)
		case cause == "":
		case err == nil || !strings.Contains(err.Error(), cause):
			t.Errorf("%s, %s: got %v, want an error that says %q", name, library, err, cause)
		case settings.SASLPassword != "" && strings.Contains(err.Error(), string(settings.SASLPassword)):
			t.Errorf("%s, %s: the password shows in %v", name, library, err)
		}
	}
}

func with(settings config.Kafka, change func(*config.Kafka)) config.Kafka {
	change(&settings)
	return settings
}

func newAuthority(t *testing.T) *kafkatest.Authority {
	t.Helper()
	authority, err := kafkatest.NewAuthority(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	return authority
}

func writeFile(t *testing.T, path, content string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

var mechanisms = []string{config.SASLPlain, config.SASLScramSHA256, config.SASLScramSHA512}

// checkLogin tries a user's good settings, and the mistakes that both kinds of broker show alike.
func checkLogin(t *testing.T, good config.Kafka, topic string) {
	t.Helper()
	check(t, "good", good, topic, "")
	check(t, "server name", with(good, func(k *config.Kafka) { k.TLSServerName = kafkatest.BrokerName }), topic, "")
	check(t, "password file", with(good, func(k *config.Kafka) {
		k.SASLPasswordFile = writeFile(t, filepath.Join(t.TempDir(), "password"), "\ufeff"+string(k.SASLPassword)+"\r\n")
		k.SASLPassword = ""
	}), topic, "")
	check(t, "wrong password", with(good, func(k *config.Kafka) { k.SASLPassword = "hunter2" }), topic, "wrong user name or password")
	check(t, "other CA", with(good, func(k *config.Kafka) { k.TLSCAFile = newAuthority(t).File }), topic, "unknown CA")
	check(t, "other name", with(good, func(k *config.Kafka) { k.TLSServerName = "other.test" }), topic, "--tls-server-name")
}

func TestLoginOnTheEmbeddedBroker(t *testing.T) {
	authority := newAuthority(t)
	serverTLS, err := authority.ServerTLS(tls.NoClientCert)
	if err != nil {
		t.Fatal(err)
	}
	for _, mechanism := range mechanisms {
		t.Run(mechanism, func(t *testing.T) {
			cluster := kafkatest.Embedded(t, kfake.TLS(serverTLS), kfake.SeedTopics(1, "topic"),
				kfake.EnableSASL(), kfake.Superuser(strings.ToUpper(mechanism), "me", "right-one"))
			checkLogin(t, config.Kafka{Brokers: cluster.Settings.Brokers, TLSCAFile: authority.File,
				SASLMechanism: mechanism, SASLUsername: "me", SASLPassword: "right-one"}, "topic")
		})
	}
}

func TestLoginOnApacheKafka(t *testing.T) {
	cluster := kafkatest.Apache(t)
	for _, mechanism := range mechanisms {
		t.Run(mechanism, func(t *testing.T) {
			user, topic := cluster.SASLUser(t, mechanism), kafkatest.Name("topic")
			cluster.CreateTopic(t, topic, 1)
			cluster.Allow(t, user.SASLUsername, kadm.NewACLs().Topics(topic).ResourcePatternType(kadm.ACLPatternLiteral).Operations(kadm.OpDescribe))
			check(t, "no ACL to write", user, topic, "an ACL on the topic is missing")
			cluster.Allow(t, user.SASLUsername, kadm.NewACLs().Topics(topic).ResourcePatternType(kadm.ACLPatternLiteral).Operations(kadm.OpWrite))
			checkLogin(t, user, topic)
		})
	}
}

func TestMutualTLSOnApacheKafka(t *testing.T) {
	cluster, name, topic := kafkatest.Apache(t), kafkatest.Name("client"), kafkatest.Name("topic")
	cluster.CreateTopic(t, topic, 1)
	cluster.Allow(t, "CN="+name, kadm.NewACLs().Topics(topic).ResourcePatternType(kadm.ACLPatternLiteral).Operations(kadm.OpWrite))
	good := cluster.CertifiedUser(t, name)
	check(t, "good", good, topic, "")
	check(t, "no certificate", with(good, func(k *config.Kafka) { k.TLSCertFile, k.TLSKeyFile = "", "" }), topic, "--tls-cert-file")
	check(t, "untrusted certificate", with(good, func(k *config.Kafka) {
		k.TLSCertFile, k.TLSKeyFile, _ = newAuthority(t).Issue(name)
	}), topic, "--tls-cert-file")
}

func TestPingNamesAProtocolMismatch(t *testing.T) {
	cluster := kafkatest.Apache(t)
	user := cluster.SASLUser(t, config.SASLPlain)
	for cause, settings := range map[string]config.Kafka{
		"expects TLS":           with(user, func(k *config.Kafka) { k.TLSCAFile = "" }),
		"expects a SASL login":  {Brokers: user.Brokers, TLSCAFile: user.TLSCAFile},
		"does not speak TLS":    with(user, func(k *config.Kafka) { k.Brokers = cluster.Settings.Brokers }),
		"expects no SASL login": with(user, func(k *config.Kafka) { k.Brokers, k.TLSCAFile = cluster.Settings.Brokers, "" }),
	} {
		if err := connect.Ping(kafkatest.Context(t), settings); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want an error that says %q", err, cause)
		}
	}
}

func TestUnreachableBroker(t *testing.T) {
	gone := kafkatest.Embedded(t)
	gone.Close()
	check(t, "closed port", gone.Settings, "topic", "unreachable")
	if err := connect.Ping(t.Context(), gone.Settings); connect.Refused(err) {
		t.Errorf("%v counts as refused, though the broker may come back", err)
	}
}

func TestRotatedPasswordIsUsedByALiveClient(t *testing.T) {
	cluster := kafkatest.Embedded(t, kfake.EnableSASL(), kfake.Superuser("PLAIN", "me", "new"))
	file := writeFile(t, filepath.Join(t.TempDir(), "password"), "old")
	client, err := connect.NewClient(config.Kafka{Brokers: cluster.Settings.Brokers,
		SASLMechanism: config.SASLPlain, SASLUsername: "me", SASLPasswordFile: file})
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	if client.Ping(t.Context()) == nil {
		t.Fatal("the old password was taken")
	}
	writeFile(t, file, "new")
	if err := client.Ping(t.Context()); err != nil {
		t.Error(err)
	}
}

func TestUnusableFilesAreRefusedByName(t *testing.T) {
	dir := t.TempDir()
	junk, empty := writeFile(t, filepath.Join(dir, "junk"), "hunter2"), writeFile(t, filepath.Join(dir, "empty"), "\n")
	for _, c := range []struct {
		flag     string
		settings config.Kafka
	}{
		{"tls-ca-file", config.Kafka{TLSCAFile: filepath.Join(dir, "absent")}},
		{"tls-ca-file", config.Kafka{TLSCAFile: junk}},
		{"tls-cert-file", config.Kafka{TLSCertFile: junk, TLSKeyFile: junk}},
		{"tls-key-file", config.Kafka{TLSCertFile: junk, TLSKeyFile: "-----BEGIN PRIVATE KEY----- hunter2"}},
		{"sasl-password-file", config.Kafka{SASLMechanism: "plain", SASLUsername: "me", SASLPasswordFile: empty}},
	} {
		c.settings.Brokers = []string{"localhost:9092"}
		_, err := connect.Options(c.settings)
		if refused, ok := errors.AsType[*config.Error](err); !ok || refused.Flag != c.flag || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("got %v, want a refusal of --%s that shows no content", err, c.flag)
		}
	}
}

func TestExplainLeavesOtherErrorsAlone(t *testing.T) {
	for _, err := range []error{nil, context.Canceled, errors.New("other")} {
		if got := connect.Explain(err); got != err { //nolint:errorlint // it must be the very same
			t.Errorf("Explain(%v) = %v", err, got)
		}
	}
}

func TestALimitOnLoginsIsNoWrongPassword(t *testing.T) {
	limited := fmt.Errorf("%s: %w", "[a1b2]: Too many connects", kerr.SaslAuthenticationFailed)
	if connect.Refused(limited) || !connect.Refused(kerr.SaslAuthenticationFailed) {
		t.Errorf("a limited login gives %v", connect.Explain(limited))
	}
}
