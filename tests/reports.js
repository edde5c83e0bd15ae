// Runs after a report's own scripts. It reports the page's faults on the console, and replaces the page by its text.
{
  const fault = text => console.error(text);
  const charts = Object.values(Chart.instances);
  const captionOf = chart => chart.canvas.getAttribute("aria-label");
  if (!charts.length) fault("there is no chart");
  for (const chart of charts) {
    const {x, y} = chart.options.scales;
    const titles = chart.config.type === "scatter" ? [x, y] : chart.config.type === "bar" ? [x] : [];
    const labels = [...titles.map(scale => scale.title.text), ...chart.data.datasets.map(one => one.label ?? "")];
    if (titles.some(scale => !scale.title.text) || /undefined|NaN/.test(labels.join())) fault(`${captionOf(chart)} is not labelled`);
    if (chart.data.datasets.some(one => !one.data.length)) fault(`${captionOf(chart)} has an empty series`);
  }
  for (const element of [document.documentElement, ...document.querySelectorAll(".scroll")]) {
    if (element.scrollWidth > element.clientWidth) fault(`this is cut off: ${element.innerText.slice(0, 60)}`);
  }
  if (document.querySelector(".figures, table").getBoundingClientRect().bottom > 600) fault("the results are not on the first screen");
  let text = document.body.innerText.replace(/[\u00a0\u202f]/g, " ");
  if (/undefined|NaN|\[object|Infinity/.test(text)) fault(`a value is missing: ${text.match(/.*(undefined|NaN|\[object|Infinity).*/)[0]}`);

  // Drags over the second quarter of the first chart against time, and then double-clicks.
  const zooming = charts.filter(chart => chart.canvas.className === "zooms");
  if (zooming.length) {
    const [{canvas, chartArea, scales}] = zooming;
    const {min, max} = scales.x;
    const at = share => ({clientX: canvas.getBoundingClientRect().left + chartArea.left + share * chartArea.width, bubbles: true});
    canvas.dispatchEvent(new PointerEvent("pointerdown", at(0.25)));
    canvas.dispatchEvent(new PointerEvent("pointerup", at(0.5)));
    const misses = (value, share) => !(Math.abs((value - min) / (max - min) - share) < 0.01);
    if (zooming.some(chart => misses(chart.scales.x.min, 0.25) || misses(chart.scales.x.max, 0.5))) fault("not all charts zoomed to the interval");
    canvas.dispatchEvent(new MouseEvent("dblclick"));
    if (misses(zooming[0].scales.x.max, 1)) fault("the zoom was not undone");
    text += `\nzoomed ${zooming.length} charts`;
  }
  document.head.replaceChildren();
  document.body.textContent = `\n${text.replaceAll("−", "-")}\n`;
}
