# A station that exists only in the simulator: a 3.7 m dish for X and S band, small enough for the Sun.
format: 1
name: Small dish 3.7 m
site: {latitude: 28 deg, longitude: -16 deg, altitude: 150 m}
antenna: {diameter: 3.7 m, edge_taper: 10 dB}
channels:
  - name: X
    frequency: 8200 MHz
    if_frequency: 1250 MHz
    attenuation: 0 dB
    beacon_eirp: 15 dBW
  - name: S
    frequency: 2250 MHz
    attenuation: 0 dB
    beacon_eirp: 15 dBW
mount:
  azimuth: [-180 deg, 450 deg]
  elevation: [3 deg, 90 deg]
  rate: 6 deg/s
  acceleration: 6 deg/s2
  refraction: gtauto
  park: {azimuth: 0 deg, elevation: 90 deg}
  allow_sun: true
satellite: {longitude: -30 deg}
reference_terminal:
  antenna: {diameter: 1.8 m, edge_taper: 10 dB}
  mount:
    azimuth: [-180 deg, 450 deg]
    elevation: [3 deg, 90 deg]
    rate: 6 deg/s
    acceleration: 6 deg/s2
    refraction: gtauto
    park: {azimuth: 0 deg, elevation: 90 deg}
    allow_sun: true
  channels:
    X: {gain: 41.8 dBi, noise_add: 120 K}
    S: {gain: 30.5 dBi, noise_add: 150 K}
instruments:
  analyser: {driver: auto, resource: "TCPIP::127.0.0.1::5025::SOCKET"}
  acu: {driver: rotctld, address: "127.0.0.1:4533"}
  noise_source:
    driver: scpi
    resource: "TCPIP::127.0.0.1::5026::SOCKET"
    "on": ":OUTP ON"
    "off": ":OUTP OFF"
    state: ":OUTP?"
  reference_analyser: {driver: auto, resource: "TCPIP::127.0.0.1::5029::SOCKET"}
  reference_acu: {driver: rotctld, address: "127.0.0.1:4535"}
  reference_noise_source:
    driver: scpi
    resource: "TCPIP::127.0.0.1::5030::SOCKET"
    "on": ":OUTP ON"
    "off": ":OUTP OFF"
    state: ":OUTP?"
weather: {temperature: 20 degC, humidity: 55 %, pressure: 998 hPa, cloud_liquid_water: 0 kg/m2}

# The truth that the simulated world is built to. The measurement never sees it.
simulation:
  efficiency: 65 %
  receiver_temperature: 70 K
  solar_flux: 140 sfu
