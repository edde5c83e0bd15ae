"""Finds the twist of most power with SciPy, and compares it with Glauert's optimum rotor.

The blade has Glauert's chord, an airfoil without drag, and no tip loss, so the optimum is known exactly.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize

import wakeloom

RADIUS, BLADES, WIND, TIP_SPEED_RATIO = 50.0, 3, 8.0, 7.0
DESIGN_ANGLE = np.radians(4)


def optimise() -> tuple[pd.DataFrame, wakeloom.SteadyPoint]:
    """The twist in degrees at each station, and the loads."""
    r = RADIUS * np.linspace(0.1, 1, 37)
    inflow_angle = 2 / 3 * np.arctan(RADIUS / (TIP_SPEED_RATIO * r))
    chord = 8 * np.pi * r * (1 - np.cos(inflow_angle)) / (BLADES * 2 * np.pi * DESIGN_ANGLE)
    alpha = np.array([-30.0, 30.0])
    rotor = wakeloom.SteadyRotor(
        {
            "inflow": {"speed": WIND},
            "bodies": {
                "rotor": {
                    "type": "rotor",
                    "blade": {
                        "file": {"r": r, "chord": chord, "twist": np.full_like(r, 8), "airfoil": ["ideal"] * len(r)},
                        "polars": {"ideal": {"alpha": alpha, "cl": 2 * np.pi * np.radians(alpha), "cd": [0, 0]}},
                    },
                    "blades": BLADES,
                    "sections": 150,
                    "speed": TIP_SPEED_RATIO * WIND / RADIUS,
                }
            },
            "wake": {"type": "bem", "tip_loss": False, "hub_loss": False},
        }
    )
    scale = rotor.solve().power

    def loss(twist: ArrayLike) -> tuple[float, ArrayLike]:
        point = rotor.solve(twist=twist, gradients=True)
        return -point.power / scale, -point.gradients["power"].twist / scale

    found = minimize(loss, rotor.twist, jac=True, method="L-BFGS-B", bounds=[(-5, 45)] * len(r), tol=1e-12)
    table = pd.DataFrame({"r/R": r / RADIUS, "twist": found.x, "glauert": np.degrees(inflow_angle - DESIGN_ANGLE)})
    return table, rotor.solve(twist=found.x)


if __name__ == "__main__":
    twists, best = optimise()
    print(twists.to_string(index=False), f"cp = {best.cp:.4f}", sep="\n")
