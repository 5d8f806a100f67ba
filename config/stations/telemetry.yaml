# A station that exists only in the simulator: a 6 ft telemetry dish and a calibrated source on a mast.
format: 1
name: Telemetry 6 ft
site: {latitude: 35 deg, longitude: -117 deg, altitude: 700 m}
antenna: {diameter: 6 ft, edge_taper: 10 dB}
channels:
  - name: S
    frequency: 2250.5 MHz
    attenuation: 0 dB
  - name: C
    frequency: 4500.5 MHz
    attenuation: 0 dB
    eirp_offset: -18 dB
mount:
  azimuth: [-180 deg, 450 deg]
  elevation: [0 deg, 90 deg]
  rate: 20 deg/s
  acceleration: 20 deg/s2
  refraction: gtauto
  park: {azimuth: 0 deg, elevation: 90 deg}
  allow_sun: true
signal_source:   # beyond the 100 m at which the far field begins at C band
  azimuth: 10 deg
  elevation: 10 deg
  distance: 110 m
  eirp_offset: -20 dB
  max_eirp: -20 dBm
  bit_rate: 5 Mbps
  ber_curve:   # the simulated receiver: BPSK with 1 dB of implementation loss
    - {ebn0: 4 dB, ber: 2.29e-02}
    - {ebn0: 5 dB, ber: 1.25e-02}
    - {ebn0: 6 dB, ber: 5.95e-03}
    - {ebn0: 7 dB, ber: 2.39e-03}
    - {ebn0: 8 dB, ber: 7.73e-04}
    - {ebn0: 9 dB, ber: 1.91e-04}
    - {ebn0: 10 dB, ber: 3.36e-05}
    - {ebn0: 11 dB, ber: 3.87e-06}
    - {ebn0: 12 dB, ber: 2.61e-07}
    - {ebn0: 13 dB, ber: 9.01e-09}
instruments:
  analyser: {driver: auto, resource: "TCPIP::127.0.0.1::5025::SOCKET"}
  acu: {driver: rotctld, address: "127.0.0.1:4533"}
  generator: {driver: auto, resource: "TCPIP::127.0.0.1::5027::SOCKET"}
  receiver:
    driver: scpi
    resource: "TCPIP::127.0.0.1::5028::SOCKET"
    query: ":BERT:RATE?"
    reset: ":BERT:RES"
    no_lock: NO LOCK
weather: {temperature: 20 degC, humidity: 30 %, pressure: 932 hPa, cloud_liquid_water: 0 kg/m2}

# The truth that the simulated world is built to. The measurement never sees it.
simulation:
  efficiency: 55 %
  receiver_temperature: 180 K
