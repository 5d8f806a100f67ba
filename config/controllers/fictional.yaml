# A FICTIONAL controller: no product speaks this protocol. It is the one that the simulated bench
# serves, and shows framing, a checksum, counts, a go-to in two commands, and status rules.
format: 1
name: Fictional ACU

# On the wire: <STX>POS?*73<CR><LF>, the checksum being the XOR of what lies between <STX> and "*".
framing:
  prefix: '\x02'
  terminator: '\r\n'
  checksum: {kind: xor, encoding: hex, separator: '*'}

# Angles are counts of 0.0001 deg, and azimuth counts start at -720 deg.
azimuth: {scale: 0.0001 deg, offset: -720 deg}
elevation: {scale: 0.0001 deg}
step: 0.0001 deg

commands:
  identity: {send: 'ID?', reply: 'ID,{model},{serial},{firmware}'}
  position: {send: 'POS?', reply: 'POS,{azimuth:8d},{elevation:8d}'}
  go_to:
    - send: 'LOAD,{azimuth:08d},{elevation:+08d}'
      reply: 'LOADED,{azimuth:8d},{elevation:8d}'
    - {send: 'RUN', reply: 'RUNNING'}
  stop: {send: 'HALT', reply: 'HALTED'}
  status:
    send: 'STATE?'
    reply: 'STATE,{panel},{mode},{alarms:4x},{target_azimuth:8d},{target_elevation:8d}'

errors:
  - {reply: 'NAK,SUM', means: the controller received a damaged command, passing: true}
  - {reply: 'NAK,BUSY', means: the controller could not read its encoders, passing: true}
  - {reply: 'NAK,{reason}', means: the controller refused}

status:
  local: {field: panel, is: LOCAL}
  stowed: {field: mode, is: STOW}
  no_target: {field: mode, is: IDLE}
  faults:
    - {field: alarms, bit: 4, means: azimuth drive fault}
    - {field: alarms, bit: 5, means: elevation drive fault}
  harmless:
    panel: [REMOTE]
    mode: [POINT]
    alarms: [0]       # bit 0: the drives have power
