// The colours of the map and of the things on it. The 3D view is dark in both themes.

const COLORS = {
  path: "#ffffff",
  truth: "#ff8a50",
  odometry: "#d878c8",
  closure: "#2fd99a",
  fix: "#5aa9ff",
  rejected: "#ff4f9a",
  recovered: "#1baf7a",
  degraded: "#eda100",
  lost: "#e5402a",
  rival: "#ff6ad5",
  direction: "#7fe3ff",
  surroundings: "#77828f",
  unknown: "#b08cff",
};

const RAMPS = {
  plain: ["#3b4cc0", "#2c8fd6", "#27c2b0", "#7fd957", "#f2e14c", "#fff7d6"],
  fault: ["#3fa9ff", "#7be0c3", "#f7e04a", "#ff8c2e", "#ff3030"],
};

const channelsOf = (color) => [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));

/** Gives each value its colour on `ramp`, as three bytes. One that is NaN gets `missing`. */
function colorsOf(values, { ramp, range: [min, max], missing = COLORS.surroundings }) {
  const stops = ramp.map(channelsOf);
  const shades = Array.from({ length: 256 }, (_, shade) => {
    const place = (shade / 256) * (stops.length - 1);
    const [from, to] = stops.slice(Math.floor(place));
    return from.map((channel, k) => channel + (to[k] - channel) * (place % 1));
  });
  const otherwise = channelsOf(missing);
  const colors = new Uint8Array(3 * values.length);
  values.forEach((value, i) => {
    const color = shades[clamp(Math.round((255 * (value - min)) / (max - min || 1)), 0, 255)] ?? otherwise;
    for (let k = 0; k < 3; ++k) colors[3 * i + k] = color[k];
  });
  return colors;
}
