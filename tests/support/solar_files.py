"""Files of solar flux in the publishers' layouts, with made-up values."""

import json

from gtauto.inputs.files import InputFile
from gtauto.inputs.times import parse_time

NOON_S = parse_time("2018-05-22T12:00:00Z")
USUAL = {245: 15, 410: 33, 610: 44, 1415: 55, 2695: 75, 2800: -1, 4995: 109, 8800: 235, 15400: 520}

TABLE = """\
:Product: Solar Radio Data             7day_rad.txt
:Issued: 2302 UTC 22 May 2018
#  Missing Data:  -1
  Freq  Learmonth  San Vito  Sag Hill  Penticton
   MHZ   0500 UTC  1200 UTC  1700 UTC   2000 UTC

2018 May 22
   245       15        14        -1         -1
   410       33        -1        -1         -1
   610       44        -1        -1         -1
  1415       55        -1        -1         -1
  2695       75        -1        -1         -1
  2800       -1        -1        -1         71
  4995      109        -1       111         -1
  8800      235        -1        -1         -1
 15400      520        -1        -1        523
"""
INDICES = (
    ":Product: Current Space Weather Indices curind.txt\n:Solar_Radio_Flux: 2018 May 22\n"
    "#  Learmonth  San Vito  Sag Hill  Penticton\n#  0500  1200  1700  2000\n"
    + TABLE.partition("2018 May 22\n")[2]
    + "#\n:Energetic_Particle_Flux:\n  4.71e+01  2.14e-01  -1\n"
)
PENTICTON = """\
fluxdate    fluxtime    fluxjulian    fluxcarrington  fluxobsflux  fluxadjflux  fluxursi
----------  ----------  ------------  --------------  -----------  -----------  ----------
20180522    170000      02458261.197  002204.200      000071.0     000072.8     000065.5
20180522    200000      2458261.322   2204.205        0300.0       0307.5       0276.8
20180522    230000      2458261.447   2204.209        0072.0       0073.8       0066.4
"""


def text_file(text: str) -> InputFile:
    return InputFile("flux.txt", text.encode())


def record(site: str, fluxes: dict[int, float], time: str = "2018-05-22T12:00:00") -> dict:
    details = [
        {"frequency": mhz, "flux": sfu, "observed_quality": "Good quality"}
        for mhz, sfu in fluxes.items()
    ]
    return {"time_tag": time, "common_name": site, "details": details}


def json_file(*records: dict) -> InputFile:
    return text_file(json.dumps(records))
