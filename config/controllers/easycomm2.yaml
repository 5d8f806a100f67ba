# EasyComm II, as Hamlib 4.5.4 speaks it on a serial line. Not tried on a real rotator.
format: 1
name: EasyComm II rotator

framing: {terminator: '\n'}

azimuth: {limits: [0 deg, 360 deg]}
elevation: {limits: [0 deg, 180 deg]}
step: 0.1 deg

commands:
  position: {send: 'AZ EL ', reply: 'AZ{azimuth} EL{elevation}'}
  go_to: {send: 'AZ{azimuth:.1f} EL{elevation:.1f}', no_reply: true}
  stop: {send: 'SA SE ', no_reply: true}
