// A farm's efficiency by the wind's direction, and its annual energy.
function showEnergy(roses) {
  showKeyFigures(roses.flatMap(({label, points, energy}) => {
    const remark = seriesTitle(label);
    const worst = points.find(point => point.efficiency === least(points.map(each => each.efficiency)));
    return [
      {title: "annual energy", unit: "Wh", value: energy?.net, remark},
      {title: "wake loss", unit: "share", digits: 3, value: energy ? 1 - energy.net / energy.gross : null, remark: energy && `of ${withUnit(energy.gross, "Wh")} without wakes`},
      {title: "lowest efficiency", unit: "share", digits: 3, value: worst?.efficiency, remark: worst && `in ${withUnit(worst.wind, "m/s", 3)} from ${withUnit(worst.from, "deg")}`},
    ];
  }));
  const {energy, points} = roses.find(rose => rose.energy) ?? {};
  if (energy) {
    const winds = energy.from_curves ? "" : ` The energy covers only winds from ${number(energy.speeds[0], 3)} to ${withUnit(energy.speeds[1], "m/s", 3)}.`;
    note(`From ${counted(unique(points.map(point => point.from)).length, "direction")} at ${counted(unique(points.map(point => point.wind)).length, "wind speed")}. Each direction of the rose takes the nearest one that was run.${winds}`);
  }
  if (roses.some(rose => rose.energy === null)) say("An annual energy is missing: it needs an efficiency from each run, and for rotors at least two speeds.", "warning");
}

function showRoses(roses) {
  const degrees = Array.from({length: 360}, (_, index) => index);
  const datasets = roses.flatMap(({label, points}) => [...grouped(points, point => point.wind)].map(([wind, group]) => ({
    label: [seriesTitle(label), withUnit(wind, "m/s", 3)].filter(Boolean).join(", "), showLine: group.length >= 8,
    data: degrees.map(from => 100 * group.find(point => Math.round(point.from) % 360 === from)?.efficiency || null),
  }))).map((one, index) => ({...one, spanGaps: true, fill: false, borderWidth: one.showLine ? 1.7 : 0, pointRadius: one.showLine ? 3 : 5, ...painted(colours[index % 8])}));
  if (!datasets.length) return;
  const compass = {0: "N", 90: "E", 180: "S", 270: "W"};
  new Chart(figure("The farm's efficiency, by the direction from which the wind comes", {wide: true, height: 480}), {type: "radar", data: {labels: degrees.map(from => `${from}°`), datasets}, options: {
    scales: {r: {beginAtZero: true, suggestedMax: 100, ticks: {stepSize: 20, callback: value => `${value} %`}, grid: {circular: true}, angleLines: {color: ({index}) => index % 30 ? "transparent" : "#dde2e7"},
      pointLabels: {callback: (text, from) => from % 30 ? "" : compass[from] ?? text, font: {size: 13}}}},
    plugins: {legend: {position: "bottom", labels: legendLabels}}}});
}
