telemetry:
  enabled: false
nux:
  enabled: false
# Runs take turns through a lock in the home folder. A limit here would let killed runs block the queue.
concurrency:
  runs:
    max_concurrent_runs: -1
