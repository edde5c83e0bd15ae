// The report of one run.
const {summary, history} = data;
const sum = values => values.reduce((a, b) => a + b, 0);

// A series for each value of the column `by`.
function seriesBy(columns, by, x, y, label) {
  return [...grouped([...columns[by].keys()], row => columns[by][row])].map(([value, rows]) => (
    {x: rows.map(row => columns[x][row]), y: rows.map(row => columns[y][row]), label: label(value)}));
}

function showOutcome() {
  const ended = {completed: "completed", interrupted: "was interrupted", diverged: "diverged"}[summary.status];
  say(`The run ${ended} after ${summary.steps} steps, at t = ${number(summary.time)} s. It took ${duration(summary.wall_seconds)} on ` +
      `${summary.threads} thread${summary.threads > 1 ? "s" : ""} and ${Math.round(summary.peak_memory_bytes / 1e6)} MB.` +
      (summary.converged ? " Its loads had settled." : ""), summary.status === "completed" ? "" : "warning");
  summary.warnings.forEach(warning => say(`Warning: ${warning}`, "warning"));
  if (summary.average?.bodies) say(`The results are means from t = ${number(summary.average.start)} to ${number(summary.average.end)} s.`);
  if (summary.farm) showFarm(summary.farm);
  const others = Object.entries(summary.bodies).filter(([name, figures]) => !Object.hasOwn(summary.farm?.turbines ?? {}, name) || "speed" in figures);
  for (const [names, bodies] of grouped(others, ([, figures]) => Object.keys(figures).join())) {
    for (const keys of grouped(names.split(","), (key, index) => key.match(/^(del|frequency)_/)?.[1] ?? index < 6).values()) {
      table(["body", ...keys.map(words)], bodies.map(([name, figures]) => [name, ...keys.map(key => withUnit(figures[key], unitOf(key)))]));
    }
  }
}

function showWake(wake) {
  heading("The wake");
  const [left, bottom] = wake.corner;
  const when = `at t = ${number(wake.time, 4)} s`;
  if (wake.lines) {
    const reach = part => wake.unit * most(wake.lines.filter((_, index) => index % 5 === part || index % 5 === part + 2));
    picture(`The strongest filaments from above, ${when}`, "xy", [left, bottom, left + reach(0), bottom + reach(1)], [0, wake.top, "m²/s of circulation and above"], (context, x, y) => {
      for (let at = 0; at < wake.lines.length; at += 5) {
        context.strokeStyle = `rgb(${shade(wake.lines[at + 4])})`;
        context.beginPath();
        for (const end of [at, at + 2]) context.lineTo(x(left + wake.unit * wake.lines[end]), y(bottom + wake.unit * wake.lines[end + 1]));
        context.stroke();
      }
    });
    return;
  }
  const where = "level" in wake ? `Vorticity at z = ${number(wake.level, 3)} m` : `The largest vorticity along ${wake.axes[2]}`;
  heatMap(`${where}, ${when}`, wake.axes, [left, bottom, left + wake.pixel * wake.width, bottom + wake.pixel * wake.height], [0, wake.top, "1/s and above"], wake.width, wake.levels);
  if (!wake.profiles?.length) return;
  plot(`Velocity across the wake at that level, ${when}`, wake.profiles.map(one => ({x: one.y, y: one.u, pointRadius: 0, label: `${one.diameters} D behind`})), ["offset to the left, looking downwind", "m"], ["speed along the wind", "m/s"], true);
}

// Of the loads that the summary also gives.
function showStatistics(name) {
  if (!summary.statistics?.[name]) return;
  const {start, wind} = summary.average.bodies[name];
  say(`From t = ${number(start)} to ${number(summary.average.end)} s, in a mean wind of ${number(wind, 4)} m/s:`);
  const columns = {mean: "mean", standard_error: "its standard error", deviation: "standard deviation", min: "minimum", max: "maximum"};
  table(["load", ...Object.values(columns)], Object.entries(summary.statistics[name]).filter(([load]) => load in summary.bodies[name]).map(
    ([load, found]) => [words(load), ...Object.keys(columns).map(key => withUnit(found[key], unitOf(load)))]));
}

function showBody({name, loads, span}) {
  heading(`Loads of ${name}`);
  showStatistics(name);
  const rotor = "power" in loads;
  for (const column of rotor ? ["thrust", "torque", "power"] : ["lift", "drag"]) {
    if (column in loads) plotColumns(`${column[0].toUpperCase()}${column.slice(1)}`, loads, "time", [column]);
  }
  if (!span || "side_force" in loads) return;
  const along = (caption, names, y, labels = []) => plot(caption, names.map((each, index) => ({x: span.r, y: span[each], label: labels[index]})), [rotor ? "r" : "y", "m"], y);
  along("Mean forces along the span", ["f_axial", "f_tangential"], ["force", "N/m"], rotor ? ["axial", "tangential"] : ["drag", "lift"]);
  along("Mean circulation", ["circulation"], ["circulation", "m²/s"]);
  along("Mean angle of attack", ["alpha"], ["angle", "deg"]);
}

function showDynamics({name, loads}) {
  heading(`Structure and control of ${name}`);
  const history = (caption, series, y) => plot(caption, series.map(([label, values]) => ({x: loads.time, y: values, label})), ["time", "s"], y);
  const blades = stem => Object.keys(loads).filter(key => key.startsWith(`${stem}_`)).map((key, blade) => [`blade ${blade + 1}`, loads[key]]);
  const tower = stem => [["fore-aft", loads[`${stem}_fore_aft`]], ["side to side", loads[`${stem}_side`]]];
  history("Rotor speed", [[undefined, loads.speed.map(speed => 30 / Math.PI * speed)]], ["speed", "rpm"]);
  history("Pitch", blades("pitch"), ["pitch", "deg"]);
  history("Generator power", [[undefined, loads.generator_power]], ["power", "W"]);
  history("Tip deflection out of the plane", blades("tip_out_of_plane"), ["deflection", "m"]);
  history("Tip deflection in the plane", blades("tip_in_plane"), ["deflection", "m"]);
  history("Tower top", tower("tower_top"), ["deflection", "m"]);
  history("Root moment out of the plane", blades("root_out_of_plane"), ["moment", "N m"]);
  history("Root moment in the plane", blades("root_in_plane"), ["moment", "N m"]);
  history("Tower base moment", tower("tower"), ["moment", "N m"]);
  if (loads.tower_clearance) history("Clearance from the tower", [[undefined, loads.tower_clearance]], ["clearance", "m"]);
}

function showSurface({name, loads, surface, boundary_layer: layer}) {
  heading(`Surface of ${name}${"power" in loads ? ", blade 1," : ""} in the last step`);
  const along = ["power" in loads ? "r" : layer ? "y" : "arc", "m"];
  const x = [layer ? "x/c" : "x/L", ""];
  const strips = column => {
    const all = seriesBy(surface, "r", "x_over_c", column, at => `${along[0]} = ${number(at, 3)} m`);
    return [0.35, 0.5, 0.75].map(share => ({...all[Math.floor(share * all.length)], pointRadius: 0}));
  };
  plot("Pressure", strips("cp"), x, ["cp", "", {reverse: true}]);
  if (!layer || !surface.cf.some(Boolean)) return;
  plot("Skin friction", strips("cf"), x, ["cf", ""]);
  const lines = ["transition_suction", "transition_pressure", "separation_suction", "separation_pressure"];
  plot("Transition and separation, with gaps where polars were used",
    lines.map(line => ({x: layer.r, y: layer[line].map((at, row) => layer.polar_share[row] < 1 ? at : null), label: words(line).replace(" ", ", ")})), along, x);
}

function showPlane(columns) {
  const step = row => Math.hypot(...[..."xyz"].map(name => columns[name][row] - columns[name][0]));
  const jump = row => Math.hypot(...[..."xyz"].map(name => columns[name][row] - 2 * columns[name][row - 1] + columns[name][row - 2]));
  const width = columns.x.findIndex((_, row) => row > 1 && jump(row) > 1e-3 * step(1));
  const box = [0, 0, step(width - 1), step(columns.x.length - width)];
  for (const [caption, name, unit, sign] of [["Mean u", "u", "m/s", -1], ["Turbulence intensity", "turbulence_intensity", "", 1]]) {
    const range = [least(columns[name]), most(columns[name])];
    const [white, dark] = sign > 0 ? range : range.reverse();
    heatMap(caption, ["along", "across"], box, [white, dark, unit], width, columns[name].map(value => 255 * (value - white) / (dark - white || 1)));
  }
}

const analyses = {
  line({table: columns}) {
    const distance = columns.x.map((_, row) => Math.hypot(...[..."xyz"].map(name => columns[name][row] - columns[name][0])));
    plotColumns("Mean velocity", {...columns, distance}, "distance", ["u", "v", "w"], ["velocity", "m/s"]);
    plotColumns("Turbulence intensity", {...columns, distance}, "distance", ["turbulence_intensity"]);
  },
  points({table: columns}) {
    const names = ["x", "y", "z", "u", "v", "w", "turbulence_intensity"];
    table(names.map(name => titled(words(name), unitOf(name))), columns.x.map((_, row) => names.map(name => number(columns[name][row]))));
  },
  plane: ({table: columns}) => showPlane(columns),
  deficit({table: columns, profiles}) {
    plot("Profiles across the wind", seriesBy(profiles, "distance", "offset", "deficit_y", at => `${number(at, 3)} m`), ["offset", "m"], ["1 − u/U", ""]);
    plotColumns("Deficit", columns, "distance", ["mean_deficit", "peak_deficit"], ["1 − u/U", ""]);
    plotColumns("Centre and width", columns, "distance", ["centre_y", "centre_z", "wake_diameter"], ["length", "m"]);
  },
  mean_flow({table: columns}) {
    plotColumns("Mean wind across a rotor's disc", columns, "distance", ["u"], ["velocity", "m/s"]);
    plotColumns("Turbulence intensity across that disc", columns, "distance", ["turbulence_intensity"]);
    plotColumns("Momentum deficit and the body's drag", columns, "distance", ["momentum_deficit", "drag"], ["force", "N"]);
    plotColumns("Recovery across that disc", columns, "distance", Object.keys(columns).filter(name => /^(recovery|by_)/.test(name)), ["acceleration", "m/s²"]);
    plotColumns("Kinetic energy that the wake carries", columns, "distance", ["mean_energy_flux", "turbulent_energy_flux"], ["flux", "W"]);
    plotColumns("Budget of the added turbulence", columns, "distance", ["production", "dissipation"], ["power per length", "W/m"]);
  },
  meandering({table: columns, spectrum}) {
    plotColumns("Mean centre and its standard deviation", columns, "distance", ["centre_y", "centre_z", "deviation_y", "deviation_z"], ["length", "m"]);
    if (!spectrum?.strouhal.length) return;
    const weighted = {...spectrum, value: spectrum.density_y.map((density, row) => density * spectrum.frequency[row])};
    const series = seriesBy(weighted, "distance", "strouhal", "value", at => `${number(at, 3)} m`);
    plot("Spectrum of the sideways motion", series, ["Strouhal number f D/U", "", {log: true}], ["frequency × density", "m²"]);
  },
  tip_vortices({table: columns}) {
    for (const [caption, name] of [["Position", "r"], ["Circulation", "circulation"], ["Core radius", "core_radius"]]) {
      plot(caption, [{x: columns.x, y: columns[name], showLine: false, pointRadius: 2}], ["x", "m"], [words(name), unitOf(name)]);
    }
  },
  root_moments({table: columns}) {
    for (const [caption, start] of [["Out of the plane", "out_of_plane"], ["In the plane", "in_plane"]]) {
      const names = Object.keys(columns).filter(name => name.startsWith(start));
      plot(caption, names.map((name, blade) => ({x: columns.time, y: columns[name], label: `blade ${blade + 1}`})), ["time", "s"], ["moment", "N m"]);
    }
  },
  sections({table: columns}) {
    const first = Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values.filter((_, row) => columns.blade[row] === 1)]));
    const [along, style] = most(first.azimuth) > 0 ? ["azimuth", {showLine: false, pointRadius: 2}] : ["time", {}];
    for (const [caption, name] of [["Normal force on blade 1", "fn"], ["Angle of attack on blade 1", "alpha"]]) {
      const all = seriesBy(first, "r", along, name, at => `r = ${number(at, 3)} m`);
      plot(caption, [0.4, 0.55, 0.75].map(share => ({...all[Math.floor(share * all.length)], ...style})), [along, unitOf(along)], [name, unitOf(name)]);
    }
  },
  spectrum({table: columns}) {
    const x = most(columns.per_revolution) > 0 ? [columns.per_revolution, "frequency", "per revolution"] : [columns.frequency, "frequency", "Hz"];
    for (const name of Object.keys(columns).slice(2).filter(each => !["torque", "in_plane_1"].includes(each))) {
      plot(`Spectrum of ${words(name)}`, [{x: x[0].slice(1), y: columns[name].slice(1)}], x.slice(1), ["amplitude", unitOf(name), {log: true}]);
    }
  },
};

function showFlow() {
  if (!history.energy && !data.probes && !data.modes) return;
  heading("The flow in time");
  if (history.energy) {
    plotColumns("Energy", history, "time", ["energy"]);
    plotColumns("Enstrophy", history, "time", ["enstrophy"]);
    for (const [caption, name, unit] of [["Impulse", "impulse", "m⁴/s"], ["Angular impulse", "angular_impulse", "m⁵/s"], ["Total vorticity", "circulation", "m³/s"]]) {
      plot(caption, [..."xyz"].map(part => ({x: history.time, y: history[`${name}_${part}`], label: part})), ["time", "s"], [caption.toLowerCase(), unit]);
    }
    plotColumns("Divergence of the vorticity", history, "time", ["divergence"], ["h div ω / ω", ""]);
  }
  for (const part of data.probes ? "uvw" : "") {
    const names = Object.keys(data.probes).filter(name => name[0] === part).slice(0, 8);
    plot(`Probes, ${part}`, names.map((name, index) => ({x: data.probes.time, y: data.probes[name], label: `probe ${index}`})), ["time", "s"], [part, "m/s"]);
  }
  if (!data.modes) return;
  const strongest = Object.keys(data.modes).slice(2).sort((a, b) => data.modes[b].at(-1) - data.modes[a].at(-1)).slice(0, 8);
  plot("The strongest modes", strongest.map(name => ({x: data.modes.time, y: data.modes[name], label: name.replace("energy_", "mode ")})), ["time", "s"], ["energy", "m⁵/s²", {log: true}], true);
}

function showCost() {
  heading("Cost");
  const stages = Object.entries(summary.timings).sort((a, b) => b[1] - a[1]).filter(([, seconds], _, all) => seconds > 0.003 * sum(all.map(stage => stage[1])));
  new Chart(figure("Time by stage (stages may overlap)"), {
    type: "bar", data: {labels: stages.map(([name]) => words(name)), datasets: [{data: stages.map(stage => stage[1]), backgroundColor: colours[0], maxBarThickness: 22}]},
    options: {indexAxis: "y", scales: {x: axis("wall time", "s"), y: {grid: {display: false}, ticks: {autoSkip: false}}}, plugins: {legend: {display: false}}},
  });
  if (most(history.elements) > 0) plotColumns("Particles or filaments", history, "time", ["elements"]);
}

const papers = {
  "Saverin 2021": "Saverin, J. (2021). Multilevel Vortex Particle Method for Aerodynamic Simulations. Doctoral thesis, Technische Universität Berlin.",
  "Dufour et al. 2024": "Dufour et al. (2024). Wind Energy, doi:10.1002/we.2905.",
  "Ramos-García et al. 2017": "Ramos-García, N., Hejlesen, M. M., Sørensen, J. N. and Walther, J. H. (2017). Hybrid vortex simulations of wind turbines using a three-dimensional viscous–inviscid panel method. Wind Energy.",
};

function showTurbineFiles() {
  for (const [body, files] of Object.entries(summary.turbine_files ?? {})) {
    heading(`The files of ${body}`);
    if (files.taken.length) say(`Taken: ${files.taken.join("; ")}.`);
    if (files.left_out.length) say(`Left out: ${files.left_out.join("; ")}.`);
  }
}

function showMethods() {
  heading("Methods");
  const roles = [[/^wake$/, "The wake"], [/\.model$/, "The blades"], [/\.structure$/, "The structure"], [/\.controller$/, "The controller"],
    [/\.poisson$/, "The Poisson solver"], [/\.far_field$/, "The far field"], [/\.kernel$/, "The kernel"],
    [/\.core$/, "The vortex core"], [/\.mapping$/, "The mapping"], [/\.stretching$/, "Stretching"], [/\.sgs$/, "The sub-grid model"], [/\.integrator$/, "The integrator"], [/\.filters\./, "A filter"]];
  const methods = Object.entries(summary.methods ?? {});
  const sentences = roles.flatMap(([pattern, role]) => methods.filter(([key]) => pattern.test(key)).map(([, used]) => `${role}, ${used.module}: ${used.summary}`));
  const text = [...new Set(sentences)].join(" ");
  say(`Computed with Wakeloom; case.yaml holds every setting. ${text}`);
  Object.entries(papers).filter(([cited]) => text.includes(cited)).forEach(([, paper]) => say(paper));
}

showOutcome();
if (data.picture) showWake(data.picture);
for (const body of data.bodies.filter(each => each.loads.time.length)) {
  showBody(body);
  if (body.loads.generator_power) showDynamics(body);
  if (body.beam) showBeam(body);
  if (body.campbell) showCampbell(body);
  if (body.surface) showSurface(body);
}
for (const analysis of data.analyses.filter(each => Object.hasOwn(analyses, each.type))) {
  heading(`${analysis.name} (${words(analysis.type)})`);
  if (!analysis.table) say("Its table in analysis/ is too large to draw here.");
  else if (!Object.values(analysis.table)[0].length) say("It has no rows: it found nothing, or the run stopped before it began.");
  else analyses[analysis.type](analysis);
}
showFlow();
showCost();
showTurbineFiles();
showMethods();
