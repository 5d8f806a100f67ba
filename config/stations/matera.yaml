# The 11 m X-band antenna at Matera, as in chapter 6 of D. Šekuljica, "Quality Factor G/T Direct
# Measurement Method of the Large Aperture Parabolic Antenna System With Moon as an RF Source" (2016).
# The requirement, the mount and the instruments are examples, not that station's own.
format: 1
name: Matera 11 m

# North and east are positive.
site: {latitude: 40.6486 deg, longitude: 16.7046 deg, altitude: 530 m}

# A doubly shaped reflector counts as evenly lit: 0 dB. Where the beam was measured, add
# "beamwidth: 0.19 deg", which is then used instead.
antenna: {diameter: 11.28 m, edge_taper: 0 dB, ohmic_loss: 0.4 dB}

channels:
  - name: X
    frequency: 8177.5 MHz
    if_frequency: 750 MHz                            # where the analyser listens
    gain: 57.5 dBi                                   # approximate (table 6.1)
    requirement: {gt: 35.5 dB/K, elevation: 5 deg}   # optional

# Only "gtauto predict" uses the gain, the ohmic loss (section 6.5) and the receiver (table 6.7).
receiver:
  stages:
    - {name: LNA, gain: 43 dB, noise_temperature: 53 K}
    - {name: path to converter, gain: -7 dB, noise_temperature: 1163.4 K}
    - {name: down converter, gain: 23 dB, noise_temperature: 11255.1 K}
    - {name: cables, gain: -15 dB, noise_temperature: 8880.6 K}

# "gtauto reduce" needs neither the mount nor the instruments.
mount:
  azimuth: [-180 deg, 450 deg]
  elevation: [3 deg, 90 deg]
  rate: 3 deg/s
  refraction: gtauto                                 # who applies it: gtauto or acu
  park: {azimuth: 0 deg, elevation: 90 deg}          # optional; else back to where it was

instruments:
  analyser: {driver: auto, resource: "TCPIP::127.0.0.1::5025::SOCKET"}
  acu: {driver: rotctld, address: "127.0.0.1:4533"}

# The cloudy evening of 13 October 2016. Every key is optional; the pressure is the station's own,
# not reduced to sea level.
weather: {temperature: 14.9 degC, humidity: 91 %, pressure: 960.9 hPa, cloud_liquid_water: 1 kg/m2}
