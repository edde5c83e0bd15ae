// The wake of a run: its last state, and its mean profiles.

// The length in which distances from a body are given: a rotor's diameter, or a metre.
function lengthOf(body = referenceOf(summary)) {
  return summary.bodies[body]?.power !== undefined && summary.geometry ? {unit: "D", length: summary.geometry[body].diameter} : {unit: "m", length: 1};
}

// The box (m) around the vorticity that can be seen. A mesh is often much larger.
function visiblePart({corner, pixel, width, levels}) {
  const seen = [...levels.keys()].filter(index => levels[index] > 4);
  const places = [seen.map(index => index % width), seen.map(index => Math.floor(index / width))];
  const margins = places.map(place => 1 + 0.08 * (most(place) - least(place)));
  return [...places.map((place, part) => least(place) - margins[part]), ...places.map((place, part) => most(place) + 1 + margins[part])].map((at, part) => corner[part % 2] + pixel * at);
}

function showSnapshot(wake) {
  const [left, bottom] = wake.corner;
  const when = `at t = ${withUnit(wake.time, "s")}`;
  const names = wake.axes ?? ["x", "y"];
  const scale = lengthOf();
  const geometry = summary.geometry?.[referenceOf(summary)];
  const axes = scale.unit === "m" ? {names} : {...scale, names: names.map(name => `${name} from the rotor`), origin: geometry.last_centre ?? geometry.centre};
  if (!wake.lines) {
    const where = "level" in wake ? "Vorticity at the height of the hub, from above," : `The largest vorticity along ${wake.axes[2]},`;
    const box = [left, bottom, left + wake.pixel * wake.width, bottom + wake.pixel * wake.height];
    heatMap(`${where} ${when}`, axes, box, [0, wake.top, "vorticity", "1/s", " and above"], wake.width, wake.levels, visiblePart(wake));
    return;
  }
  const reach = part => wake.unit * most(wake.lines.filter((_, index) => index % 5 === part || index % 5 === part + 2));
  const margin = 0.05 * Math.min(reach(0), reach(1));
  picture(`The strongest filaments, from above, ${when}`, axes, [left - margin, bottom - margin, left + reach(0) + margin, bottom + reach(1) + margin], [0, wake.top, "circulation", "m²/s", " and above"], (context, x, y) => {
    for (let at = 0; at < wake.lines.length; at += 5) {
      context.strokeStyle = `rgb(${shade(wake.lines[at + 4])})`;
      context.beginPath();
      for (const end of [at, at + 2]) context.lineTo(x(left + wake.unit * wake.lines[end]), y(bottom + wake.unit * wake.lines[end + 1]));
      context.stroke();
    }
  });
}

// The table has a row for each `distance` and `offset` (m).
function plotProfiles(caption, columns, column, {unit, length}, side, y = deficitAxis, options = {}) {
  const scaled = {...columns, offset: columns.offset.map(offset => offset / length)};
  plot(caption, seriesBy(scaled, "distance", "offset", column, at => `${number(at / length, 3)} ${unit} behind`), [side, unit], y, {floor: 1e-4, ...options});
}

function showWake() {
  if (data.picture) showSnapshot(data.picture);
  if (data.profiles?.distance.length) {
    plotProfiles("Mean velocity deficit at the height of the hub", data.profiles, "deficit", lengthOf(), offsetName, deficitAxis, {wide: true, height: 320});
  } else if (data.picture?.profiles?.length && summary.bodies[referenceOf(summary)].tip_speed_ratio !== undefined) {
    const {length} = lengthOf();
    const series = data.picture.profiles.map(one => ({x: one.y.map(offset => offset / length), y: one.u, pointRadius: 0, label: `${one.diameters} D behind`}));
    plot(`Velocity at the height of the hub at t = ${withUnit(data.picture.time, "s")}; this run has no mean profiles`, series, [offsetName, "D"], ["speed along the wind", "m/s"], {wide: true, height: 320});
  }
}
