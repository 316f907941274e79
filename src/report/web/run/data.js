// The run, turned into the level frame in which the page draws. Lists have one entry for each scan.
// Everywhere but in text and in the address, a scan is known by its index in these lists.

const LEVEL = levelling(DATA.level?.up ?? [0, 0, 1]);

const levelVectors = (name) => rowsOf(name, 3)?.map((vector) => turned(LEVEL, vector));
const levelPoses = (name) => rowsOf(name, 7)?.map((row) => composed(LEVEL, poseOf(row)));

function readScans() {
  const odometry = levelPoses("odometry");
  const refined = levelPoses("refined");
  const error = levelVectors("error");
  const odometryError = refined ? levelVectors("odometry_error") : error;
  const rivalPoses = rowsOf("rival_poses", 7).map(poseOf);
  const inWorld = (direction, i) => turned(odometry[i], scaled(direction, 1 / 127));
  return {
    count: odometry.length,
    number: [...ARRAYS.number],
    odometry,
    refined,
    poses: refined ?? odometry,
    rivals: new Map([...ARRAYS.rival_scans].map((i, k) => [i, composed(odometry[i], rivalPoses[k])])),
    weakestDirection: rowsOf("weakest_direction", 3).map(inWorld),
    tracking: [...ARRAYS.tracking].map((code) => ["good", "degraded", "lost"][code]),
    doubt: [...ARRAYS.doubt].map((code) => DATA.doubts[code]),
    // A scan that starts a map has none to match.
    matchedShare: [...ARRAYS.matches].map((matches, i) => (matches > 0 || ARRAYS.doubt[i] ? matches / ARRAYS.points[i] : NaN)),
    intervalS: [...ARRAYS.time_s].map((time, i) => time - ARRAYS.time_s[i - 1]),
    // These four need ground truth, and hold NaN for a scan that was not paired with it.
    truth: levelVectors("truth"),
    error,
    odometryError,
    stepError: odometryError?.map((now, i) => (i > 0 ? subtract(now, odometryError[i - 1]) : [NaN, NaN, NaN])),
  };
}

function readClosures() {
  const figures = rowsOf("closure_figures", 4);
  return (rowsOf("closure_scans", 2) ?? []).map(([earlier, later], k) => {
    const [correctionM, correctionDeg, overlap, residualM] = figures[k];
    return { earlier, later, correctionM, correctionDeg, overlap, residualM };
  });
}

/** A residual is along the results' axes, and NaN for a fix without a scan. */
function readFixes() {
  const residuals = rowsOf("fix_residuals", 3);
  return (levelVectors("fix_positions") ?? []).map((position, k) => ({ position, residual: residuals[k], scan: ARRAYS.fix_scans[k], isUsed: ARRAYS.fix_used[k] === 1 }));
}

/** The runs of neighbouring scans to which `keyOf` gives the same truthy key, as {first, last, key}. */
function stretchesOf(keyOf) {
  const stretches = [];
  for (let i = 0; i < SCANS.count; ++i) {
    const key = keyOf(i);
    const open = stretches.at(-1);
    if (open?.last === i - 1 && open.key === key) open.last = i;
    else if (key) stretches.push({ first: i, last: i, key });
  }
  return stretches;
}

const SCANS = readScans();
const CLOSURES = readClosures();
const FIXES = readFixes();
