// The reverse of training/explorer.py. Times are in seconds since 1970.

const page = JSON.parse(document.getElementById("forecasts").textContent);
const TIMES = ["times", "origins", "floods"];
const CODED = ["readings", "observed", "predicted", "forecast", "lower", "upper"];

async function unpack(series) {
  const deflated = Uint8Array.from(atob(series.packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const count = planes.length / 4;
  const unpacked = { ...series };
  let at = 0;
  for (const [name, length] of series.lengths) {
    let code = 0;
    unpacked[name] = Float64Array.from({ length }, () => {
      const folded = [3, 2, 1, 0].reduce((sum, plane) => 256 * sum + planes[plane * count + at], 0);
      at += 1;
      code += folded % 2 ? -(folded + 1) / 2 : folded / 2;
      if (TIMES.includes(name)) return series.start + code;
      if (!CODED.includes(name)) return code;
      return code === page.missing ? NaN : series.low + series.scale * Math.sinh(code / page.fineness);
    });
  }
  return unpacked;
}

// One of a window's lines, as [time, value]. A line without leads holds for the whole horizon.
function lineOf(series, name, window) {
  const origin = series.origins[window];
  if (!page.leads) return [0, page.horizon].map((lead) => [origin + lead, series[name][window]]);
  return page.leads.map((lead, place) => [origin + lead, series[name][window * page.leads.length + place]]);
}

// The place of the first of the sorted values that is not below `value`.
function firstFrom(values, value) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

function nearest(values, value) {
  const after = Math.min(firstFrom(values, value), values.length - 1);
  return after && value - values[after - 1] < values[after] - value ? after - 1 : after;
}
