package deploy

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

// kubectl runs a command against the test's own API server, and returns all that it prints.
type kubectl func(input string, args ...string) (string, error)

// startAPIServer has no nodes, so it checks and stores pods, and starts none.
func startAPIServer(t *testing.T) kubectl {
	programs, home := filepath.Join(testtool.Installed(t, "kubernetes", "deploy/install.sh"), "bin"), t.TempDir()
	store, peer, address, token := "http://"+freeAddress(t), "http://"+freeAddress(t), freeAddress(t), rand.Text()
	serve(t, func() bool { return fetch(store+"/health") != "" }, filepath.Join(programs, "etcd"), "--listen-client-urls", store, "--advertise-client-urls", store,
		"--listen-peer-urls", peer, "--initial-advertise-peer-urls", peer, "--initial-cluster", "default="+peer)

	run := func(input string, args ...string) (string, error) {
		cmd := exec.CommandContext(t.Context(), filepath.Join(programs, "kubectl"), append([]string{
			"--server", "https://" + address, "--certificate-authority", filepath.Join(home, "apiserver.crt"), "--token", token, "--namespace", "matching", "--warnings-as-errors",
		}, args...)...)
		cmd.Env, cmd.Stdin = []string{"HOME=" + home}, strings.NewReader(input)
		output, err := cmd.CombinedOutput()
		return string(output), err
	}
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	must(t, err)
	keyFile := write(t, "key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)})))
	host, port, _ := net.SplitHostPort(address)
	ready := func() bool {
		connection, err := net.Dial("tcp", address)
		if err != nil || connection.Close() != nil {
			return false
		}
		_, err = run("", "get", "--raw", "/readyz")
		return err == nil
	}
	serve(t, ready, filepath.Join(programs, "kube-apiserver"), "--etcd-servers", store, "--cert-dir", home,
		"--bind-address", host, "--advertise-address", host, "--secure-port", port, "--endpoint-reconciler-type", "none",
		"--token-auth-file", write(t, "tokens.csv", token+",tester,1,system:masters"), "--authorization-mode", "RBAC",
		"--service-account-issuer", "https://"+address, "--service-account-key-file", keyFile, "--service-account-signing-key-file", keyFile,
		"--disable-admission-plugins", "ServiceAccount") // no controller is there to make the default account
	return run
}

const restrictedNamespace = `{"apiVersion": "v1", "kind": "Namespace", "metadata": {"name": "matching", "labels":
	{"pod-security.kubernetes.io/enforce": "restricted", "pod-security.kubernetes.io/warn": "restricted"}}}`

func TestManifestsApplyUnderRestricted(t *testing.T) {
	t.Parallel()
	try := startAPIServer(t)
	run := func(input string, args ...string) string {
		t.Helper()
		output, err := try(input, args...)
		if err != nil {
			t.Fatalf("kubectl %s: %v\n%s", args, err, output)
		}
		return output
	}
	run(restrictedNamespace, "apply", "-f", "-")
	run("", "apply", "-k", "kubernetes", "--validate=strict")

	var deployments struct {
		Items []struct {
			Spec struct {
				Template struct{ Spec json.RawMessage }
			}
		}
	}
	must(t, json.Unmarshal([]byte(run("", "get", "deployments", "-o", "json")), &deployments))
	if len(deployments.Items) != 2 {
		t.Fatalf("%d deployments, want the service and the page", len(deployments.Items))
	}
	settings := strings.TrimSpace(run("", "get", "configmaps", "-o", "jsonpath={.items[0].metadata.name}"))
	for i, d := range deployments.Items {
		pod := fmt.Sprintf(`{"apiVersion": "v1", "kind": "Pod", "metadata": {"name": "pod-%d"}, "spec": %s}`, i, d.Spec.Template.Spec)
		run(pod, "create", "-f", "-")
		if !strings.Contains(pod, `"`+settings+`"`) || !strings.Contains(pod, "slidematch:dev") || !strings.Contains(pod, "slidematch-kafka") {
			t.Errorf("a pod lacks the settings %s, the image or the secret: %s", settings, pod)
		}
		lax := strings.Replace(pod, `"allowPrivilegeEscalation": false`, `"allowPrivilegeEscalation": true`, 1)
		if output, _ := try(lax, "create", "-f", "-"); !strings.Contains(output, "violates PodSecurity") {
			t.Errorf("the server does not enforce restricted: %s", output)
		}
	}

	// Only the Prometheus Operator knows a PodMonitor, so this one is built, and not applied.
	folder := filepath.Join(t.TempDir(), "kubernetes")
	must(t, os.CopyFS(folder, os.DirFS("kubernetes")))
	top := filepath.Join(folder, "kustomization.yaml")
	must(t, os.WriteFile(top, []byte(strings.Replace(read(t, top), "# - pod-monitor", "- pod-monitor", 1)), 0o600))
	if !strings.Contains(run("", "kustomize", folder), "kind: PodMonitor") {
		t.Error("the component pod-monitor adds no PodMonitor")
	}
}
