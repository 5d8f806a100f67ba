# Hamlib's rotctld, in its one-line extended form. Tested against rotctld's dummy rotator.
# It is here to learn from: "driver: rotctld" does the same and asks the daemon for its limits.
format: 1
name: Hamlib rotctld

framing: {terminator: '\n'}

azimuth: {limits: [-180 deg, 450 deg]}    # the dummy's
elevation: {limits: [0 deg, 90 deg]}
step: 0.01 deg                            # the read-back has two decimals

commands:
  identity: {send: ';_', reply: 'get_info:;Info: {model};RPRT 0'}
  position: {send: ';p', reply: 'get_pos:;Azimuth: {azimuth};Elevation: {elevation};RPRT 0'}
  go_to:
    send: ';P {azimuth:.4f} {elevation:.4f}'
    reply: 'set_pos: {azimuth} {elevation};RPRT 0'
  stop: {send: ';S', reply: 'stop:;RPRT 0'}

errors:
  - {regex: '.*RPRT -[568]', means: rotctld cannot talk to its controller, passing: true}
  - {regex: '.*RPRT -(1|21)', means: the position is beyond the limits}
  - {regex: '.*RPRT -[0-9]+', means: rotctld refused}
