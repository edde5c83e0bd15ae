"""Wake steering as a farm control. Run this file to see its gain, or name it under a case's `plugins`."""

import math
from collections.abc import Sequence

import numpy as np

import wakeloom


class GeometricSteering(wakeloom.FarmControl):
    """Yaws each turbine so that its wake turns away from the nearest turbine behind it."""

    name = "geometric_steering"
    angle = wakeloom.Key(float, "25 deg", unit="angle", range=(0, math.pi / 4), help="The yaw for a partly hit rotor.")
    reach = wakeloom.Key(float, "10 D", unit="length", range=(0, math.inf), help="Farther turbines do not count.")

    def update(
        self, time: float, turbines: Sequence[wakeloom.FarmTurbine], set_points: Sequence[wakeloom.SetPoints]
    ) -> None:
        feet = np.array([turbine.foot[:2] for turbine in turbines])
        for turbine, wanted in zip(turbines, set_points):
            along = turbine.wind[:2] / np.linalg.norm(turbine.wind)
            behind, left = np.array([along, [-along[1], along[0]]]) @ (feet - turbine.foot[:2]).T
            hit = (behind > 0) & (behind < self.reach) & (np.abs(left) < turbine.diameter)
            if hit.any():
                # A positive yaw turns the wake to the right.
                wanted.yaw = math.copysign(self.angle, left[hit][behind[hit].argmin()])


def powers(control: str) -> dict[str, float]:
    """Of two turbines, the second of which stands half in the first one's wake."""
    case = {
        "inflow": {"speed": 8},
        "farm": {
            "layout": {"name": ["front", "back"], "x": [0, 500], "y": [0, 45]},
            "turbine": {
                "type": "disc",
                "curve": wakeloom.ready_case("farm").parent / "farm/turbine.csv",
                "diameter": 100,
                "hub_height": 90,
            },
            "control": control,
        },
        "time": {"end": 250, "average": 50},
    }
    result = wakeloom.run(case, modules=[GeometricSteering])
    return {name: body["power"] for name, body in result.summary["bodies"].items()}


if __name__ == "__main__":
    for choice in ("none", "geometric_steering"):
        print(choice, {name: f"{power / 1e6:.3f} MW" for name, power in powers(choice).items()})
