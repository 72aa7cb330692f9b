# promtool test rules deploy/prometheus/alerts_test.yaml
# Series have one sample a minute. Instance a is in trouble; b comes close, and must stay silent.
rule_files: [alerts.yaml]
evaluation_interval: 1m

tests:
  - name: instances go down one after the other
    interval: 1m
    input_series:
      - {series: 'up{job="slidematch", instance="a"}', values: 1 0x20}
      - {series: 'up{job="slidematch", instance="b"}', values: 1x9 0x10}
      - {series: 'up{job="other", instance="c"}', values: 1x20}
    alert_rule_test:
      - {eval_time: 4m, alertname: SlidematchInstanceDown}
      - {eval_time: 12m, alertname: SlidematchAbsent}
      - eval_time: 12m
        alertname: SlidematchInstanceDown
        exp_alerts:
          - exp_labels: {severity: warning, job: slidematch, instance: a}
            exp_annotations: {summary: a does not answer.}
      - eval_time: 14m
        alertname: SlidematchAbsent
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: No instance of slidematch answers.}

  - name: a crash loop, but not an upgrade
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{job="slidematch", instance="a"}', values: 1x4 2x4 3x4 4x4}
      - {series: 'process_start_time_seconds{job="slidematch", instance="b"}', values: 1x9 2x9}
    alert_rule_test:
      - eval_time: 18m
        alertname: SlidematchRestarting
        exp_alerts:
          - exp_labels: {severity: warning, job: slidematch, instance: a}
            exp_annotations: {summary: a started 3 times in 30 minutes.}

  - name: never ready, but not a long restore
    interval: 1m
    input_series:
      - {series: 'slidematch_ready{instance="a"}', values: 0x15}
      - {series: 'slidematch_ready{instance="b"}', values: 1x4 0x10}
    alert_rule_test:
      - eval_time: 12m
        alertname: SlidematchNotReady
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: a is not ready. Its /readyz gives the cause.}

  - name: partitions without an owner, but not a rebalance
    interval: 1m
    input_series:
      - {series: 'slidematch_group_partitions{job="a", instance="a1"}', values: 4x9}
      - {series: 'slidematch_group_partitions{job="a", instance="a2"}', values: 4x9}
      - {series: 'slidematch_partitions{job="a", instance="a1", state="running"}', values: 4 1x8}
      - {series: 'slidematch_partitions{job="a", instance="a2", state="restoring"}', values: 0 1x8}
      - {series: 'slidematch_group_partitions{job="b", instance="b"}', values: 4x9}
      - {series: 'slidematch_partitions{job="b", instance="b", state="running"}', values: 4x4 2 4x3}
    alert_rule_test:
      - eval_time: 5m
        alertname: SlidematchPartitionUnowned
        exp_alerts:
          - exp_labels: {severity: critical, job: a}
            exp_annotations: {summary: No instance owns 2 of the group's partitions.}

  - name: a long solve and short memory
    interval: 1m
    input_series:
      - {series: 'slidematch_solving_seconds{instance="a", topic="edges", partition="0"}', values: 0+60x5}
      - {series: 'slidematch_solving_seconds{instance="b", topic="edges", partition="1"}', values: 50x5}
      - {series: 'slidematch_memory_used_ratio{instance="a"}', values: 0.7x5}
      - {series: 'slidematch_memory_used_ratio{instance="b"}', values: 0.5x3 0.7}
    alert_rule_test:
      - eval_time: 4m
        alertname: SlidematchLongSolve
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, topic: edges, partition: "0"}
            exp_annotations: {summary: Partition 0 of edges has worked on one snapshot for 4m 0s.}
      - eval_time: 4m
        alertname: SlidematchLowMemory
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: The windows of a take 70% of its memory.}

  - name: stalled, but neither busy, idle nor only forwarding
    interval: 1m
    input_series:
      - {series: 'slidematch_lag_records{instance="a", topic="edges", partition="0"}', values: 40x20}
      - {series: 'slidematch_lag_records{instance="a", topic="edges", partition="1"}', values: 2x20}
      - {series: 'slidematch_input_bytes_total{instance="a"}', values: 500x20}
      - {series: 'slidematch_repartitioned_records_total{instance="a"}', values: 0x20}
      - {series: 'slidematch_lag_records{instance="busy", topic="edges", partition="2"}', values: 40x20}
      - {series: 'slidematch_input_bytes_total{instance="busy"}', values: 0+500x20}
      - {series: 'slidematch_repartitioned_records_total{instance="busy"}', values: 0x20}
      - {series: 'slidematch_lag_records{instance="idle", topic="edges", partition="3"}', values: 0x20}
      - {series: 'slidematch_input_bytes_total{instance="idle"}', values: 500x20}
      - {series: 'slidematch_repartitioned_records_total{instance="idle"}', values: 0x20}
      - {series: 'slidematch_lag_records{instance="forwarding", topic="edges", partition="4"}', values: 40x20}
      - {series: 'slidematch_input_bytes_total{instance="forwarding"}', values: 0x20}
      - {series: 'slidematch_repartitioned_records_total{instance="forwarding"}', values: 0+9x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: SlidematchStalled
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: "a has 42 records waiting, and commits none."}

  - name: one stuck partition beside one that pauses
    interval: 1m
    input_series:
      - {series: 'slidematch_stalled_seconds{topic="edges", partition="0"}', values: 0+60x20}
      - {series: 'slidematch_stalled_seconds{topic="edges", partition="1"}', values: 0x5 0+60x8 0x10}
    alert_rule_test:
      - eval_time: 12m
        alertname: SlidematchPartitionStuck
        exp_alerts:
          - exp_labels: {severity: critical, topic: edges, partition: "0"}
            exp_annotations: {summary: Partition 0 of edges has made no progress for 12m 0s.}

  - name: a growing backlog, but neither a small nor a shrinking one
    interval: 1m
    input_series:
      - {series: 'slidematch_lag_records{topic="edges", partition="0"}', values: 200000+5000x30}
      - {series: 'slidematch_lag_records{topic="edges", partition="1"}', values: 900000-5000x30}
      - {series: 'slidematch_lag_records{topic="edges", partition="2"}', values: 0+50x30}
    alert_rule_test:
      - eval_time: 20m
        alertname: SlidematchFallingBehind
        exp_alerts:
          - exp_labels: {severity: warning, topic: edges, partition: "0"}
            exp_annotations: {summary: The lag on partition 0 of edges keeps growing.}

  - name: one slow snapshot in twenty, but not one in a thousand
    interval: 1m
    input_series:
      - {series: 'slidematch_snapshot_latency_seconds_bucket{instance="a", le="5"}', values: 0+950x30}
      - {series: 'slidematch_snapshot_latency_seconds_bucket{instance="a", le="10"}', values: 0+1000x30}
      - {series: 'slidematch_snapshot_latency_seconds_bucket{instance="a", le="+Inf"}', values: 0+1000x30}
      - {series: 'slidematch_snapshot_latency_seconds_bucket{instance="b", le="5"}', values: 0+999x30}
      - {series: 'slidematch_snapshot_latency_seconds_bucket{instance="b", le="10"}', values: 0+1000x30}
      - {series: 'slidematch_snapshot_latency_seconds_bucket{instance="b", le="+Inf"}', values: 0+1000x30}
    alert_rule_test:
      - eval_time: 20m
        alertname: SlidematchSlowSnapshots
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: Over 1% of the snapshots of a take more than 5 s.}

  - name: lasting aborts and registry faults, but not one burst
    interval: 1m
    input_series:
      - {series: 'slidematch_aborts_total{instance="a"}', values: 0+3x30}
      - {series: 'slidematch_aborts_total{instance="b"}', values: 0x14 64x15}
      - {series: 'slidematch_registry_retries_total{instance="a"}', values: 0+3x30}
      - {series: 'slidematch_registry_retries_total{instance="b"}', values: 0x23 64x6}
    alert_rule_test:
      - eval_time: 25m
        alertname: SlidematchAborting
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: Transactions keep failing on a.}
      - eval_time: 25m
        alertname: SlidematchRegistryFailing
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: a cannot use the schema registry.}

  - name: counts from before the first scrape, and later ones, each for an hour
    interval: 1m
    input_series:
      - {series: 'slidematch_lost_records_total{instance="a"}', values: 70x99 90x80}
      - {series: 'slidematch_lost_records_total{instance="b"}', values: 0x180}
      - {series: 'slidematch_split_window_ids_total{instance="a"}', values: 1x99 2x80}
      - {series: 'slidematch_split_window_ids_total{instance="b"}', values: 0x180}
    alert_rule_test:
      - eval_time: 2m
        alertname: SlidematchInputLost
        exp_alerts: &lost
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: "Retention, compaction or a truncation removed input of a."}
      - {eval_time: 90m, alertname: SlidematchInputLost}
      - {eval_time: 102m, alertname: SlidematchInputLost, exp_alerts: *lost}
      - eval_time: 2m
        alertname: SlidematchSplitWindowID
        exp_alerts: &split
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: a found one window id on two partitions.}
      - {eval_time: 90m, alertname: SlidematchSplitWindowID}
      - {eval_time: 102m, alertname: SlidematchSplitWindowID, exp_alerts: *split}

  - name: every record refused, but not a trickle
    interval: 1m
    input_series:
      - {series: 'slidematch_edges_total{namespace="a", job="slidematch"}', values: 0x20}
      - {series: 'slidematch_dead_letters_total{namespace="a", job="slidematch", reason="late"}', values: 0+50x20}
      - {series: 'slidematch_edges_total{namespace="b", job="slidematch"}', values: 0+10000x20}
      - {series: 'slidematch_dead_letters_total{namespace="b", job="slidematch", reason="late"}', values: 0+50x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: SlidematchDeadLetters
        exp_alerts:
          - exp_labels: {severity: warning, namespace: a, job: slidematch, reason: late}
            exp_annotations: {summary: More than one record is refused as late for each 100 accepted.}

  - name: loose bounds, but neither tight ones nor none
    interval: 1m
    input_series:
      - {series: 'slidematch_weight_to_bound_ratio_sum{namespace="a"}', values: 0+94x45}
      - {series: 'slidematch_weight_to_bound_ratio_count{namespace="a"}', values: 0+100x45}
      - {series: 'slidematch_weight_to_bound_ratio_sum{namespace="b"}', values: 0+99x45}
      - {series: 'slidematch_weight_to_bound_ratio_count{namespace="b"}', values: 0+100x45}
      - {series: 'slidematch_weight_to_bound_ratio_sum{namespace="none"}', values: 0x45}
      - {series: 'slidematch_weight_to_bound_ratio_count{namespace="none"}', values: 0x45}
    alert_rule_test:
      - eval_time: 40m
        alertname: SlidematchWeakCertificate
        exp_alerts:
          - exp_labels: {severity: warning, namespace: a}
            exp_annotations: {summary: Snapshots are proven to reach only 94% of the optimum.}

  - name: a clock that stays fast, but not one stray record
    interval: 1m
    input_series:
      - {series: 'slidematch_fast_clock_records_total{namespace="a"}', values: 0+2x25}
      - {series: 'slidematch_fast_clock_records_total{namespace="b"}', values: 0x16 1x8}
    alert_rule_test:
      - eval_time: 20m
        alertname: SlidematchFastClock
        exp_alerts:
          - exp_labels: {severity: warning, namespace: a}
            exp_annotations: {summary: "A producer's clock is ahead, and its records count as dated now."}
