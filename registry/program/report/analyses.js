// The results of a run's `output.analyses`, by their type. Each gets its tables, and the unit of distances from its body.
const placeOf = (columns, row) => `(${[..."xyz"].map(name => number(columns[name].at(row))).join(", ")}) m`;
const distanceFromFirst = (columns, row) => Math.hypot(...[..."xyz"].map(name => columns[name][row] - columns[name][0]));

function showPlane({table: columns}, scale) {
  const step = row => distanceFromFirst(columns, row);
  const jump = row => Math.hypot(...[..."xyz"].map(name => columns[name][row] - 2 * columns[name][row - 1] + columns[name][row - 2]));
  const width = columns.x.findIndex((_, row) => row > 1 && jump(row) > 1e-3 * step(1));
  const box = [0, 0, step(width - 1), step(columns.x.length - width)];
  note(`The plane's corner is at ${placeOf(columns, 0)}.`);
  for (const [title, name, unit, sign] of [["mean velocity along x", "u", "m/s", -1], ["turbulence intensity", "turbulence_intensity", "share", 1]]) {
    const range = [least(columns[name]), most(columns[name])];
    if (flat(range, 1e-4)) continue;
    const [white, dark] = sign > 0 ? range : range.reverse();
    heatMap(title, {names: ["along the plane", "across it"], ...scale}, box, [white, dark, title, unit], width, columns[name].map(value => 255 * (value - white) / (dark - white)));
  }
}

// Against the distance behind the body.
const plotBehind = (columns, {unit, length}) => (caption, labels, y, options) => {
  const series = seriesOf(columns, "distance", labels).map(one => ({...one, x: one.x.map(at => at / length), y: y[1] === "m" ? one.y.map(value => value / length) : one.y}));
  plot(caption, series, ["distance behind the body", unit], y[1] === "m" ? [y[0], unit] : y, options);
};

const analyses = {
  line({table: columns}, {unit, length}) {
    const along = {...columns, distance: columns.x.map((_, row) => distanceFromFirst(columns, row) / length)};
    const x = ["distance along the line", unit];
    note(`From ${placeOf(columns, 0)} to ${placeOf(columns, -1)}.`);
    plot("Mean velocity", seriesOf(along, "distance", {u: "along x", v: "along y", w: "along z"}), x, ["velocity", "m/s"]);
    plot("Turbulence intensity", seriesOf(along, "distance", {turbulence_intensity: undefined}), x, axisOf("turbulence_intensity"), {floor: 1e-4});
  },
  points({table: columns}) {
    const sizeOf = names => largest([...names].flatMap(name => columns[name]));
    table([
      ...[..."xyz"].map(name => ({title: name, unit: "m", values: columns[name], size: sizeOf("xyz")})),
      ...[..."uvw"].map((name, part) => ({title: `mean velocity along ${"xyz"[part]}`, unit: "m/s", values: columns[name], size: sizeOf("uvw")})),
      {...quantity("turbulence_intensity"), values: columns.turbulence_intensity, size: 1},
    ]);
  },
  plane: showPlane,
  deficit({table: columns, profiles}, scale) {
    const behind = plotBehind(columns, scale);
    if (profiles) plotProfiles("Mean deficit across the wind", profiles, "deficit_y", scale, offsetName);
    if (profiles) plotProfiles("Mean deficit over the height", profiles, "deficit_z", scale, "height above the body's centre");
    behind("Recovery", {mean_deficit: "mean over the disc", peak_deficit: "peak"}, deficitAxis);
    behind("Centre and width", {centre_y: "centre, to the left", centre_z: "centre, upwards", wake_diameter: "diameter"}, ["length", "m"]);
  },
  mean_flow({table: columns}, scale) {
    const behind = plotBehind(columns, scale);
    behind("Mean wind over the disc behind the body", {u: undefined}, ["velocity", "m/s"]);
    behind("Turbulence intensity over that disc", {turbulence_intensity: undefined}, axisOf("turbulence_intensity"), {floor: 1e-4});
    behind("Momentum deficit and the body's drag", {momentum_deficit: "momentum deficit", drag: "drag"}, ["force", "N"]);
    behind("Recovery over that disc", Object.fromEntries(Object.keys(columns).filter(name => /^(recovery|by_)/.test(name)).map(name => [name, words(name)])), ["acceleration", "m/s²"]);
    behind("Kinetic energy that the wake carries", {mean_energy_flux: "of the mean flow", turbulent_energy_flux: "turbulent"}, ["flux", "W"]);
    behind("Budget of the added turbulence", {production: "production", dissipation: "dissipation"}, ["power per length", "W/m"]);
  },
  meandering({table: columns, spectrum}, scale) {
    const labels = {centre_y: "mean, to the left", centre_z: "mean, upwards", deviation_y: "deviation, sideways", deviation_z: "deviation, vertical"};
    plotBehind(columns, scale)("The wake's centre", labels, ["offset", "m"]);
    if (!spectrum?.strouhal.length) return;
    const weighted = {...spectrum, value: spectrum.density_y.map((density, row) => density * spectrum.frequency[row] / scale.length ** 2)};
    const series = seriesBy(weighted, "distance", "strouhal", "value", at => `${number(at / scale.length, 3)} ${scale.unit}`);
    plot("Spectrum of the sideways motion", series, ["Strouhal number, f D/U", "", {log: true}], ["frequency × density", `${scale.unit}²`]);
  },
  tip_vortices({table: columns}, {unit, length}) {
    const scaled = values => values.map(value => value / length);
    for (const [caption, y, values] of [["Position", ["radius", unit], scaled(columns.r)], ["Circulation", axisOf("circulation"), columns.circulation], ["Core radius", ["core radius", unit], scaled(columns.core_radius)]]) {
      plot(caption, [{x: scaled(columns.x), y: values, showLine: false, pointRadius: 2}], ["distance behind the rotor", unit], y);
    }
  },
  root_moments({table: columns}) {
    for (const stem of ["out_of_plane", "in_plane"]) {
      const names = Object.keys(columns).filter(name => name.startsWith(stem));
      plotInTime(`Aerodynamic ${quantity(stem).title}`, columns, Object.fromEntries(names.map((name, blade) => [name, `blade ${blade + 1}`])), ["moment", "N m"]);
    }
  },
  sections({table: columns}) {
    const first = Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values.filter((_, row) => columns.blade[row] === 1)]));
    const [along, style] = most(first.azimuth) > 0 ? ["azimuth", {showLine: false, pointRadius: 2}] : ["time", {}];
    for (const name of ["fn", "alpha"]) {
      const all = seriesBy(first, "r", along, name, at => `r = ${withUnit(at, "m", 3)}`);
      plot(`${quantity(name).title} on blade 1`, [0.4, 0.55, 0.75].map(share => ({...all[Math.floor(share * all.length)], ...style})), axisOf(along), axisOf(name));
    }
  },
  spectrum({table: columns}) {
    const x = most(columns.per_revolution) > 0 ? [columns.per_revolution, "frequency", "per revolution"] : [columns.frequency, "frequency", "Hz"];
    for (const name of ["thrust", "power", "lift", "drag", "side_force", "tilt_moment", "yaw_moment", "out_of_plane_1", "root_out_of_plane_1", "tower_fore_aft"].filter(each => columns[each])) {
      const alike = Object.keys(columns).slice(2).filter(other => quantity(other).unit === quantity(name).unit);
      const floor = 1e-5 * largest(alike.map(other => columns[other][0]));
      plot(`Spectrum of the ${quantity(name).title}`, [{x: x[0].slice(1), y: columns[name].slice(1)}], x.slice(1), ["amplitude", quantity(name).unit, {log: true}], {floor});
    }
  },
};

function showAnalysis(analysis) {
  const body = data.settings.output?.analyses?.[analysis.name]?.body;
  if (!analysis.table) say("Its table in analysis/ is too large to draw here.");
  else if (!Object.values(analysis.table)[0].length) say("It has no rows: it found nothing, or the run stopped before it began.");
  else analyses[analysis.type](analysis, lengthOf(given(body) ? body : undefined));
}
