// Says why a scan was doubted, and what to try. Every sentence states something that was measured,
// and a clue is given only where the scan stands out from the run's median.

const stepTurns = SCANS.odometry.map((pose, i) => (i > 0 ? degreesBetween(SCANS.odometry[i - 1], pose) : NaN));

const USUAL = {
  inputPoints: median(ARRAYS.input_points),
  matchedShare: median(SCANS.matchedShare),
  conditioning: median(ARRAYS.conditioning),
  intervalS: median(SCANS.intervalS),
  turnDeg: median(stepTurns),
  stepErrorM: median(SCANS.stepError?.map(lengthOf) ?? []),
};

const ON_A_SURFACE_M = 0.1;

function weakestDirectionText(scan) {
  const where = directionAt(scan, SCANS.weakestDirection[scan]) || "along the blue line";
  return `the position ${where}: its conditioning is ${rounded(ARRAYS.conditioning[scan])}, against a usual ${rounded(USUAL.conditioning)}`;
}

/** A match may be loose, so a scan can fit poorly although it has as many as usual. */
function matchText(scan) {
  const share = SCANS.matchedShare[scan] || 0;
  const usual = `against a usual ${percent(USUAL.matchedShare || 0)}`;
  if (!(share > 0.8 * USUAL.matchedShare)) return `Only ${percent(share)} matched one at all, ${usual}.`;
  return `Yet ${percent(share)} matched one at least loosely, ${usual}, with a residual of ${metres(ARRAYS.residual_m[scan])}.`;
}

const hasWeakDirection = (scan) => SCANS.doubt[scan] === "open_direction" || ARRAYS.conditioning[scan] < USUAL.conditioning / 3;

/** For each doubt, what the odometry found, and what helps. */
const CAUSES = {
  few_points: (scan) => ({
    cause: `Too few of its ${counted(ARRAYS.input_points[scan])} points pass the filters, so its pose is only the prediction.`,
    advice: "Check whether the sensor was covered, and check preprocess.min_range_m and preprocess.max_range_m.",
  }),
  poor_fit: (scan) => ({
    cause: "Too few of its points lie close to the map's planes. " + matchText(scan),
    advice: "Look at its points. Red and yellow ones beside a grey wall mean a wrong pose. Violet ones have no surface to be compared with.",
  }),
  open_direction: (scan) => ({
    cause: `Hardly any plane fixes ${weakestDirectionText(scan)}. In that direction the pose is the prediction.`,
    advice: ARRAYS.gyroscope_bias ? "The IMU carries the pose here, so check its mounting with --calibrate." : "An IMU would carry the pose through here.",
  }),
  ambiguous: (scan) => ({
    cause: `A rival pose, ${placeOfRival(scan)}, explains the scan and the motion about as well.`,
    advice: "Switch between the two poses, and see which lays the points on the grey map.",
  }),
  leap: (scan) => ({
    cause: `It fits far from where the motion led: the predicted pose is ${placeOfRival(scan)}.`,
    advice: "If its points lie on the grey map, the prediction was wrong: either the motion changed, or a scan before it is misplaced.",
  }),
  imu_conflict: () => ({
    cause: "The IMU felt an acceleration that the scans do not show.",
    advice: "In a lift or a vehicle the surroundings move too, and the path misses that motion. Elsewhere, check the IMU with --inspect, or try --no-imu.",
  }),
};

/** Each gives a sentence, or something falsy. */
const CLUES = [
  (scan) => ARRAYS.input_points[scan] < USUAL.inputPoints / 2 &&
    `The recording has only ${counted(ARRAYS.input_points[scan])} points for it, ${percent(ARRAYS.input_points[scan] / USUAL.inputPoints)} of the usual number.`,
  (scan) => SCANS.intervalS[scan] > 2 * USUAL.intervalS &&
    `It came ${seconds(SCANS.intervalS[scan])} after the scan before, against a usual ${seconds(USUAL.intervalS)}.`,
  (scan) => stepTurns[scan] > Math.max(10, 3 * USUAL.turnDeg) &&
    `Its pose is turned by ${rounded(stepTurns[scan])}° from the one before, against a usual ${rounded(USUAL.turnDeg)}°.`,
  (scan) => SCANS.doubt[scan] !== "open_direction" && hasWeakDirection(scan) && `Few planes fix ${weakestDirectionText(scan)}.`,
  (scan) => ARRAYS.map_number[scan] > ARRAYS.map_number[scan - 1] && "The map starts anew from this scan.",
];

function fitTexts(closeUp) {
  if (!closeUp) return [];
  const shareOf = ({ distances }, test) => distances.filter(test).length / distances.length;
  const onSurfaces = (view) => `${percent(shareOf(view, (distanceM) => distanceM <= ON_A_SURFACE_M))} at the ${view.name}`;
  const alone = shareOf(closeUp.views[0], Number.isNaN);
  return [
    closeUp.isDense && alone > 1 / 3 && `Much of its view is new: ${percent(alone)} of the points shown have no earlier surface nearby.`,
    `The share of the points shown that lie within ${metres(ON_A_SURFACE_M)} of an earlier surface is ${closeUp.views.map(onSurfaces).join(", ")}.`,
    !closeUp.isDense && "The page holds few of the earlier points here, so points may seem to lack a surface that the map had.",
  ];
}

function truthText(scan) {
  const stepError = SCANS.stepError?.[scan];
  if (!stepError || Number.isNaN(stepError[0])) return null;
  const text = `The odometry's step to this scan differs from the ground truth's by ${metres(lengthOf(stepError))}, against a usual ${metres(USUAL.stepErrorM)}.`;
  if (!SCANS.rivals.has(scan)) return text;
  const rivalError = add(stepError, subtract(SCANS.rivals.get(scan).origin, SCANS.odometry[scan].origin));
  return `${text} A step to the ${rivalName(scan)} would differ by ${metres(lengthOf(rivalError))}.`;
}

function furtherAdvice(scan) {
  if (!["poor_fit", "ambiguous", "leap"].includes(SCANS.doubt[scan])) return "";
  const remedies = [!ARRAYS.gyroscope_bias && "an IMU", !SCANS.refined && "--refine"].filter(Boolean);
  return remedies.length > 0 ? ` If the pose is wrong, try ${remedies.join(" or ")}.` : "";
}

/** {cause, findings, advice}. A good scan has only findings. */
function diagnoseScan(scan, closeUp) {
  const findings = [...CLUES.map((clue) => clue(scan)), ...fitTexts(closeUp), truthText(scan)].filter(Boolean);
  if (SCANS.tracking[scan] === "good") {
    return { findings: ARRAYS.recovered[scan] ? ["A wider search found its pose, away from the prediction.", ...findings] : findings };
  }
  const { cause = "", advice = "" } = CAUSES[SCANS.doubt[scan]]?.(scan) ?? {};
  const isLost = SCANS.tracking[scan] === "lost";
  return { cause: cause + (isLost ? " Its pose is only the prediction." : ""), findings, advice: advice + furtherAdvice(scan) };
}

function diagnoseClosure(closure, closeUp) {
  return {
    cause: `The two scans were taken in the same place. Between them the odometry was off by ${metres(closure.correctionM)} and ${rounded(closure.correctionDeg)}°.`,
    findings: [
      `Their overlap is ${percent(closure.overlap)}, with a residual of ${metres(closure.residualM)}.`,
      closeUp && closeUp.scan !== closure.later && `The points shown are those of scan ${SCANS.number[closeUp.scan]}, the nearest that this page holds.`,
      ...fitTexts(closeUp),
    ].filter(Boolean),
    advice: closeUp && "Switch between the two poses. A right closure lays the later visit's points on the grey map of the earlier one.",
  };
}
