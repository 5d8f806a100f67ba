format: 1
name: Sample
source: moon
parameters: {sets: 2}
analyser: {averages: 2}
steps:
  - repeat: $sets
    steps:
      - track: source
      - read: on_source
      - track: {azimuth_offset: 5 deg}
      - read: off_source
      - point: {elevation: 5 deg}
      - read: reference
