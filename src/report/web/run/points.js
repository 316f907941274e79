// The scans' points. The page holds them in pieces, {scan, steps}, each in its scan's own frame.
// A cloud is a Float32Array of x, y and z in the level frame.

function readPieces(name) {
  let end = 0;
  return rowsOf(name + "_counts", 2).map(([scan, count]) => ({
    scan,
    steps: ARRAYS[name + "_points"].subarray(end, (end += 3 * count)),
  }));
}

const OVERVIEW = readPieces("overview");  // The whole map, thinned.
const DETAILS = readPieces("detail");  // Some scans, not thinned.

const countPoints = (pieces) => pieces.reduce((sum, piece) => sum + piece.steps.length / 3, 0);
const pointAt = (cloud, i) => [cloud[3 * i], cloud[3 * i + 1], cloud[3 * i + 2]];
const heightsOf = (cloud) => new Float32Array(cloud.length / 3).map((_, i) => cloud[3 * i + 2]);

function cloudOf(pieces, poseOfScan) {
  const cloud = new Float32Array(3 * countPoints(pieces));
  let end = 0;
  for (const { scan, steps } of pieces) {
    const { axes, origin } = poseOfScan(scan);
    const [a, b, c] = axes.map((axis) => scaled(axis, DATA.step_m));
    for (let i = 0; i < steps.length; i += 3) {
      for (let k = 0; k < 3; ++k) cloud[end++] = origin[k] + a[k] * steps[i] + b[k] * steps[i + 1] + c[k] * steps[i + 2];
    }
  }
  return cloud;
}

/** For each point of the overview, the value that its scan has. */
function valuesByScan(valueOfScan) {
  const values = new Float32Array(countPoints(OVERVIEW));
  let end = 0;
  for (const { scan, steps } of OVERVIEW) values.fill(valueOfScan(scan), end, (end += steps.length / 3));
  return values;
}

const overviewClouds = new Map();

function overviewAt(poses) {
  if (!overviewClouds.has(poses)) overviewClouds.set(poses, cloudOf(OVERVIEW, (scan) => poses[scan]));
  return overviewClouds.get(poses);
}
