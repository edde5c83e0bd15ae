// The parts of a run's report that show a flexible body's beam and modes.
function showBeam({name, beam}) {
  heading(`Along the beam of ${name}`);
  const along = (caption, series, y) => plot(caption, series.map(([label, column]) => ({x: beam.r, y: beam[column], label, pointRadius: 0})), ["r", "m"], y);
  along("Mean deflection", [["flap", "flap_deflection"], ["edge", "edge_deflection"]], ["deflection", "m"]);
  along("Mean twist, to feather", [[undefined, "twist"]], ["twist", "deg"]);
  for (const [caption, moment] of [["Flap moment", "flap_moment"], ["Edge moment", "edge_moment"], ["Torsion", "torsion_moment"]]) {
    const series = [["mean", moment], ["minimum", `min_${moment}`], ["maximum", `max_${moment}`], ["damage-equivalent", `del_${moment}`]];
    along(caption, most(beam[`del_${moment}`]) > 0 ? series : [[undefined, moment]], ["moment", "N m"]);
  }
}

// A part's modes share a colour, and the dashes tell their whirl.
function showCampbell({name, campbell}) {
  const rpm = campbell.speed.map(speed => 30 / Math.PI * speed);
  const modes = Object.keys(campbell).filter(key => key.startsWith("frequency_")).map(key => key.slice("frequency_".length));
  if (!modes.length) return;
  heading(`Modes of ${name}`);
  const percent = mode => campbell[`damping_${mode}`].map(ratio => ratio === null ? null : 100 * ratio);
  const frequency = mode => least(campbell[`frequency_${mode}`]);
  modes.sort((a, b) => frequency(a) - frequency(b));
  if (rpm.length === 1) {
    table(["mode", "frequency (Hz)", "damping (%)"], modes.map(mode => [words(mode), number(frequency(mode), 4), number(percent(mode)[0], 3)]));
    return;
  }
  say("The wind and the pitch are those of the start. Below the speed at the start, the wind falls in proportion.");
  const part = mode => mode.replace(/(_\d+)_.*/, "$1");
  const drawn = modes.filter((mode, index) => index < 13 || least(percent(mode)) < 0);
  const parts = [...new Set(drawn.map(part))];
  const line = (mode, y) => {
    const colour = colours[parts.indexOf(part(mode)) % colours.length];
    const [borderDash, pointStyle] = mode.endsWith("backward") ? [[7, 4], "rect"] : mode.endsWith("forward") ? [[2, 3], "triangle"] : [[], "circle"];
    return {x: rpm, y, label: words(mode), borderColor: colour, backgroundColor: colour, borderDash, pointStyle};
  };
  const orders = [1, 3, 6, 9].map(order => ({x: [0, most(rpm)], y: [0, order * most(rpm) / 60], label: `${order}P`, borderColor: "#b9c2cb", backgroundColor: "#b9c2cb", borderWidth: 1, pointRadius: 0, pointStyle: "line"}));
  const speed = ["rotor speed", "rpm", {min: 0, max: most(rpm)}];
  const tall = chart => { chart.canvas.parentNode.style.height = "460px"; };
  tall(plot("Campbell diagram", [...drawn.map(mode => line(mode, campbell[`frequency_${mode}`])), ...orders], speed, ["frequency", "Hz"], true));
  const stable = drawn.every(mode => least(percent(mode)) > 0);
  tall(plot("Damping", drawn.map(mode => line(mode, percent(mode))), speed, ["damping ratio", "%", stable ? {log: true} : {max: 10}], true));
}
