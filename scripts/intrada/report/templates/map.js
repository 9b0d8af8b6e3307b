// The map: zones coloured by their day-ahead price, and the flows between them.

const PRICE_COLOURS = [[0, "#f3f9d2"], [0.35, "#b7e2c0"], [0.7, "#f6c667"], [1, "#ee8550"]];
const FLOW_WIDTHS = [1, 2, 3.5, 5.5, 8];

function drawMap(plot, data, find, chosen, from, to) {
  const { places, coasts, borders } = data.map;
  const place = new Map(data.zones.map((zone, at) => [zone, places[at]]));
  const prices = data.zones.map((zone) => find("price", zone, "day_ahead").mean(from, to));
  const flows = borders.map((border) => {
    const power = find("flow", ...border).mean(from, to);
    const ends = power < 0 ? [...border].reverse() : border;
    const [[x0, y0], [x1, y1]] = ends.map((zone) => place.get(zone));
    return { ends, x0, y0, x1, y1, power: Math.abs(power), full: find("full", ...border).mean(from, to) };
  });
  const largest = Math.max(1e-9, ...flows.map((flow) => flow.power));
  const width = (flow) => FLOW_WIDTHS[Math.min(4, Math.floor(5 * Math.sqrt(flow.power / largest)))];
  const colour = (flow) => (flow.full >= 0.5 ? VERMILION : "#7f93a8");

  const pixels = plot.clientWidth, narrow = pixels < 600;
  const ranges = [0, 1].map((side) => {
    const values = places.map((point) => point[side]);
    const low = Math.min(...values), high = Math.max(...values);
    const margin = coasts.length ? Math.max(0.035, (0.2 - high + low) / 2) : 0.3 + 0.03 * (high - low);
    return [low - margin, high + margin];
  });
  const [across, up] = ranges.map(([low, high]) => high - low);
  const height = Math.max(240, Math.min(places.length > 12 ? 820 : 480, (pixels * up) / across));
  const size = places.length <= 12 ? (narrow ? 44 : 52) : narrow ? 17 : 32;

  const path = (lines, line) => ({
    x: lines.flatMap((points) => [...points.map(([x]) => x), null]),
    y: lines.flatMap((points) => [...points.map(([, y]) => y), null]),
    mode: "lines", line, hoverinfo: "skip",
  });
  const lines = FLOW_WIDTHS.flatMap((w) => [...new Set(flows.map(colour))].map((color) => path(
    flows.filter((f) => width(f) === w && colour(f) === color).map((f) => [[f.x0, f.y0], [f.x1, f.y1]]),
    { width: size < 20 ? 0.6 * w : w, color },
  )));
  const arrows = {
    name: "flows",
    x: flows.map((f) => 0.44 * f.x0 + 0.56 * f.x1),
    y: flows.map((f) => 0.44 * f.y0 + 0.56 * f.y1),
    mode: "markers",
    marker: {
      symbol: flows.map((f) => (f.power ? "triangle-up" : "circle")),
      size: flows.map((f) => (f.power ? (size < 20 ? 0.6 : 1) * (8 + 1.5 * width(f)) : 3)),
      angle: flows.map((f) => (Math.atan2(f.x1 - f.x0, f.y1 - f.y0) * 180) / Math.PI),
      color: flows.map(colour), opacity: 1, line: { width: 0 },
    },
    hoverinfo: "text",
    hovertext: flows.map((f) => `${f.ends.map(literal).join(" → ")}: ${figures(f.power, f.power < 20 ? 1 : 0)} MW`
      + `<br>At a limit in ${figures(100 * f.full, 0)}% of the time`),
  };
  // A few scarcity prices must not leave all other zones in one colour.
  const ranked = [...prices].sort((a, b) => a - b), skipped = Math.floor(ranked.length / 12);
  const cmin = Math.floor(ranked[skipped]), cmax = Math.max(Math.ceil(ranked.at(-1 - skipped)), cmin + 1);
  const label = (zone, at) => {
    const name = literal(coasts.length ? shortened(zone.replace(/^IT_|_/, ""), 8) : shortened(zone, 16));
    return size < 20 ? name : `${name}<br><b>${figures(prices[at], 0)}</b>`;
  };
  const zones = {
    name: "zones",
    x: places.map(([x]) => x),
    y: places.map(([, y]) => y),
    mode: "markers+text",
    text: data.zones.map(label),
    textfont: { size: size < 20 ? 7 : size < 40 ? 9.5 : 12, color: INK, shadow: coasts.length ? "none" : "0 0 3px #fff, 0 0 3px #fff" },
    marker: {
      size, color: prices, colorscale: PRICE_COLOURS, cmin, cmax, opacity: 1,
      line: { color: data.zones.map((z) => (z === chosen ? INK : "#8793a1")), width: data.zones.map((z) => (z === chosen ? 2.5 : 0.7)) },
      colorbar: {
        orientation: "h", y: 0, yanchor: "top", len: narrow ? 0.9 : 0.45, thickness: 9, outlinewidth: 0,
        title: { text: "Day-ahead price (€/MWh)", side: "bottom" },
      },
    },
    hoverinfo: "text",
    hovertext: data.zones.map((zone, at) => `${literal(zone)}: ${figures(prices[at], 2)} €/MWh`),
  };
  return Plotly.react(plot, [path(coasts, { width: 1, color: "#c3ccd6" }), ...lines, arrows, zones], {
    height: height + 70,
    margin: { l: 0, r: 0, t: 0, b: 70 },
    font: FONT,
    showlegend: false,
    hovermode: "closest",
    hoverlabel: { bgcolor: "#fff", bordercolor: "#8793a1", font: FONT },
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    uirevision: pixels,
    xaxis: { visible: false, range: ranges[0] },
    yaxis: { visible: false, range: ranges[1], scaleanchor: "x" },
  }, { ...PLOTLY, doubleClick: "reset", toImageButtonOptions: { filename: "map", scale: 3 } });
}
