// A close-up shows one scan's points on the points that were there before it.
//
// It is {scan, views, isDense}. Each view is {name, poses, surroundings, cloud, distances}: the scan
// at one pose, among the earlier scans at `poses`. Unless it `isDense`, the page holds so few of
// those scans' points that a point may lack a surface for that reason alone.

const CLOSE_UP_REACH_M = 130;
const NEARBY_M = 15;
const DENSE = { scans: 4, reachM: 30 };

const metresApart = (a, b) => distance(SCANS.poses[a].origin, SCANS.poses[b].origin);

/** The surroundings are the scans round the scan `centre` for which `isEarlier` holds. */
function makeCloseUp(piece, { centre, isEarlier }, choices) {
  const isWithin = (reachM) => ({ scan }) => isEarlier(scan) && metresApart(scan, centre) < reachM;
  const detailed = new Set(DETAILS.map(({ scan }) => scan));
  const earlier = [...DETAILS, ...OVERVIEW.filter(({ scan }) => !detailed.has(scan))].filter(isWithin(CLOSE_UP_REACH_M));
  const surfacesAt = new Map();
  const views = choices.map(({ name, poses, pose = poses[piece.scan] }) => {
    if (!surfacesAt.has(poses)) surfacesAt.set(poses, new Surfaces(cloudOf(earlier, (scan) => poses[scan])));
    const surfaces = surfacesAt.get(poses);
    const cloud = cloudOf([piece], () => pose);
    return { name, poses, surroundings: surfaces.cloud, cloud, distances: surfaces.distancesOf(cloud) };
  });
  const isDense = DETAILS.filter(isWithin(DENSE.reachM)).length >= Math.min(DENSE.scans, piece.scan);
  return { scan: piece.scan, views, isDense };
}

const rivalName = (scan) => (SCANS.doubt[scan] === "leap" ? "predicted pose" : "rival pose");

/** At the odometry's poses, because it was the odometry that doubted. */
function closeUpOfScan(scan) {
  const piece = DETAILS.find((each) => each.scan === scan);
  if (!piece || SCANS.tracking[scan] === "good") return null;
  const maps = ARRAYS.map_number;
  const isPlaced = (i) => (SCANS.tracking[i] === "lost" ? maps[i] !== maps[i - 1] : SCANS.doubt[i] !== "ambiguous");
  const choices = [{ name: "chosen pose", poses: SCANS.odometry }];
  if (SCANS.rivals.has(scan)) choices.push({ name: rivalName(scan), poses: SCANS.odometry, pose: SCANS.rivals.get(scan) });
  if (SCANS.refined) choices.push({ name: "refined pose", poses: SCANS.refined });
  const isEarlier = (i) => i < scan && maps[i] === maps[scan - 1] && isPlaced(i);
  return makeCloseUp(piece, { centre: scan - 1, isEarlier }, choices);
}

/** The scans round a closure's earlier one, until the path leaves the place. If it never does on the
 *  way to the later one, the odometry's error lies somewhere between them, and none of those count. */
function earlierVisitOf({ earlier, later }) {
  let [first, last] = [earlier, earlier];
  while (first > 0 && metresApart(first - 1, earlier) < NEARBY_M) --first;
  while (last < later && metresApart(last + 1, earlier) < NEARBY_M) ++last;
  return { first, last: last === later ? earlier : last };
}

/** The page may not have the closure's own later scan, and then takes the nearest that it has. */
function closeUpOfClosure({ earlier, later }) {
  const { first, last } = earlierVisitOf({ earlier, later });
  const isNear = ({ scan }) => scan > Math.max(last, (earlier + later) / 2) && metresApart(scan, later) < NEARBY_M;
  const [piece] = DETAILS.filter(isNear).sort((a, b) => Math.abs(a.scan - later) - Math.abs(b.scan - later));
  if (!piece) return null;
  const choices = [{ name: "refined pose", poses: SCANS.refined }, { name: "odometry's pose", poses: SCANS.odometry }];
  const isEarlier = (i) => i >= first && i <= last && SCANS.tracking[i] !== "lost";
  return makeCloseUp(piece, { centre: earlier, isEarlier }, choices);
}

/** Null if there is none. */
function closeUpOf({ scan, closure }) {
  return closure ? closeUpOfClosure(closure) : closeUpOfScan(scan);
}
