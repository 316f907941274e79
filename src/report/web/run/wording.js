// Puts numbers and directions into words.

const counted = (count) => Math.round(count).toLocaleString("en-US");
const rounded = (value) => (Math.abs(value) >= 100 ? counted(value) : String(Number(value.toPrecision(2))));
const metres = (value) => `${rounded(value)}\u00a0m`;
const seconds = (value) => `${rounded(value)}\u00a0s`;
const percent = (share) => `${share < 0.095 ? rounded(100 * share) : Math.round(100 * share)}\u00a0%`;

const DOUBT_NAMES = {
  few_points: "few points",
  poor_fit: "poor fit",
  open_direction: "open direction",
  imu_conflict: "IMU conflict",
};

/** Such as "good" or "degraded: poor fit". */
function stateOf(scan) {
  const doubt = SCANS.doubt[scan];
  return SCANS.tracking[scan] + (doubt ? `: ${DOUBT_NAMES[doubt] ?? doubt}` : "");
}

/** Such as "along the path", or "" for a direction that lies between those that have a name. */
function directionAt(scan, direction) {
  const COS_30 = 0.866;
  const way = unit(direction);
  if (DATA.level && Math.abs(way[2]) > COS_30) return "vertically";
  const travel = subtract(SCANS.odometry[Math.max(scan - 1, 0)].origin, SCANS.odometry[Math.max(scan - 4, 0)].origin);
  if (lengthOf(travel) < 0.1) return "";
  const along = Math.abs(dot(way, unit(travel)));
  return along > COS_30 ? "along the path" : along < 0.5 ? "across the path" : "";
}

/** Such as "2.6 m away along the path, and turned by 3°". */
function placeOfRival(scan) {
  const [pose, rival] = [SCANS.odometry[scan], SCANS.rivals.get(scan)];
  const shift = subtract(rival.origin, pose.origin);
  const turn = degreesBetween(pose, rival);
  return `${metres(lengthOf(shift))} away ${directionAt(scan, shift)}`.trim() + (turn >= 1 ? ` and turned by ${rounded(turn)}°` : "");
}
