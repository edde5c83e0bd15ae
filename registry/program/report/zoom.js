// Charts against time, which all zoom to the interval that is dragged over in one of them.
const timeCharts = [];

// To the whole of each, without an interval.
function zoomTo(interval) {
  for (const {chart, whole, button} of timeCharts) {
    const [min, max] = interval ?? whole;
    Object.assign(chart.options.scales.x, {min, max});
    chart.update();
    Object.assign(button, {disabled: !interval, textContent: interval ? "show all" : "drag to zoom"});
  }
}

function makeZoomable(chart) {
  const {canvas} = chart;
  const button = Object.assign(add(canvas.closest("figure").firstChild, "button", "drag to zoom"), {disabled: true, onclick: () => zoomTo()});
  timeCharts.push({chart, button, whole: [chart.options.scales.x.min, chart.options.scales.x.max]});
  const pixelOf = event => Math.min(chart.chartArea.right, Math.max(chart.chartArea.left, event.clientX - canvas.getBoundingClientRect().left));
  canvas.className = "zooms";
  canvas.ondblclick = () => zoomTo();
  canvas.onpointerdown = down => {
    if (down.button !== 0) return;
    const selection = add(canvas.parentNode, "div", "", "selection");
    const ends = event => [pixelOf(down), pixelOf(event)].sort((a, b) => a - b);
    const dragging = new AbortController();
    const on = (type, listener) => addEventListener(type, listener, {signal: dragging.signal});
    const stop = () => { selection.remove(); dragging.abort(); };
    on("pointermove", event => {
      const [left, right] = ends(event);
      Object.assign(selection.style, {left: `${left}px`, width: `${right - left}px`, top: `${chart.chartArea.top}px`, height: `${chart.chartArea.height}px`});
    });
    on("pointercancel", stop);
    on("pointerup", event => {
      const [left, right] = ends(event);
      stop();
      if (right - left > 5) zoomTo([left, right].map(pixel => chart.scales.x.getValueForPixel(pixel)));
    });
  };
}

// As `plot`, for those columns in `labels` that the table has. The window of the means is grey, and the reference body's
// events are marked.
function plotInTime(caption, columns, labels, y, options = {}) {
  const {average} = summary;
  const marks = events.map(({at}) => ({at, label: ""}));
  const chart = plot(caption, seriesOf(columns, "time", labels), ["time", "s"], y, {band: average && [average.start, average.end], marks, ...options});
  if (chart && columns.time.length > 20) makeZoomable(chart);
  return chart;
}
