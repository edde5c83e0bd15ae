// The words and units of results, and how their numbers are written. The files are in SI units, with angles in degrees.
const quantities = new Map(Object.entries({
  "s": {time: ""},
  "m": {
    r: "radius", x: "", y: "", z: "", distance: "", centroid: "", core_radius: "", tip_deflection: "", tower_clearance: "", least_tower_clearance: "",
    tip_out_of_plane: "tip deflection out of plane", tip_in_plane: "tip deflection in plane", tower_top_fore_aft: "tower top deflection, fore-aft",
    tower_top_side: "tower top deflection, side to side", chord: "",
  },
  "m/s": {u: "", v: "", w: "", wind: "wind speed"},
  "rad/s": {speed: "rotor speed", rotor_speed: ""},
  "deg": {alpha: "angle of attack", azimuth: "", tip_twist: "", pitch: "", yaw: "", incidence: ""},
  "N": {thrust: "", lift: "", drag: "", side_force: "", shaft_thrust: ""},
  "m/s²": {tower_top_acceleration: ""},
  "N m": {
    torque: "", generator_torque: "", moment: "pitching moment", pitch_moment: "pitching moment", tilt_moment: "", yaw_moment: "", root_moment: "",
    out_of_plane: "root moment out of plane", in_plane: "root moment in plane", root_out_of_plane: "root moment out of plane", root_in_plane: "root moment in plane",
    root_flap: "flapwise root moment", root_edge: "edgewise root moment", root_resultant: "resultant root moment", shaft_torque: "", hub_tilt: "hub moment, tilt", hub_yaw: "hub moment, yaw",
    yaw_bearing_roll: "yaw bearing moment, roll", yaw_bearing_tilt: "yaw bearing moment, tilt", yaw_bearing_yaw: "yaw bearing moment, yaw", tower_resultant: "resultant tower base moment",
    tower_base_moment: "tower base moment, fore-aft", tower_fore_aft: "tower base moment, fore-aft", tower_side: "tower base moment, side to side",
  },
  "W": {power: "", generator_power: ""},
  "N/m": {fn: "normal force", ft: "chordwise force", f_axial: "axial force", f_tangential: "tangential force"},
  "m²/s": {circulation: "", effective_viscosity: ""},
  "m⁵/s²": {energy: ""},
  "m³/s²": {enstrophy: ""},
  "m⁴/s": {impulse: ""},
  "m⁵/s": {angular_impulse: ""},
  "m⁴/s²": {helicity: ""},
  "Hz": {frequency: ""},
  "share": {efficiency: "", turbulence_intensity: ""},
  "": {
    cp: "power coefficient", ct: "thrust coefficient", cl: "lift coefficient", cd: "drag coefficient", cm: "moment coefficient", tip_speed_ratio: "tip-speed ratio",
  },
}).flatMap(([unit, names]) => Object.entries(names).map(([name, title]) => [name, {unit, title: title || name.replaceAll("_", " ")}])));

const words = name => name.replaceAll("_", " ");

// A summary's `units` serve for the results of plugins.
function quantity(name, units = data.summary?.units ?? {}) {
  if (quantities.has(name)) return quantities.get(name);
  const [, prefix, rest] = name.match(/^(del|frequency|max|min)_(.*)/) ?? [];
  if (prefix === "frequency") return {title: `frequency of ${words(rest)}`, unit: "Hz"};
  const [, stem, ending] = name.match(/^(.*)_([xyz]|\d+)$/) ?? [];
  const inner = prefix ? quantity(rest, units) : quantities.get(stem);
  if (!inner) return {title: words(name), unit: Object.hasOwn(units, name) ? units[name] : ""};
  const title = prefix ? `${{del: "damage-equivalent", max: "greatest", min: "least"}[prefix]} ${inner.title}` : `${inner.title}${/\d/.test(ending) ? ", blade" : " along"} ${ending}`;
  return {title, unit: inner.unit};
}

// For `plot`.
const axisOf = (name, options) => [quantity(name).title, quantity(name).unit, options];

// A symbol keeps its case.
const titled = (name, unit) => (/^[a-z]{2}/.test(name) ? capital(name) : name) + (unit ? ` (${unit.replaceAll(" ", "\u00a0")})` : "");

// The factor and the unit in which an engineer gives values of this size.
function engineering(unit, size) {
  if (unit === "rad/s") return [30 / Math.PI, "rpm"];
  if (unit === "share") return [100, "%"];
  if (unit === "deg") return [1, "°"];
  if (unit === "Wh") return size >= 1e9 ? [1e-9, "GWh"] : [1e-6, "MWh"];
  const mega = {"N": 1e8, "W": 1e8, "N m": 2e6, "N/m": Infinity, "W/m": Infinity}[unit];
  if (mega === undefined || size < 2e3) return [1, unit];
  return size >= mega ? [1e-6, "M" + unit] : [1e-3, "k" + unit];
}

// With a true minus sign, and thousands set apart from five digits on.
const typeset = text => text.replace(/^-(?=[0.]*$)/, "").replaceAll("-", "−").replace(/(?<![.\d])\d{5,}/, whole => whole.replace(/\B(?=(\d{3})+$)/g, "\u202f"));

function number(value, digits = 4) {
  if (!Number.isFinite(value)) return "–";
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return typeset(size !== 0 && (size < 1e-4 || size >= 1e9) ? rounded.toExponential() : String(rounded));
}

const decimalsFor = (size, digits) => size > 0 ? Math.max(0, digits - 1 - Math.floor(Math.log10(size))) : 0;

// One unit and one number of decimals, for values up to this size.
function scaleOf(siUnit, size, digits = 4) {
  const [factor, unit] = engineering(siUnit, size);
  const decimals = decimalsFor(factor * size, digits);
  const text = (value, signed) => {
    if (!Number.isFinite(value)) return "–";
    const written = decimals > 7 || factor * size >= 1e9 ? number(factor * value, digits) : typeset((factor * value).toFixed(decimals));
    return signed && value > 0 && /[1-9]/.test(written) ? `+${written}` : written;
  };
  return {factor, unit, decimals, text};
}

function withUnit(value, siUnit, digits = 4) {
  const [factor, unit] = engineering(siUnit, Math.abs(value));
  return Number.isFinite(value) ? `${number(factor * value, digits)}${unit === "°" || !unit ? "" : "\u00a0"}${unit}` : "–";
}

// A value has fewer digits if the second digit of its error comes earlier.
function measurement(value, error, unit, signed, mostDigits) {
  const size = Math.max(Math.abs(value), error ?? 0);
  const digits = error > 0 ? Math.min(mostDigits, 2 + Math.floor(Math.log10(size)) - Math.floor(Math.log10(error))) : mostDigits;
  const scale = scaleOf(unit, size, digits);
  const rounded = scale.text(error);
  const bound = /[1-9]/.test(rounded) ? rounded : `<${scale.text(10 ** -scale.decimals / scale.factor)}`;
  return {value: scale.text(value, signed), error: Number.isFinite(error) && size > 0 ? `± ${bound}` : "", unit: scale.unit};
}

function duration(seconds) {
  return seconds < 120 ? `${number(seconds, 3)} s` : seconds < 7200 ? `${number(seconds / 60, 3)} min` : `${number(seconds / 3600, 3)} h`;
}

// The axes of a wake's profile.
const offsetName = "offset to the left, looking downwind";
const deficitAxis = ["deficit, 1 − u/U", "share"];
