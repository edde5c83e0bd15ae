"""The built-in controller variable_speed, without a least speed, in Python."""

import math

import wakeloom

DEGREE = math.pi / 180


def clamp(value, least, most):
    return min(max(value, least), most)


class Regulator(wakeloom.Controller):
    name = "regulator"
    rated_speed = wakeloom.Key(float, unit="angular_speed")
    rated_power = wakeloom.Key(float, unit="power")
    senses_wind = False

    def __init__(self):
        self.interval = 1.5 * DEGREE / self.rated_speed
        self.actuator_frequency = 1.6 * self.rated_speed
        self.frequency = 0.4 * self.rated_speed
        self.rated_torque = self.rated_power / self.rated_speed

    def start(self, plant, sensors, demands):
        speed = self.rated_speed
        self.inertia = plant.inertia
        winds = [speed * plant.radius / (tenths / 10) for tenths in range(15, 161)]
        best = max(winds, key=lambda wind: plant.torque(wind, speed, 0) / wind**3)
        self.optimal_gain = plant.torque(best, speed, 0) / speed**2
        low, high = (self.sensitivity_at(plant, angle * DEGREE) for angle in (6, 18))
        slope = max(0, (high - low) / (12 * DEGREE))
        self.sensitivity = (high - slope * 18 * DEGREE, slope, high / 4)
        self.speed = sensors.generator_speed
        demands.generator_torque, demands.pitch = self.optimal_torque(), 0
        self.bias = self.bias_of(demands.generator_torque, 0)
        self.integrals = {"torque": demands.generator_torque, "pitch": 0}

    def sensitivity_at(self, plant, pitch):
        def excess(wind):
            return plant.torque(wind, self.rated_speed, pitch) - self.rated_torque

        winds = (self.rated_speed * plant.radius / 20 * 1.05**rise for rise in range(65))
        wind = next(wind for wind in winds if excess(wind) > 0)
        wind += (wind / 1.05 - wind) * min(1, excess(wind) / (excess(wind) - excess(wind / 1.05)))
        below, above = (plant.torque(wind, self.rated_speed, pitch, nudge) for nudge in (-DEGREE, DEGREE))
        return (below - above) / (2 * DEGREE)

    def optimal_torque(self):
        return min(self.rated_torque, self.optimal_gain * self.speed**2)

    def bias_of(self, torque, pitch):
        return self.rated_speed * (min(0.2, pitch) - 0.1 * (1 - torque / self.rated_torque))

    def loop(self, name, error, sensitivity, least, most):
        gain = self.inertia * self.frequency / sensitivity
        self.integrals[name] = clamp(self.integrals[name] + gain * self.frequency * error * self.interval, least, most)
        return clamp(self.integrals[name] + 1.6 * gain * error, least, most)

    def update(self, sensors, demands):
        pitch = demands.pitch[0]
        self.speed -= math.expm1(-4 * self.frequency * self.interval) * (sensors.generator_speed - self.speed)
        bias = self.bias_of(demands.generator_torque, pitch)
        self.bias -= math.expm1(-self.frequency * self.interval) * (bias - self.bias)
        error = self.speed - self.rated_speed
        least = self.optimal_torque()
        demands.generator_torque = self.loop("torque", error + max(0, self.bias), 1, least, self.rated_torque)
        offset, slope, floor = self.sensitivity
        wanted = self.loop("pitch", error + min(0, self.bias), max(offset + slope * pitch, floor), 0, math.pi / 2)
        most = 0.1 * self.rated_speed * self.interval
        demands.pitch = clamp(wanted, pitch - most, pitch + most)
