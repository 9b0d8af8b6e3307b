// The charts over time. Each function gives the traces of one, or none if the zone lacks them.

const INK = "#1b2430", BLUE = "#0072B2", VERMILION = "#D55E00", GRID = "#e6e9ed";
const FONT = { family: 'system-ui, -apple-system, "Segoe UI", sans-serif', size: 12, color: INK };
const PLOTLY = { responsive: true, displaylogo: false, showTips: false, modeBarButtons: [["toImage"]] };

const stepped = (name, y, look = {}, line = {}) => ({
  name, y, type: "scatter", mode: "lines", ...look, line: { shape: "hv", width: 1.5, ...line },
});

function priceChart(find, zone) {
  const ahead = find("price", zone, "day_ahead");
  const fan = (name) => find("fan", zone, name);
  const band = (low, high, name, fillcolor, read) => {
    const look = { legendgroup: name, fillcolor }, lower = read(fan(low));
    const hovertemplate = "%{customdata:,.1f} to %{y:,.1f}";
    return [
      stepped(name, lower, { ...look, showlegend: false, hoverinfo: "skip" }, { width: 0 }),
      stepped(name, read(fan(high)), { ...look, fill: "tonexty", customdata: lower, hovertemplate }, { width: 0 }),
    ];
  };
  const traces = (read) => [
    ...(fan("mean") ? [
      ...band("p05", "p95", "Intraday, 5–95%", "#cfe8f8", read),
      ...band("p25", "p75", "Intraday, 25–75%", "#86c6ee", read),
      stepped("Intraday mean", read(fan("mean")), { yhoverformat: ",.1f" }, { color: BLUE, width: 1 }),
    ] : []),
    stepped("Day-ahead", read(ahead), {}, { color: INK }),
  ];
  return { series: [ahead, fan("mean") ?? ahead], traces, unit: "€/MWh", format: ",.2f" };
}

function dispatchChart(find, zone, sources) {
  const load = find("load", zone, "load");
  const large = load.values.some((power) => Math.abs(power) >= 2000);
  const scaled = (values) => values.map((power) => (large ? power / 1000 : power));
  const stack = ({ name, label, colour, pattern }, read) => {
    const series = find("dispatch", zone, name), power = series ? scaled(read(series)) : [];
    const sides = [1, -1].filter((sign) => power.some((value) => sign * value > 0));
    return sides.map((sign) => stepped(
      name === "net_imports" && sign < 0 ? "Net exports" : literal(shortened(label, 28)),
      power.map((value) => (sign * value > 0 ? value : 0)),
      {
        stackgroup: sign > 0 ? "supply" : "demand",
        fillcolor: colour,
        ...(pattern && { fillpattern: { shape: pattern, fgcolor: INK, bgcolor: colour, size: 5 } }),
      },
      { width: 0, color: colour },
    ));
  };
  const traces = (read) => [
    ...sources.flatMap((source) => stack(source, read)),
    stepped("Load", scaled(read(load)), {}, { color: INK }),
  ];
  return { series: [load], traces, unit: large ? "GW" : "MW", format: large ? ",.2f" : ",.1f" };
}

function reserveChart(find, zone) {
  const sides = [["up", "Upward", BLUE], ["down", "Downward", VERMILION]]
    .filter(([side]) => find("reserve_price", zone, side));
  const traces = (read) => sides.flatMap(([side, word, color]) => {
    const missing = find("reserve_missing", zone, side), short = missing ? read(missing) : [];
    const price = stepped(`${word} price`, read(find("reserve_price", zone, side)), {}, { color });
    const look = { yaxis: "y2", fill: "tozeroy", fillcolor: `${color}33`, hovertemplate: "%{y:,.1f} MW" };
    return short.some(Boolean)
      ? [price, stepped(`${word} shortfall`, short, look, { color, width: 1, dash: "dot" })]
      : [price];
  });
  const series = sides.map(([side]) => find("reserve_price", zone, side));
  return { series, traces, unit: "€ per MW and hour", format: ",.2f", second: "Shortfall (MW)" };
}

// Draws a chart for a range of steps. `heights` is the range of its y axis, if the reader set one.
function drawChart(panel, chart, clock, { zone, from, to }, heights) {
  panel.hidden = !chart.series.length;
  if (panel.hidden) return;
  const { edges, every } = clock.edges(from, to, Math.max(...chart.series.map((one) => one.every)));
  const { offset, name } = clock.axis(from, to);
  const x = edges.map((step) => clock.wall(step, offset));
  const traces = chart.traces((series) => series.between(edges)).map((trace) => ({ ...trace, x }));
  panel.querySelector("h3 span").textContent = `in ${zone}, ${clock.resolution(every)}`;
  const narrow = panel.clientWidth < 600;
  const second = traces.some((trace) => trace.yaxis);
  const legendRows = Math.ceil(traces.length / (narrow ? 2 : 7));
  const axis = (text) => ({ title: { text, standoff: 6 }, gridcolor: GRID, automargin: true });
  return Plotly.react(panel.querySelector(".plot"), traces, {
    height: (narrow ? 270 : 310) + 20 * legendRows,
    margin: { l: 52, r: 12, t: 10, b: 44 },
    font: FONT,
    hovermode: "x unified",
    hoverlabel: { namelength: -1 },
    // On a touch screen a drag has to scroll the page, and the buttons zoom.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal", uirevision: zone },
    xaxis: {
      ...axis(`Time (${literal(name)})`),
      type: "date",
      range: [clock.wall(from, offset), clock.wall(to, offset)],
      hoverformat: "%a %-d %b %Y, %H:%M",
      tickformatstops: [
        { dtickrange: [null, 86399999], value: "%H:%M\n%a %-d %b" },
        { dtickrange: [86400000, 86400000], value: "%a\n%-d %b" },
        { dtickrange: [86400001, 2e9], value: "%-d %b\n%Y" },
      ],
    },
    yaxis: { ...axis(chart.unit), hoverformat: chart.format, zerolinecolor: "#aab2bd", ...(heights ? { range: heights } : { autorange: true }) },
    ...(second && { yaxis2: { ...axis(chart.second), overlaying: "y", side: "right", tickmode: "auto", showgrid: false, rangemode: "tozero", fixedrange: true } }),
  }, { ...PLOTLY, doubleClick: false, toImageButtonOptions: { filename: panel.id, scale: 3 } });
}
