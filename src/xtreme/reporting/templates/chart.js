// Draws a series between two times. The colours are those of training/plots.py.

const [OBSERVED, PREDICTED, REFERENCE, RAIN, WARNING] = ["#222222", "#d55e00", "#8c8c8c", "#56b4e9", "#f0c000"];
const [HOUR, DAY, MONTH] = [3600, 86400, 2629800];
const MARGINS = { left: 46, top: 20, bottom: 24 };

class Plot {
  constructor(canvas, [from, to], [low, high], { left, top, bottom }) {
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    this.pen = canvas.getContext("2d");
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.font = "12px system-ui, sans-serif";
    Object.assign(this, { from, to, low, high, left, top, right: width, floor: height - bottom });
  }

  x(time) {
    return this.left + ((time - this.from) / (this.to - this.from)) * (this.right - this.left);
  }

  y(value) {
    return this.floor - ((value - this.low) / (this.high - this.low)) * (this.floor - this.top);
  }

  timeAt(x) {
    return this.from + ((x - this.left) / (this.right - this.left)) * (this.to - this.from);
  }

  trace(points) {
    this.pen.beginPath();
    let joined = false;
    for (const [time, value] of points) {
      if (!Number.isNaN(value)) this.pen[joined ? "lineTo" : "moveTo"](this.x(time), this.y(value));
      joined = !Number.isNaN(value);
    }
  }

  line(points, strokeStyle, lineWidth, dash = []) {
    this.trace(points);
    Object.assign(this.pen, { strokeStyle, lineWidth, lineJoin: "round" }).setLineDash(dash);
    this.pen.stroke();
  }

  across(value, ...style) {
    this.line([this.from, this.to].map((time) => [time, value]), ...style);
  }

  upright(time, ...style) {
    this.line([this.low, this.high].map((value) => [time, value]), ...style);
  }

  bar(from, to, top, height, colour) {
    this.pen.fillStyle = colour;
    this.pen.fillRect(this.x(from), top, Math.max(this.x(to) - this.x(from), 1.5), height);
  }

  text(words, x, y, textAlign) {
    Object.assign(this.pen, { textAlign, fillStyle: "#5c5c5c" }).fillText(words, x, y);
  }

  axes() {
    const rough = (this.high - this.low) / 6;
    const step = [1, 2, 5, 10].map((each) => each * 10 ** Math.floor(Math.log10(rough))).find((each) => each >= rough);
    for (let count = Math.ceil(this.low / step); count * step <= this.high; count++) {
      this.across(count * step, "#ececec", 1);
      this.text(Number((count * step).toPrecision(8)), this.left - 5, this.y(count * step) + 4, "right");
    }
    for (const [time, words] of timeTicks(this.from, this.to, (this.right - this.left) / 55)) {
      this.upright(time, "#ececec", 1);
      if (this.x(time) < this.right - 22) this.text(words, this.x(time), this.floor + 17, "center");
    }
    this.text(page.unit, 0, 12, "left");
    this.pen.beginPath();
    this.pen.rect(this.left, this.top, this.right - this.left, this.floor - this.top);
    this.pen.clip();
  }
}

function timeTicks(from, to, most) {
  const steps = [60, 600, HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, ...[1, 2, 4, 7, 14].map((days) => days * DAY)];
  steps.push(...[1, 2, 3, 6, 12, 24, 60, 120, 600].map((months) => months * MONTH));
  const step = steps.find((each) => each >= (to - from) / most) ?? steps.at(-1);
  const ticks = [];
  for (let count = Math.floor(from / step); count <= to / step + 1; count++) {
    const time = step < MONTH ? count * step : Date.UTC(1970, (count * step) / MONTH) / 1000;
    const clock = { hour: "2-digit", minute: "2-digit" };
    const parts = time % DAY ? clock : { month: "short", [step < MONTH ? "day" : "year"]: "numeric" };
    const words = new Date(1000 * time).toLocaleString("en-GB", { timeZone: "UTC", ...parts });
    if (from <= time && time <= to) ticks.push([time, words]);
  }
  return ticks;
}

// The readings in view. Where they outnumber the pixels, each group keeps its lowest and its highest.
function inView(series, name, [from, to]) {
  const { times, [name]: values } = series;
  const [first, end] = [Math.max(firstFrom(times, from) - 1, 0), Math.min(firstFrom(times, to) + 1, times.length)];
  const size = Math.ceil((end - first) / 1500);
  const points = [];
  for (let at = first; at < end; at += size) {
    const group = values.subarray(at, Math.min(at + size, end)).filter(Number.isFinite);
    const ends = group.length ? [Math.min(...group), Math.max(...group)] : [NaN];
    points.push(...ends.map((value) => [times[at], value]));
  }
  return points;
}

function heightsOf(points, level) {
  const values = [...points.map(([, value]) => value), level].filter(Number.isFinite);
  const [low, high] = values.length ? [Math.min(...values), Math.max(...values)] : [0, 1];
  const span = high - low || 1;
  return [low - 0.08 * span, high + 0.25 * span];
}

function drawWarnings(plot, series) {
  const { origins, warnings } = series;
  const spacing = origins.reduce((least, time, at) => Math.min(least, time - origins[at - 1] || least), page.horizon);
  for (let at = firstFrom(origins, plot.from - spacing); origins[at] <= plot.to; at++) {
    if (warnings[at]) plot.bar(origins[at], origins[at] + spacing, plot.floor - 7, 7, WARNING);
  }
}

function drawChart(canvas, series, view, window) {
  const readings = inView(series, "readings", view);
  const forecast = lineOf(series, "forecast", window);
  const visible = forecast.filter(([time]) => view[0] <= time && time <= view[1]);
  const plot = new Plot(canvas, view, heightsOf([...readings, ...visible], series.level), MARGINS);
  plot.axes();
  if (series.rain) {
    const step = series.times[1] - series.times[0];
    for (const [time, share] of inView(series, "rain", view)) {
      plot.bar(time - step, time, plot.top, (share / 100) * 0.3 * (plot.floor - plot.top), RAIN);
    }
  }
  if (series.warnings) drawWarnings(plot, series);
  if (series.lower) {
    plot.trace([...lineOf(series, "lower", window), ...lineOf(series, "upper", window).reverse()]);
    plot.pen.fillStyle = `${PREDICTED}30`;
    plot.pen.fill();
  }
  if (series.level !== null) {
    plot.across(series.level, REFERENCE, 1, [5, 4]);
    plot.text("threshold", plot.left + 4, plot.y(series.level) - 4, "left");
  }
  plot.upright(series.origins[window], PREDICTED, 1, [2, 3]);
  plot.line(readings, OBSERVED, 1.2);
  plot.line(forecast, PREDICTED, 2.2);
  return plot;
}

function drawOverview(canvas, series, whole, view) {
  const readings = inView(series, "readings", whole);
  const plot = new Plot(canvas, whole, heightsOf(readings), { left: 0, top: 0, bottom: 0 });
  plot.bar(...view, 0, plot.floor, `${PREDICTED}55`);
  plot.line(readings, REFERENCE, 1);
  return plot;
}
