"""The units of the results' columns and arrays."""

import re

# The first pattern that matches a whole name counts.
PATTERNS = {
    "1": r"step|elements|blade|c[ldmpft]|regime|solved|divergence|per_revolution|x_over_c|turbulence_intensity.*"
    r"|.*_deficit(?<!momentum_deficit)|axial_induction|polar_share|(transition|separation)_.*|strouhal.*"
    r"|tip_speed_ratio|deficit(_[yz])?|damping_.*",
    "s": r"time|age|wall_seconds|cpu_seconds",
    "Hz": r"frequency.*",
    "deg": r"azimuth|direction|alpha|incidence|yaw|pitch(_\d+)?|tip_twist(_\d+)?",
    "m": r"[xyzr]|chord|width|distance|core_radius|wake_diameter|cent(re|roid)_[xyz].*|tower_top_.*|tip_.*"
    r"|tower_clearance|position|offset",
    "m/s": r"[uvw](_\d+|_rms)?|wind.*|(induced_)?velocity",
    "m/s^2": r"recovery|by_.*",
    "rad/s": r"(rotor_)?speed",
    "1/s": r"vorticity",
    "1/s^2": r"q_criterion",
    "N": r"thrust.*|lift|drag|side_force|momentum_deficit",
    "N/m": r"fn|ft|f_axial|f_tangential",
    "N m": r"(generator_)?torque|(.*_)?moment|del_.*|(root_)?(out_of|in)_plane(_\d+)?|tower_(fore_aft|side)",
    "W": r"(generator_)?power.*|.*_energy_flux",
    "W/m": r"production|dissipation",
    "Pa": r"pressure",
    "m^2/s": r"circulation|effective_viscosity",
    "m^2/s^2": r"reynolds_stress|turbulent_kinetic_energy",
    "m^3/s": r"circulation_[xyz]|strength",
    "m^3/s^2": r"enstrophy",
    "m^4/s": r"impulse_[xyz]",
    "m^4/s^2": r"helicity",
    "m^5/s": r"angular_impulse_[xyz]",
    "m^5/s^2": r"energy(_\d+)?",
}


def units_of(names: list[str]) -> dict[str, str]:
    """Of those names that are known. In a table of sections, the moment is that of a unit of span."""
    units = {}
    for name in names:
        if unit := next((unit for unit, pattern in PATTERNS.items() if re.fullmatch(pattern, name)), None):
            units[name] = unit
    if "moment" in units and "chord" in units:
        units["moment"] = "N m/m"
    return units
