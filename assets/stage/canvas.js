import { byId } from "../dom.js";
import { stage } from "./camera.js";

/** The context of one of the stage's canvases: empty, as sharp as the screen, and in the stage's pixels. */
export function cleared(layer) {
  const canvas = byId("stage").querySelector(`canvas.${layer}`);
  const [width, height] = [stage.width, stage.height].map((pixels) => Math.round(pixels * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.reset();
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}
