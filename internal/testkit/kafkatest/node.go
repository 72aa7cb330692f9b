package kafkatest

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// Kafka infers the protocol of a listener from these names.
const (
	plainListener      = "PLAINTEXT"
	controllerListener = "CONTROLLER"
	saslListener       = "SASL_SSL"
	mutualListener     = "SSL"
)

// Node is one Apache Kafka process. It keeps its data and addresses across
// restarts. Its methods must not be called concurrently.
type Node struct {
	ID int

	dir       string
	flags     []string
	addresses map[string]string
	process   *Process
}

func newNode(id int, dir string, flags []string) (*Node, error) {
	node := &Node{ID: id, dir: dir, flags: flags, addresses: map[string]string{}}
	for _, listener := range []string{plainListener, controllerListener, saslListener, mutualListener} {
		address, err := FreeAddress()
		if err != nil {
			return nil, err
		}
		node.addresses[listener] = address
	}
	return node, os.Mkdir(dir, 0o755)
}

var addressesGiven sync.Map

// FreeAddress returns a loopback address for another process to listen on. The
// port is below those of outgoing connections, which could take it in the meantime.
func FreeAddress() (string, error) {
	for range 100 {
		address := fmt.Sprintf("127.0.0.1:%d", 12000+rand.IntN(20000))
		if _, given := addressesGiven.LoadOrStore(address, true); given {
			continue
		}
		if listener, err := net.Listen("tcp", address); err == nil {
			return address, listener.Close()
		}
	}
	return "", errors.New("found no free port on loopback")
}

func (n *Node) listeners(names ...string) string {
	var urls []string
	for _, name := range names {
		urls = append(urls, name+"://"+n.addresses[name])
	}
	return strings.Join(urls, ",")
}

// DataDir returns the folder that holds the node's partitions.
func (n *Node) DataDir() string { return filepath.Join(n.dir, "data") }

func (n *Node) propertiesFile() string { return filepath.Join(n.dir, "server.properties") }
func (n *Node) logFile() string        { return filepath.Join(n.dir, "log") }

func (n *Node) format(ctx context.Context, clusterID string, properties map[string]string) error {
	var text strings.Builder
	for name, value := range properties {
		fmt.Fprintf(&text, "%s=%s\n", name, strings.NewReplacer(`\`, `\\`, "\n", `\n`).Replace(value))
	}
	if err := os.WriteFile(n.propertiesFile(), []byte(text.String()), 0o600); err != nil {
		return err
	}
	tool := []string{"kafka.tools.StorageTool", "format", "--cluster-id", clusterID, "--config", n.propertiesFile()}
	return runTethered(exec.CommandContext(ctx, "java", slices.Concat(n.flags, tool)...))
}

// Start starts a node that is not running, and waits until it serves.
func (n *Node) Start(ctx context.Context) error {
	log, err := os.Create(n.logFile())
	if err != nil {
		return err
	}
	defer log.Close() //nolint:errcheck // only the child writes to it
	java := exec.Command("java", slices.Concat(n.flags, []string{"kafka.Kafka", n.propertiesFile()})...)
	java.Stdout, java.Stderr = log, log
	if n.process, err = Tether(java); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, Patience)
	defer cancel()
	if err := poll(ctx, func() bool { return !n.process.Running() || n.serves(ctx) }); err != nil || !n.process.Running() {
		written, _ := os.ReadFile(n.logFile())
		return fmt.Errorf("node %d did not come up; its log ends:\n%s", n.ID, written[max(0, len(written)-4000):])
	}
	return nil
}

// serves reports whether the node lists itself as a live broker.
func (n *Node) serves(ctx context.Context) bool {
	client, err := kgo.NewClient(kgo.SeedBrokers(n.addresses[plainListener]))
	if err != nil {
		return false
	}
	defer client.Close()
	request := kmsg.NewPtrMetadataRequest()
	request.Topics = []kmsg.MetadataRequestTopic{}
	response, err := request.RequestWith(ctx, client.SeedBrokers()[0])
	return err == nil && slices.ContainsFunc(response.Brokers, func(b kmsg.MetadataResponseBroker) bool { return int(b.NodeID) == n.ID })
}

// Stop shuts the node down in good order.
func (n *Node) Stop() { n.end(syscall.SIGTERM) }

// Kill ends the node at once, as kill -9 does.
func (n *Node) Kill() { n.end(os.Kill) }

func (n *Node) end(signal os.Signal) {
	if n.process != nil {
		n.process.End(signal)
	}
}
