# Hill and McCurdy (2023), "Meaningful G/T Measurements - Made at Night". This transmits: set the
# generator's modulation and the receiver beforehand, and have a licence for the frequency.
format: 1
name: Signal source G/T
method: signal-source
source: signal-source
parameters: {sets: 3, ber: 1e-5}
steps:
  - repeat: $sets
    steps:
      - track: source
      - find_threshold: {ber: $ber}
