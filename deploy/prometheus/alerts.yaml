# docs/deploy.md says what to do for each alert. "critical" is meant to page:
# snapshots have stopped, or are wrong. The rules expect job="slidematch".
groups:
  - name: slidematch-availability
    rules:
      - alert: SlidematchAbsent
        expr: absent(up{job="slidematch"} == 1)
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: No instance of slidematch answers.

      - alert: SlidematchInstanceDown
        expr: up{job="slidematch"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer."

      - alert: SlidematchRestarting
        expr: changes(process_start_time_seconds{job="slidematch"}[30m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} started {{ $value }} times in 30 minutes."

      - alert: SlidematchNotReady
        expr: slidematch_ready == 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} is not ready. Its /readyz gives the cause."

      - alert: SlidematchLowMemory
        expr: slidematch_memory_used_ratio > 0.6
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "The windows of {{ $labels.instance }} take {{ $value | humanizePercentage }} of its memory."

  - name: slidematch-progress
    rules:
      - alert: SlidematchStalled
        expr: |
          sum without (topic, partition) (slidematch_lag_records) > 0
          and
          rate(slidematch_input_bytes_total[5m]) + rate(slidematch_repartitioned_records_total[5m]) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has {{ $value }} records waiting, and commits none."

      - alert: SlidematchPartitionStuck
        expr: slidematch_stalled_seconds > 600
        labels: {severity: critical}
        annotations:
          summary: "Partition {{ $labels.partition }} of {{ $labels.topic }} has made no progress for {{ $value | humanizeDuration }}."

      - alert: SlidematchPartitionUnowned
        expr: max by (namespace, job) (slidematch_group_partitions) - sum by (namespace, job) (slidematch_partitions) > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "No instance owns {{ $value }} of the group's partitions."

      - alert: SlidematchLongSolve
        expr: slidematch_solving_seconds > 60
        labels: {severity: warning}
        annotations:
          summary: "Partition {{ $labels.partition }} of {{ $labels.topic }} has worked on one snapshot for {{ $value | humanizeDuration }}."

      - alert: SlidematchFallingBehind
        expr: slidematch_lag_records > 100000 and deriv(slidematch_lag_records[10m]) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The lag on partition {{ $labels.partition }} of {{ $labels.topic }} keeps growing."

      - alert: SlidematchSlowSnapshots
        expr: histogram_quantile(0.99, rate(slidematch_snapshot_latency_seconds_bucket[10m])) > 5
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Over 1% of the snapshots of {{ $labels.instance }} take more than 5 s."

      - alert: SlidematchAborting
        expr: increase(slidematch_aborts_total[15m]) > 10
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Transactions keep failing on {{ $labels.instance }}."

      - alert: SlidematchRegistryFailing
        expr: rate(slidematch_registry_retries_total[2m]) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot use the schema registry."

  - name: slidematch-data
    rules:
      # In this rule and the next, the second half catches what was counted before the first scrape.
      - alert: SlidematchInputLost
        expr: |
          increase(slidematch_lost_records_total[1h]) > 0
          or
          (slidematch_lost_records_total > 0 unless slidematch_lost_records_total offset 1h)
        labels: {severity: critical}
        annotations:
          summary: "Retention, compaction or a truncation removed input of {{ $labels.instance }}."

      - alert: SlidematchSplitWindowID
        expr: |
          increase(slidematch_split_window_ids_total[1h]) > 0
          or
          (slidematch_split_window_ids_total > 0 unless slidematch_split_window_ids_total offset 1h)
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} found one window id on two partitions."

      - alert: SlidematchDeadLetters
        expr: |
          sum by (namespace, job, reason) (rate(slidematch_dead_letters_total[5m]))
          > on (namespace, job) group_left
          0.01 * sum by (namespace, job) (rate(slidematch_edges_total[5m]))
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "More than one record is refused as {{ $labels.reason }} for each 100 accepted."

      # At the default gap, auto falls below 0.995 only in windows that it has folded.
      # Other algorithms' bounds are loose by nature: lower the figure for them.
      - alert: SlidematchWeakCertificate
        expr: |
          sum by (namespace, job) (rate(slidematch_weight_to_bound_ratio_sum[30m]))
          / sum by (namespace, job) (rate(slidematch_weight_to_bound_ratio_count[30m])) < 0.95
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Snapshots are proven to reach only {{ $value | humanizePercentage }} of the optimum."

      - alert: SlidematchFastClock
        expr: sum by (namespace, job) (rate(slidematch_fast_clock_records_total[5m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "A producer's clock is ahead, and its records count as dated now."
