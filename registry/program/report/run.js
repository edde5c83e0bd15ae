// The report of one run: what was simulated and what came out, and then the details.
const {summary, history} = data;
const events = eventsOf(data.settings.bodies?.[referenceOf(summary)]).filter(event => Number.isFinite(event.at)).sort((a, b) => a.at - b.at);
const windowNote = (summary.average ? "The window of the means is grey." : "") + (events.length ? ` Dashed lines mark the ${events.map(event => event.label).join(" and the ")}.` : "");

// The names of the few figures that matter. A plugin's body has its first ones.
function keyFiguresOf(body) {
  const figures = summary.bodies[body];
  // What matters of a fault or a gust is its extremes.
  const transient = Number.isFinite(figures.max_speed) && (isTransient(data.settings.inflow) || eventsOf(data.settings.bodies?.[body]).length > 0);
  const names = transient ? ["min_root_flap", "max_root_flap", "min_tower_fore_aft", "max_tower_fore_aft", "min_tip_out_of_plane", "max_tip_out_of_plane", "max_speed", "least_tower_clearance"]
    : "generator_power" in figures ? ["generator_power", "thrust", "speed", "pitch", "root_moment", "del_root_out_of_plane", "tower_base_moment", "del_tower_fore_aft"]
    : "advance_ratio" in figures ? ["thrust", "power", "ct", "cp", "torque", "advance_ratio", figures.advance_ratio ? "efficiency" : "figure_of_merit"]
      : "cp" in figures ? ["power", "thrust", "cp", "ct"]
        : "cl" in figures ? ["lift", "drag", "cl", "cd", "tip_deflection", "tip_twist", "root_moment"] : Object.keys(figures).slice(0, 4);
  return names.filter(name => Number.isFinite(figures[name]));
}

function showOutcome() {
  const figureOf = (body, name) => {
    const load = summary.statistics?.[body]?.[name] ?? summary.statistics?.[body]?.[summarisedLoads.get(name)];
    const {title, unit} = quantity(name);
    const swings = load && load.max - load.min > 0.01 * largest([load.min, load.max]) && load.max - load.min > noiseOf(body, name);
    const scale = swings && scaleOf(unit, largest([load.min, load.max]), 3);
    const remark = name.startsWith("del_") ? "damage-equivalent at 1 Hz" : swings && `from ${scale.text(load.min)} to ${scale.text(load.max)}${scale.unit === "°" ? "" : " "}${scale.unit}`;
    return {title: name.startsWith("del_") ? "its fatigue load" : name === "root_moment" && "speed" in summary.bodies[body] ? "blade root moment, out of plane" : title, unit, value: summary.bodies[body][name], error: standardErrorOf(body, name), remark};
  };
  const own = Object.keys(summary.bodies).filter(name => !Object.hasOwn(summary.farm?.turbines ?? {}, name));
  const shown = summary.farm ? keyFiguresOfFarm(summary.farm) : own.length ? [] : keyFiguresOfFlow();
  if (own.length === 1 && !summary.farm) shown.push(...keyFiguresOf(own[0]).map(name => figureOf(own[0], name)));
  showKeyFigures(shown);
  for (const alike of own.length > 1 || summary.farm ? grouped(own, body => keyFiguresOf(body).join()).values() : []) {
    const columns = keyFiguresOf(alike[0]).map(name => {
      const figures = alike.map(body => figureOf(body, name));
      const scale = scaleOf(quantity(name).unit, largest(figures.map(figure => figure.value)));
      shown.push(...figures);
      return {title: titled(quantity(name).title, scale.unit), right: true, values: figures.map(({value, error}) => scale.text(value) + (Number.isFinite(error) ? ` ± ${scale.text(error)}` : ""))};
    });
    table([{title: "body", values: alike}, ...columns], 1);
  }
  if (own.some(body => keyFiguresOf(body).includes("max_speed"))) {
    note("Extremes of all blades, without safety factors. The errors of the methods and of the resolution were not measured.");
  } else if (shown.some(figure => Number.isFinite(figure.error))) {
    note("Means over the window, ± their standard error. That is the scatter in time; the errors of the methods and of the resolution are not in it.");
  } else if (Object.keys(summary.bodies).length) {
    note(summary.average ? "Means over the window. The run is too short to tell their standard error." : "Means over the end of the run.");
  } else if (!history.energy) {
    note("The run has no bodies, and so no loads. The setting output.diagnostics gives the energy and the impulse of its flow.");
  }
}

showTitle("One simulation", summary);
if (summary.status !== "completed") say(`The run ${summary.status === "diverged" ? "diverged" : "was interrupted"} at t = ${withUnit(summary.time, "s")}. Its results are those up to then.`, "warning");
showFacts(describe(data));
showOutcome();
summary.warnings.forEach(warning => say(`Warning: ${warning}`, "warning"));

if (summary.farm) section("The farm", () => showFarm(summary.farm));
if (data.wind?.series.time.length) section("The wind", () => showWind(data.wind));
// In a steady wind, the wake says more than the loads' histories do.
const bodies = data.bodies.filter(each => each.loads.time.length);
if (!data.wind) section(bodies.length ? "The wake" : "The flow", showWake);
for (const body of bodies) {
  const {name, loads} = body;
  const extremesLead = keyFiguresOf(name).includes("max_speed");
  if (!extremesLead) section(`Loads of ${name}`, () => showLoads(body));
  if (body.extremes) section(`Extremes of ${name}`, () => showExtremesOfRun(body.extremes));
  if (extremesLead) section(`Loads of ${name}`, () => showLoads(body));
  if (body.fatigue) section(`Fatigue of ${name}`, () => showFatigueOfRun(body.fatigue));
  if (body.spectra) section(`Spectra of ${name}`, () => showSpectra(body));
  if (body.span && !("side_force" in loads)) section(`Along the span of ${name}`, () => showSpan(body));
  if (body.beam) section(`Along the beam of ${name}`, () => showBeam(body));
  section(`Modes of ${name}`, () => { showFrequencies(name); if (body.campbell) showCampbell(body); });
  if (body.surface) section(`Surface of ${name}`, () => showSurface(body));
}
if (data.wind) section("The wake", showWake);
for (const analysis of data.analyses.filter(each => Object.hasOwn(analyses, each.type))) {
  section(`Analysis “${analysis.name}”: ${words(analysis.type)}`, () => showAnalysis(analysis));
}
section("The flow in time", showFlow);
section("Cost", showCost);
for (const [body, files] of Object.entries(summary.turbine_files ?? {})) section(`The files of ${body}`, () => showTurbineFiles(files));
section("Methods", showMethods);
