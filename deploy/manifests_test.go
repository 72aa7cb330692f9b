package deploy

import (
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
)

// manifests lists the files of this folder and below, code aside.
func manifests(t *testing.T) (paths []string) {
	t.Helper()
	err := filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && filepath.Ext(path) != ".go" {
			paths = append(paths, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return paths
}

// variable matches NAME=value, NAME: value, and a name whose value is on the next line.
var variable = regexp.MustCompile(`(SLIDEMATCH_\w+)(?:(?:=|: |\n *value: )"?([^"\n]*))?`)

func TestEveryVariableIsASettingWithAnAllowedValue(t *testing.T) {
	groups := func() []any { return []any{&config.Service{}, &config.Viewer{}, &config.Logging{}} }
	var known []string
	for _, group := range groups() {
		for _, setting := range config.Describe(group) {
			known = append(known, setting.Variable)
		}
	}
	found := 0
	for _, path := range append(manifests(t), "../docs/deploy.md") {
		var variables []string
		for _, match := range variable.FindAllStringSubmatch(read(t, path), -1) {
			if !slices.Contains(known, match[1]) {
				t.Errorf("%s: %s is not a setting", path, match[1])
			}
			variables = append(variables, match[1]+"="+match[2])
		}
		found += len(variables)
		for _, group := range groups() {
			if err := config.Load(group, nil, variables); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
	if found == 0 {
		t.Error("found no variable to check")
	}
}

func TestPortsAgreeWithTheDefaults(t *testing.T) {
	_, metrics, _ := net.SplitHostPort(config.Default[config.Service]().HTTPAddr)
	_, page, _ := net.SplitHostPort(config.Default[config.View]().ViewAddr)
	for path, wanted := range map[string][]string{
		"Dockerfile":                      {"SLIDEMATCH_HTTP_ADDR=:" + metrics, "SLIDEMATCH_VIEW_ADDR=:" + page},
		"compose.yaml":                    {":" + page + `"]`},
		"prometheus/prometheus.yml":       {"port: " + metrics},
		"kubernetes/base/deployment.yaml": {"containerPort: " + metrics},
	} {
		for _, text := range wanted {
			if !strings.Contains(read(t, path), text) {
				t.Errorf("%s lacks %q", path, text)
			}
		}
	}
}

func TestComposePublishesOnLoopbackOnly(t *testing.T) {
	lists := values(t, "compose.yaml", "ports")
	if len(lists) == 0 {
		t.Fatal("found no ports")
	}
	for _, ports := range lists {
		for _, port := range ports.Content {
			if !strings.HasPrefix(port.Value, "127.0.0.1:") {
				t.Errorf("line %d publishes %s to the network", port.Line, port.Value)
			}
		}
	}
}

func TestEveryFileThatIsNamedExists(t *testing.T) {
	var named []string
	for _, volumes := range values(t, "compose.yaml", "volumes") {
		for _, volume := range volumes.Content {
			source, _, _ := strings.Cut(volume.Value, ":")
			named = append(named, source)
		}
	}
	for _, path := range manifests(t) {
		if filepath.Base(path) != "kustomization.yaml" {
			continue
		}
		files := values(t, path, "path")
		for _, list := range append(values(t, path, "resources"), values(t, path, "components")...) {
			files = append(files, list.Content...)
		}
		for _, file := range files {
			named = append(named, filepath.Join(filepath.Dir(path), file.Value))
		}
	}
	for _, path := range append(named, filepath.Join("..", texts(t, "compose.yaml", "dockerfile")[0])) {
		if _, err := os.Stat(path); err != nil {
			t.Error(err)
		}
	}
}

func TestTheImageIsBuiltWithTheModulesGo(t *testing.T) {
	release := regexp.MustCompile(`(?m)^go (\d+\.\d+)`).FindStringSubmatch(read(t, "../go.mod"))[1]
	if !strings.Contains(read(t, "Dockerfile"), " golang:"+release+" ") {
		t.Errorf("the Dockerfile does not build with Go %s", release)
	}
}

func TestTheBuilderIsGivenEveryPackageOfTheBinary(t *testing.T) {
	folders, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", "{{with .Module}}{{if .Main}}{{slice $.ImportPath (len .Path)}}{{end}}{{end}}", "../cmd/slidematch").Output()
	must(t, err)
	patterns := strings.Split(read(t, "../.dockerignore"), "\n")
	for folder := range strings.FieldsSeq(string(folders) + " /go.mod /go.sum") {
		top, _, _ := strings.Cut(folder[1:], "/")
		if !slices.Contains(patterns, "!"+top) || slices.ContainsFunc(patterns, func(ignored string) bool { return strings.HasPrefix(folder+"/", "/"+ignored+"/") }) {
			t.Errorf(".dockerignore keeps %s from the builder", folder[1:])
		}
	}
}
