// The map from above as a plain plot: for printing, and for browsers without WebGL.

/** Darkens each pixel by how far its points stand on top of each other, so that walls stand out. */
function drawFlatMap(pen, axes) {
  const cloud = overviewAt(SCANS.poses);
  const pixelM = axes.valueX(1) - axes.valueX(0);
  const size = clamp(Math.round(DATA.cell_m / pixelM), 1, 3);
  const [columns, rows] = [axes.width, axes.height].map((pixels) => Math.max(Math.ceil(pixels / size), 1));
  const lowest = new Float32Array(columns * rows).fill(Infinity);
  const highest = new Float32Array(columns * rows).fill(-Infinity);
  for (let i = 0; i < cloud.length; i += 3) {
    const [x, y] = [axes.pixelX(cloud[i]), axes.pixelY(cloud[i + 1])];
    if (!axes.contains(x, y)) continue;
    const cell = Math.floor((y - axes.top) / size) * columns + Math.floor((x - axes.left) / size);
    lowest[cell] = Math.min(lowest[cell], cloud[i + 2]);
    highest[cell] = Math.max(highest[cell], cloud[i + 2]);
  }
  const picture = new ImageData(columns, rows);
  const tallM = Math.max(0.8, 2 * size * pixelM);
  lowest.forEach((low, cell) => {
    if (low < Infinity) picture.data.set([108, 118, 132, 70 + 185 * Math.min(1, (highest[cell] - low) / tallM) ** 2], 4 * cell);
  });
  const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  canvas.getContext("2d").putImageData(picture, 0, 0);
  pen.drawImage(canvas, axes.left, axes.top, columns * size, rows * size);
}

function makeFlatView(parent) {
  const series = pathLines(SCANS.poses).map(({ points, color, ...style }) => ({
    ...style,
    color: color === COLORS.path ? PALETTE[0] : color,
    x: points.map((point) => point?.[0] ?? NaN),
    y: points.map((point) => point?.[1] ?? null),
  }));
  const selectNearest = (x, y) => {
    const gaps = SCANS.poses.map(({ origin }) => Math.hypot(origin[0] - x, origin[1] - y));
    selection.set(gaps.reduce((best, gap, i) => (gap < gaps[best] ? i : best), 0));
  };
  const backdrop = { name: "map", color: COLORS.surroundings, draw: drawFlatMap };
  const flat = plot(parent, { xLabel: "x (m)", yLabel: "y (m)", path: true, series, backdrop, onClick: selectNearest });
  selection.onChange(() => flat.setCursor(SCANS.poses[selection.scan]?.origin));
  return flat;
}
