# A bad night for esa-moon. The first four faults pass, and the run goes on; the wind ends it if
# the station has weather_limits, and otherwise the operator does.
format: 1
faults:
  - {kind: garbled_reply, instrument: analyser, after: 40 s}
  - {kind: dropped_link, instrument: acu, after: 3 min, count: 2}
  - {kind: late_reply, instrument: analyser, after: 4 min}
  - {kind: failed_poll, instrument: acu, after: 7 min}
  - {kind: wind, after: 11 min, duration: 5 min, speed: 18 m/s, gust: 26 m/s}
  - {kind: local, instrument: acu, after: 14 min, lasting: true}
