// Pictures that would hide each other are eased apart, for the eye only: scores and CSV files use the true places.
import { stage } from "../stage/camera.js";
import { unpack } from "../stage/packed.js";
import { fittingScale } from "./camera.js";
import { CROWD, showsPictures } from "./marks.js";
import { map } from "./state.js";

const GAP = 1; // between centres, in thumbnails
const MAX_COVER = 0.34; // of the stage; past it pictures overlap rather than blur the map's shape
const PASSES = 2; // fanning out makes the map larger, and so the same gap smaller on screen
const ROUNDS = 40;
const GOLDEN_ANGLE = 2.39996;

/** The thumbnail size at which the pictures about fill the stage. */
export function comfortableSize(count) {
  const side = 1.1 * Math.sqrt((MAX_COVER * stage.width * stage.height) / Math.min(count, CROWD / 2));
  return 2 * Math.round(Math.min(Math.max(side, count > CROWD ? 44 : 34), 104) / 2);
}

/** Where the frame's items are shown. Added items find room among the others, which stay put. */
export function shownPositions() {
  const positions = unpack(map.frame.positions);
  const count = positions.length / 2;
  const settled = count - map.frame.added.length;
  if (!map.fansOut || !showsPictures() || settled > CROWD || count > 2 * CROWD) return positions;
  const pixels = Math.min(GAP * map.size, Math.sqrt((MAX_COVER * stage.width * stage.height) / settled));
  let gap = 0;
  for (let pass = 0; pass < PASSES; pass++) {
    gap = pixels / fittingScale(positions.subarray(0, 2 * settled));
    separate(positions, gap, 0, settled);
  }
  separate(positions, gap, settled, count);
  return positions;
}

/** Push the rows from `first` up to `end` away from all rows before `end` that are nearer than `gap`. */
function separate(positions, gap, first, end) {
  for (let round = 0; round < ROUNDS; round++) {
    for (let a = first; a < end; a++) {
      for (let b = 0; b < a; b++) {
        let dx = positions[2 * a] - positions[2 * b];
        let dy = positions[2 * a + 1] - positions[2 * b + 1];
        if (dx * dx + dy * dy >= gap * gap) continue;
        if (!dx && !dy) [dx, dy] = [Math.cos(a * GOLDEN_ANGLE) * 1e-4, Math.sin(a * GOLDEN_ANGLE) * 1e-4];
        const push = 0.3 * (gap / Math.hypot(dx, dy) - 1);
        positions[2 * a] += dx * push;
        positions[2 * a + 1] += dy * push;
        if (b < first) continue;
        positions[2 * b] -= dx * push;
        positions[2 * b + 1] -= dy * push;
      }
    }
  }
}
