// The flow as a whole against time: its integrals, probes and modes.
const componentsOf = name => Object.fromEntries([..."xyz"].map(part => [`${name}_${part}`, `along ${part}`]));
const magnitudeAt = (name, row) => Math.hypot(...Object.keys(componentsOf(name)).map(column => history[column].at(row)));

// The size (m^3/s times m to this power) of a moment of vorticity that did not cancel, from the flow's own length.
function momentScale(power) {
  const [energy, enstrophy] = [most(history.energy), most(history.enstrophy)];
  return Math.sqrt(enstrophy) * Math.sqrt(Math.abs(energy) / enstrophy) ** (1.5 + power);
}

// What comes out of a run without bodies.
function keyFiguresOfFlow() {
  if (!history.energy || history.time.length < 2) return [];
  const change = (title, first, last, unit) => ({title: `change of ${title}`, value: last / first - 1, unit: "share", signed: true, remark: `from ${withUnit(first, unit)}`});
  const moves = magnitudeAt("impulse", 0) > 1e-2 * momentScale(1);
  const travel = Math.hypot(...Object.keys(componentsOf("centroid")).map(column => history[column].at(-1) - history[column][0]));
  return [
    ...["energy", "enstrophy"].map(name => change(name, history[name][0], history[name].at(-1), quantity(name).unit)),
    ...(moves ? [change("impulse", magnitudeAt("impulse", 0), magnitudeAt("impulse", -1), "m⁴/s"), {title: "mean speed of the centroid", value: travel / history.time.at(-1), unit: "m/s"}] : []),
  ];
}

function showIntegrals() {
  for (const name of ["energy", "enstrophy"]) plotInTime(name, history, {[name]: undefined}, axisOf(name));
  for (const [caption, name, unit, power] of [["impulse", "impulse", "m⁴/s", 1], ["angular impulse", "angular_impulse", "m⁵/s", 2], ["total vorticity", "circulation", "m³/s", 0]]) {
    const changing = Object.entries(componentsOf(name)).filter(([column]) => !flat(history[column], 1e-3 * momentScale(power)));
    plotInTime(caption, history, Object.fromEntries(changing), [caption, unit]);
  }
  const moving = Object.entries(componentsOf("centroid")).filter(([column]) => !flat(history[column], 1e-3 * momentScale(1) / momentScale(0)));
  if (magnitudeAt("impulse", 0) > 1e-2 * momentScale(1)) plotInTime("Position of the centroid", history, Object.fromEntries(moving), ["position", "m"]);
  plotInTime("Error in the vorticity's divergence", history, {divergence: undefined}, ["h div ω / ω", ""], {floor: 1e-6});
}

function showFlow() {
  const {probes, modes} = data;
  if (history.energy) showIntegrals();
  const floor = probes && 1e-4 * largest(Object.entries(probes).flatMap(([name, values]) => name === "time" ? [] : [largest(values)]));
  [...(probes ? "uvw" : "")].forEach((part, index) => {
    const labelOf = probe => data.settings.output?.probes?.[probe] ? `at ${valueOf(data.settings.output.probes[probe])}` : `probe ${probe}`;
    const labels = Object.fromEntries(Object.keys(probes).filter(name => name[0] === part).map((name, probe) => [name, labelOf(probe)]));
    plotInTime(`Velocity along ${"xyz"[index]} at the probes`, probes, labels, ["velocity", "m/s"], {floor});
  });
  if (!modes) return;
  // Rounding leaves about 1e-14 of the energy in each mode.
  const strongest = Object.keys(modes).slice(2).filter(name => most(modes[name]) > 1e-12 * most(modes.energy_0)).sort((a, b) => modes[b].at(-1) - modes[a].at(-1)).slice(0, 8);
  plotInTime("The strongest Fourier modes", modes, Object.fromEntries(strongest.map(name => [name, name.replace("energy_", "mode ")])), axisOf("energy", {log: true}), {wide: true});
}
