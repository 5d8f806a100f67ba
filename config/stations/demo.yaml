# A station that exists only in the simulator: an 11 m X-band dish for Earth-observation downlinks.
format: 1
name: Demo 11 m
site: {latitude: 40 deg, longitude: 16 deg, altitude: 500 m}
antenna: {diameter: 11 m, edge_taper: 10 dB}
channels:
  - name: X
    frequency: 8200 MHz
    if_frequency: 750 MHz
    attenuation: 0 dB
    requirement: {gt: 35 dB/K, elevation: 5 deg}
mount:
  azimuth: [-180 deg, 450 deg]
  elevation: [3 deg, 90 deg]
  rate: 3 deg/s
  acceleration: 3 deg/s2
  refraction: gtauto
  park: {azimuth: 0 deg, elevation: 90 deg}
instruments:
  analyser: {driver: auto, resource: "TCPIP::127.0.0.1::5025::SOCKET"}
  acu: {driver: rotctld, address: "127.0.0.1:4533"}
weather: {temperature: 15 degC, humidity: 60 %, pressure: 955 hPa, cloud_liquid_water: 0 kg/m2}

# The truth that the simulated world is built to. The measurement never sees it.
simulation:
  beam: gaussian
  efficiency: 65 %
  receiver_temperature: 70 K
