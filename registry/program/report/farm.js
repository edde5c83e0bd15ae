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
  const caption = flow ? "Mean wind at hub height; north is up" : "The layout; north is up";
  picture(caption, {names: ["east", "north"]}, box, flow && [flow.most, flow.least, "wind speed", "m/s"], (context, x, y) => {
    if (flow) {
      const [corner, right, down] = [[-0.5, height - 0.5], [0.5, height - 0.5], [-0.5, height - 1.5]].map(at => onMap(...at)).map(([east, north]) => [x(east), y(north)]);
      context.save();
      context.transform(right[0] - corner[0], right[1] - corner[1], down[0] - corner[0], down[1] - corner[1], ...corner);
      context.globalCompositeOperation = "multiply";
      context.drawImage(image, 0, 0);
      context.restore();
    }
    Object.assign(context, {strokeStyle: "#003c78", fillStyle: "#003c78", lineWidth: 2.5, font: "12px sans-serif", textAlign: "center"});
    for (const one of turbines) {
      const angle = Math.atan2(downwind[1], downwind[0]) + one.yaw * Math.PI / 180;
      context.beginPath();
      for (const side of [-0.5, 0.5]) context.lineTo(x(one.x - side * one.diameter * Math.sin(angle)), y(one.y + side * one.diameter * Math.cos(angle)));
      context.stroke();
    }
    Object.assign(context, {strokeStyle: "white", lineJoin: "round"});  // legible on a dark wake
    for (const one of turbines.length <= 100 ? turbines : []) {
      for (const write of ["strokeText", "fillText"]) context[write](one.name, x(one.x), y(one.y + one.diameter / 2) - 5, 60);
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

function keyFiguresOfFarm(farm) {
  const powers = Object.keys(farm.turbines).map(name => [name, summary.bodies[name].power]).sort((a, b) => a[1] - b[1]);
  const turbine = (title, [name, value]) => ({title, value, error: standardErrorOf(name, "power"), unit: "W", remark: name});
  return [
    {title: "power of the farm", value: farm.power, error: farm.power_standard_error, unit: "W"},
    {title: "efficiency", value: farm.efficiency, error: farm.efficiency_standard_error, unit: "share", remark: `of ${withUnit(farm.unwaked_power, "W")} without wakes`},
    ...(powers.length > 1 ? [turbine("strongest turbine", powers.at(-1)), turbine("weakest turbine", powers[0])] : []),
  ];
}

function showFarm(farm) {
  const turbines = Object.entries(farm.turbines).map(([name, own]) => (
    {...summary.bodies[name], ...own, name, diameter: summary.geometry[name].diameter, error: standardErrorOf(name, "power")}));
  const downwind = [-Math.sin(farm.from * Math.PI / 180), -Math.cos(farm.from * Math.PI / 180)];
  showFarmMap(turbines, downwind);
  const lines = linesOf(turbines, downwind);
  const along = (caption, name, errors) => plot(caption, lines.map(line => ({
    x: line.map((_, place) => place + 1), y: line.map(one => one[name]), errors: errors && line.map(one => one.error), label: lines.length <= 8 ? `from ${line[0].name}` : undefined,
  })), ["place in the row, from upwind", "", {ticks: {precision: 0}}], axisOf(name, {beginAtZero: true}), {floor: 1e-4});
  along("Power along the rows, with its standard error", "power", true);
  along("Turbulence along the rows", "turbulence_intensity");
  plotInTime("The farm's power; the window of the means is grey", data.farm_power, {power: undefined}, axisOf("power"), {wide: true, height: 270});
  const column = (name, more) => ({...quantity(name), values: turbines.map(one => one[name]), ...more});
  table([
    {title: "turbine", values: turbines.map(one => one.name)}, column("power"), column("error", {title: "its standard error", unit: "W", size: largest(turbines.map(one => one.power))}),
    column("thrust"), column("wind", {digits: 3}), column("turbulence_intensity", {size: 0.5, digits: 3}), column("yaw", {title: "yaw from the wind", size: 10, digits: 3}),
  ]);
}
