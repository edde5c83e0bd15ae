// Maps of a field, in axes of equal scale.

// From white through yellow and red to near black, for a level from 0 to 255.
function shade(level) {
  const stops = [[255, 255, 255], [253, 212, 120], [240, 120, 50], [165, 30, 80], [35, 10, 70]];
  const place = Math.min(3.999, level / 255 * 4);
  const low = Math.floor(place);
  return stops[low].map((value, part) => Math.round(value + (place - low) * (stops[low + 1][part] - value)));
}

// `axes` has their `names`, and may have another `origin` (m) and a `unit` with its `length` (m). The box is in metres.
// `range` has the values at both ends of the colours, their name and their unit. `draw` gets the canvas's context, and the
// pixel of any x and y (m).
function picture(caption, {names, origin = [0, 0], unit = "m", length = 1}, box, range, draw) {
  const scaled = (at, part) => (at - origin[part % 2]) / length;
  const [left, bottom, right, top] = box.map(scaled);
  const canvas = figure(caption, {wide: true, height: Math.min(440, Math.max(220, 1000 * (top - bottom) / (right - left) + 60))});
  const scales = {x: axis(names[0], unit, {min: left, max: right}), y: axis(names[1], unit, {min: bottom, max: top})};
  const painter = {id: "painter", beforeDatasetsDraw: ({ctx, chartArea, scales: {x, y}}) => {
    Chart.helpers.clipArea(ctx, chartArea);
    draw(ctx, at => x.getPixelForValue(scaled(at, 0)), at => y.getPixelForValue(scaled(at, 1)));
    Chart.helpers.unclipArea(ctx);
  }};
  const chart = new Chart(canvas, {type: "scatter", data: {datasets: []}, options: {scales}, plugins: [painter]});
  // Twice, since new ticks change the room that is left.
  const equalise = () => [1, 2].forEach(() => {
    const {width, height} = chart.chartArea;
    const half = Math.max((right - left) / width, (top - bottom) / height) / 2;
    Object.assign(chart.options.scales.x, {min: (left + right) / 2 - half * width, max: (left + right) / 2 + half * width});
    Object.assign(chart.options.scales.y, {min: (bottom + top) / 2 - half * height, max: (bottom + top) / 2 + half * height});
    chart.update();
  });
  equalise();
  new ResizeObserver(() => { chart.resize(); equalise(); }).observe(canvas.parentNode);
  if (!range) return;
  const [white, dark, name, siUnit] = range;
  const [factor, shown] = engineering(siUnit, largest([white, dark]));
  const scale = add(canvas.closest("figure"), "div", "", "scale");
  add(scale, "span", `${titled(name, shown)}:`);
  add(scale, "span", number(factor * Math.min(white, dark), 3));
  add(scale, "div").style.background = `linear-gradient(to ${dark > white ? "right" : "left"}, ${[0, 64, 128, 192, 255].map(level => `rgb(${shade(level)})`)})`;
  add(scale, "span", number(factor * Math.max(white, dark), 3) + (range[4] ?? ""));
}

// The levels run from the lower left corner.
function imageOf(width, levels) {
  const height = levels.length / width;
  const image = new ImageData(width, height);
  levels.forEach((level, index) => image.data.set([...shade(level), 255], 4 * ((height - 1 - Math.floor(index / width)) * width + index % width)));
  const source = Object.assign(document.createElement("canvas"), {width, height});
  source.getContext("2d").putImageData(image, 0, 0);
  return source;
}

function heatMap(caption, axes, box, range, width, levels, shown = box) {
  if (flat(levels)) return;
  const [left, bottom, right, top] = box;
  const source = imageOf(width, levels);
  picture(caption, axes, shown, range, (context, x, y) => {
    context.globalCompositeOperation = "multiply";
    context.drawImage(source, x(left), y(top), x(right) - x(left), y(bottom) - y(top));
  });
}
