/* The IEA 15 MW on a drivetrain that this program integrates, as an outside solver would. The generator's torque
 * k speed^2 brings the rotor to its design tip-speed ratio. Usage: drivetrain CASE [SETTINGS] */
#include <stdio.h>
#include <stdlib.h>

#include "registry/wakeloom.h"

static const double inertia = 3.5e8; /* kg m^2 */
static const double gain = 3.3e7;    /* N m s^2 */

static void check(int code) {
  if (code == WAKELOOM_OK) return;
  fprintf(stderr, "%s\n", wakeloom_error());
  exit(code);
}

int main(int argc, char** argv) {
  int simulation = 0;
  int finished = 0;
  double time = 0;
  double speed = 0;
  if (argc < 2 || argc > 3) {
    fputs("usage: drivetrain CASE [SETTINGS]\n", stderr);
    return WAKELOOM_BAD_INPUT;
  }
  check(wakeloom_open(argv[1], argc > 2 ? argv[2] : NULL, NULL, 0, &simulation));
  check(wakeloom_load(simulation, "turbine", "speed", &speed));
  puts("time,speed,torque");
  while (!finished) {
    double torque = 0;
    double next_time = 0;
    check(wakeloom_step(simulation));
    check(wakeloom_time(simulation, &time, &finished));
    check(wakeloom_load(simulation, "turbine", "torque", &torque));
    printf("%.17g,%.17g,%.17g\n", time, speed, torque);
    check(wakeloom_next_time(simulation, &next_time));
    speed += (next_time - time) * (torque - gain * speed * speed) / inertia;
    check(wakeloom_set(simulation, "turbine", "speed", speed));
  }
  check(wakeloom_close(simulation));
  return 0;
}
