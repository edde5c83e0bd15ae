// Tables of fatigue and extreme loads, of one run or of a load set. Each row is a load, and has its own unit.
const mainLoads = ["root_flap", "root_edge", "tower_fore_aft", "tower_side"];

// The least value of a magnitude means nothing.
const isMagnitude = name => /_(resultant|acceleration)$/.test(name);

// `sizeOf` chooses each load's unit. A column has a title, and `number` gives its value in that unit or `text` its text.
function loadTable(loads, sizeOf, columns) {
  const scales = loads.map(load => scaleOf(quantity(load.load).unit, sizeOf(load)));
  table([
    {title: "load", values: loads.map(load => capital(quantity(load.load).title))}, {title: "unit", values: scales.map(scale => scale.unit)},
    ...columns.map(({title, number: valueOf, text, right}) => (
      {title, right: right ?? valueOf !== undefined, values: loads.map((load, row) => valueOf ? scales[row].text(valueOf(load)) : text(load))})),
  ], 2);
}

// The rows of a run's table come in pairs: a load's least value, and its greatest.
function showExtremesOfRun(rows) {
  const loads = [...grouped(rows, row => row.load)].map(([load, [min, max]]) => ({load, min, max})).filter(({load, min, max}) => !flat([min[load], max[load]]));
  const instant = (each, name) => name === "min" && isMagnitude(each.load) ? undefined : each[name];
  const side = (name, title) => [{title, number: each => instant(each, name)?.[each.load]}, {title: "at time (s)", right: true, text: each => instant(each, name)?.time.toFixed(2)}];
  note("Over all blades and all sub-steps of the structure, since the counting began: at the first event or gust, or once the start had died away. There is no safety factor.");
  loadTable(loads, ({load, min, max}) => largest([min[load], max[load]]), [...side("min", "minimum"), ...side("max", "maximum")]);
}

function showFatigueOfRun(rows) {
  if (!rows.length) return;
  note(`The range that does the same damage at 1 Hz, from rainflow counting over the last ${withUnit(rows[0].duration, "s")}. A blade's is that of the mean damage of all blades.`);
  loadTable(rows.filter(row => row.del > 0), row => row.del, [{title: "Wöhler exponent", right: true, text: row => number(row.exponent)}, {title: "damage-equivalent load", number: row => row.del}]);
}
