// The report of a power curve.
const {points, methods, rated, annual_energy: sites} = data;
const rows = [...points.speed.keys()];

function describeCurve() {
  const wind = methods.inflow.replace(/[{}]/g, "").split(", ").map(entry => entry.split(": ")).filter(([, value = "given"]) => given(value))
    .map(([key, value]) => key === "type" || value === undefined ? inWords(value ?? key) : `${words(key)} ${valueOf(value)}`);
  const range = rows.length > 1 ? `${rows.length} speeds from ${number(points.speed[0])} to ${withUnit(points.speed.at(-1), "m/s")}` : withUnit(points.speed[0], "m/s");
  return [
    ["Turbine", [data.turbine, counted(data.blades, "blade"), `swept diameter ${withUnit(data.diameter, "m")}`, data.hub_height > 0 && `hub at z = ${withUnit(data.hub_height, "m")}`, inWords(methods.structure)]],
    ["Regulation", [given(methods.controller) && methods.controller !== "fixed" && inWords(methods.controller), data.regulation, `drivetrain efficiency ${withUnit(data.efficiency, "share")}`]],
    [data.density > 500 ? "Current" : "Wind", [range, ...wind, `density ${withUnit(data.density, "kg/m³")}`]],
    ["Methods", [`${inWords(methods.wake)} (${methods.wake})`, inWords(methods.model)]],
    ["Resolution", [given(methods.cell_size) && `cells of ${valueOf(methods.cell_size, "m")}`, `${data.sections} sections a blade`]],
    ["Cost", [counted(data.runs, "run"), `${duration(data.cpu_seconds)} of CPU time`]],
  ].map(([label, phrases]) => [label, phrases.filter(Boolean)]);
}

function showCurveOutcome() {
  const greatest = name => {
    const value = most(points[name]);
    const reached = points.speed.filter((_, row) => points[name][row] >= value - 1e-4 * Math.abs(value));
    return {title: `greatest ${quantity(name).title}`, unit: quantity(name).unit, value, remark: `${reached.length > 1 ? "first reached " : ""}at ${withUnit(reached[0], "m/s")}`};
  };
  showKeyFigures([
    greatest("generator_power"), {title: "rated wind speed", unit: "m/s", value: rated?.speed, remark: rated && `at ${withUnit(rated.rotor_speed, "rad/s")}`}, greatest("cp"), greatest("thrust"),
    ...sites.slice(0, 4).map(site => ({title: "annual energy", unit: "Wh", value: site.energy, remark: `in a mean wind of ${withUnit(site.mean_wind, "m/s")}`})),
  ]);
  note("Steady states, without turbulence. The errors of the methods and of the resolution were not measured.");
  data.notes.forEach(text => note(text));
  data.warnings.forEach(warning => say(`Warning: ${warning}`, "warning"));
}

function showCurves() {
  if (rated) note("The dashed line is at the rated wind speed.");
  const marks = rated ? [{at: rated.speed, label: ""}] : [];
  const against = (caption, labels, [name, unit], options) => {
    plot(caption, seriesOf(points, "speed", labels).map(one => ({...one, pointRadius: 2.5})), axisOf("wind"), [name, unit, {beginAtZero: true, grace: "4%"}], {marks, ...options});
  };
  against("Power", {generator_power: "generator", ...(data.efficiency < 1 && {power: "aerodynamic"})}, axisOf("power"), {wide: true});
  for (const name of ["thrust", "torque", "rotor_speed", "pitch"]) against(quantity(name).title, {[name]: undefined}, axisOf(name));
  against("Coefficients", {cp: "of the aerodynamic power", ct: "of the thrust"}, ["coefficient", ""]);
  against("Tip-speed ratio", {tip_speed_ratio: undefined}, axisOf("tip_speed_ratio"));
}

function showAnnualEnergy() {
  note(`Of the winds from ${number(points.speed[0])} to ${withUnit(points.speed.at(-1), "m/s")}, with a Weibull distribution at the hub and full availability.`);
  table([["mean_wind", "mean wind speed", "m/s", 3], ["weibull_shape", "Weibull shape", "", 3], ["energy", "annual energy", "Wh", 4], ["capacity_factor", "capacity factor", "share", 3]]
    .map(([name, title, unit, digits]) => ({title, unit, digits, values: sites.map(site => site[name])})));
}

showTitle(`Power curve of ${data.case}`, data);
showFacts(describeCurve());
showCurveOutcome();
if (rows.length > 1) section("Against the wind speed", showCurves);
section("Annual energy", showAnnualEnergy);
section("Operating points", () => table([
  {...quantity("wind"), values: points.speed},
  ...["rotor_speed", "pitch", "generator_power", "power", "thrust", "cp", "ct"].map(name => ({...quantity(name), ...(name === "power" && {title: "aerodynamic power"}), values: points[name]})),
]));
