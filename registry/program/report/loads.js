// A run's wind, and the loads of each body: their statistics, histories, spectra and distribution.

// The columns of the loads whose means a summary gives under other names.
const summarisedLoads = new Map(Object.entries({tip_deflection: "tip_out_of_plane_1", root_moment: "root_out_of_plane_1", tower_base_moment: "tower_fore_aft"}));
// A coefficient is its load over a constant, if the wind is steady.
const coefficientLoads = new Map(Object.entries({cp: "power", ct: "thrust", cl: "lift", cd: "drag"}));

function standardErrorOf(body, name) {
  const statistics = summary.statistics?.[body] ?? {};
  const load = coefficientLoads.has(name) && !data.wind && statistics[coefficientLoads.get(name)];
  if (load) return load.standard_error === null || !load.mean ? null : Math.abs(summary.bodies[body][name] * load.standard_error / load.mean);
  return (statistics[name] ?? statistics[summarisedLoads.get(name)])?.standard_error;
}

// The size below which a load means nothing. A mesh leaves a thousandth of the torque in a yaw moment that should be zero.
function noiseOf(body, name) {
  const {unit} = quantity(name);
  const sizeOf = loads => largest(loads.flatMap(([, load]) => [load.min, load.max]));
  const alike = Object.entries(summary.statistics?.[body] ?? {}).filter(([other]) => quantity(other).unit === unit);
  const noise = 2e-3 * sizeOf(alike);
  return unit.startsWith("N") && sizeOf(alike.filter(([other]) => other === name)) < noise / 2 ? noise : 1e-9;
}

// Each row has a title, an SI unit and the statistics, and is written in one unit.
function statisticsTable(first, rows) {
  const scales = rows.map(row => scaleOf(row.unit, largest([row.min, row.max])));
  const titles = {mean: "mean", standard_error: "its standard error", deviation: "standard deviation", min: "minimum", max: "maximum"};
  table([
    {title: first, values: rows.map(row => capital(row.title))}, {title: "unit", values: scales.map(scale => scale.unit)},
    ...Object.entries(titles).filter(([key]) => rows.some(row => Number.isFinite(row[key]))).map(([key, title]) => ({title, right: true, values: rows.map((row, index) => scales[index].text(row[key]))})),
  ]);
}

// With lines at the frequencies of the rotor's revolutions and of its passing blades, which need a turning body.
function plotSpectra(caption, spectra, labels, siUnit, body, options) {
  const speed = steadySpeedOf(summary, body);
  const blades = summary.geometry?.[body]?.blades ?? 0;
  const orders = speed > 0 ? unique([1, blades, 2 * blades]).filter(Boolean) : [];
  const marks = orders.map(order => ({at: order * speed / (2 * Math.PI), label: `${order}P`}));
  const names = Object.keys(labels).filter(name => spectra[name]);
  const statistics = names.map(name => summary.statistics?.[body]?.[name]);
  const [factor, unit] = engineering(siUnit, largest(statistics.flatMap(load => [load?.min, load?.max])));
  const peak = most(names.flatMap(name => spectra[name]));
  const series = names.map(name => ({x: spectra.frequency, y: spectra[name].map(density => density > 1e-8 * peak ? factor ** 2 * density : null), label: labels[name], pointRadius: 0}));
  plot(caption, series, ["frequency", "Hz", {log: true}], ["density", `${/[ /]/.test(unit) ? `(${unit})` : unit}²/Hz`, {log: true}], {marks, ...options});
}

function showWind({series, statistics, spectra}) {
  note(`The undisturbed wind at ${referenceOf(summary)}. ${windowNote}`);
  const over = "power" in summary.bodies[referenceOf(summary)] ? "over the rotor" : "along the span";
  const turns = !flat(series.direction, 1e-3);
  const averaged = !flat(series.u.map((u, row) => u - series.wind[row]), 1e-3) && statistics?.w.deviation > 1e-6;
  plotInTime("Wind speed", series, averaged ? {u: "at the hub", wind: `mean ${over}`} : {wind: undefined}, ["speed", "m/s"], {wide: !turns, height: 270});
  if (turns) plotInTime("Wind direction at the hub, to the left of its mean", series, {direction: undefined}, ["direction", "deg"]);
  if (!statistics) return;
  const titles = {u: "along the mean wind", v: "across it", w: "upwards"};
  const varying = Object.keys(titles).filter(name => !flat([statistics[name].min, statistics[name].max], 1e-6));
  statisticsTable("wind at the hub, in the window", varying.map(name => ({title: titles[name], unit: "m/s", ...statistics[name]})));
  if (!averaged) return;
  say(`In the window, the turbulence intensity at the hub was ${withUnit(statistics.u.deviation / Math.abs(statistics.u.mean), "share", 3)}, and the mean wind ${over} ${withUnit(statistics.wind.mean, "m/s")}.`);
  if (spectra) plotSpectra("Spectrum of the wind at the hub", spectra, Object.fromEntries(varying.map(name => [name, titles[name]])), "m/s", undefined, {wide: true, height: 280});
}

const fluctuates = (body, name) => {
  const load = summary.statistics?.[body]?.[name];
  return load !== undefined && load.max - load.min > Math.max(noiseOf(body, name), 1e-4 * Math.abs(load.mean));
};

// Of blade 1 only, whose loads stand for the others'.
function showStatistics({name: body, extremes}) {
  const all = Object.entries(summary.statistics?.[body] ?? {}).filter(([name]) => !/_([2-9]|\d\d+)$/.test(name) && name !== "pitch_1");
  statisticsTable("load, in the window", all.filter(([name]) => fluctuates(body, name)).map(([name, load]) => ({...quantity(name), ...load})));
  const steady = all.filter(([name, load]) => !fluctuates(body, name) && Math.abs(load.mean) > noiseOf(body, name));
  const others = Object.entries(summary.bodies[body]).filter(([name, value]) => value !== null && !(extremes ? /^(frequency|min|max|del)_/ : /^frequency_/).test(name) && !keyFiguresOf(body).includes(name) &&
    !summary.statistics?.[body]?.[name] && !summary.statistics?.[body]?.[summarisedLoads.get(name)]);
  const phrase = (name, value) => `${quantity(name).title} ${withUnit(value, quantity(name).unit)}`;
  showFacts([["Constant in the window", steady.filter(([name]) => !keyFiguresOf(body).includes(name)).map(([name, load]) => phrase(name, load.mean))], ["Further results", others.map(([name, value]) => phrase(name, value))]]);
}

function showHistories({name: body, loads}) {
  const blades = stem => Object.fromEntries(Object.keys(loads).filter(key => key.replace(/_\d+$/, "") === stem && key !== stem).map((key, blade) => [key, `blade ${blade + 1}`]));
  const tower = stem => ({[`${stem}_fore_aft`]: "fore-aft", [`${stem}_side`]: "side to side"});
  const show = (caption, labels, y) => {
    const [first] = Object.keys(labels).filter(name => loads[name]);
    if (first) plotInTime(caption, loads, labels, [y, quantity(first).unit], {floor: noiseOf(body, first)});
  };
  const single = name => show(quantity(name).title, {[name]: undefined}, quantity(name).title);
  if (loads.generator_power) show("Power", {power: "aerodynamic", generator_power: "generator"}, "power");
  else single("power");
  ["thrust", "lift", "drag", "side_force", "speed", "yaw", "incidence", "tip_deflection", "tip_twist", "root_moment"].forEach(single);
  if (loads.speed && !flat(loads.speed)) show("Torque", loads.generator_torque ? {torque: "aerodynamic", generator_torque: "generator, on the rotor's side"} : {torque: undefined}, "torque");
  const individual = loads.pitch_2?.some((pitch, row) => Math.abs(pitch - loads.pitch_1[row]) + Math.abs(pitch - (loads.pitch_3?.[row] ?? pitch)) > 1e-4);
  show("Pitch", individual ? blades("pitch") : {pitch: undefined}, "pitch");
  if (!loads.generator_power && fluctuates(body, "yaw_moment")) show("Moments at the hub", {tilt_moment: "tilt", pitch_moment: "pitch", yaw_moment: "yaw"}, "moment");
  for (const [stem, y] of [["root_out_of_plane", "moment"], ["root_in_plane", "moment"], ["tip_out_of_plane", "deflection"], ["tip_in_plane", "deflection"]]) show(quantity(stem).title, blades(stem), y);
  show("Tower base moment", tower("tower"), "moment");
  show("Tower top deflection", tower("tower_top"), "deflection");
  single("tower_clearance");
}

function showLoads(body) {
  const {loads} = body;
  showStatistics(body);
  const thinned = loads.time.length < summary.steps - 1 ? " The run is long, so its charts join the extremes of short intervals, also when zoomed." : "";
  const remark = note(windowNote + thinned);
  showHistories(body);
  if (remark === document.body.lastElementChild || !remark.textContent) remark.remove();
}

function showSpectra({name, spectra}) {
  const revolutions = steadySpeedOf(summary, name) * (summary.average.end - summary.average.bodies[name].start) / (2 * Math.PI);
  if (revolutions > 0 && revolutions < 6) return;  // too few to tell their multiples apart
  note(`Over the window of the means, by Welch's method with five segments.${revolutions >= 6 ? " 1P is once per revolution, at the mean speed." : ""}`);
  for (const [caption, labels] of [
    ["Thrust", {thrust: undefined}], ["Aerodynamic power", {power: undefined}], ["Lift", {lift: undefined}], ["Root moment", {root_moment: undefined}],
    ["Root moments of blade 1", {root_out_of_plane_1: "out of plane", root_in_plane_1: "in plane"}], ["Tower base moment", {tower_fore_aft: "fore-aft", tower_side: "side to side"}],
  ]) {
    const [first] = Object.keys(labels);
    const load = summary.statistics[name][first];
    if (load?.deviation > 2e-3 * Math.abs(load?.mean) && fluctuates(name, first)) plotSpectra(caption, spectra, labels, quantity(first).unit, name);
  }
}

function showSpan({loads, span}) {
  const rotor = "power" in loads;
  const x = [rotor ? "radius" : "y, along the span", "m"];
  const along = (caption, labels, y) => plot(caption, seriesOf(span, "r", labels), x, y);
  note(`Means over the window${rotor ? " and over the blades" : ""}.`);
  if (rotor) along("Forces", {f_axial: "axial", f_tangential: "tangential"}, ["force per length", "N/m"]);
  for (const [name, title] of rotor ? [] : [["f_tangential", "lift"], ["f_axial", "drag"]]) along(title, {[name]: undefined}, [`${title} per length`, "N/m"]);
  along("Circulation", {circulation: undefined}, axisOf("circulation"));
  along("Angle of attack", {alpha: undefined}, axisOf("alpha", {beginAtZero: true}));
  if (rotor) along("Lift coefficient", {cl: undefined}, axisOf("cl"));
}

function showSurface({loads, surface, boundary_layer: layer}) {
  const along = ["power" in loads ? "r" : layer ? "y" : "arc", "m"];
  const x = [layer ? "position over the chord" : "position over the length", ""];
  const strips = column => {
    const all = seriesBy(surface, "r", "x_over_c", column, at => `${along[0]} = ${withUnit(at, "m", 3)}`);
    return [0.35, 0.5, 0.75].map(share => ({...all[Math.floor(share * all.length)], pointRadius: 0}));
  };
  note(`In the last step${"power" in loads ? ", on blade 1" : ""}.`);
  plot("Pressure", strips("cp"), x, ["pressure coefficient", "", {reverse: true}]);
  if (!layer || !surface.cf.some(Boolean)) return;
  plot("Skin friction", strips("cf"), x, ["friction coefficient", ""]);
  const lines = ["transition_suction", "transition_pressure", "separation_suction", "separation_pressure"];
  plot("Transition and separation, with gaps where polars were used",
    lines.map(line => ({x: layer.r, y: layer[line].map((at, row) => layer.polar_share[row] < 1 ? at : null), label: `${words(line).replace(" ", ", ")} side`})), along, x);
}
