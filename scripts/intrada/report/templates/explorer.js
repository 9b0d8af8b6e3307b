// The controls, and the one view that all charts follow: a zone and a range of steps.

async function explore() {
  const library = new TextDecoder().decode(await inflate(byId("plotly").textContent));
  document.head.append(Object.assign(document.createElement("script"), { textContent: library }));
  const data = JSON.parse(byId("explore-data").textContent);
  const clock = new Clock(data.clock), find = await unpack(data.blocks, clock.steps);
  const zones = byId("zone"), weeks = byId("week"), moment = byId("moment");
  const charts = { "explore-prices": priceChart, "explore-dispatch": dispatchChart, "explore-reserve": reserveChart };
  const periods = [[0, clock.steps, "Whole study"], ...(clock.weeks.length > 1 ? clock.weeks : [])];
  const zoomed = Object.assign(new Option("Zoomed"), { hidden: true });
  const showPlants = plantTable(data.plants), mapPlot = byId("explore-map").querySelector(".plot");
  const listening = new Set();
  let view, heights = {}, period;

  const listen = (plot, event, handler) => {
    if (plot.on && !listening.has(plot)) listening.add(plot), plot.on(event, handler);
  };

  function showMap() {
    const step = view.from + Number(moment.value) - 1, mean = step < view.from;
    const every = data.map.borders.length ? find("flow", ...data.map.borders[0]).every : 1;
    const coarser = every > 1 ? `; flows are ${clock.resolution(every)}` : "";
    byId("moment-shown").textContent = mean ? "Mean of the period shown" : clock.stamp(step) + coarser;
    if (data.zones.length < 2) return;
    drawMap(mapPlot, data, find, view.zone, mean ? view.from : step, mean ? view.to : step + 1);
    listen(mapPlot, "plotly_click", ({ points: [point] }) => {
      if (point.data.name === "zones") setTimeout(() => chooseZone(data.zones[point.pointNumber]));
    });
  }

  function show(change) {
    view = { ...view, ...change };
    zones.value = view.zone;
    const index = periods.findIndex(([from, to]) => from === view.from && to === view.to);
    weeks.selectedIndex = index < 0 ? zoomed.index : index;
    if (index >= 0) period = periods[index];
    byId("earlier").disabled = view.from === 0;
    byId("later").disabled = view.to === clock.steps;
    byId("zoom-out").disabled = view.to - view.from === clock.steps;
    if ("from" in change) Object.assign(moment, { max: view.to - view.from, value: 0 });
    for (const [id, chart] of Object.entries(charts)) {
      drawChart(byId(id), chart(find, view.zone, data.sources), clock, view, heights[id]);
      listen(byId(id).querySelector(".plot"), "plotly_relayout", (event) => dragged(id, event));
    }
    showMap();
    showPlants(view.zone);
  }

  function showRange(from, to) {
    const length = Math.min(Math.max(Math.round(to - from), 4), clock.steps);
    const start = Math.min(Math.max(Math.round((from + to - length) / 2), 0), clock.steps - length);
    show({ from: start, to: start + length });
  }

  function choosePeriod([from, to]) {
    heights = {};
    show({ from, to });
  }

  function chooseZone(zone) {
    heights = {};
    show({ zone });
  }

  function dragged(id, event) {
    const moved = (axis) => Object.keys(event).some((key) => key.startsWith(`${axis}.range`));
    const { xaxis, yaxis } = byId(id).querySelector(".plot").layout;
    if (moved("yaxis")) heights[id] = [...yaxis.range];
    if (!moved("xaxis")) return;
    const { offset } = clock.axis(view.from, view.to);
    const [from, to] = xaxis.range.map((wall) => clock.step(wall, offset));
    setTimeout(() => showRange(from, to));
  }

  function move(direction) {
    const next = weeks.selectedIndex + direction, shift = direction * (view.to - view.from);
    if (!zoomed.selected && next > 0 && periods[next]) choosePeriod(periods[next]);
    else showRange(view.from + shift, view.to + shift);
  }

  function zoom(factor) {
    const middle = (view.from + view.to) / 2, half = (factor * (view.to - view.from)) / 2;
    heights = {};
    showRange(middle - half, middle + half);
  }

  zones.append(...[...data.zones].sort().map((zone) => new Option(zone, zone)));
  weeks.append(...periods.map(([, , label]) => new Option(label)), zoomed);
  zones.onchange = () => chooseZone(zones.value);
  weeks.onchange = () => choosePeriod(periods[weeks.selectedIndex]);
  byId("earlier").onclick = () => move(-1);
  byId("later").onclick = () => move(1);
  byId("zoom-in").onclick = () => zoom(0.5);
  byId("zoom-out").onclick = () => zoom(2);
  moment.oninput = showMap;
  for (const id in charts) {
    // Plotly lays a cover over the page during a click, so the browser reports no double click.
    byId(id).querySelector(".plot").addEventListener("mousedown", (event) => {
      if (event.detail === 2 && event.target.closest(".draglayer")) setTimeout(() => choosePeriod(period), 100);
    }, true);
  }
  let width = innerWidth;
  addEventListener("resize", () => width !== (width = innerWidth) && show({}));

  byId("explorer").hidden = false;
  byId("explore-map").hidden = data.zones.length < 2;
  const [from, to] = clock.weeks.find(([from, to]) => (to - from) * clock.minutes >= 167 * 60) ?? periods[0];
  show({ zone: data.focus, from, to });
  byId("explore-status").remove();
}

explore().catch((error) => {
  byId("explore-status").textContent = `The charts to explore need a browser from 2023 or later (${error}).`;
  throw error;
});
