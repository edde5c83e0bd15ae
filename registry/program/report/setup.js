// What was simulated, in words, from a run's summary and the settings of its case. A setting is text, as it was typed.
const bodyKinds = new Map(Object.entries({rotor: "Turbine", disc: "Turbine", cross_flow_rotor: "Cross-flow turbine", propeller: "Propeller", wing: "Wing", hull: "Hull"}));
const moduleWords = new Map(Object.entries({
  particle_mesh: "free wake of vortex particles on a mesh", particles: "free wake of vortex particles", filaments: "free wake of vortex filaments",
  hybrid: "free wake of filaments with a mesh", prescribed: "prescribed wake", bem: "blade-element momentum theory",
  panel: "surface panels", modal: "flexible, by linear modes", beam: "flexible, by geometrically exact beams", variable_speed: "variable-speed controller", discon: "DISCON controller", idling: "idling, without a generator",
  beddoes_leishman: "Beddoes–Leishman", oye: "Øye", power_law: "steady", log_law: "steady", uniform: "steady and uniform", time_series: "from a time series",
  turbsim: "turbulent, from TurbSim", bladed: "turbulent, in Bladed's format", mann: "turbulent, from a Mann box", synthetic_eddies: "turbulent, by synthetic eddies",
  taylor_green: "Taylor–Green vortex", hill: "Hill's vortex", ring: "vortex ring", line: "line vortex", helix: "helical vortex", ellipse: "elliptical vortex",
}));
const inWords = module => moduleWords.get(module) ?? words(module);
const typeOf = setting => typeof setting === "string" ? setting : setting?.type;
const isNumber = text => typeof text === "string" && text !== "" && Number.isFinite(Number(text));

// Whether it has a value of its own, and not zero.
const given = setting => typeof setting === "object" ? Object.keys(setting).length > 0 : setting !== undefined && !/^(none|auto|false|[-+]?0(\.0*)?( \S+)?|)$/.test(setting);

// A bare number is in SI units.
function valueOf(setting, unit = "") {
  if (isNumber(setting)) return withUnit(Number(setting), unit);
  if (typeof setting === "string") return setting.replace(/(\d) deg\b/g, "$1°").replace(/(^|\s)-(?=[\d.])/g, "$1−");
  if (Array.isArray(setting)) return setting.every(part => typeof part === "string") ? `(${setting.join(", ")}) ${unit}`.trim() : "by a time table";
  return "amplitude" in setting && "period" in setting
    ? `${given(setting.mean) ? `${valueOf(setting.mean, unit)} ` : ""}± ${valueOf(setting.amplitude, unit)} with a period of ${valueOf(setting.period, "s")}`
    : Object.entries(setting).filter(([, inner]) => given(inner)).map(([key, inner]) => key === "type" ? inWords(inner) : `${words(key)} ${valueOf(inner)}`).join(", ");
}

// For each key in `units` that is given.
const phrasesOf = (settings = {}, units) => Object.entries(units).filter(([key]) => given(settings[key])).map(([key, unit]) => `${words(key)} ${valueOf(settings[key], unit)}`);

function describeBody(settings = {}, {diameter, blades, centre} = {}, type) {
  const file = [settings.turbine, settings.blade?.file, settings.curve].find(given);
  const turns = type !== "wing" && type !== "hull";
  return [
    file ?? (settings.blade?.planform && `${settings.blade.planform} planform`), turns && type !== "disc" && blades && counted(blades, "blade"),
    diameter && `${type === "wing" ? "span" : "diameter"} ${withUnit(diameter, "m")}`, ...(file ? [] : phrasesOf(settings.blade, {chord: "m", polar: "", naca: ""}).map(text => text.replace("thin_airfoil", "of a thin airfoil"))),
    turns && centre?.[2] > 0 && `hub at z = ${withUnit(centre[2], "m")}`, ...phrasesOf(settings, {tilt: "", cone: ""}),
  ];
}

// A turbine's faults, starts and stops. A time is a number if it is in seconds, and otherwise its text.
function eventsOf({events, controller} = {}) {
  const times = {...events, start: controller?.start, shutdown: controller?.shutdown};
  return ["start", "shutdown", "grid_loss", "emergency_stop", "brake", "stuck_blade", "runaway_blade"].filter(name => (times[name] ?? "none") !== "none")
    .map(name => ({label: words(name), at: isNumber(times[name].replace(/ s$/, "")) ? parseFloat(times[name]) : times[name]}));
}

function describeOperation(settings = {}, controller = "fixed") {
  const parked = settings.speed !== undefined && !given(settings.speed);
  const speed = settings.speed && (parked ? "at rest" : `${typeof settings.speed === "string" ? "" : "speed "}${valueOf(settings.speed, "rad/s")}`);
  const pitch = settings.pitch && `pitch ${valueOf(settings.pitch)}`;
  const motion = phrasesOf(settings.platform, {surge: "m", sway: "m", heave: "m", roll: "", pitch: "", yaw: ""}).map(phrase => `platform ${phrase}`);
  const control = controller === "fixed" ? [speed, pitch] : [inWords(controller), ...phrasesOf(settings.controller, {library: "", rated_power: "W", rated_generator_power: "W"})];
  const events = eventsOf(settings).map(({at, label}) => `${label} at ${Number.isFinite(at) ? withUnit(at, "s") : valueOf(at)}`);
  return [...control, ...events, ...phrasesOf(settings.events, {overspeed: "rad/s"}).map(phrase => `stop at an ${phrase}`), ...phrasesOf(settings, {incidence: "", yaw: "", pitch_offsets: ""}), ...motion];
}

// Rows that are alike are given once.
function describeBodies({summary, settings}) {
  const moduleOf = key => summary.methods?.[key]?.module;
  const own = Object.keys(summary.bodies).filter(name => !Object.hasOwn(summary.farm?.turbines ?? {}, name));
  const rows = own.map(name => {
    const type = moduleOf(`bodies.${name}`) ?? "body";
    const kind = bodyKinds.get(type) ?? capital(words(type));
    const structure = moduleOf(`bodies.${name}.structure`);
    const body = [...describeBody(settings.bodies?.[name], summary.geometry?.[name], type), structure && inWords(structure)];
    return {name, kind, body, operation: describeOperation(settings.bodies?.[name], moduleOf(`bodies.${name}.controller`))};
  });
  if (rows.length === 1) return [[rows[0].kind, rows[0].body], ["Operation", rows[0].operation]];
  return [...grouped(rows, row => JSON.stringify([row.kind, row.body, row.operation])).values()].map(alike => (
    [`${alike[0].kind}${alike.length > 1 ? "s" : ""} ${alike.map(row => `“${row.name}”`).join(", ")}`, [...alike[0].body, ...alike[0].operation]]));
}

function describeFarm({summary, settings: {farm = {}}}) {
  if (!summary.farm) return [];
  const names = Object.keys(summary.farm.turbines);
  const sizes = unique(names.map(name => withUnit(summary.geometry[name].diameter, "m")));
  const kinds = [farm.turbine, ...Object.values(farm.types ?? {})].filter(kind => typeof kind === "object");
  const steering = summary.methods["farm.control"]?.module ?? "none";
  return [["Farm", [
    counted(names.length, "turbine"), given(farm.layout) && `layout ${farm.layout}`, `diameter ${sizes.join(", ")}`,
    ...unique(kinds.flatMap(kind => [`${words(kind.type)}s of ${describeBody(kind)[0]}`, ...phrasesOf(kind, {hub_height: "m"})])), steering !== "none" && `farm control by ${words(steering)}`,
  ]]];
}

function describeVortices({settings}) {
  const units = {radius: "m", core_radius: "m", circulation: "m²/s", speed: "m/s", length: "m", pitch: "m", major: "m", minor: "m", vorticity: "1/s", file: ""};
  const all = Object.values(settings.vortices ?? {}).map(vortex => [inWords(typeOf(vortex)), ...phrasesOf(vortex, units), given(vortex.perturbation?.amplitude) && "perturbed"].filter(Boolean));
  if (all.length === 1) return [["Vortex", all[0]]];
  return [["Vortices", [...grouped(all, phrases => phrases.join(", "))].map(([text, alike]) => alike.length > 1 ? `${alike.length} × ${text}` : text)]];
}

function describeVelocity(setting) {
  if (!Array.isArray(setting) || !setting.every(isNumber)) return valueOf(setting, "m/s");
  const [u, v, w] = setting.map(Number);
  const angle = (across, along, text) => across ? `, ${withUnit(Math.atan2(across, along) * 180 / Math.PI, "deg", 3)} ${text}` : "";
  return withUnit(Math.hypot(u, v, w), "m/s") + angle(v, u, "to the left of x") + angle(w, Math.hypot(u, v), "upwards");
}

const designWinds = new Map(Object.entries({
  NWP: "normal wind profile", NTM: "normal turbulence", ETM: "extreme turbulence", EOG: "extreme operating gust", EDC: "extreme direction change",
  ECD: "coherent gust with a change of direction", EWS: "extreme shear", EWM: "turbulent storm", EWM_steady: "steady storm",
}));
const isTransient = inflow => typeOf(inflow) === "iec" && ["EOG", "EDC", "ECD", "EWS"].includes(inflow.wind);

// Only the keys that this wind of the standard reads.
function describeDesignWind(inflow) {
  const {wind} = inflow;
  return [
    `${designWinds.get(wind)} (${wind}) of IEC 61400-1, class ${inflow.class}`, isTransient(inflow) && `starting at ${valueOf(inflow.start, "s")}`,
    isTransient(inflow) && wind !== "EOG" && `${inflow.sign ?? ""} ${wind === "EWS" ? inflow.shear : "sign"}`, wind.startsWith("EWM") && `return period ${counted(Number(inflow.return_period), "year")}`,
    ...(["NTM", "ETM", "EWM"].includes(wind) ? [`${capital(inflow.spectrum)} spectrum`, `seed ${inflow.seed}`] : []), given(inflow.exponent) && `shear exponent ${valueOf(inflow.exponent)}`,
    ...phrasesOf(inflow, {reference_speed: "m/s", reference_intensity: "share", direction: "", from: ""}),
  ];
}

function describeWind({summary, settings: {inflow, fluid, ground}}) {
  const module = summary.methods?.inflow?.module ?? "uniform";
  const settings = typeof inflow === "object" ? inflow : {};
  const mean = summary.farm?.wind ?? summary.geometry?.[summary.reference_body ?? Object.keys(summary.bodies)[0]]?.wind;
  const speed = given(settings.speed) ? valueOf(settings.speed, "m/s") : given(settings.velocity) ? describeVelocity(settings.velocity) : mean > 0 && withUnit(mean, "m/s");
  const told = ["type", "speed", "velocity", "exponent", "intensity", "spectrum", "correlations", "divergence_free", "scale", "reverse", "points", "spacing", "origin", "v", "w"];
  const units = {reference_height: "m", reference_length: "m", roughness: "m", length: "m", deviations: "m/s", start: "s", average: "s"};
  const wind = !speed && module === "uniform" ? ["none"] : module === "iec" && settings.wind ? [speed, ...describeDesignWind(settings)] : [
    speed, inWords(module), given(settings.spectrum) && `${capital(settings.spectrum)} spectrum`, given(settings.intensity) && `turbulence intensity ${valueOf(settings.intensity, "share")}`,
    given(settings.exponent) && `shear exponent ${valueOf(settings.exponent)}`,
    ...phrasesOf(settings, Object.fromEntries(Object.keys(settings).filter(key => !told.includes(key)).map(key => [key, units[key] ?? ""]))),
    ground?.height && ground.height !== "none" && "over a ground",
  ];
  const fluids = fluid ? [`density ${valueOf(fluid.density, "kg/m³")}`, `viscosity ${valueOf(fluid.kinematic_viscosity, "m²/s")}`] : [];
  const label = fluid?.density > 500 ? "Current" : "Wind";
  return Object.keys(summary.bodies).length ? [[label, [...wind, fluids[0]]]] : [["Fluid", [speed ? wind.filter(Boolean).join(", ") : "at rest", ...fluids]]];
}

function describeMethods({summary}) {
  const used = pattern => unique(Object.entries(summary.methods ?? {}).filter(([key]) => pattern.test(key)).map(([, method]) => method.module)).filter(module => module !== "none");
  const {type} = summary.wake;
  const wake = Object.keys(summary.bodies).length ? inWords(type) : inWords(type).replace("free wake of ", "");
  return [["Methods", [
    moduleWords.has(type) ? `${wake} (${type})` : `wake ${type}`, ...used(/\.model$/).map(inWords), ...used(/\.dynamic_stall$/).map(module => `${inWords(module)} dynamic stall`),
    ...used(/^farm\..*\.structure$/).map(inWords), ...used(/^farm\..*\.controller$/).filter(module => module !== "fixed").map(inWords), ...used(/\.sgs$/).map(module => `sub-grid model ${words(module)}`),
  ]]];
}

const referenceOf = summary => summary.reference_body ?? Object.keys(summary.bodies)[0];

// In rad/s, over the window; 0 unless the body turns at a speed that hardly changes there.
function steadySpeedOf(summary, body) {
  const speed = summary.statistics?.[body]?.speed;
  return speed?.deviation < 0.2 * Math.abs(speed?.mean) ? Math.abs(speed.mean) : 0;
}

function describeResolution({summary, settings}) {
  const name = referenceOf(summary);
  const {diameter, sections = Number(settings.bodies?.[name]?.sections), wake_length: reach} = summary.geometry?.[name] ?? {};
  const {cell_size: cell, levels, elements} = summary.wake;
  const spans = summary.methods?.[`bodies.${name}`]?.module === "wing";
  const step = summary.time / summary.steps;
  const turn = steadySpeedOf(summary, name) * step * 180 / Math.PI;
  const cells = cell ? `${diameter ? `${spans ? "span" : "D"}/${number(diameter / cell, 3)} = ` : ""}${withUnit(cell, "m", 3)}` : given(settings.wake?.cell_size) && valueOf(settings.wake.cell_size, "m");
  return [["Resolution", [
    cells && `cells of ${cells}`, levels > 1 && `${levels} nested levels`, reach && !summary.farm && `wake ${number(reach / diameter, 2)} ${spans ? "spans" : "D"} long`,
    elements > 0 && `${number(elements, 2)} ${summary.wake.type.startsWith("particle") ? "particles" : "wake elements"}`,
    sections > 0 && "blades" in (settings.bodies?.[name] ?? {}) ? `${sections} sections a blade` : spans && sections > 0 && `${sections} sections`,
    summary.steps > 0 && `mean step ${withUnit(step, "s", 3)}${turn > 0.5 ? ` = ${number(turn, 2)}°` : ""}`,
  ]]];
}

function describeWindow({summary}) {
  const {time, average, converged} = summary;
  const revolutions = seconds => {
    const count = steadySpeedOf(summary, referenceOf(summary)) * seconds / (2 * Math.PI);
    return count > 0.01 ? ` (${counted(Number(count.toPrecision(3)), "revolution")})` : "";
  };
  return [[average ? "Window" : "Time", [
    `${withUnit(time, "s")} simulated`, converged && "stopped when the loads had settled",
    average?.bodies && `means from ${number(average.start)} to ${withUnit(average.end, "s")}${revolutions(average.end - average.start)}`,
  ]]];
}

// Labels with their phrases, for `showFacts`.
function describe(setup) {
  return [describeFarm, describeBodies, describeVortices, describeWind, describeMethods, describeResolution, describeWindow]
    .flatMap(part => part(setup)).map(([label, phrases]) => [label, phrases.filter(Boolean)]);
}

// What several runs have in common.
function describeAll(setups) {
  const [first = [], ...others] = setups.map(describe);
  return first.map(([label, phrases]) => [label, phrases.filter(phrase => others.every(facts => new Map(facts).get(label)?.includes(phrase)))]);
}
