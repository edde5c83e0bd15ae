#ifndef WAKELOOM_H
#define WAKELOOM_H

/* Steps a simulation from C, Fortran, Simulink or another solver. Link libwakeloom.
 *
 * Values are in SI units, except that angles are in degrees, as in the result files. A simulation is a number, so one
 * that has been closed is refused like any other bad argument. Several threads may each step their own.
 *
 * Each function but wakeloom_error returns one of these codes. */
#define WAKELOOM_OK 0
#define WAKELOOM_FAILED 1
#define WAKELOOM_BAD_INPUT 2
#define WAKELOOM_DIVERGED 3

#ifdef __cplusplus
extern "C" {
#endif

/* The message of this thread's last call that failed. It is valid until the next one fails. */
const char* wakeloom_error(void);

/* `settings` has a line KEY=VALUE for each --set. With an `output` folder the run writes its results, and cannot take
 * steps back. Both may be null or empty. `threads` is 0 for all cores. */
int wakeloom_open(const char* case_file, const char* settings, const char* output, int threads, int* simulation);

/* Also completes the results of a run that has not reached its end. */
int wakeloom_close(int simulation);

int wakeloom_step(int simulation);

/* `finished` becomes 1 at the case's time.end, and is otherwise 0. */
int wakeloom_time(int simulation, double* time, int* finished);

/* The time at which the next step ends. */
int wakeloom_next_time(int simulation, double* time);

/* A column of the body's loads file, such as "thrust", as of the last step. */
int wakeloom_load(int simulation, const char* body, const char* name, double* value);

/* The aerodynamic force, and its moment about a point, in the case's axes. */
int wakeloom_resultant(int simulation, const char* body, const double about[3], double force[3], double moment[3]);

/* The velocity with the inflow. Both arrays hold x, y and z of one point after the other. */
int wakeloom_velocity(int simulation, int count, const double* points, double* velocity);

/* Sets "yaw", "pitch", "speed", "torque" or "power" for the end of the next step and after. */
int wakeloom_set(int simulation, const char* body, const char* name, double value);

/* Puts the body's platform there at the end of the next step. `position` is surge, sway, heave, roll, pitch and yaw.
 * `velocity` is the linear and then the angular one, in rad/s. The platform turns about `centre`, or if that is null,
 * about the tower's foot. */
int wakeloom_move(int simulation, const char* body, const double position[6], const double velocity[6],
                  const double* centre);

/* A simulation holds one saved state, which it can go back to any number of times. */
int wakeloom_save(int simulation);
int wakeloom_restore(int simulation);

#ifdef __cplusplus
}
#endif

#endif
