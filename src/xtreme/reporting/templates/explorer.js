// The controls of the chart: which series, which forecast, and which stretch of time.

const element = (id) => document.getElementById(id);
const isoTime = (time) => new Date(1000 * time).toISOString().slice(0, 16);
let series, whole, view, chosen, chart, overview;

function amount(value) {
  // No more digits than the packing kept.
  const kept = (Math.abs(value - series.low) + series.scale) / page.fineness;
  const maximumFractionDigits = Math.min(Math.max(Math.floor(-Math.log10(kept) + 0.5), 0), 20);
  return `${(value + 0).toLocaleString("en", { maximumFractionDigits })} ${page.unit}`.trim();
}

function inWords() {
  const [predicted, observed] = [series.predicted, series.observed].map((each) => amount(each[chosen]));
  let words = `Issued ${isoTime(series.origins[chosen]).replace("T", " ")}${page.zone}. `;
  words += `The forecast ${page.extreme} was ${predicted}, and ${Number.isNaN(series.observed[chosen]) ? "none" : observed} was observed.`;
  if (series.chances) {
    const chance = series.chances[chosen];
    words += ` The probability of exceeding ${amount(series.level)} was ${chance ? `${Math.min(chance, 99)}%` : "under 1%"}.`;
  }
  if (series.warnings) words += series.warnings[chosen] ? " A warning was in effect." : " No warning was in effect.";
  return words;
}

function draw() {
  chart = drawChart(element("chart"), series, view, chosen);
  overview = drawOverview(element("overview"), series, whole, view);
  element("chart").dataset.view = view.map(isoTime).join(" ");
}

function look(middle, span) {
  const shortest = Math.max(page.horizon / 4, 4 * (series.times[1] - series.times[0]));
  span = Math.min(Math.max(span, shortest), whole[1] - whole[0]);
  const from = Math.min(Math.max(middle - span / 2, whole[0]), whole[1] - span);
  view = [from, from + span];
  draw();
}

function choose(window) {
  chosen = Math.min(Math.max(window, 0), series.origins.length - 1);
  const origin = series.origins[chosen];
  element("readout").textContent = inWords();
  if (document.activeElement !== element("origin")) element("origin").value = isoTime(origin);
  if (origin < view[0] || origin > view[1]) look(origin, view[1] - view[0]);
  else draw();
}

// The last forecast before `time`, with some horizons around it.
function approach(time) {
  choose(firstFrom(series.origins, time) - 1);
  look(time, 4 * page.horizon);
}

// Keeps the chosen forecast in its place, if it is in view.
function zoom(factor, fixed = series.origins[chosen]) {
  const middle = (view[0] + view[1]) / 2;
  if (fixed < view[0] || fixed > view[1]) fixed = middle;
  look(fixed + (middle - fixed) * factor, (view[1] - view[0]) * factor);
}

async function showSeries() {
  const place = element("series").selectedIndex;
  const unpacked = await unpack(page.series[place]);
  if (place !== element("series").selectedIndex) return;
  series = unpacked;
  view = whole = [series.times[0], series.times.at(-1)];
  element("next-flood").hidden = !series.floods?.length;
  const sign = page.extreme === "minimum" ? -1 : 1;
  const largest = series.observed.reduce((best, each, at, all) => (sign * each > sign * all[best] ? at : best), 0);
  const crest = series.origins[largest] + page.horizon;
  approach(series.floods?.findLast((time) => time <= crest && time > crest - 2 * page.horizon) ?? crest - page.horizon / 4);
}

function listen() {
  element("series").onchange = showSeries;
  element("zoom-in").onclick = () => zoom(1 / 2);
  element("zoom-out").onclick = () => zoom(2);
  element("whole").onclick = () => look(0, Infinity);
  element("earlier").onclick = () => choose(chosen - 1);
  element("later").onclick = () => choose(chosen + 1);
  element("next-flood").onclick = () => {
    approach(series.floods.find((time) => firstFrom(series.origins, time) - 1 > chosen) ?? series.floods[0]);
  };
  element("origin").onchange = ({ target }) => {
    if (target.value) choose(nearest(series.origins, target.valueAsNumber / 1000));
  };
  element("origin").onblur = ({ target }) => (target.value = isoTime(series.origins[chosen]));
  element("overview").onpointerdown = element("overview").onpointermove = (event) => {
    if (event.buttons) look(overview.timeAt(event.offsetX), view[1] - view[0]);
  };

  let press = null;
  element("chart").onpointerdown = (event) => (press = { x: event.offsetX, chart, moved: false });
  element("chart").onpointermove = (event) => {
    if (!press || !event.buttons || !(press.moved ||= Math.abs(event.offsetX - press.x) > 5)) return;
    const { from, to } = press.chart;
    look((from + to) / 2 + press.chart.timeAt(press.x) - press.chart.timeAt(event.offsetX), to - from);
  };
  element("chart").onclick = (event) => {
    if (!press?.moved) choose(nearest(series.origins, chart.timeAt(event.offsetX)));
  };
  element("chart").onwheel = (event) => {
    if (!event.ctrlKey) return; // which a pinch on a touchpad sets; the wheel alone scrolls the page
    event.preventDefault();
    zoom(Math.exp(event.deltaY / 200), chart.timeAt(event.offsetX));
  };
  addEventListener("resize", draw);
}

await showSeries();
listen();
