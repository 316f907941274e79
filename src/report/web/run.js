// Draws the plots of a run's page from the columns in DATA.

const TRACKING = ["good", "degraded", "lost"];
const COLORS = { map: "#8a939e", degraded: "#eda100", lost: "#d6301d", recovered: "#1baf7a", odometry: "#c65fb5", closure: "#1baf7a" };
const IS_REFINED = "odometry_x" in DATA;
const ESTIMATE = IS_REFINED ? "refined" : "estimate";

/** Decodes the cells of TopView::Image: tall things dark, the ground faint. */
function mapImage({ x, y, columns, rows, step_m, cells }) {
  const picture = new ImageData(columns, rows);
  const fullExtentM = Math.max(0.8, (x[1] - x[0]) / columns);
  let cell = 0;
  for (const [token] of cells.matchAll(/\d+|[a-z]/g)) {
    if (token < "a") {
      cell += Number(token);
      continue;
    }
    const extentM = (token.charCodeAt(0) - "a".charCodeAt(0)) * step_m;
    const pixel = (rows - 1 - Math.floor(cell / columns)) * columns + (cell % columns);
    picture.data.set([108, 118, 132, 60 + 195 * Math.min(1, extentM / fullExtentM) ** 2], 4 * pixel);
    ++cell;
  }
  const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  canvas.getContext("2d").putImageData(picture, 0, 0);
  return { name: "map", color: COLORS.map, canvas, x, y };
}

/** The stretches of scans for which `test(index)` holds. */
function spansWhere(test) {
  const spans = [];
  DATA.scan.forEach((scan, i) => {
    if (!test(i)) return;
    if (i > 0 && test(i - 1)) spans[spans.length - 1][1] = scan + 0.5;
    else spans.push([scan - 0.5, scan + 0.5]);
  });
  return spans;
}

const isState = (state) => (i) => TRACKING[DATA.tracking[i]] === state;
const scanNote = (i) => `scan ${DATA.scan[i]}: ${TRACKING[DATA.tracking[i]]}${DATA.recovered[i] ? ", after a wider search" : ""}`;

/** The two ends of each closure, with a gap before the next. */
function closureSeries() {
  const ends = DATA.closure_earlier.flatMap((earlier, i) => [earlier, DATA.closure_later[i], null]);
  const note = (i) => `scans ${DATA.scan[ends[i - (i % 3)]]} and ${DATA.scan[ends[i - (i % 3) + 1]]}`;
  const x = ends.map((end, i) => DATA.x[end ?? ends[i - 1]]);
  const y = ends.map((end) => (end === null ? null : DATA.y[end]));
  return { name: "closures", x, y, color: COLORS.closure, width: 7, note };
}

function plotTrajectory() {
  const series = [{ name: ESTIMATE, x: DATA.x, y: DATA.y, width: 3, note: scanNote }];
  if (DATA.truth_x.length > 0) {
    const note = (i) => `error ${formatValue(DATA.error_m[i])} m`;
    series.push({ name: "ground truth", x: DATA.truth_x, y: DATA.truth_y, width: 2, dashed: true, note });
  }
  if (IS_REFINED) {
    series.push({ name: "odometry", x: DATA.odometry_x, y: DATA.odometry_y, color: COLORS.odometry, width: 1.5, note: scanNote });
    if (DATA.closure_later.length > 0) series.push(closureSeries());
  }
  for (const state of ["degraded", "lost"]) {
    const y = DATA.y.map((value, i) => (isState(state)(i) ? value : null));
    if (y.some(Number.isFinite)) series.push({ name: state, x: DATA.x, y, color: COLORS[state], width: 6, note: scanNote });
  }
  series.push({ name: "start", x: DATA.x.slice(0, 1), y: DATA.y.slice(0, 1), color: PALETTE[6], width: 10 });
  plot(document.getElementById("trajectory"), {
    xLabel: "x (m)", yLabel: "y (m)", path: true, series, image: DATA.map && mapImage(DATA.map),
  });
}

function plotError() {
  document.getElementById("error-section").hidden = DATA.error_m.length === 0;
  const series = [{ name: "position error after alignment", x: DATA.distance_m, y: DATA.error_m }];
  if (DATA.odometry_error_m?.length === DATA.error_m.length) {
    series.push({ name: "the same before refining", x: DATA.distance_m, y: DATA.odometry_error_m, color: COLORS.odometry });
  }
  plot(document.getElementById("error"), {
    xLabel: "distance along the ground truth (m)", yLabel: "error (m)", height: 200, series,
  });
}

function plotHeight() {
  let way = 0;
  const step = (i) => Math.hypot(...[DATA.x, DATA.y, DATA.z].map((values) => values[i] - values[i - 1]));
  const x = DATA.z.map((_, i) => (way += i > 0 ? step(i) : 0));
  const series = [{ name: ESTIMATE, x, y: DATA.z, note: scanNote }];
  if (DATA.truth_z.length > 0) {
    series.push({ name: "ground truth", x: DATA.truth_index.map((i) => x[i]), y: DATA.truth_z, dashed: true });
  }
  if (IS_REFINED) series.push({ name: "odometry", x, y: DATA.odometry_z, color: COLORS.odometry });
  plot(document.getElementById("height"), { xLabel: "distance along the path (m)", yLabel: "z (m)", height: 200, series });
}

/** Means over blocks of `size` values. */
function blockMeans(values, size) {
  return Array.from({ length: Math.ceil(values.length / size) }, (_, i) => {
    const block = values.slice(i * size, (i + 1) * size);
    return block.reduce((sum, value) => sum + value) / block.length;
  });
}

function plotTime() {
  // Stacked areas are unreadable with several noisy scans to a pixel.
  const size = Math.max(1, Math.ceil(DATA.scan.length / 300));
  const x = blockMeans(DATA.scan, size);
  plot(document.getElementById("time"), {
    xLabel: "scan", yLabel: size > 1 ? `ms, mean of ${size} scans` : "time (ms)", stacked: true,
    height: DATA.error_m.length > 0 ? 230 : 520,
    series: DATA.modules.map((name) => ({ name, x, y: blockMeans(DATA[name], size) })),
  });
}

function plotOverScans(id, yLabel, columns, options) {
  const series = Object.entries(columns).map(([name, y]) => ({ name, x: DATA.scan, y, note: scanNote }));
  plot(document.getElementById(id), { xLabel: "scan", yLabel, series, ...options });
}

function plotHealth() {
  const bands = [
    { name: "degraded", color: COLORS.degraded, spans: spansWhere(isState("degraded")) },
    { name: "lost", color: COLORS.lost, spans: spansWhere(isState("lost")) },
    { name: "recovered", color: COLORS.recovered, spans: spansWhere((i) => DATA.recovered[i]) },
  ];
  const options = { bands, height: 200 };
  // The first scan has no map to match.
  const share = DATA.matches.map((matches, i) => (i > 0 && DATA.points[i] > 0 ? (100 * matches) / DATA.points[i] : null));
  plotOverScans("matches", "share of points (%)", { matched: share }, options);
  plotOverScans("residual", "RMS (m)", { "distance to the plane": DATA.residual_m }, options);
  plotOverScans("conditioning", "0 to 1/3", { conditioning: DATA.conditioning }, options);
}

plotTrajectory();
plotError();
plotHeight();
plotTime();
plotHealth();
plotOverScans("memory", "memory (MB)", { "whole process": DATA.rss_mb, map: DATA.map_mb }, { height: 320 });
