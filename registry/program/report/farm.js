// The part of a run's report that shows a farm.
function showFarmMap(turbines, downwind) {
  const flow = data.farm_flow;
  const reach = most(turbines.map(one => one.diameter));
  let places = turbines.flatMap(({x, y}) => [[x - 2 * reach, y - 2 * reach], [x + 2 * reach, y + 2 * reach]]);
  const height = flow && flow.levels.length / flow.width;
  // Columns run along the wind, and rows to its left.
  const onMap = (column, row) => [flow.first[0] + column * flow.step[0] - row * flow.step[1], flow.first[1] + column * flow.step[1] + row * flow.step[0]];
  if (flow) places = places.concat(turbines.map(({x, y}) => [x + 4 * reach * downwind[0], y + 4 * reach * downwind[1]]));
  const box = [least, most].flatMap(pick => [0, 1].map(part => pick(places.map(place => place[part]))));
  const image = flow && imageOf(flow.width, flow.levels);
  picture(flow ? "Mean wind at hub height; north is up" : "The layout; north is up", ["east", "north"], box, flow ? [flow.most, flow.least, "m/s"] : null, (context, x, y) => {
    if (flow) {
      const [corner, right, down] = [[-0.5, height - 0.5], [0.5, height - 0.5], [-0.5, height - 1.5]].map(at => onMap(...at)).map(([east, north]) => [x(east), y(north)]);
      context.save();
      context.transform(right[0] - corner[0], right[1] - corner[1], down[0] - corner[0], down[1] - corner[1], ...corner);
      context.globalCompositeOperation = "multiply";
      context.drawImage(image, 0, 0);
      context.restore();
    }
    Object.assign(context, {strokeStyle: "#003c78", fillStyle: "#003c78", lineWidth: 2.5, font: "10px sans-serif", textAlign: "center"});
    for (const one of turbines) {
      const angle = Math.atan2(downwind[1], downwind[0]) + one.yaw * Math.PI / 180;
      context.beginPath();
      for (const side of [-0.5, 0.5]) context.lineTo(x(one.x - side * one.diameter * Math.sin(angle)), y(one.y + side * one.diameter * Math.cos(angle)));
      context.stroke();
      if (turbines.length <= 100) context.fillText(one.name, x(one.x), y(one.y + one.diameter / 2) - 5, 60);
    }
  });
}

// The fewest straight lines that hold all turbines, within 45 degrees of the wind. Each is in the wind's order.
function linesOf(turbines, downwind) {
  let best;
  for (let turn = 0; turn <= 180; ++turn) {
    const angle = Math.atan2(downwind[1], downwind[0]) + (turn % 2 ? 1 : -1) * Math.ceil(turn / 2) * Math.PI / 360;
    const aside = one => one.y * Math.cos(angle) - one.x * Math.sin(angle);
    const lines = [];
    for (const one of turbines.toSorted((a, b) => aside(b) - aside(a))) {
      if (!lines.length || aside(lines.at(-1)[0]) - aside(one) > one.diameter) lines.push([]);
      lines.at(-1).push(one);
    }
    if (!best || lines.length < best.length) best = lines;
  }
  const along = one => one.x * downwind[0] + one.y * downwind[1];
  return best.map(line => line.toSorted((a, b) => along(a) - along(b)));
}

function showFarm(farm) {
  const {bodies, geometry, statistics} = data.summary;
  const turbines = Object.entries(farm.turbines).map(([name, own]) => ({...bodies[name], ...own, name, diameter: geometry[name].diameter}));
  const percent = (value, digits = 3) => value === null ? "–" : `${number(100 * value, digits)} %`;
  say(`${turbines.length} turbine${turbines.length > 1 ? "s" : ""} in ${number(farm.wind, 3)} m/s from ${number(farm.from, 4)}° gave ${withUnit(Number(farm.power.toPrecision(4)), "W")}` +
      (farm.efficiency === null ? "." : `, at an efficiency of ${percent(farm.efficiency)} (standard error ${percent(farm.efficiency_standard_error, 2)}).`));
  const downwind = [-Math.sin(farm.from * Math.PI / 180), -Math.cos(farm.from * Math.PI / 180)];
  showFarmMap(turbines, downwind);
  const lines = linesOf(turbines, downwind);
  const along = (caption, value, y) => plot(caption, lines.map(line => ({
    x: line.map((_, place) => place + 1), y: line.map(value), label: lines.length <= 8 ? `from ${line[0].name}` : undefined,
  })), ["place in the row", "", {ticks: {precision: 0}}], y);
  along("Power along the rows", one => one.power, ["power", "W", {beginAtZero: true}]);
  along("Turbulence along the rows", one => 100 * one.turbulence_intensity, ["turbulence intensity", "%", {beginAtZero: true}]);
  plotColumns("The farm's power", data.farm_power, "time", ["power"]);
  heading("Turbines");
  const rounded = (value, digits) => value === null ? null : Number(value.toPrecision(digits));
  table(["turbine", "power", "its standard error", "thrust", "wind", "turbulence intensity", "yaw from the wind"], turbines.map(one => [
    one.name, withUnit(rounded(one.power, 4), "W"), withUnit(rounded(statistics[one.name].power.standard_error, 2), "W"), withUnit(rounded(one.thrust, 4), "N"),
    `${number(one.wind, 3)} m/s`, percent(one.turbulence_intensity), `${number(Math.round(10 * one.yaw) / 10)}°`]));
}
