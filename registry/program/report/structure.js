// The parts of a run's report that show a flexible body's beam and modes.
function showBeam({loads, beam}) {
  const along = (caption, labels, y) => plot(caption, seriesOf(beam, "r", labels).map(one => ({...one, pointRadius: 0})), ["distance along the beam", "m"], y);
  const cycled = most(beam.del_flap_moment) > 0;
  note(`${"power" in loads ? "Of blade 1, " : ""}${cycled ? "since the counting of fatigue began" : "in the last step"}.`.replace(/^./, capital));
  along("Deflection", {flap_deflection: "flapwise", edge_deflection: "edgewise"}, ["mean deflection", "m"]);
  along("Elastic twist, towards feather", {twist: undefined}, ["mean twist", "deg"]);
  for (const [caption, moment] of [["Flapwise moment", "flap_moment"], ["Edgewise moment", "edge_moment"], ["Torsion", "torsion_moment"]]) {
    along(caption, cycled ? {[moment]: "mean", [`min_${moment}`]: "minimum", [`max_${moment}`]: "maximum", [`del_${moment}`]: "damage-equivalent"} : {[moment]: undefined}, ["moment", "N m"]);
  }
}

const modeTitle = mode => words(mode).replace("fore aft", "fore-aft").replace(/(\d) /, "$1, ");

function showFrequencies(name) {
  const found = Object.entries(summary.bodies[name]).filter(([key]) => key.startsWith("frequency_"));
  found.sort((a, b) => a[1] - b[1]);
  table([{title: "mode", values: found.map(([key]) => modeTitle(key.slice("frequency_".length)))}, {title: "natural frequency at rest", unit: "Hz", values: found.map(([, value]) => value)}]);
}

// A part's modes share a colour, and the dashes tell their whirl.
function showCampbell({campbell}) {
  const modes = Object.keys(campbell).filter(key => key.startsWith("frequency_")).map(key => key.slice("frequency_".length));
  if (!modes.length) return;
  const damping = mode => campbell[`damping_${mode}`];
  const frequency = mode => least(campbell[`frequency_${mode}`]);
  modes.sort((a, b) => frequency(a) - frequency(b));
  if (campbell.speed.length === 1) {
    table([{title: "mode", values: modes.map(modeTitle)}, {title: "frequency", unit: "Hz", values: modes.map(frequency)}, {title: "damping ratio", unit: "share", values: modes.map(mode => damping(mode)[0])}]);
    return;
  }
  note("The wind and the pitch are those of the start. Below the speed at the start, the wind falls in proportion. Dashes are backward whirls, and dots forward ones. A line ends where its mode is damped by over 50 %, or the turbine has no equilibrium.");
  const part = mode => mode.replace(/(_\d+)_.*/, "$1");
  const drawn = modes.filter((mode, index) => index < 13 || least(damping(mode)) < 0);
  const parts = unique(drawn.map(part));
  const line = (mode, y) => {
    const borderDash = mode.endsWith("backward") ? [7, 4] : mode.endsWith("forward") ? [2, 3] : [];
    return {x: campbell.speed, y, label: modeTitle(mode), ...painted(colours[parts.indexOf(part(mode)) % colours.length]), borderDash, pointRadius: 2};
  };
  const fastest = most(campbell.speed);
  const orders = [1, 3, 6, 9].map(order => ({
    x: [0, fastest], y: [0, order * fastest / (2 * Math.PI)], label: order === 1 ? "1P, 3P, 6P and 9P" : undefined, ...painted("#aab4be"), borderWidth: 1, pointRadius: 0,
  }));
  const speed = axisOf("speed", {min: 0, max: 30 / Math.PI * fastest});
  plot("Campbell diagram", [...drawn.map(mode => line(mode, campbell[`frequency_${mode}`])), ...orders], speed, ["frequency", "Hz"], {wide: true, height: 440});
  const stable = drawn.every(mode => least(damping(mode)) > 0);
  plot("Damping", drawn.map(mode => line(mode, damping(mode))), speed, ["damping ratio", "share", stable ? {log: true} : {max: 10}], {wide: true, height: 400});
}
