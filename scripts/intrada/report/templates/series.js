// The packed series (see explorer/pack.py) and the study's clock. Time is counted in steps.

async function inflate(text) {
  const binary = atob(text), bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const chunks = [];
  for (const reader = stream.getReader(); ; ) {
    const { value, done } = await reader.read();
    if (done) break;
    chunks.push(value);
  }
  const whole = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  chunks.reduce((at, chunk) => (whole.set(chunk, at), at + chunk.length), 0);
  return whole;
}

class Series {
  constructor(bytes, width, quantum, every) {
    Object.assign(this, { bytes, width, quantum, every });
  }

  get values() {
    if (this.decoded) return this.decoded;
    const count = this.bytes.length / this.width;
    this.decoded = new Float64Array(count);
    for (let at = 0, level = 0; at < count; at++) {
      let change = 0;
      for (let plane = this.width - 1; plane >= 0; plane--) {
        change = 256 * change + this.bytes[plane * count + at];
      }
      level += change % 2 ? -(change + 1) / 2 : change / 2;
      this.decoded[at] = level * this.quantum;
    }
    return this.decoded;
  }

  mean(from, to) {
    const values = this.values;
    let sum = 0;
    for (let step = from; step < to; step++) sum += values[Math.floor(step / this.every)];
    return sum / (to - from);
  }

  // A mean between each two edges. The last comes twice, so that its step is drawn to the end.
  between(edges) {
    const means = edges.slice(1).map((to, at) => this.mean(edges[at], to));
    return [...means, means.at(-1)];
  }
}

// Returns a function that finds a series by its group, zone and name.
async function unpack(blocks, steps) {
  const found = new Map();
  for (const { every, series, bytes } of blocks) {
    const all = await inflate(bytes);
    let start = 0;
    for (const [group, zone, name, quantum, width] of series) {
      const own = all.subarray(start, (start += width * Math.ceil(steps / every)));
      found.set(JSON.stringify([group, zone, name]), new Series(own, width, quantum, every));
    }
  }
  return (...key) => found.get(JSON.stringify(key));
}

class Clock {
  constructor(facts) {
    Object.assign(this, facts);
  }

  offset(step) {
    return this.offsets.findLast(([from]) => from <= step)[1];
  }

  // The wall clock at a step, as Plotly reads it. `offset` is in minutes from UTC.
  wall(step, offset) {
    const time = new Date(this.start + 60000 * (step * this.minutes + offset));
    return time.toISOString().slice(0, 16).replace("T", " ");
  }

  step(wall, offset) {
    const [year, month, day = 1, hour = 0, minute = 0] = wall.split(/[- :T]/).map(Number);
    const time = Date.UTC(year, month - 1, day, hour, minute) - 60000 * offset;
    return (time - this.start) / 60000 / this.minutes;
  }

  // An axis keeps one offset, so that no hour comes twice. Across a clock change it names that.
  axis(from, to) {
    const offset = this.offset(Math.floor((from + to) / 2));
    const changes = this.offsets.some(([step]) => from < step && step < to);
    return { offset, name: changes ? Clock.utc(offset) : this.timezone };
  }

  stamp(step) {
    return `${this.wall(step, this.offset(step))} (${Clock.utc(this.offset(step))})`;
  }

  // Edges of the shortest periods of which a range has few enough to draw.
  edges(from, to, least) {
    const lengths = [this.minutes, 60, 120, 240, 360, 1440, 10080].map((m) => m / this.minutes);
    const fits = (steps) => steps % least === 0 && (to - from) / steps <= 800;
    const every = lengths.find(fits) ?? lengths.at(-1);
    const edges = [];
    for (let step = from - (from % every); step < to; step += every) edges.push(step);
    return { edges: [...edges, Math.min(edges.at(-1) + every, this.steps)], every };
  }

  resolution(every) {
    const minutes = every * this.minutes;
    if (every === 1) return minutes === 60 ? "hourly" : `in steps of ${minutes} minutes`;
    const named = { 60: "hourly means", 1440: "means of 24 hours", 10080: "weekly means" };
    return named[minutes] ?? `means of ${minutes / 60} hours`;
  }

  static utc(offset) {
    const hours = Math.floor(Math.abs(offset) / 60), minutes = Math.abs(offset) % 60;
    return offset ? `UTC${offset < 0 ? "−" : "+"}${hours}${minutes ? `:${minutes}` : ""}` : "UTC";
  }
}

// Plotly reads tags and entities in its labels. With this, a name is shown as it is.
const literal = (name) => name.replace(/[&<>$%]/g, (sign) => `&#${sign.charCodeAt(0)};`);
const shortened = (name, most) => ([...name].length > most ? [...name].slice(0, most - 1).join("") + "…" : name);
const byId = (id) => document.getElementById(id);

function figures(value, decimals) {
  if (value === null) return "–";
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString("en", digits).replace(/^-(?=[0.]*$)/, "").replace("-", "−");
}
