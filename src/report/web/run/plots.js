// The plots over the scans. They share one range, and show and set the selection.

const sharedRange = new SharedRange([SCANS.number[0] - 0.5, SCANS.number.at(-1) + 0.5]);

function bandOf(name, test) {
  const spans = stretchesOf(test).map(({ first, last }) => [SCANS.number[first] - 0.5, SCANS.number[last] + 0.5]);
  return { name, color: COLORS[name], spans };
}

/** `series` are {name, y, x?, sparse?, …}. Those without `y` are left out, and a sparse one bridges its gaps. */
function plotOverScans(parent, title, yLabel, series, options = {}) {
  const shown = series.filter(({ y }) => y).map(({ sparse, ...line }) => {
    const kept = (values) => [...values].filter((_, i) => !sparse || Number.isFinite(line.y[i]));
    const x = kept(line.x ?? SCANS.number);
    return { ...line, x, y: kept(line.y), note: line.x ? null : (k) => stateOf(SCANS.number.indexOf(x[k])) };
  });
  if (shown.length === 0) return;
  const box = addElement(parent, "div");
  addElement(box, "h3", "", title);
  const bands = ["degraded", "lost"].map((state) => bandOf(state, (i) => SCANS.tracking[i] === state));
  const onClick = (number) => selection.set(SCANS.number.findLastIndex((each, i) => i === 0 || each <= Math.round(number)));
  const drawn = plot(box, { xLabel: "scan", yLabel, series: shown, bands, height: 170, range: sharedRange, onClick, ...options });
  selection.onChange(() => drawn.setCursor(selection.scan === null ? null : [SCANS.number[selection.scan]]));
}

const columnsOf = (name, labels) => {
  const rows = rowsOf(name, labels.length);
  return labels.map((label, k) => ({ name: label, y: rows?.map((row) => row[k]) }));
};

function plotTracking(parent) {
  const addPlot = (...what) => plotOverScans(parent, ...what);
  const estimate = SCANS.refined ? "refined" : "estimate";
  const before = (y) => ({ name: "odometry", y: SCANS.refined && y, color: COLORS.odometry, sparse: true });
  const heights = (points) => points?.map((point) => point[2]);
  const [turnSigmas, shiftSigmas] = columnsOf("sigmas", ["rotation", "position"]);

  addPlot("Position error after alignment", "m", [{ name: estimate, y: SCANS.error?.map(lengthOf), sparse: true }, before(SCANS.odometryError?.map(lengthOf))]);
  addPlot("Error of the odometry's steps", "m", [{ name: "against the ground truth's step", y: Number.isFinite(USUAL.stepErrorM) && SCANS.stepError.map(lengthOf) }]);
  addPlot("Points in a scan", "points", [{ name: "used", y: ARRAYS.points }, { name: "matched", y: ARRAYS.matches }, { name: "read", y: ARRAYS.input_points, off: USUAL.inputPoints > 3 * median(ARRAYS.points) }]);
  addPlot("Share of points matched", "%", [{ name: "matched", y: SCANS.matchedShare.map((share) => 100 * share) }]);
  addPlot("Residual", "RMS (m)", [{ name: "distance to the plane", y: ARRAYS.residual_m }]);
  addPlot("Conditioning", "0 to 1/3", [{ name: "of the weakest direction", y: ARRAYS.conditioning }]);
  addPlot("Uncertainty of the position", "σ (m)", [shiftSigmas]);
  addPlot("Uncertainty of the rotation", "σ (°)", [turnSigmas]);
  addPlot("Height", "z (m)", [
    { name: estimate, y: heights(originsOf(SCANS.poses)) },
    { name: "ground truth", y: heights(SCANS.truth), dashed: true, sparse: true },
    before(heights(originsOf(SCANS.odometry))),
  ]);
  addPlot("Bias of the gyroscope", "rad/s", columnsOf("gyroscope_bias", ["x", "y", "z"]));
  addPlot("Bias of the accelerometer", "m/s²", columnsOf("accelerometer_bias", ["x", "y", "z"]));
}

function plotFixes(parent) {
  const rejected = new Set(FIXES.filter((fix) => !fix.isUsed).map((fix) => fix.scan));
  const bands = [bandOf("rejected", (i) => rejected.has(i))];
  const seriesOf = (name, fixes, valueOf) => ({ name, x: fixes.map((fix) => SCANS.number[fix.scan]), y: fixes.map((fix) => valueOf(fix.residual)) });
  const used = FIXES.filter((fix) => fix.isUsed);
  plotOverScans(parent, "Distance of each fix from the path", "m", [seriesOf("distance", FIXES.filter(({ residual: [x] }) => !Number.isNaN(x)), lengthOf)], { bands });
  plotOverScans(parent, "Residuals of the used fixes", "m", ["x", "y", "z"].map((name, k) => seriesOf(name, used, (residual) => residual[k])), { bands });
}

/** Means over blocks of `size` values. */
function blockMeans(values, size) {
  return Array.from({ length: Math.ceil(values.length / size) }, (_, i) => {
    const block = values.slice(i * size, (i + 1) * size);
    return block.reduce((sum, value) => sum + value) / block.length;
  });
}

function plotCosts(parent) {
  // Stacked areas are unreadable with several noisy scans to a pixel.
  const size = Math.ceil(SCANS.count / 300);
  const x = blockMeans(SCANS.number, size);
  const modules = columnsOf("module_ms", DATA.modules).map(({ name, y }) => ({ name, x, y: blockMeans(y, size) }));
  plotOverScans(parent, "Time per module", size > 1 ? `ms, mean of ${size} scans` : "ms", modules, { stacked: true, height: 220 });
  plotOverScans(parent, "Memory", "MB", [{ name: "whole process", y: ARRAYS.rss_mb }, { name: "map", y: ARRAYS.map_mb }], { height: 220 });
}
