// Makes links of the scans that a warning names, by their number or by a time stamp.

const SCAN_NUMBER = /(?<=\bscan |\bscans \((?:[\d-]+, )*)\d+(?:-\d+)?(?![\d.]\d)/;
const TIME_STAMP = /(?<=\b(?:from|at) )\d+\.\d{6} s/;
const MENTION = new RegExp(`(${SCAN_NUMBER.source}|${TIME_STAMP.source})`);

/** -1 if the run has no such scan. */
function mentionedScan(mention) {
  if (!mention.endsWith(" s")) return SCANS.number.indexOf(parseInt(mention));
  const sinceStartS = parseFloat(mention) - DATA.start_s;
  return sinceStartS < -1e-3 ? -1 : ARRAYS.time_s.findIndex((time) => time > sinceStartS + 1e-3);
}

function linkWarning(item) {
  const parts = item.textContent.split(MENTION);
  item.replaceChildren();
  parts.forEach((part, k) => {
    const scan = k % 2 === 1 ? mentionedScan(part) : -1;
    if (scan >= 0) addLink(item, scanAddress(scan), part);
    else item.append(part);
  });
  const first = item.querySelector("a");
  if (!first) return;
  item.classList.add("linked");
  item.onclick = (event) => event.target === item && getSelection().isCollapsed && first.click();
}
