"""Pattern files in each format, written from a beam whose power is known everywhere."""

import numpy as np

from gtauto.inputs.files import InputFile

THETAS = np.linspace(-4, 4, 81)


def power(theta_deg, phi_deg, width_deg=2.0):
    """An elliptical Gaussian beam of 40 dBi."""
    stretch = 1 + 0.3 * np.sin(np.radians(phi_deg)) ** 2
    return 1e4 * 0.5 ** (stretch * (2 * theta_deg / width_deg) ** 2)


def points(powers, icomp=3):
    shares = (1, 0, 0.7, 0.2) if icomp == 9 else (0.48, -0.64, 0.36, 0.48)
    return ["".join(f"{np.sqrt(p) * share:18.10E}" for share in shares) for p in powers]


def cut(angles, fixed, powers, icomp=3, icut=1):
    header = f"{angles[0]:.10E} {angles[1] - angles[0]:.10E} {len(angles)} {fixed:.10E}"
    return ["Field data in cuts", f"{header} {icomp} {icut} 2", *points(powers, icomp)]


def polar(icomp=3, width_deg=2.0, thetas=THETAS, phis=(0, 45, 90)):
    return [x for phi in phis for x in cut(thetas, phi, power(thetas, phi, width_deg), icomp)]


def conical():
    phis = np.linspace(0, 360, 9)
    return [x for theta in THETAS[40:] for x in cut(phis, theta, power(theta, phis), 2, 2)]


def grid(igrid=7, widths_deg=(2.0,), limited=False):
    """Its sets are for 8, 9, ... GHz."""
    count = len(widths_deg)
    lines = ["Field data in grid", "FREQUENCIES [GHz]:", " ".join(str(8 + n) for n in range(count))]
    lines += ["++++", "1", f"{count} 3 2 {igrid}", *["0 0"] * count]
    sines = np.linspace(-0.07, 0.07, 41)
    xs, ys = (sines, sines) if igrid == 1 else (np.linspace(0, 360, 9), THETAS[40:])
    for width_deg in widths_deg:
        lines += [f"{xs[0]} {ys[0]} {xs[-1]} {ys[-1]}", f"{len(xs)} {len(ys)} {int(limited)}"]
        for y in ys:
            kept = np.flatnonzero(np.hypot(xs, y) < 0.0701) if limited else np.arange(len(xs))
            x = xs[kept]
            angles = (
                np.degrees([np.arcsin(np.hypot(x, y)), np.arctan2(y, x)]) if igrid == 1 else (y, x)
            )
            lines += [f"{kept[0] + 1} {len(kept)}"] * limited + points(power(*angles, width_deg))
    return lines


def table(angles_deg, gains_db, header="angle,gain"):
    return [header, *(f"{a:.5f},{g:.4f}" for a, g in zip(angles_deg, gains_db, strict=True))]


def file(name, lines):
    return InputFile(name, ("\n".join(lines) + "\n").encode())
