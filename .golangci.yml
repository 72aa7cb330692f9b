version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocognit
    - gocritic
    - intrange
    - misspell
    - modernize
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    # The import rules of docs/architecture.md.
    depguard:
      rules:
        algo:
          files: ["${base-path}/algo/**", "!$test"]
          list-mode: strict
          allow: [$gostd, github.com/slidematch/slidematch/algo, github.com/slidematch/slidematch/internal/wire]
          deny:
            - {pkg: os, desc: algorithms do no I/O}
            - {pkg: net, desc: algorithms do no I/O}
            - {pkg: time, desc: algorithms read no clock}
        event:
          files: ["${base-path}/event/**", "!$test"]
          list-mode: strict
          allow: [$gostd, github.com/slidematch/slidematch/internal/input/times]
        config:
          files: ["${base-path}/config/**", "!$test"]
          list-mode: lax
          allow: [github.com/slidematch/slidematch/algo$, github.com/slidematch/slidematch/internal/input/charset, github.com/slidematch/slidematch/internal/input/times]
          deny:
            - {pkg: github.com/slidematch/slidematch, desc: nearly every package imports config}
        input:
          files: ["${base-path}/internal/input/**", "!$test"]
          list-mode: lax
          allow: [github.com/slidematch/slidematch/algo$, github.com/slidematch/slidematch/config, github.com/slidematch/slidematch/event, github.com/slidematch/slidematch/internal/input, github.com/slidematch/slidematch/internal/wire]
          deny:
            - {pkg: github.com/slidematch/slidematch, desc: readers know no window and no command}
        window:
          files: ["${base-path}/internal/window/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/slidematch/slidematch/algo
            - github.com/slidematch/slidematch/config
            - github.com/slidematch/slidematch/event
            - github.com/cespare/xxhash/v2
            - github.com/slidematch/slidematch/internal/input$
            - github.com/slidematch/slidematch/internal/input/ticket
            - github.com/slidematch/slidematch/internal/rule
            - github.com/slidematch/slidematch/internal/window
            - github.com/slidematch/slidematch/internal/wire
        rule:
          files: ["${base-path}/internal/rule/**", "!$test"]
          list-mode: lax
          allow: [github.com/slidematch/slidematch/algo, github.com/slidematch/slidematch/config, github.com/slidematch/slidematch/internal/input/ticket]
          deny:
            - {pkg: github.com/slidematch/slidematch, desc: a rule knows no window}
            - {pkg: time, desc: a rule reads no clock}
        step:
          files: ["${base-path}/internal/window/step/**", "!$test"]
          deny:
            - {pkg: github.com/slidematch/slidematch/internal/window, desc: every stage imports step}
        order:
          files: ["${base-path}/internal/window/order/**", "!$test"]
          list-mode: lax
          allow: [github.com/slidematch/slidematch/internal/window/step]
          deny:
            - {pkg: github.com/slidematch/slidematch/internal/window, desc: the first stage knows only step}
        market:
          files: ["${base-path}/internal/window/market/**", "!$test"]
          list-mode: lax
          allow: [github.com/slidematch/slidematch/internal/window/capacity, github.com/slidematch/slidematch/internal/window/order, github.com/slidematch/slidematch/internal/window/reserve, github.com/slidematch/slidematch/internal/window/step]
          deny:
            - {pkg: github.com/slidematch/slidematch/internal/window, desc: a market is given its solver and knows no policy}
        policy:
          files: ["${base-path}/internal/window/policy/**", "!$test"]
          list-mode: lax
          allow: [github.com/slidematch/slidematch/internal/window/order, github.com/slidematch/slidematch/internal/window/reserve, github.com/slidematch/slidematch/internal/window/step]
          deny:
            - {pkg: github.com/slidematch/slidematch/internal/window, desc: a policy sees the market through its own interfaces}
        reserve:
          files: ["${base-path}/internal/window/reserve/**", "!$test"]
          deny:
            - {pkg: github.com/slidematch/slidematch/internal/window, desc: it knows tickets and no stage}
        kafka:
          files: ["${base-path}/internal/kafka/**", "!$test"]
          list-mode: lax
          allow: [github.com/slidematch/slidematch/config, github.com/slidematch/slidematch/internal/kafka]
          deny:
            - {pkg: github.com/slidematch/slidematch, desc: connecting needs only the settings}
        service:
          files: ["${base-path}/consumer/**", "${base-path}/producer/**", "${base-path}/subscriber/**", "!$test"]
          deny:
            - {pkg: github.com/slidematch/slidematch/internal/cli, desc: the libraries know no command}
        statelog:
          files: ["${base-path}/consumer/internal/statelog/**", "!$test"]
          deny:
            - {pkg: github.com/slidematch/slidematch/consumer/internal/legacy, desc: old formats depend on the log and not the log on them}
        product:
          files: ["!$test", "!${base-path}/internal/testkit/**", "!${base-path}/bench/**"]
          deny:
            - {pkg: github.com/slidematch/slidematch/internal/testkit, desc: only tests and benchmarks use it}
        examples:
          files: ["**/example*_test.go"]
          deny:
            - {pkg: github.com/slidematch/slidematch/internal, desc: an example must compile outside this module}
            - {pkg: github.com/slidematch/slidematch/algo/internal, desc: an example must compile outside this module}
            - {pkg: github.com/slidematch/slidematch/consumer/internal, desc: an example must compile outside this module}
    errcheck:
      # These write to terminals and buffers, whose errors show at the flush.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    gocognit:
      min-complexity: 30
    nolintlint:
      require-explanation: true
      require-specific: true
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable: [gofmt]
